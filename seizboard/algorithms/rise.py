"""Onsets as a lasting rise of band power over each channel's own baseline."""

from collections.abc import Sequence

import numpy as np
from scipy import ndimage

from seizboard.algorithms.bandpower import Band, Detection, delays, run_starts
from seizboard.algorithms.compiled import kernel

# Octaves that overlap by half, so that any rhythm lies well inside one.
OCTAVES: tuple[Band, ...] = tuple((low, 2 * low) for low in (2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64))
# Activity from here up counts as fast, and what lies below is what flattens.
FAST_FROM = 12
# A running median this long ignores a lone spike, and bridges the pauses in a train of them.
SMOOTHING = 2.0


def band_rises(
    power: np.ndarray,
    bands: Sequence[Band],
    baseline: int,
    window: float,
    step: float,
    flattening: bool = True,
) -> np.ndarray:
    """(channels, bands, points): decibels over the usual range of the first `baseline` points."""
    level = 10 * np.log10(np.maximum(power, np.finfo(np.float32).tiny))
    low, usual, high = np.percentile(level[..., :baseline], [16, 50, 84], axis=2, keepdims=True)
    edges = np.array(bands, float)
    chance = 4.34 / np.sqrt((np.diff(edges) + 1) * window / 2)
    spread = np.maximum((high - low) / 2, chance)
    smooth = _running_median((level - usual).astype(np.float32), round(SMOOTHING / step) | 1)
    rises = smooth - spread.astype(np.float32)
    fast, slow = edges[:, 0] >= FAST_FROM, edges[:, 1] <= FAST_FROM
    if flattening and slow.any():
        fall = np.maximum(-smooth[:, slow].mean(1, keepdims=True), 0)
        rises[:, fast] += np.clip(rises[:, fast], 0, fall)
    return rises


def _running_median(x: np.ndarray, size: int) -> np.ndarray:
    # SciPy's quick median is for one dimension, so the padded rows are laid end to end.
    padded = np.pad(x, [(0, 0), (0, 0), (size // 2, size // 2)], mode="reflect")
    smooth = ndimage.median_filter(padded.ravel(), size).reshape(padded.shape)
    return smooth[..., size // 2 : size // 2 + x.shape[2]]


@kernel
def lasting_runs(rise: np.ndarray, threshold: float, length: int, first: int) -> np.ndarray:
    """Runs above `threshold` of at least `length` points, from the point `first` on."""
    channels, points = rise.shape
    runs = np.zeros((channels, points), np.bool_)
    for channel in range(channels):
        start = first
        for point in range(first, points + 1):
            if point < points and rise[channel, point] > threshold:
                continue
            if point - start >= length:
                runs[channel, start:point] = True
            start = point + 1
    return runs


def rise_rule(
    rise: np.ndarray, times: np.ndarray, threshold: float, length: int, first: int = 0
) -> Detection:
    """Segments are epileptic where `rise` stays above `threshold` for `length` points."""
    runs = lasting_runs(rise, threshold, length, first)
    scores = 1 / (1 + delays(runs, times))
    return Detection(rise, run_starts(runs), runs, scores)
