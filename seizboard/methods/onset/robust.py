"""Onsets as a lasting rise of band power over each channel's own baseline, and their stages."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from scipy import ndimage, signal

from seizboard.methods.onset.paper import Band, window_starts

# Octaves that overlap by half, so that any rhythm lies well inside one.
OCTAVES: tuple[Band, ...] = tuple((low, 2 * low) for low in (2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64))
# Hertz. Activity from here up is fast, as for the Epileptogenicity Index.
FAST_FROM = 12
# Seconds. The briefest change that counts: a median this long ignores a lone spike.
BRIEFEST = 2.0
# Seconds. Longer spectra would stretch a few spikes into a lasting rise. A longer median does not.
LONGEST_SPECTRUM = 1.0
# Hertz. Where a spike stands out from the background.
SPIKE_BAND: Band = (8, 40)
# Seconds. A shorter baseline says little, and may already hold the seizure.
TRUSTED_BASELINE = 5.0

STAGES = FLATTENING, FAST, RHYTHMIC = "flattening", "fast activity", "rhythmic spiking"


def spike_peaks(x: np.ndarray, sfreq: float, window: float, step: float) -> np.ndarray:
    """(points,): the highest instantaneous power of `x` in `SPIKE_BAND`, in each window.

    Spikes are so brief that a train of them adds little to a window's mean power.
    """
    size = round(window * sfreq)
    peaks = ndimage.maximum_filter1d(signal.filtfilt(*_spike_filter(sfreq), x) ** 2, size)
    return peaks[window_starts(len(x), sfreq, window, step) + size // 2].astype(np.float32)


@lru_cache(maxsize=8)
def _spike_filter(sfreq: float) -> tuple[np.ndarray, np.ndarray]:
    return signal.butter(2, SPIKE_BAND, "band", fs=sfreq)


class Rises:
    """How `power` (channels, bands, points) differs from its first `baseline` points, in decibels.

    The usual range ends one deviation above the baseline's median. `peaks`, from `spike_peaks`,
    are compared likewise, as one more band.

    by_band: (channels, bands, points), the excess over the usual range in each of `bands`.
    largest, fast, rhythmic: (channels, points), the largest excess of all, of fast activity, and
        of slower waves or of spikes that stand out of the fast activity.
    fall: (channels, points), how far the slow bands lie under their median.
    ranked: `largest`, but with a short baseline eked out by the other channels'.
    """

    def __init__(
        self,
        power: np.ndarray,
        bands: Sequence[Band],
        baseline: int,
        window: float,
        step: float,
        peaks: np.ndarray | None = None,
        smoothing: float = BRIEFEST,
    ) -> None:
        low_edge, high_edge = np.transpose(bands)
        level, (low, usual, high) = _decibels(power, baseline)
        change = _running_median(level - usual, round(smoothing / step) | 1)
        rises = change - np.maximum((high - low) / 2, _chance(bands, window))
        doubt = max(1 - (window + (baseline - 1) * step) / TRUSTED_BASELINE, 0)
        self.ranked = (rises + doubt * (usual - np.median(usual, axis=0))).max(1)
        self.fast = rises[:, low_edge >= FAST_FROM].max(1, initial=0)
        self.rhythmic = rises[:, low_edge < FAST_FROM].max(1, initial=0)
        slow = change[:, high_edge <= FAST_FROM]
        self.fall = -slow.sum(1) / max(slow.shape[1], 1)
        if peaks is not None:
            trains = _train_rise(peaks, baseline, window, step)
            bands, rises = [*bands, SPIKE_BAND], np.concatenate([rises, trains[:, None]], axis=1)
            self.ranked = np.maximum(self.ranked, trains)
            self.rhythmic = np.maximum(self.rhythmic, trains * (trains > self.fast))
        self.bands, self.by_band, self.largest = tuple(bands), rises, rises.max(1)


def _decibels(power: np.ndarray, baseline: int) -> tuple[np.ndarray, np.ndarray]:
    """The level, and the baseline's median flanked by one deviation either way."""
    level = 10 * np.log10(np.maximum(power, np.finfo(np.float32).tiny))
    quantiles = np.percentile(level[..., :baseline], [16, 50, 84], axis=-1, keepdims=True)
    return level, quantiles.astype(np.float32)


def _chance(bands: Sequence[Band], window: float) -> np.ndarray:
    """The deviation in decibels of noise alone, of which every second Hann bin is independent."""
    bins = np.diff(np.array(bands, np.float32)) + 1
    return 10 / math.log(10) / np.sqrt(bins * window / 2)


def _train_rise(peaks: np.ndarray, baseline: int, window: float, step: float) -> np.ndarray:
    level, (low, usual, _) = _decibels(peaks, baseline)
    # Only the lower side, as interictal spikes widen the upper just where seizures start.
    deviation = np.maximum(usual - low, _chance([SPIKE_BAND], window))
    # A spike shows in a window's worth of points however brief it is.
    return held(level - usual - deviation, round((BRIEFEST + window) / step))


def _running_median(x: np.ndarray, size: int) -> np.ndarray:
    # SciPy's quick median is for one dimension, so the padded rows are laid end to end.
    padded = np.pad(x, [(0, 0), (0, 0), (size // 2, size // 2)], mode="reflect")
    smooth = ndimage.median_filter(padded.ravel(), size).reshape(padded.shape)
    return smooth[..., size // 2 : size // 2 + x.shape[2]]


def held(x: np.ndarray, points: int) -> np.ndarray:
    """At each point, the highest level that its row keeps up for `points` in a row; at least 0.

    Of flags, this keeps the runs of that length.
    """
    points = max(points, 1)
    floor = ndimage.minimum_filter1d(np.maximum(x, x.dtype.type(0)), points, mode="constant")
    return ndimage.maximum_filter1d(floor, points, mode="constant", origin=points % 2 - 1)


def in_seizure(risen: np.ndarray, shortest: int) -> np.ndarray:
    """`risen` (channels, points), where some channel or other is so for `shortest` points.

    Fewer will do if the data end first.
    """
    ongoing = np.pad(risen.any(0), (0, shortest), mode="edge")
    return risen & held(ongoing, shortest)[: risen.shape[1]]


def stages(
    rises: Rises, epileptic: np.ndarray, threshold: float, step: float
) -> dict[str, np.ndarray]:
    """For each of `STAGES`, (channels, points) flags. No two hold at once.

    An epileptic point is fast activity while fast activity leads and nothing slower has crossed
    `threshold`. Any other is a flattening while the slow bands have fallen by as much.
    """
    briefest = round(BRIEFEST / step)
    rhythmic = held(rises.rhythmic > threshold, briefest) | (rises.rhythmic >= rises.fast)
    return {
        FLATTENING: held(rises.fall > threshold, briefest) & ~epileptic,
        FAST: epileptic & ~rhythmic,
        RHYTHMIC: epileptic & rhythmic,
    }
