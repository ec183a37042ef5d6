"""The rhythms in short windows: the map at each frequency, and how much it stands out."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import ndimage, signal

from seizboard.algorithms._numba import kernel
from seizboard.algorithms.bands import Band

# A peak is compared with the spectrum this many hertz away from it, on both sides.
FLANKS = (1.0, 2.5)
# The background is this quantile, so that it holds while most of the time is seizure or artefact.
QUIET = 0.3
_SQUARINGS = 6
_MICROVOLT = 1e-6


@dataclass(frozen=True)
class Spectra:
    """Welch's three segments of each window, in microvolts.

    segments: (segments, real and imaginary part, channels, freqs).
    members: (windows, 3), the segments that make up each window.
    """

    freqs: np.ndarray
    segments: np.ndarray
    members: np.ndarray

    def maps(self) -> np.ndarray:
        """(windows, channels, freqs): the unit-norm map that holds most power at each frequency."""
        return _dominant_maps(self.segments, self.members)

    def power(self, topography: np.ndarray) -> np.ndarray:
        """(windows, freqs): decibels over 1 µV² along a unit-norm map. NaN where it is flat."""
        along = topography.astype(np.float32) @ self.segments
        power = (along**2).sum(1)[self.members].mean(1)
        live = power.max(1, keepdims=True) > 1e-8
        return np.where(live, 10 * np.log10(power + 1e-12), np.nan)


def frequencies(window: float, highest: float, sfreq: float) -> np.ndarray:
    """The bins of a `window` in seconds, far enough past `highest` to hold its flank."""
    count = min((highest + FLANKS[1]) * window / 2, window * sfreq / 4 - 1)
    return np.arange(1, int(count) + 1) * 2 / window


def window_spectra(
    data: np.ndarray, starts: np.ndarray, size: int, freqs: np.ndarray, reference: np.ndarray
) -> Spectra:
    """The spectra of `reference @ data`, in volts, in windows of `size` samples from `starts`."""
    half = size // 2
    shared, members = np.unique(starts[:, None] + [0, half // 2, half], return_inverse=True)
    pieces = _pieces(np.ascontiguousarray(data), shared, half).reshape(-1, half)
    bins = (pieces @ _fourier_basis(half, len(freqs))).reshape(len(shared), len(data), 2, -1)
    segments = reference.astype(np.float32) @ bins.swapaxes(1, 2)
    return Spectra(freqs, np.ascontiguousarray(segments), members.reshape(-1, 3))


def joined(parts: Sequence[Spectra]) -> Spectra:
    """The windows of all the parts, one after another."""
    offsets = np.cumsum([0, *(len(part.segments) for part in parts)])
    members = [part.members + offset for part, offset in zip(parts, offsets, strict=False)]
    segments = np.concatenate([part.segments for part in parts])
    return Spectra(parts[0].freqs, segments, np.concatenate(members))


def background(power: np.ndarray) -> np.ndarray:
    """(freqs,): the quiet level among the windows of `power` that are not flat."""
    live = power[~np.isnan(power[:, 0])]
    if not len(live):
        return np.zeros(power.shape[1], power.dtype)
    rank = int(QUIET * len(live))
    return ndimage.uniform_filter1d(np.partition(live, rank, axis=0)[rank], 3, mode="nearest")


def prominence(power: np.ndarray, freqs: np.ndarray) -> np.ndarray:
    """Decibels by which each bin exceeds its flanks, once the usual 1/f fall is taken out."""
    near = max(round(FLANKS[0] / freqs[0]), 2)
    far = max(round(FLANKS[1] / freqs[0]), near)
    flanks = (np.abs(np.arange(-far, far + 1)) >= near).astype(float)
    level = power + 10 * np.log10(freqs, dtype=np.float32)
    return level - ndimage.correlate1d(level, flanks / flanks.sum(), axis=1, mode="nearest")


def ridge(merit: np.ndarray, reach: int) -> np.ndarray:
    """For each point of `merit` (windows, freqs), its mean along the best path through it.

    A path runs `reach` windows each way and moves at most one bin a window, as a seizure's
    frequency does and the peaks of noise do not. Past either end it counts zeros.
    """
    ahead, behind = np.zeros_like(merit), np.zeros_like(merit)
    for _ in range(reach):
        ahead[:-1] = ndimage.maximum_filter1d(merit + ahead, 3, mode="nearest")[1:]
        behind[1:] = ndimage.maximum_filter1d(merit + behind, 3, mode="nearest")[:-1]
    return (merit + ahead + behind) / (2 * reach + 1)


def within(values: np.ndarray, band: Band) -> np.ndarray:
    return (band[0] <= values) & (values <= band[1])


def decibels(volts: float) -> float:
    return float(20 * np.log10(volts / _MICROVOLT))


@lru_cache(2)
def _fourier_basis(size: int, bins: int) -> np.ndarray:
    """Tapered cosines, then sines. For so few bins, a product with these beats the FFT."""
    phase = np.outer(np.arange(size), np.arange(1, bins + 1) * 2 * np.pi / size)
    taper = signal.get_window("hann", size)[:, None]
    basis = np.hstack([np.cos(phase), np.sin(phase)]) * taper * np.sqrt(2) / taper.sum()
    return (basis / _MICROVOLT).astype(np.float32)


@kernel
def _pieces(data: np.ndarray, starts: np.ndarray, size: int) -> np.ndarray:
    """(starts, channels, size), each less its mean before the digits are halved."""
    pieces = np.empty((len(starts), len(data), size), np.float32)
    for c in range(len(data)):
        for i, start in enumerate(starts):
            piece, total = data[c][start : start + size], 0.0
            for t in range(size):
                total += piece[t]
            for t in range(size):
                pieces[i, c, t] = piece[t] - total / size
    return pieces


@kernel
def _dominant_maps(segments: np.ndarray, members: np.ndarray) -> np.ndarray:
    """A window has six vectors at a frequency, so their 6 × 6 Gram matrix gives the map."""
    channels, bins = segments.shape[2:]
    maps = np.zeros((len(members), channels, bins), np.float32)
    vectors = np.empty((6, channels, bins), np.float32)
    gram, norm = np.empty((6, 6, bins), np.float32), np.empty(bins, np.float32)
    for window in range(len(members)):
        for i in range(6):
            part = segments[members[window, i // 2], i % 2]
            for c in range(channels):
                for f in range(bins):
                    vectors[i, c, f] = part[c, f]
        _fill_products(gram, vectors)
        weights = _leading_eigenvectors(gram)
        norm[:] = 1e-30
        for c in range(channels):
            for i in range(6):
                for f in range(bins):
                    maps[window, c, f] += weights[i, f] * vectors[i, c, f]
            for f in range(bins):
                norm[f] += maps[window, c, f] ** 2
        scale = np.float32(1) / np.sqrt(norm)
        for c in range(channels):
            for f in range(bins):
                maps[window, c, f] *= scale[f]
    return maps


@kernel
def _leading_eigenvectors(gram: np.ndarray) -> np.ndarray:
    """(size, bins), unscaled: squaring a matrix again and again leaves only that direction."""
    size, _, bins = gram.shape
    squared, scale = np.empty_like(gram), np.empty(bins, np.float32)
    for _ in range(_SQUARINGS):
        scale[:] = 1e-30
        for i in range(size):
            for f in range(bins):
                scale[f] += gram[i, i, f]
        for f in range(bins):
            scale[f] = np.float32(1) / scale[f]
        for i in range(size):
            for j in range(size):
                for f in range(bins):
                    gram[i, j, f] *= scale[f]
        _fill_products(squared, gram)
        gram, squared = squared, gram
    weights = np.empty((size, bins), np.float32)
    for f in range(bins):
        largest = 0
        for i in range(size):
            if gram[i, i, f] > gram[largest, largest, f]:
                largest = i
        for i in range(size):
            weights[i, f] = gram[largest, i, f]
    return weights


@kernel
def _fill_products(products: np.ndarray, rows: np.ndarray) -> None:
    """The dot products between `rows` (rows, entries, bins), bin by bin."""
    count, entries, bins = rows.shape
    for i in range(count):
        for j in range(i + 1):
            for f in range(bins):
                products[i, j, f] = 0
            for k in range(entries):
                for f in range(bins):
                    products[i, j, f] += rows[i, k, f] * rows[j, k, f]
            for f in range(bins):
                products[j, i, f] = products[i, j, f]
