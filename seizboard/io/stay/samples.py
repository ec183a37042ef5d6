"""The reader of a stay, which turns to a file only for the samples that are asked of it."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from seizboard.io.base.source import Signal, Source
from seizboard.io.base.time_axis import Piece, TimeAxis
from seizboard.recording.bad_stretches import Span
from seizboard.recording.recording import Recording, SampleReader


class Stretch(NamedTuple):
    """Samples `first` to `end` of the stay, from a reader whose sample 0 is the stay's `zero`.

    rows: the reader's row for each channel of the stay, or None where it has none.
    """

    first: int
    end: int
    zero: int
    reader: SampleReader
    rows: Sequence[int | None]


@dataclass(frozen=True, eq=False)
class JoinedSamples:
    """The `stretches` are in order, and do not overlap."""

    stretches: Sequence[Stretch]

    def __call__(self, picks: Sequence[int], first: int, end: int) -> np.ndarray:
        low = bisect_right(self.stretches, first, key=lambda stretch: stretch.end)
        high = bisect_left(self.stretches, end, key=lambda stretch: stretch.first)
        shape, data = (len(picks), max(end - first, 0)), None
        for stretch in self.stretches[low:high] if end > first else ():
            a, b = max(first, stretch.first), min(end, stretch.end)
            rows = {i: row for i, p in enumerate(picks) if (row := stretch.rows[p]) is not None}
            part = stretch.reader([*rows.values()], a - stretch.zero, b - stretch.zero)
            if part.shape == shape:
                return part
            data = np.full(shape, np.nan) if data is None else data
            data[[*rows], a - first : b - first] = part
        return np.full(shape, np.nan) if data is None else data


def at_rate(file: Recording, sfreq: float) -> tuple[SampleReader, Sequence[Span]]:
    """A file's reader and spans, interpolated if it was sampled more slowly."""
    if file.sfreq == sfreq:
        return file.reader, file.spans
    ratio, count = sfreq / file.sfreq, len(file.channels)
    spans = [(round(first * ratio), round(end * ratio)) for first, end in file.spans]
    source = Source(file.name, [Signal("", "V", file.sfreq)] * count, file.reader, file.duration)
    pieces = [Piece(first, end, first) for first, end in spans]
    return TimeAxis(source, range(count), sfreq, pieces, np.ones(count)), spans
