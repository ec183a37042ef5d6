"""The evidence that `robust` asks of each window, and how a called event grows to its ends."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from seizboard.algorithms.short_spectra import prominence
from seizboard.methods.tracking import rhythms
from seizboard.methods.tracking.rhythms import BACKGROUND_QUANTILE, BACKGROUND_RISE_DB, Spectra

# Decibels that one unit of correlation counts for, when the weakest evidence is sought: 0.1 of
# correlation is then worth a doubling of power.
DECIBELS_PER_CORRELATION = 30.0


class Levels(NamedTuple):
    """What a window must show: a correlation, and the rest in decibels."""

    correlation: float
    rhythm: float
    rise: float
    size: float


@dataclass(frozen=True)
class Pattern:
    """One phase of a seizure, on the channels and the frequencies of the EEG that is searched.

    topography: (channels,), of unit norm.
    allowed: (freqs,), where its rhythm may be.
    own: (freqs,), where its rhythm was.
    weights: (freqs,), the share of each frequency in its rise. They sum to 1.
    power: of the learned rhythm, in decibels over 1 µV²; -inf if unknown.
    """

    topography: np.ndarray
    allowed: np.ndarray
    own: np.ndarray
    weights: np.ndarray
    power: float


class Matches(NamedTuple):
    """Each is (windows, patterns), at the frequency most like the pattern. Levels are decibels.

    bin: that frequency's index.
    correlation: between the pattern's map and the window's map there.
    rhythm: the peak's height over the spectrum on both sides of it.
    size: its power over the learned rhythm's.
    level: the spectrum's mean, weighted as the pattern rose. NaN where the EEG is flat.
    """

    bin: np.ndarray
    correlation: np.ndarray
    rhythm: np.ndarray
    size: np.ndarray
    level: np.ndarray


class BestMatch(NamedTuple):
    """For each window, the pattern that fits it best, and the `Matches` of that pattern."""

    pattern: np.ndarray
    bin: np.ndarray
    correlation: np.ndarray
    rhythm: np.ndarray
    rise: np.ndarray
    size: np.ndarray

    def passing(self, levels: Levels) -> np.ndarray:
        margin = _margin(self.correlation, self.rhythm, self.size, levels)
        return (margin > 0) & (self.rise > levels.rise)


def match(spectra: Spectra, patterns: Sequence[Pattern], usual: Levels) -> Matches:
    """In each window, take the frequency whose weakest evidence lies furthest above `usual`."""
    maps = np.array([pattern.topography for pattern in patterns], np.float32)
    allowed = np.array([pattern.allowed for pattern in patterns])
    bins = np.nonzero(allowed)[1]
    # The processor takes eight bins at a time, and is slow over a remainder.
    sought = slice(bins.min(), bins.min() + 8 * (np.ptp(bins) // 8 + 1))
    power = spectra.power(maps)
    weights = np.array([pattern.weights for pattern in patterns], np.float32)
    level = (rhythms.smoothed(power, spectra.freqs) * weights).sum(2)
    correlation = np.minimum(np.abs(maps @ spectra.maps(sought)), 1)
    rhythm = prominence(power, spectra.freqs)[..., sought]
    size = power[..., sought] - np.array([[pattern.power] for pattern in patterns], np.float32)
    margin = _margin(correlation, rhythm, size, usual)
    best = np.where(allowed[:, sought], margin, -np.inf).argmax(2)[..., None]
    flat = np.isnan(level)
    correlation, rhythm, size = (
        np.where(flat, missing, np.take_along_axis(values, best, 2)[..., 0])
        for values, missing in ((correlation, 0), (rhythm, 0), (size, 2 * usual.size))
    )
    return Matches((best[..., 0] + sought.start).astype(np.int16), correlation, rhythm, size, level)


def follow(matches: Matches, quiet: np.ndarray, usual: Levels) -> BestMatch:
    """Set each window against the `quiet` level of each pattern, and choose its pattern."""
    rise = np.nan_to_num(matches.level - quiet)
    margin = _margin(matches.correlation, matches.rhythm, matches.size, usual)
    best = np.minimum(margin, rise - usual.rise).argmax(1)
    curves = matches.bin, matches.correlation, matches.rhythm, rise, matches.size
    return BestMatch(best, *(curve[np.arange(len(best)), best] for curve in curves))


def assumed_quiet(matches: Matches, patterns: Sequence[Pattern], usual: Levels) -> np.ndarray:
    """Each pattern's quiet level in a clip that is all seizure: the least size that counts.

    With no rise to go by, the rest of the evidence must be plain for much of the time. Where it
    is not, the level is inf.
    """
    levels = np.full(len(patterns), np.inf, np.float32)
    plain = _margin(matches.correlation, matches.rhythm, matches.size, usual) > BACKGROUND_RISE_DB
    for i, pattern in enumerate(patterns):
        if (shown := plain[:, i] & pattern.own[matches.bin[:, i]]).mean() > BACKGROUND_QUANTILE:
            levels[i] = np.median(matches.level[shown, i] - matches.size[shown, i])
    return levels + usual.size


def _margin(
    correlation: np.ndarray, rhythm: np.ndarray, size: np.ndarray, usual: Levels
) -> np.ndarray:
    spatial = DECIBELS_PER_CORRELATION * (correlation - usual.correlation)
    return np.minimum(spatial, np.minimum(rhythm - usual.rhythm, size - usual.size))


def grown(
    events: np.ndarray, rise: np.ndarray, spans: np.ndarray, fade: float, reach: int
) -> np.ndarray:
    """`events` (first and last window), widened while the rise keeps `fade` of its median in them.

    A seizure's start is too small, and its end too irregular, to pass as its middle does. The
    level is the event's own, so what is left raised after a seizure does not prolong it. The
    first dip ends it: windows overlap enough to smooth the rise, and lapses let it run on.

    spans: numbers each window's stretch between gaps, which no event leaves.
    reach: the most windows that each end may gain.
    """
    wider = events.copy()
    for ends, (first, last) in zip(wider, events, strict=True):
        floor = BACKGROUND_RISE_DB + fade * (np.median(rise[first : last + 1]) - BACKGROUND_RISE_DB)
        low, high = np.searchsorted(spans, [spans[first], spans[first] + 1])
        ends[0] -= _lasting(rise[max(first - reach, low) : first][::-1] > floor)
        ends[1] += _lasting(rise[last + 1 : min(last + 1 + reach, high)] > floor)
    return wider


def _lasting(raised: np.ndarray) -> int:
    """How many windows there are before the first that is not raised."""
    return int(np.r_[raised, False].argmin())
