"""The lowest bins of the spectra of short pieces of EEG, and how far a peak stands out."""

from functools import lru_cache

import numpy as np
from scipy import signal

from seizboard.algorithms._numba import kernel

MICROVOLT = 1e-6
# Hertz. A seizure's peak drifts as far as the first within a window, so it is compared with the
# spectrum from there to the second, on each side.
FLANKS_HZ = (1.0, 2.5)


def fourier_bins(data: np.ndarray, starts: np.ndarray, size: int, bins: int) -> np.ndarray:
    """Bins 1 to `bins` of the Hann-tapered pieces of `size` samples that begin at `starts`.

    `data` is volts, as (channels, samples). Gives (starts, real and imaginary part, channels,
    bins), scaled so that a sine on a bin has its RMS there, in microvolts.
    """
    folded = np.empty((2, len(starts), len(data), size // 2), np.float32)
    _fold(np.require(data, float, ["C", "W"]), starts.astype(np.int64), size, folded)
    found = folded.reshape(2, -1, size // 2) @ _fourier_basis(size, bins)
    return found.reshape(*folded.shape[:3], -1).swapaxes(0, 1)


def prominence(power: np.ndarray, freqs: np.ndarray) -> np.ndarray:
    """Decibels by which each bin, on the last axis, exceeds the higher of its two flanks.

    The shoulder of a blink's or a movement's falling spectrum is thus no peak.
    """
    near = max(round(FLANKS_HZ[0] / freqs[0]), 2)
    far = max(round(FLANKS_HZ[1] / freqs[0]), near)
    return power - np.maximum(mean_over(power, -far, -near), mean_over(power, near, far))


def mean_over(values: np.ndarray, first: int, last: int) -> np.ndarray:
    """Along the last axis, the mean from `first` to `last` bins away. The end bins repeat."""
    count = values.shape[-1]
    return (values.reshape(-1, count) @ _averaging(count, first, last)).reshape(values.shape)


@lru_cache(8)
def _averaging(count: int, first: int, last: int) -> np.ndarray:
    picks = np.clip(np.arange(count) + np.arange(first, last + 1)[:, None], 0, count - 1)
    return np.eye(count, dtype=np.float32)[picks].mean(0).T


@lru_cache(4)
def _fourier_basis(size: int, bins: int) -> np.ndarray:
    """Tapered cosines, and sines, for `_fold`'s parts. For so few bins, they beat the FFT."""
    samples, taper = np.arange(1, size // 2 + 1), signal.get_window("hann", size)
    phase = np.outer(samples, np.arange(1, bins + 1) * 2 * np.pi / size)
    # The middle sample is its own mirror image, and so is counted twice.
    weights = taper[samples] * np.where(2 * samples == size, 0.5, 1) * np.sqrt(2) / taper.sum()
    basis = np.array([np.cos(phase), np.sin(phase)]) * weights[:, None]
    return (basis / MICROVOLT).astype(np.float32)


@kernel("f8[:, ::1], i8[::1], i8, f4[:, :, :, ::1]")
def _fold(data: np.ndarray, starts: np.ndarray, size: int, folded: np.ndarray) -> None:
    """Fill `folded` (2, starts, channels, size // 2) with the even and the odd part of each piece.

    Cosines see only the one and sines the other, which halves the work. The taper is 0 at the
    first sample. The mean comes off before the digits are halved.
    """
    for c in range(len(data)):
        for i in range(len(starts)):
            start, total = starts[i], 0.0
            # An unsigned index spares the check for negative ones, so the loops vectorise.
            for t in range(size):
                total += data[c, np.uint64(start + t)]
            twice_mean = 2 * total / size
            for t in range(size // 2):
                ahead = data[c, np.uint64(start + t + 1)]
                behind = data[c, np.uint64(start + size - 1 - t)]
                folded[0, i, c, t] = ahead + behind - twice_mean
                folded[1, i, c, t] = ahead - behind
