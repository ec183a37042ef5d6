"""A bounded look at the samples: how large they are, and which are flat or missing."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from seizboard.io.base.time_axis import TimeAxis

# Up to this many values are all looked at. Longer recordings are sampled.
_WHOLE_VALUES = 2**23
# Up to this many are searched for holes, in one channel; more only if a sampled window meets one.
_SEARCHED_VALUES = 2**28
_MOST_SEARCHED_VALUES = 2**32
_WINDOWS = 48
_WINDOW_VALUES = 2**16
_BLOCK_VALUES = 2**19
# Stream bridges shorter dropouts, which would otherwise cut a recording into shreds.
_SHORTEST_GAP_SECONDS = 0.1
# Any value may stand for a recorder's zero, but a brief plateau far from zero is clipping.
_SHORTEST_PLATEAU_SECONDS = 1.0
# Zero is stored to within a digital step, which is less than this share of the usual spread.
_NEAR_ZERO = 0.1
# Fewer samples can be equal by chance.
_FEWEST_EQUAL = 10

Range = tuple[int, int]


@dataclass(frozen=True)
class Survey:
    """For each channel its usual standard deviation, whether it is flat, whether it has NaN.

    holes: the sample ranges in which every channel is NaN.
    silences: those in which every channel stays at zero, or at some other value.
    unsearched: whether there are more of either, which were too costly to find.
    """

    spread: np.ndarray
    flat: np.ndarray
    patchy: np.ndarray
    holes: list[Range] = field(default_factory=list)
    silences: list[Range] = field(default_factory=list)
    complete: bool = False
    unsearched: bool = False


def is_small(axis: TimeAxis) -> bool:
    return count_values(axis) <= _WHOLE_VALUES


def survey(axis: TimeAxis) -> Survey:
    count, complete = len(axis.rows), is_small(axis)
    low, high = np.full(count, np.nan), np.full(count, np.nan)
    patchy, spreads, dead = np.zeros(count, bool), [], _Dead(axis)
    for first, end in _blocks(_spans(axis), count) if complete else _windows(axis):
        data = axis(range(count), first, end)
        low, high = np.fmin(low, np.fmin.reduce(data, 1)), np.fmax(high, np.fmax.reduce(data, 1))
        spreads.append(_spreads(data, axis.sfreq))
        if (missing := np.isnan(data)).any():
            patchy |= missing[:, ~missing.all(0)].any(1)
        dead.add(data, first)
    usual = np.array(
        [np.median(row[row > 0]) if (row > 0).any() else 0.0 for row in np.hstack(spreads)]
    )
    flat = ~(high > low)
    if not complete:
        met = bool(dead.missing or (usual.any() and dead.silences(usual)))
        if count_values(axis) > (_MOST_SEARCHED_VALUES if met else _SEARCHED_VALUES):
            return Survey(usual, flat, patchy | bool(dead.missing), unsearched=met)
        dead = _search(axis, int(np.argmax(usual * dead.full_rate)))
    holes = [(a, b) for a, b in dead.missing if b - a >= _SHORTEST_GAP_SECONDS * axis.sfreq]
    # Where nothing ever moves, the channels are flat and there is nothing to set a gap apart from.
    silences = dead.silences(usual) if usual.any() else []
    return Survey(usual, flat, patchy | (holes != dead.missing), holes, silences, complete)


class _Dead:
    """The ranges in which no channel has a sample, or none moves, from blocks given in order."""

    def __init__(self, axis: TimeAxis) -> None:
        self.axis = axis
        # Interpolation leaves a ripple on a constant.
        self.full_rate = np.array([axis.source.signals[r].sfreq == axis.sfreq for r in axis.rows])
        self.shortest = max(round(_SHORTEST_GAP_SECONDS * axis.sfreq), _FEWEST_EQUAL)
        self.missing: list[Range] = []
        # Of the samples that repeat the one before.
        self.repeats: list[Range] = []
        self._end, self._last = -1, np.empty(0)

    def add(self, data: np.ndarray, first: int, picks: slice | list[int] = slice(None)) -> None:
        missing = np.isnan(data)
        absent = missing.all(0)
        _add_runs(self.missing, absent, first, 1)
        same = np.empty(data.shape, bool)
        same[:, 0] = first == self._end and data[:, 0] == self._last
        np.equal(data[:, 1:], data[:, :-1], out=same[:, 1:])
        same |= missing
        still = same[self.full_rate[picks]].all(0) & ~absent
        _add_runs(self.repeats, still, first, self.shortest - 1)
        self._end, self._last = first + data.shape[1], data[:, -1].copy()

    def still(self) -> list[Range]:
        return [(max(a - 1, 0), b) for a, b in self.repeats if b - a + 1 >= self.shortest]

    def silences(self, spread: np.ndarray) -> list[Range]:
        live = np.flatnonzero((spread > 0) & self.full_rate).tolist()

        def is_zero(at: int) -> bool:
            values = self.axis(live, at, at + 1)[:, 0]
            return not (np.abs(values) > _NEAR_ZERO * spread[live]).any()

        long = _SHORTEST_PLATEAU_SECONDS * self.axis.sfreq
        return [(a, b) for a, b in self.still() if b - a >= long or is_zero(b - 1)]


def _search(axis: TimeAxis, lively: int) -> _Dead:
    """One channel is read throughout, and the others only where that one is dead."""
    alone, dead = _Dead(axis), _Dead(axis)
    for first, end in _blocks(_spans(axis), max(len(axis.rows) // 8, 1)):
        alone.add(axis([lively], first, end), first, [lively])
    suspects = sorted([*alone.missing, *alone.still()])
    # Near ones are read together, since a channel may drop out thousands of times.
    joined: list[Range] = []
    for first, end in suspects:
        if joined and first - joined[-1][1] < axis.sfreq:
            first = joined.pop()[0]
        joined.append((first, end))
    for first, end in _blocks(joined, len(axis.rows)):
        dead.add(axis(range(len(axis.rows)), first, end), first)
    return dead


def _spans(axis: TimeAxis) -> list[Range]:
    return [(piece.first, piece.end) for piece in axis.pieces]


def count_values(axis: TimeAxis) -> int:
    return len(axis.rows) * sum(end - first for first, end in _spans(axis))


def _blocks(ranges: list[Range], channels: int) -> Iterator[Range]:
    size = _BLOCK_VALUES // channels
    for first, end in ranges:
        yield from ((at, min(at + size, end)) for at in range(first, end, size))


def _windows(axis: TimeAxis) -> Iterator[Range]:
    """Stretches of two seconds, evenly spread over the data."""
    size = min(round(2 * axis.sfreq), _WINDOW_VALUES // len(axis.rows))
    ends = np.cumsum([piece.end - piece.first for piece in axis.pieces])
    for place in np.linspace(0, ends[-1] - size, _WINDOWS).astype(int):
        index = int(np.searchsorted(ends, place, side="right"))
        piece = axis.pieces[index]
        first = int(piece.end - (ends[index] - place))
        yield first, min(first + size, piece.end)


def _spreads(data: np.ndarray, sfreq: float) -> np.ndarray:
    """Standard deviations second by second, so that offsets and drift do not count."""
    size = min(max(round(sfreq), 8), data.shape[1])
    seconds = data[:, : data.shape[1] // size * size].reshape(len(data), -1, size)
    return (seconds - seconds[:, :, :1]).std(2)


def _add_runs(runs: list[Range], mask: np.ndarray, offset: int, shortest: int) -> None:
    """A short run is kept only at an edge, where it may go on in the neighbouring block."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)
    starts, ends = edges.T
    kept = (ends - starts >= shortest) | (starts == 0) | (ends == len(mask))
    for first, end in (edges[kept] + offset).tolist():
        if runs and runs[-1][1] == first:
            first = runs.pop()[0]
        runs.append((first, end))
