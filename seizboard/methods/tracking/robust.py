"""Follow, window by window, the rhythm most like a seizure from the target."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from seizboard import progress
from seizboard.methods.tracking import rhythms

# A window's frequency is the one whose weakest evidence lies furthest above these levels. They
# are fixed, so that the curves stay still while a threshold moves.
PAR_CORRELATION, PAR_PROMINENCE, PAR_RISE, PAR_SIZE = 0.75, 3.0, 8.0, -15.0
DECIBELS_PER_CORRELATION = 30.0
# The frequency must lie on a ridge that runs this many seconds each way.
RIDGE = 2.0
# The background is taken afresh for every stretch of this many seconds.
BACKGROUND_STEP = 60.0


@dataclass(frozen=True)
class Search:
    """What is sought at each of `freqs`. Levels are decibels, as in `Spectra.power`.

    allowed: where a rhythm may be.
    ceiling: the most that the background is taken to be.
    expected: the power of the seizure that the target was learned from; -inf if there is none.
    """

    freqs: np.ndarray
    allowed: np.ndarray
    ceiling: np.ndarray
    expected: np.ndarray


@dataclass(frozen=True)
class Rhythm:
    """For each window, a frequency's index and the evidence there, in decibels.

    prominence: over the neighbouring frequencies.
    rise: over the background at that frequency.
    size: over the learned seizure.
    """

    bin: np.ndarray
    correlation: np.ndarray
    prominence: np.ndarray
    rise: np.ndarray
    size: np.ndarray


def follow(
    correlation: np.ndarray,
    power: np.ndarray,
    search: Search,
    times: np.ndarray,
    spans: np.ndarray,
    step: float,
    background: float,
) -> Rhythm:
    """`correlation` and `power` are (windows, freqs), for windows at `times`, `step` apart.

    spans: numbers each window's stretch between gaps.
    background: how many seconds on each side it is taken from.
    """
    reach, parts = max(round(RIDGE / step), 1), []
    for own, padded in _stretches(spans, max(round(BACKGROUND_STEP / step), 1), reach):
        limits = times[own.start] - background, times[own.stop - 1] + background
        quiet = rhythms.background(power[slice(*np.searchsorted(times, limits))])
        found = _best(correlation[padded], power[padded], quiet, search, reach)
        parts.append([x[own.start - padded.start : own.stop - padded.start] for x in found])
        progress.report("Comparing with the background", own.stop / len(times))
    return Rhythm(*map(np.concatenate, zip(*parts, strict=True)))


def _stretches(spans: np.ndarray, size: int, reach: int) -> Iterator[tuple[slice, slice]]:
    """Runs of windows, bare and with `reach` more on each side, that cross no gap."""
    for first, end in pairwise([0, *np.flatnonzero(np.diff(spans)) + 1, len(spans)]):
        for at in range(first, end, size):
            stop = min(at + size, end)
            yield slice(at, stop), slice(max(at - reach, first), min(stop + reach, end))


def _best(
    correlation: np.ndarray, power: np.ndarray, quiet: np.ndarray, search: Search, reach: int
) -> list[np.ndarray]:
    flat = np.isnan(power)
    peaks = np.where(flat, 0, rhythms.prominence(power, search.freqs))
    rise = np.where(flat, 0, power - np.minimum(quiet, search.ceiling))
    size = np.where(flat, 2 * PAR_SIZE, power - search.expected)
    spatial = DECIBELS_PER_CORRELATION * (correlation - PAR_CORRELATION)
    weakest = np.min([spatial, peaks - PAR_PROMINENCE, rise - PAR_RISE, size - PAR_SIZE], axis=0)
    best = rhythms.ridge(np.where(search.allowed, weakest, -np.inf), reach).argmax(1)
    return [best, *(x[np.arange(len(best)), best] for x in (correlation, peaks, rise, size))]
