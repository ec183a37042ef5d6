"""How well a map explains the marked seizures' rhythm, and the map that explains it better."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from seizboard.methods.tracking import rhythms
from seizboard.methods.tracking.paper import unit
from seizboard.methods.tracking.rhythms import Band, Spectra

# A window's weight falls to 1/e this many seconds into a seizure. Its start is its most
# stereotyped part; spread and movement come later.
EARLY = 40.0
# A rhythm counts from this correlation up, so that a rough map can find it, and for no more
# decibels than its rise over the background less `ORDINARY`, which background itself reaches.
ROUGH, ORDINARY = 0.6, 5.0
# Refining never takes a map further than this correlation from the source that it began as.
FAITHFUL = 0.6
# EEG without a rhythm scores less than this.
CLEAR = 3.5
# Fewer windows than this outside the seizures give no background.
MIN_QUIET = 10
_RIDGE_WINDOWS = 3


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
    """A map and the rhythm that it finds. Without a clear one, `band` and `amplitude` are None.

    score: the rhythm's prominence in decibels, weighted by correlation, RMS over the seizures.
    amplitude: the rhythm's along the map, in volts RMS.
    """

    topography: np.ndarray
    score: float
    band: Band | None = None
    amplitude: float | None = None


def fit_map(topography: np.ndarray, seizures: Sequence[Marked], band: Band, rounds: int) -> Fit:
    """Score `topography`, after moving it `rounds` times to the mean of the maps it matches."""
    start = topography = unit(topography)
    for remaining in range(rounds, -1, -1):
        found = [_matches(topography, seizure, band) for seizure in seizures]
        weights, maps, freqs, power = map(np.concatenate, zip(*found, strict=True))
        moved = unit((weights * np.sign(maps @ topography)) @ maps)
        if not remaining or moved @ start < FAITHFUL:
            break
        topography = moved
    score = float(np.sqrt(weights.sum() / sum(np.nansum(_early(s.elapsed)) for s in seizures)))
    if score < CLEAR:
        return Fit(topography, score)
    low, high = np.quantile(freqs, [0.1, 0.9], weights=weights, method="inverted_cdf")
    level = np.quantile(power, 0.5, weights=weights, method="inverted_cdf")
    return Fit(topography, score, (float(low), float(high)), float(1e-6 * 10 ** (level / 20)))


def _early(elapsed: np.ndarray) -> np.ndarray:
    return np.exp(-elapsed / EARLY)


def _matches(topography: np.ndarray, seizure: Marked, band: Band) -> tuple[np.ndarray, ...]:
    """The weight, map, frequency and power of the best rhythm in each window of the seizure."""
    freqs, inside = seizure.spectra.freqs, np.flatnonzero(~np.isnan(seizure.elapsed))
    power = seizure.spectra.power(topography)
    height = rhythms.prominence(power, freqs)
    if seizure.quiet.sum() >= MIN_QUIET:
        height = np.minimum(height, power - rhythms.background(power[seizure.quiet]) - ORDINARY)
    correlation = np.abs(topography.astype(np.float32) @ seizure.maps)
    likeness = np.maximum(correlation - ROUGH, 0) / (1 - ROUGH)
    merit = (np.fmax(height, 0) * likeness * rhythms.within(freqs, band))[inside]
    steady = rhythms.ridge(merit, _RIDGE_WINDOWS)
    best = steady.argmax(1)
    weights = np.minimum(merit, steady)[np.arange(len(best)), best] ** 2
    return (
        weights * _early(seizure.elapsed[inside]),
        seizure.maps[inside, :, best],
        freqs[best],
        np.nan_to_num(power[inside, best]),
    )
