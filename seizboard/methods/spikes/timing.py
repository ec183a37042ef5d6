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


def with_missed_beats(samples: np.ndarray, heights: np.ndarray, tall: np.ndarray) -> np.ndarray:
    """`tall`, and those lower peaks that fall where a periodic run has left a beat out.

    `samples` are in order. Of rivals for one beat, the tallest is taken.
    """
    beats, chosen = samples[tall], tall.copy()
    if len(beats) < _CYCLES - 1:
        return chosen
    period = np.median(np.diff(beats))
    after = np.searchsorted(beats, samples)
    before = np.abs(samples - beats[np.maximum(after - 1, 0)])
    apart = np.minimum(before, np.abs(beats[np.minimum(after, len(beats) - 1)] - samples))
    due = np.flatnonzero((period / _JITTER <= apart) & (apart <= period * _JITTER))
    for index in due[np.argsort(-heights[due], kind="stable")]:
        near = np.searchsorted(samples, samples[index] + np.array([-1, 1]) * period / _JITTER)
        chosen[index] = not chosen[slice(*near)].any()
    return chosen
