"""The rhythms in short windows: the map at each frequency, and how much it stands out."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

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
        parts = self.segments[..., bins].transpose(1, 2, 0, 3)
        _, channels, _, count = parts.shape
        vectors = np.concatenate([parts.take(each, axis=2) for each in self.members.T])
        maps = _dominant_maps(vectors.reshape(len(vectors), channels, -1))
        return maps.reshape(channels, len(self.members), count).swapaxes(0, 1)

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
    quiet = np.full(levels.shape, np.nan, np.float32)
    for curve, found in zip(levels.T, quiet.T, strict=True):
        live = ~np.isnan(curve)
        counts = np.concatenate([[0], np.cumsum(live)])
        some = counts[ends] > counts[firsts]
        low, high = counts[firsts[some]], counts[ends[some]]
        ranks = (BACKGROUND_QUANTILE * (high - low)).astype(int)
        found[some] = _ranked(curve[live], low, high, ranks)
    return quiet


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


def _ranked(
    values: np.ndarray, firsts: np.ndarray, ends: np.ndarray, ranks: np.ndarray
) -> np.ndarray:
    """For each range from `firsts` to `ends`, the value with `ranks` others before it in order.

    This is a wavelet matrix, which takes no longer for long ranges. The values' places in order
    are parted by one binary digit after another, and each range follows the part with its answer.
    """
    order = np.argsort(values)
    places = np.empty_like(order)
    places[order] = np.arange(len(order))
    for digit in reversed(range(len(values).bit_length())):
        low = places & (1 << digit) == 0
        lows = np.concatenate([[0], np.cumsum(low)])
        before, upto = lows[firsts], lows[ends]
        is_low = ranks < upto - before
        ranks = np.where(is_low, ranks, ranks - (upto - before))
        firsts = np.where(is_low, before, lows[-1] + firsts - before)
        ends = np.where(is_low, upto, lows[-1] + ends - upto)
        places = np.concatenate([places[low], places[~low]])
    return values[order[places[firsts]]]


def _dominant_maps(vectors: np.ndarray) -> np.ndarray:
    """(channels, cases): the first principal axis of each case of (vectors, channels, cases).

    It is found from the vectors' small Gram matrix: squaring that again and again leaves only its
    leading direction.
    """
    gram = _products(vectors)
    for _ in range(_SQUARINGS):
        gram *= 1 / (np.einsum("iin->n", gram) + np.float32(1e-30))
        gram = _products(gram)
    largest = np.einsum("iin->in", gram).argmax(0)
    weights = np.ascontiguousarray(gram[largest, :, np.arange(len(largest))].T)
    maps = np.einsum("in,icn->cn", weights, vectors)
    maps *= 1 / np.sqrt(np.einsum("cn,cn->n", maps, maps) + np.float32(1e-30))
    return maps


def _products(rows: np.ndarray) -> np.ndarray:
    """The dot products between `rows` (rows, entries, cases), case by case."""
    products = np.empty((len(rows), len(rows), rows.shape[2]), rows.dtype)
    for i, row in enumerate(rows):
        products[i:, i] = np.einsum("kn,jkn->jn", row, rows[i:], out=products[i, i:])
    return products
