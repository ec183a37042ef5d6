"""Onsets as a lasting rise of band power over each channel's own baseline."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import ndimage, signal

from seizboard.algorithms._numba import kernel
from seizboard.methods.onset.paper import Band, Detection, run_starts, window_starts

# Octaves that overlap by half, so that any rhythm lies well inside one.
OCTAVES: tuple[Band, ...] = tuple((low, 2 * low) for low in (2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64))
# Activity from this many hertz up is fast, and what lies below is what flattens.
FAST_FROM = 12
# Decibels: a smaller fall is chance, and a larger one is a dropout rather than a flattening.
FLATTENING = (2.0, 15.0)
# A running median this long ignores a lone spike, and bridges the pauses in a train of them.
SMOOTHING = 2.0
# Longer spectra would stretch a few spikes into a lasting rise. A longer median does not.
LONGEST_SPECTRUM = 1.0
# Where a spike stands out, and the seconds for which every window must hold one to make a train.
SPIKE_BAND: Band = (8, 40)
SPIKE_TRAIN = 3.0
# A shorter baseline says little, and may already hold the seizure.
TRUSTED_BASELINE = 5.0
# A rise of this many decibels is half as suspect as the largest, so being early beats being big.
HALF_SUSPECT = 2.0
# Seconds after the seizure's start over which a rise loses all but 1/e of its weight.
MEMORY = 4.0


@dataclass(frozen=True)
class Rises:
    """by_band: (channels, bands, points), decibels over the usual range in each of `bands`.

    largest: (channels, points), the largest of them.
    suspicion: (channels, points), from 0 for no rise towards 1 for a clear one.
    """

    bands: tuple[Band, ...]
    by_band: np.ndarray
    largest: np.ndarray
    suspicion: np.ndarray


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


def band_rises(
    power: np.ndarray,
    bands: Sequence[Band],
    baseline: int,
    window: float,
    step: float,
    flattening: bool = True,
    peaks: np.ndarray | None = None,
    smoothing: float = SMOOTHING,
) -> Rises:
    """Compare `power` (channels, bands, points) with its first `baseline` points.

    The usual range ends one deviation above the baseline's median, both taken in decibels.
    `peaks`, from `spike_peaks`, are compared likewise, as one more band.
    """
    edges = np.array(bands)
    level, (low, usual, high) = _decibels(power, baseline)
    change = _running_median(level - usual, round(smoothing / step) | 1)
    rises = change - np.maximum((high - low) / 2, _chance(bands, window))
    if flattening and (slow := edges[:, 1] <= FAST_FROM).any():
        rises[:, edges[:, 0] >= FAST_FROM] += _flattening(change[:, slow])
    # In the ranking, the other channels make up for what a short baseline lacks.
    doubt = max(1 - (window + (baseline - 1) * step) / TRUSTED_BASELINE, 0)
    ranked = (rises + doubt * np.maximum(usual - np.median(usual, axis=0), 0)).max(1)
    if peaks is not None:
        trains = _train_rise(peaks, baseline, window, step)
        bands, rises = [*bands, SPIKE_BAND], np.concatenate([rises, trains[:, None]], axis=1)
        ranked = np.maximum(ranked, trains)
    square = np.maximum(ranked, 0) ** 2
    return Rises(tuple(bands), rises, rises.max(1), square / (square + HALF_SUSPECT**2))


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
    return ndimage.grey_opening(level, (1, round(SPIKE_TRAIN / step) | 1)) - usual - deviation


def _flattening(slow_change: np.ndarray) -> np.ndarray:
    """How far slow activity has fallen. A fall on most channels points to none of them."""
    fall = -slow_change.mean(1, keepdims=True)
    diffuse = np.maximum(np.median(fall, axis=0), 0)
    return np.clip(fall - diffuse, *FLATTENING) - FLATTENING[0]


def _running_median(x: np.ndarray, size: int) -> np.ndarray:
    # SciPy's quick median is for one dimension, so the padded rows are laid end to end.
    padded = np.pad(x, [(0, 0), (0, 0), (size // 2, size // 2)], mode="reflect")
    smooth = ndimage.median_filter(padded.ravel(), size).reshape(padded.shape)
    return smooth[..., size // 2 : size // 2 + x.shape[2]]


@kernel
def lasting(flags: np.ndarray, length: int) -> np.ndarray:
    """The runs of at least `length` true points in each row."""
    rows, points = flags.shape
    runs = np.zeros((rows, points), np.bool_)
    for row in range(rows):
        start = 0
        for point in range(points + 1):
            if point == points or not flags[row, point]:
                if point - start >= length:
                    runs[row, start:point] = True
                start = point + 1
    return runs


def rise_rule(
    rises: Rises,
    times: np.ndarray,
    threshold: float,
    *,
    sustain: int,
    shortest: int,
    first: int,
    mark: int,
) -> Detection:
    """A segment is epileptic where the rise stays above `threshold` for `sustain` points.

    It must lie from the point `first` on, in a seizure: `shortest` points throughout which some
    channel has such a rise, or fewer if the data end first. A score is the mean suspicion,
    weighted towards the seizure's start, or towards the point `mark` if there is no seizure.
    """
    above = rises.largest > threshold
    above[:, :first] = False
    runs = lasting(above, sustain)
    ongoing = np.pad(runs.any(0), (0, shortest), mode="edge")
    seizure = lasting(ongoing[None], shortest)[0, : len(times)]
    start = seizure.argmax() if seizure.any() else mark
    weights = np.exp((times[start] - times[start:]) / MEMORY).astype(np.float32)
    scores = np.minimum(rises.suspicion[:, start:] @ (weights / weights.sum()), 1)
    epileptic = runs & seizure
    return Detection(rises.largest, run_starts(epileptic), epileptic, scores)
