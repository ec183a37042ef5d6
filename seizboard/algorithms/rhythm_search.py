"""How well a map explains the marked seizures' rhythm, and the map that explains it better."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from seizboard.algorithms import rhythms
from seizboard.algorithms.rhythms import Band, Spectra
from seizboard.algorithms.topography import unit

# A window's weight falls to 1/e this many seconds into a seizure. Its start is its most
# stereotyped part; spread and movement come later.
EARLY = 40.0
# Windows count from this many decibels under par, so that a rough map can find its rhythm.
SLACK = 6.0
# Fewer windows than this outside the seizures give no background.
MIN_QUIET = 10
_STEADY_WINDOWS = 5


@dataclass(frozen=True)
class Marked:
    """The spectra around one seizure.

    maps: `spectra.maps()`.
    elapsed: seconds from the seizure's start to each window; NaN outside the seizure.
    quiet: whether each window lies outside every seizure.
    """

    spectra: Spectra
    maps: np.ndarray
    elapsed: np.ndarray
    quiet: np.ndarray


@dataclass(frozen=True)
class Fit:
    """A map and the rhythm that it finds. With no rhythm, `score` is 0 and `band` is None.

    amplitude: the rhythm's along the map, in volts RMS.
    """

    topography: np.ndarray
    score: float
    band: Band | None = None
    amplitude: float | None = None


def fit_map(topography: np.ndarray, seizures: Sequence[Marked], band: Band, rounds: int) -> Fit:
    """Score `topography`, after moving it `rounds` times to the mean of the maps it matches."""
    topography = unit(topography)
    for remaining in range(rounds, -1, -1):
        found = [_matches(topography, seizure, band) for seizure in seizures]
        weights, maps, freqs, power = map(np.concatenate, zip(*found, strict=True))
        if not weights.any():
            return Fit(topography, 0.0)
        if remaining:
            topography = unit((weights * np.sign(maps @ topography)) @ maps)
    low, high = np.quantile(freqs, [0.1, 0.9], weights=weights, method="inverted_cdf")
    level = np.quantile(power, 0.5, weights=weights, method="inverted_cdf")
    score = float(np.sqrt(weights.sum() / sum(np.nansum(_early(s.elapsed)) for s in seizures)))
    return Fit(topography, score, (float(low), float(high)), float(1e-6 * 10 ** (level / 20)))


def _early(elapsed: np.ndarray) -> np.ndarray:
    return np.exp(-elapsed / EARLY)


def _matches(topography: np.ndarray, seizure: Marked, band: Band) -> tuple[np.ndarray, ...]:
    """The weight, map, frequency and power of the best rhythm in each window of the seizure."""
    freqs, inside = seizure.spectra.freqs, np.flatnonzero(~np.isnan(seizure.elapsed))
    power = seizure.spectra.power(topography)
    known = seizure.quiet.sum() >= MIN_QUIET
    quiet = rhythms.background(power[seizure.quiet]) if known else np.full(len(freqs), -np.inf)
    correlation = np.abs(topography.astype(np.float32) @ seizure.maps)[inside]
    allowed = (band[0] <= freqs) & (freqs <= band[1])
    best = rhythms.best_rhythm(correlation, power[inside], quiet, freqs, allowed)
    margin = rhythms.margin(best.correlation, best.prominence, best.rise) + SLACK
    steady = np.minimum(margin, ndimage.median_filter(margin, _STEADY_WINDOWS))
    weights = np.maximum(steady, 0) ** 2 * _early(seizure.elapsed[inside])
    level = np.nan_to_num(power[inside, best.bin])
    return weights, seizure.maps[inside, :, best.bin], freqs[best.bin], level
