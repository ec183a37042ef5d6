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
    return _stretches(np.array(steps, order="C"), float(min_rise), float(min_duration))


def highest_ridge(steps: np.ndarray, min_rise: float) -> Ridge:
    rise = STEP_DB * np.minimum(steps[:-1], steps[1:])
    bins = _highest_path(np.ascontiguousarray(rise))
    along = rise[np.arange(len(bins)), bins]
    sums = np.cumsum(np.r_[0, np.minimum((along - min_rise) / FULL_DB, 1)])
    end = 1 + int((sums[1:] - np.minimum.accumulate(sums[:-1])).argmax())
    first = int(sums[:end].argmin())
    return Ridge(bins[first:end], along[first:end], max(float(sums[end] - sums[first]), 0.0))


@kernel
def _stretches(steps: np.ndarray, min_rise: float, enough: float) -> list[tuple[int, int]]:
    """A stretch runs from where a sum left 0 to where one was last at `enough`, its ceiling."""
    bins = steps.shape[1]
    sums, starts = np.zeros((2, bins)), np.zeros((2, bins), np.int64)
    found = [(0, 0)]
    for second in range(len(steps) - 1):
        now, before = second % 2, 1 - second % 2
        for f in range(bins):
            best = f
            for g in range(max(f - 1, 0), min(f + 2, bins)):
                if sums[before, g] > sums[before, best]:
                    best = g
            # What is there in one second and gone in the next is a blink or a pop.
            rise = STEP_DB * min(steps[second, f], steps[second + 1, f])
            total = sums[before, best] + min((rise - min_rise) / FULL_DB, 1.0)
            sums[now, f] = min(max(total, 0.0), enough)
            starts[now, f] = start = starts[before, best] if sums[before, best] else second
            if total >= enough:
                if start < found[-1][1]:
                    start = found.pop()[0]
                found.append((start, second + 2))
    return found[1:]


@kernel
def _highest_path(rise: np.ndarray) -> np.ndarray:
    """The bin in each row, moving by one at most, along which `rise` adds up to most."""
    totals, bins = rise.copy(), rise.shape[1]
    for row in range(len(rise) - 2, -1, -1):
        for f in range(bins):
            totals[row, f] += totals[row + 1, max(f - 1, 0) : f + 2].max()
    path = np.empty(len(rise), np.int64)
    low, end = 0, bins
    for row in range(len(rise)):
        path[row] = low + totals[row, low:end].argmax()
        low, end = max(path[row] - 1, 0), path[row] + 2
    return path
