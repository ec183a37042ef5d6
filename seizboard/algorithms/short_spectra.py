"""The lowest bins of the spectra of short pieces of EEG, and how far a peak stands out."""

from functools import lru_cache

import numpy as np
from scipy import signal

MICROVOLT = 1e-6
# Hertz. A seizure's peak drifts as far as the first within a window, so it is compared with the
# spectrum from there to the second, on each side.
FLANKS_HZ = (1.0, 2.5)


def fourier_bins(data: np.ndarray, starts: np.ndarray, size: int, bins: int) -> np.ndarray:
    """Bins 1 to `bins` of the Hann-tapered pieces of `size` samples that begin at `starts`.

    `data` is volts, as (channels, samples). Gives (starts, real and imaginary part, channels,
    bins), scaled so that a sine on a bin has its RMS there, in microvolts.
    """
    pieces = np.empty((len(starts), len(data), size), np.float32)
    for piece, start in zip(pieces, starts.tolist(), strict=True):
        # An electrode's offset comes off before the digits are halved.
        np.subtract(data[:, start : start + size], data[:, start + size // 2, None], out=piece)
    found = pieces.reshape(-1, size) @ _fourier_basis(size, bins)
    return found.reshape(len(starts), len(data), 2, bins).swapaxes(1, 2)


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
    """(size, 2 × bins): tapered cosines, then sines, that are blind to a piece's mean.

    For so few bins, they beat the FFT.
    """
    taper = signal.get_window("hann", size)[:, None]
    phase = np.outer(np.arange(size), np.arange(1, bins + 1) * 2 * np.pi / size)
    basis = np.hstack([np.cos(phase), np.sin(phase)]) * taper * np.sqrt(2) / taper.sum()
    return ((basis - basis.mean(0)) / MICROVOLT).astype(np.float32)
