"""A bounded look at the samples: how large they are, and which are flat or missing."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from seizboard.io.base.time_axis import TimeAxis

# Up to this many values are all looked at. Longer recordings are sampled.
_WHOLE_VALUES = 2**23
# Up to this many are searched for the edges of holes, once a sampled window has met one.
_SEARCHED_VALUES = 2**28
_WINDOWS = 48
_WINDOW_VALUES = 2**16
_BLOCK_VALUES = 2**19
# Stream bridges shorter dropouts, which would otherwise cut a recording into shreds.
_SHORTEST_GAP_SECONDS = 0.1


@dataclass(frozen=True)
class Survey:
    """For each channel its usual standard deviation, whether it is flat, whether it has NaN.

    `holes` are the sample ranges in which every channel is NaN.
    """

    spread: np.ndarray
    flat: np.ndarray
    patchy: np.ndarray
    holes: list[tuple[int, int]]
    complete: bool


def survey(axis: TimeAxis) -> Survey:
    count = len(axis.rows)
    values = count * sum(piece.end - piece.first for piece in axis.pieces)
    complete = values <= _WHOLE_VALUES
    low, high = np.full(count, np.nan), np.full(count, np.nan)
    patchy, spreads = np.zeros(count, bool), []
    holes: list[tuple[int, int]] = []
    for first, end in _blocks(axis) if complete else _windows(axis):
        data = axis(range(count), first, end)
        low, high = np.fmin(low, np.fmin.reduce(data, 1)), np.fmax(high, np.fmax.reduce(data, 1))
        spreads.append(_spreads(data, axis.sfreq))
        if (missing := np.isnan(data)).any():
            everywhere = missing.all(0)
            patchy |= missing[:, ~everywhere].any(1)
            _add_runs(holes, everywhere, first)
    if not complete:
        patchy |= bool(holes) and values > _SEARCHED_VALUES
        holes = _all_holes(axis) if holes and values <= _SEARCHED_VALUES else []
    long = [(a, b) for a, b in holes if b - a >= _SHORTEST_GAP_SECONDS * axis.sfreq]
    usual = [np.median(row[row > 0]) if (row > 0).any() else 0.0 for row in np.hstack(spreads)]
    return Survey(np.array(usual), ~(high > low), patchy | (long != holes), long, complete)


def _blocks(axis: TimeAxis) -> Iterator[tuple[int, int]]:
    size = _BLOCK_VALUES // len(axis.rows)
    for first, end, _ in axis.pieces:
        yield from ((at, min(at + size, end)) for at in range(first, end, size))


def _windows(axis: TimeAxis) -> Iterator[tuple[int, int]]:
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


def _add_runs(runs: list[tuple[int, int]], mask: np.ndarray, offset: int) -> None:
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False)) + offset
    for first, end in edges.reshape(-1, 2).tolist():
        if runs and runs[-1][1] == first:
            first = runs.pop()[0]
        runs.append((first, end))


def _all_holes(axis: TimeAxis) -> list[tuple[int, int]]:
    holes: list[tuple[int, int]] = []
    for first, end in _blocks(axis):
        _add_runs(holes, np.isnan(axis(range(len(axis.rows)), first, end)).all(0), first)
    return holes
