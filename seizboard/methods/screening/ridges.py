"""Finds where a rise lasts, at a frequency that may drift: a cumulative sum along each path."""

from typing import NamedTuple

import numpy as np

from seizboard.algorithms._numba import kernel
from seizboard.methods.screening.rise import STEP_DB

# Decibels over the least rise at which a second counts in full. No artefact counts for more.
FULL_DB = 6.0


class Ridge(NamedTuple):
    """The best part of a path: its bin and rise in each second, and the seconds it counts for."""

    bins: np.ndarray
    rise: np.ndarray
    evidence: float


def lasting(steps: np.ndarray, min_rise: float, min_duration: float) -> list[tuple[int, int]]:
    """The first and end rows of `steps` (seconds, freqs) in which a path gathers `min_duration`."""
    sums, starts = np.zeros((2, steps.shape[1])), np.zeros((2, steps.shape[1]), np.int64)
    found = np.zeros((len(steps) + 1, 2), np.int64)
    count = _stretches(np.array(steps, order="C"), min_rise, min_duration, sums, starts, found)
    return [(first, end) for first, end in found[1 : count + 1].tolist()]


def highest_ridge(steps: np.ndarray, min_rise: float) -> Ridge:
    rise = STEP_DB * np.minimum(steps[:-1], steps[1:])
    bins = _highest_path(rise)
    along = rise[np.arange(len(bins)), bins]
    sums = np.cumsum(np.r_[0, np.minimum((along - min_rise) / FULL_DB, 1)])
    end = 1 + int((sums[1:] - np.minimum.accumulate(sums[:-1])).argmax())
    first = int(sums[:end].argmin())
    return Ridge(bins[first:end], along[first:end], max(float(sums[end] - sums[first]), 0.0))


def _highest_path(rise: np.ndarray) -> np.ndarray:
    """The bin in each row, moving by one at most, along which `rise` adds up to most."""
    totals = np.full((len(rise), rise.shape[1] + 2), -np.inf)
    totals[:, 1:-1] = rise
    path = np.empty(len(rise), np.int64)
    _climb(totals, path)
    return path - 1


@kernel("i1[:, ::1], f8, f8, f8[:, ::1], i8[:, ::1], i8[:, ::1]")
def _stretches(
    steps: np.ndarray,
    min_rise: float,
    enough: float,
    sums: np.ndarray,
    starts: np.ndarray,
    found: np.ndarray,
) -> int:
    """A stretch runs from where a sum left 0 to where one was last at `enough`, its ceiling.

    Writes them to `found` from row 1 on, and gives their number. `sums` and `starts` hold each
    bin's path in this second and the one before.
    """
    bins, count = steps.shape[1], 0
    for second in range(len(steps) - 1):
        now, before = second % 2, 1 - second % 2
        for f in range(bins):
            best = f - 1 if f > 0 and sums[before, f - 1] > sums[before, f] else f
            if f + 1 < bins and sums[before, f + 1] > sums[before, best]:
                best = f + 1
            # What is there in one second and gone in the next is a blink or a pop.
            rise = STEP_DB * min(steps[second, f], steps[second + 1, f])
            total = sums[before, best] + min((rise - min_rise) / FULL_DB, 1.0)
            sums[now, f] = min(total, enough) if total > 0 else 0.0
            starts[now, f] = start = starts[before, best] if sums[before, best] else second
            if total >= enough:
                if start >= found[count, 1]:
                    count += 1
                    found[count, 0] = start
                found[count, 1] = second + 2
    return count


@kernel("f8[:, ::1], i8[::1]")
def _climb(totals: np.ndarray, path: np.ndarray) -> None:
    """Fill in `_highest_path`. `totals` comes as the rises, between two columns of -inf."""
    rows, columns = totals.shape
    for row in range(rows - 1, 0, -1):
        for f in range(1, columns - 1):
            totals[row - 1, f] += max(totals[row, f - 1], totals[row, f], totals[row, f + 1])
    low, end = 0, columns
    for row in range(rows):
        best = low
        for f in range(low, end):
            if totals[row, f] > totals[row, best]:
                best = f
        path[row], low, end = best, best - 1, best + 2
