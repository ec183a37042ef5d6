"""The sources that a target can be picked from."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from seizboard.analysis.result import Result
from seizboard.methods.tracking.target import Target, in_hertz, leading_channels
from seizboard.recording.channels import Channel
from seizboard.recording.stream import Stream

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class LearningResult(Result):
    """The candidate sources, strongest first, and the target made from one of them.

    maps: (channels, sources), each of unit norm, on `channels`.
    scores: how clear a rhythm each map leads to, early in the seizures; 0 for none.
    automatic: the source nearest the map of the clearest phase.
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
        origin = f"S{self.picked} among {len(self.scores)} sources"
        answer = f"Target {self.target.label}, from {origin}"
        if band := self.target.band:
            answer += f", at {in_hertz(band)}"
        count = len(self.target.phases)
        return answer + f", with {count} phases" * (count > 1)

    def waveforms(self, start: float, stop: float) -> np.ndarray:
        """(sources, samples) at `sfreq`, of about unit variance. Gaps are NaN."""
        data = self._unmixing @ self._stream.between(start, stop)
        known = data[:, ~np.isnan(data[0])]
        return data - known.mean(1, keepdims=True) if known.size else data

    def to_dataframe(self) -> "pd.DataFrame":
        """One row for each source, indexed as `picked` is."""
        import pandas as pd

        leading = [", ".join(leading_channels(self.channels, column)) for column in self.maps.T]
        picked = np.arange(len(leading)) == self.picked
        table = pd.DataFrame({"channels": leading, "score": self.scores, "picked": picked})
        return table.rename_axis("source")
