"""When peaks come: in step with one another, or with other events."""

import numpy as np

# By the ACNS's definition, periodic discharges last six cycles, come up to four times a second,
# and most of their intervals are within this ratio of the next.
_CYCLES, _SHORTEST_PERIOD, _JITTER = 6, 0.25, 1.5


def interval_pairs(peaks: np.ndarray, joins: np.ndarray, sfreq: float) -> np.ndarray:
    """(2, pairs): the shorter and the longer of each two successive intervals, in seconds.

    Peaks on different sides of one of `joins` are no neighbours.
    """
    peaks = np.sort(peaks)
    intervals, stretch = np.diff(peaks) / sfreq, np.searchsorted(joins, peaks, "right")
    return np.sort([intervals[:-1], intervals[1:]], axis=0)[:, stretch[:-2] == stretch[2:]]


def is_periodic(intervals: np.ndarray) -> bool:
    short, long = intervals
    return share((long < _JITTER * short) & (long >= _SHORTEST_PERIOD)) > 0.5


def share(pairs: np.ndarray) -> float:
    """Of pairs of intervals; 0 if they are too few to tell."""
    return float(pairs.mean()) if len(pairs) >= _CYCLES - 2 else 0.0


def within(
    samples: np.ndarray, events: np.ndarray, start: float, stop: float, sfreq: float
) -> np.ndarray:
    """Which `samples` lie from `start` to `stop` seconds after one of `events`."""
    events = np.sort(events)
    last = np.searchsorted(events, samples - start * sfreq, "right")
    return last > np.searchsorted(events, samples - stop * sfreq)
