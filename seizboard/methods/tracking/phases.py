"""The phases of a marked seizure: in each block of it, the rhythm that a source leads to."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from seizboard.algorithms.short_spectra import prominence
from seizboard.methods.tracking import rhythms
from seizboard.methods.tracking.paper import unit
from seizboard.methods.tracking.rhythms import BACKGROUND_RISE_DB, Band, Spectra

# Seconds into a seizure at which a block's merit has fallen to 1/e. A seizure's start is its most
# stereotyped part; spread and movement come later.
MERIT_DECAY_SECONDS = 100.0
# The correlation from which two maps may be of one source. A rhythm counts from here up, and
# refining takes a map no further than this from the source that it began as.
MIN_CORRELATION = 0.6
# Decibels. Blocks of EEG without a seizure seldom score as much.
MIN_SCORE_DB = 6.0
# A further phase needs this share of the best one's merit. Weaker ones are blinks and muscle.
MIN_MERIT_SHARE = 0.6
# Rounds of refining. A map hardly moves after the third.
REFINEMENTS = 3


@dataclass(frozen=True)
class Block:
    """Some seconds of a marked seizure.

    maps: `spectra.maps()`.
    quiet: the spectra of the EEG around the seizure, or None if there is too little.
    seizure: the seizure's number among those learned from.
    span: the block's start and stop, in seconds from the seizure's start.
    """

    spectra: Spectra
    maps: np.ndarray
    quiet: Spectra | None
    seizure: int
    span: tuple[float, float]


@dataclass(frozen=True)
class Fit:
    """A map, and the rhythm that it finds in a block. Where it finds none, the last are None.

    score: the RMS over the windows of the rhythm's height in decibels, weighted by correlation.
    amplitude: the rhythm's along the map, in volts RMS.
    profile: decibels over the background along the map, at 1, 2, 3... Hz.
    """

    topography: np.ndarray
    score: float
    seizure: int
    span: tuple[float, float]
    band: Band | None = None
    amplitude: float | None = None
    profile: np.ndarray | None = None

    @property
    def merit(self) -> float:
        return self.score * float(np.exp(-self.span[0] / MERIT_DECAY_SECONDS))


def fit_maps(sources: np.ndarray, block: Block, band: Band, refine: bool) -> list[Fit]:
    """Score each column of `sources`, after moving it to the mean of the maps that it matches."""
    start = maps = unit(sources).T.astype(np.float32)
    windows = np.arange(len(block.maps))[:, None]
    for remaining in range(REFINEMENTS * refine, -1, -1):
        weights, bins, power = _best_rhythms(maps, block, band)
        found = block.maps[windows, :, bins]
        moved = unit(np.einsum("ws,wsc->cs", weights * np.sign((found * maps).sum(2)), found)).T
        if remaining:
            maps = np.where((moved * start).sum(1, keepdims=True) >= MIN_CORRELATION, moved, maps)
    return [_fit(block, *each) for each in zip(maps, weights.T, bins.T, power.T, strict=True)]


def strongest(fits: Sequence[Fit], count: int) -> list[Fit]:
    """Up to `count` of the blocks' fits, best first."""
    best, *rest = sorted(fits, key=lambda fit: -fit.merit)[:count]
    return [best, *(fit for fit in rest if fit.merit > MIN_MERIT_SHARE * best.merit)]


def _best_rhythms(maps: np.ndarray, block: Block, band: Band) -> list[np.ndarray]:
    """(windows, maps): the weight, the bin and the power of the best rhythm along each map."""
    freqs, power = block.spectra.freqs, block.spectra.power(maps)
    if block.quiet:
        quiet = rhythms.background(block.quiet.power(maps)) + BACKGROUND_RISE_DB
    else:
        # The middle of the spectrum stands in, so that a faint line of interference is no rhythm.
        quiet = np.median(block.spectra.total_power(), 1)[:, None, None]
    height = np.minimum(prominence(power, freqs), power - quiet)
    likeness = np.maximum(np.abs(maps @ block.maps) - MIN_CORRELATION, 0) / (1 - MIN_CORRELATION)
    merit = np.fmax(height, 0) * likeness * rhythms.within(freqs, band)
    bins = merit.argmax(2)
    return [merit.max(2) ** 2, bins, np.take_along_axis(power, bins[..., None], 2)[..., 0]]


def _fit(
    block: Block, topography: np.ndarray, weights: np.ndarray, bins: np.ndarray, power: np.ndarray
) -> Fit:
    facts = topography.astype(float), float(np.sqrt(weights.mean())), block.seizure, block.span
    if not weights.any():
        return Fit(*facts)
    freqs, clearer = block.spectra.freqs, weights >= np.median(weights[weights > 0])
    band = float(freqs[bins[clearer]].min()), float(freqs[bins[clearer]].max())
    amplitude = rhythms.volts(float(np.median(power[clearer])))
    if not block.quiet:
        return Fit(*facts, band, amplitude)
    during, around = (
        rhythms.smoothed(spectra.power(topography), freqs)
        for spectra in (block.spectra, block.quiet)
    )
    rise = np.median(during[~np.isnan(during[:, 0])], 0) - rhythms.background(around)
    return Fit(*facts, band, amplitude, np.interp(np.arange(1, freqs[-1]), freqs, rise))
