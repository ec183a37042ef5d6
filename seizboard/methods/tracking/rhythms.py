"""The rhythms in short windows: the map at each frequency, and how much it stands out."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from seizboard.algorithms._numba import kernel
from seizboard.algorithms.bands import Band
from seizboard.algorithms.short_spectra import FLANKS_HZ, MICROVOLT, fourier_bins, mean_over

# The background is this quantile, so that it holds while most of the time is seizure or artefact.
BACKGROUND_QUANTILE = 0.2
# Ordinary EEG often has twice the power of that quiet level, so this much is no rise.
BACKGROUND_RISE_DB = 3.0
_SQUARINGS = 6
# µV². Anything smaller is rounding error.
_FLAT = 1e-8


@dataclass(frozen=True)
class Spectra:
    """Welch's three segments of each window, in microvolts.

    segments: (segments, real and imaginary part, channels, freqs).
    members: (windows, 3), the segments that make up each window.
    """

    freqs: np.ndarray
    segments: np.ndarray
    members: np.ndarray

    @property
    def live(self) -> np.ndarray:
        """Whether each window holds more than rounding errors."""
        return (self.segments**2).max((1, 2, 3))[self.members].max(1) > _FLAT

    def of(self, windows: np.ndarray) -> "Spectra":
        """Those windows alone, given as indices or as a mask."""
        used, members = np.unique(self.members[windows], return_inverse=True)
        return Spectra(self.freqs, self.segments[used], members.reshape(-1, 3))

    def maps(self, bins: slice = slice(None)) -> np.ndarray:
        """(windows, channels, freqs): the unit-norm map that holds most power at each frequency."""
        return _dominant_maps(np.ascontiguousarray(self.segments[..., bins]), self.members)

    def total_power(self) -> np.ndarray:
        """(windows, freqs): decibels over 1 µV², of all channels together."""
        return 10 * np.log10((self.segments**2).sum((1, 2))[self.members].mean(1) + 1e-12)

    def power(self, maps: np.ndarray) -> np.ndarray:
        """Decibels over 1 µV² along unit-norm maps. NaN where a window is flat.

        One map gives (windows, freqs); maps in rows give (windows, maps, freqs).
        """
        along = maps.astype(np.float32) @ self.segments
        power = (along**2).sum(1)[self.members].mean(1)
        live = power.max(-1, keepdims=True) > _FLAT
        return np.where(live, 10 * np.log10(power + 1e-12), np.nan)


def frequencies(window: float, highest: float, sfreq: float) -> np.ndarray:
    """The bins of a `window` in seconds, far enough past `highest` to hold its flank."""
    count = min((highest + FLANKS_HZ[1]) * window / 2, window * sfreq / 4 - 1)
    return np.arange(1, int(count) + 1) * 2 / window


def window_spectra(
    data: np.ndarray, starts: np.ndarray, size: int, freqs: np.ndarray, reference: np.ndarray
) -> Spectra:
    """The spectra of `reference @ data`, in volts, in windows of `size` samples from `starts`."""
    half = size // 2
    shared, members = np.unique(starts[:, None] + [0, half // 2, half], return_inverse=True)
    segments = reference.astype(np.float32) @ fourier_bins(data, shared, half, len(freqs))
    return Spectra(freqs, np.ascontiguousarray(segments), members.reshape(-1, 3))


def joined(parts: Sequence[Spectra]) -> Spectra:
    """The windows of all the parts, one after another."""
    offsets = np.cumsum([0, *(len(part.segments) for part in parts)])
    members = [part.members + offset for part, offset in zip(parts, offsets, strict=False)]
    segments = np.concatenate([part.segments for part in parts])
    return Spectra(parts[0].freqs, segments, np.concatenate(members))


def background(power: np.ndarray) -> np.ndarray:
    """The quiet level over the first axis, leaving out flat windows. NaN if all are."""
    ranks = (BACKGROUND_QUANTILE * (~np.isnan(power)).sum(0, keepdims=True)).astype(int)
    return np.take_along_axis(np.sort(power, 0), ranks, 0)[0]


def running_background(levels: np.ndarray, times: np.ndarray, reach: float) -> np.ndarray:
    """For each of `levels` (windows, curves), the `background` within `reach` seconds of it."""
    firsts, ends = np.searchsorted(times, times - reach), np.searchsorted(times, times + reach)
    return _running_quantile(
        np.ascontiguousarray(levels.T, np.float32), firsts, ends, BACKGROUND_QUANTILE
    ).T


def smoothed(power: np.ndarray, freqs: np.ndarray) -> np.ndarray:
    """`power`, in decibels, averaged over a peak's width along the last axis."""
    near = round(FLANKS_HZ[0] / freqs[0])
    return 10 * np.log10(mean_over(np.exp(power * np.float32(np.log(10) / 10)), -near, near))


def within(values: np.ndarray, band: Band) -> np.ndarray:
    return (band[0] <= values) & (values <= band[1])


def decibels(volts: float) -> float:
    return float(20 * np.log10(volts / MICROVOLT))


def volts(level: float) -> float:
    return MICROVOLT * 10 ** (level / 20)


@kernel
def _running_quantile(
    curves: np.ndarray, firsts: np.ndarray, ends: np.ndarray, quantile: float
) -> np.ndarray:
    """The values from each of `firsts` to each of `ends` are kept in order as the span moves."""
    found = np.full(curves.shape, np.nan, np.float32)
    for row, curve in enumerate(curves):
        held = np.empty((ends - firsts).max() + 1, np.float32)
        count = dropped = added = 0
        for at in range(len(curve)):
            for value in curve[dropped : min(firsts[at], added)]:
                if not np.isnan(value):
                    count -= 1
                    place = 0
                    while held[place] != value:
                        place += 1
                    for i in range(place, count):
                        held[i] = held[i + 1]
            for value in curve[max(added, firsts[at]) : ends[at]]:
                if not np.isnan(value):
                    place, count = count, count + 1
                    while place and held[place - 1] > value:
                        held[place] = held[place - 1]
                        place -= 1
                    held[place] = value
            dropped, added = firsts[at], ends[at]
            if count:
                found[row, at] = held[int(quantile * count)]
    return found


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
