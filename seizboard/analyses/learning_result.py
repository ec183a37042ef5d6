"""The sources that a target can be picked from."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
from scipy import fft, signal

from seizboard.analyses.target import Target, leading_channels
from seizboard.recording.channels import Channel
from seizboard.recording.stream import Stream

if TYPE_CHECKING:
    import pandas as pd

_SEGMENT, _HOP, _HIGHEST, _MAX_COLUMNS = 2.0, 0.25, 30.0, 600


@dataclass(frozen=True)
class Spectrogram:
    """`power` (freqs, times) is in decibels, and NaN in gaps. `times` are evenly spaced."""

    times: np.ndarray
    freqs: np.ndarray
    power: np.ndarray


@dataclass(frozen=True)
class LearningResult:
    """The candidate sources, strongest first, and the target made from one of them.

    maps: (channels, sources), each of unit norm, on `channels`.
    scores: how well each map leads to a lasting rhythm early in the seizures; 0 for not at all.
    automatic: the source with the highest score.
    picked: the source that the target comes from.
    seizures: the (start, stop) in this recording that were learned from.
    span: a stretch worth showing: the first of those, with a little on each side.
    """

    channels: tuple[Channel, ...]
    maps: np.ndarray
    scores: np.ndarray
    automatic: int
    picked: int
    target: Target
    seizures: tuple[tuple[float, float], ...]
    span: tuple[float, float]
    notes: tuple[str, ...]
    _stream: Stream = field(repr=False)
    _unmixing: np.ndarray = field(repr=False)

    @property
    def sfreq(self) -> float:
        return self._stream.sfreq

    @property
    def summary(self) -> str:
        answer = f"Target {self.target.label}, from source {self.picked + 1} of {len(self.scores)}"
        if band := self.target.band:
            answer += f", at {'-'.join(f'{edge:g}' for edge in dict.fromkeys(band))} Hz"
        return answer

    def waveforms(self, start: float, stop: float) -> np.ndarray:
        """(sources, samples) at `sfreq`, of about unit variance. Gaps are NaN."""
        data = self._unmixing @ self._stream.between(start, stop)
        known = data[:, ~np.isnan(data[0])]
        return data - known.mean(1, keepdims=True) if known.size else data

    def spectrogram(self, source: int, start: float, stop: float) -> Spectrogram:
        """Of one source. A long range is sampled, so that it stays quick."""
        hop = max(_HOP, (stop - start) / _MAX_COLUMNS)
        times, size = np.arange(start + hop / 2, stop, hop), round(_SEGMENT * self.sfreq)
        firsts = np.round(times * self.sfreq).astype(int) - size // 2
        pieces = np.empty((len(times), size))
        together = 100 if hop < _SEGMENT else 1
        for at in range(0, len(times), together):
            own = firsts[at : at + together]
            wave = self._unmixing[source] @ self._stream.read(own[0], own[-1] + size)
            pieces[at : at + together] = wave[own[:, None] - own[0] + np.arange(size)]
        pieces = (pieces - pieces.mean(1, keepdims=True)) * signal.get_window("hann", size)
        freqs = fft.rfftfreq(size, 1 / self.sfreq)
        shown = (freqs > 0) & (freqs <= _HIGHEST)
        power = np.abs(fft.rfft(pieces)[:, shown].T / size) ** 2
        return Spectrogram(times, freqs[shown], 10 * np.log10(power + 1e-12))

    def to_dataframe(self) -> "pd.DataFrame":
        """One row for each source, indexed as `picked` is."""
        import pandas as pd

        leading = [", ".join(leading_channels(self.channels, column)) for column in self.maps.T]
        picked = np.arange(len(leading)) == self.picked
        table = pd.DataFrame({"channels": leading, "score": self.scores, "picked": picked})
        return table.rename_axis("source")
