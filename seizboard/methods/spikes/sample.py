"""A bounded sample of a recording to learn from, however long that is."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from seizboard import progress
from seizboard.methods.spikes import checks, detection, mimics, robust
from seizboard.methods.spikes.montage import Scalp
from seizboard.methods.spikes.reading import CleanEEG, Range, blocks, data_seconds
from seizboard.methods.spikes.robust import Slopes
from seizboard.parallel import ordered_map
from seizboard.recording.stream import Stream

# The sample holds this many seconds on each side of a transient or an example.
AROUND = 1.0
# Limits on the work of a scan: transients looked at in a block, taken from it, kept in all, and
# kept of one kind.
_LOOKED_AT, _PER_BLOCK, _KEPT, _PER_KIND = 32, 8, 1000, 8
# Limits on the memory of the even sample: seconds times channels, and the range of its seconds.
_CHANNEL_SECONDS, _SECONDS = 8000, (60, 240)


@dataclass(frozen=True, eq=False)
class Sample:
    """Stretches of EEG laid end to end, as (channels, samples): `data` and their `slopes`."""

    ranges: Sequence[Range]
    data: np.ndarray
    slopes: np.ndarray
    sfreq: float

    @classmethod
    def of(cls, eeg: CleanEEG, ranges: Sequence[Range]) -> "Sample":
        pieces: list[np.ndarray] = []
        for piece, _ in ordered_map(lambda at: eeg.read(*at), ranges):
            progress.report("Reading", len(pieces) / len(ranges))
            pieces.append(piece)
        sfreq = eeg.stream.sfreq
        slopes = np.hstack([detection.slope(piece, sfreq) for piece in pieces])
        return cls(ranges, np.hstack(pieces), slopes, sfreq)

    @property
    def origins(self) -> np.ndarray:
        """Where each sample lies in the recording."""
        return np.concatenate([np.arange(*at) for at in self.ranges])

    @property
    def joins(self) -> np.ndarray:
        return np.cumsum([end - first for first, end in self.ranges])

    def rates(self, stream: Stream, even: Sequence[Range]) -> np.ndarray:
        """How many peaks a second of the whole recording a peak at each sample stands for.

        One in the `even` stretches has its like in those that were skipped; the others were picked.
        """
        inside = np.searchsorted(np.ravel(even), self.origins, "right") % 2 == 1
        return np.where(inside, self.sfreq / inside.sum(), 1 / data_seconds(stream))


def sample_seconds(stream: Stream) -> float:
    """How much to take evenly, and as much again around transients: less of many channels."""
    return float(np.clip(_CHANNEL_SECONDS / len(stream.channels), *_SECONDS))


def recurring_transients(stream: Stream, even: Sample, scalp: Scalp | None) -> list[int]:
    """Samples from all over the recording at which steep transients of one kind recur.

    Each kind gets only a few, so that a frequent artefact hides no rare spike.
    """
    sfreq, eeg, usual = stream.sfreq, CleanEEG(stream), Slopes.of(even.slopes, stream.sfreq)
    reach = round(2 * detection.REACH * sfreq)
    lags = np.arange(-reach, reach + 1)

    def scan(at: Range) -> list[tuple[float, int, np.ndarray]]:
        data, first = eeg.read(*at, margin=reach)
        slopes = detection.slope(data, sfreq)
        middles, heights = robust.transients(usual.whitening @ slopes, sfreq)
        middles = middles[:_LOOKED_AT]
        around = np.clip(middles[:, None] + lags, 0, slopes.shape[1] - 1)
        waves, samples = slopes[:, around].swapaxes(0, 1), first + middles
        wanted = (at[0] <= samples) & (samples < at[1]) & _may_be_cerebral(waves, scalp)
        taken = np.flatnonzero(wanted)[:_PER_BLOCK]
        return [(float(heights[i]), int(samples[i]), waves[i].copy()) for i in taken]

    ranges = blocks(stream, 0, stream.n_samples)
    kept: list[tuple[float, int, np.ndarray]] = []
    for done, found in enumerate(ordered_map(scan, ranges)):
        progress.report("Scanning for spikes", done / len(ranges))
        kept = sorted([*kept, *found], key=lambda each: -each[0])[:_KEPT]
    if not kept:
        return []
    heights, samples, waves = zip(*kept, strict=True)
    middles = reach + len(lags) * np.arange(len(kept))
    alike = robust.kinship(usual.whitening @ np.hstack(waves), middles, sfreq)
    merit, chosen = robust.promise(alike, np.array(heights)), set[int]()
    while len(chosen) < sample_seconds(stream) / (2 * AROUND) and merit.max() >= 0:
        seed = int(merit.argmax())
        kind = [seed, *np.argsort(-alike[seed])[: _PER_KIND - 1]]
        chosen.update(samples[index] for index in kind)
        merit[kind] = merit[alike[seed] >= robust.ALIKE] = -1
    return sorted(chosen)


def _may_be_cerebral(slopes: np.ndarray, scalp: Scalp | None) -> np.ndarray:
    """For each of `slopes` (transients, channels, lags): if it has a field and is no blink."""
    if scalp is None:
        return np.ones(len(slopes), bool)
    quarter = slopes.shape[2] // 4
    cores = slopes[..., quarter:-quarter]
    fields = cores[np.arange(len(cores)), :, (cores**2).sum(1).argmax(1)]
    lone = scalp.smoothness_of_each(fields.T) < checks.LEAST_FIELD
    return ~lone & (scalp.blink_likeness(cores) <= mimics.MIMIC)
