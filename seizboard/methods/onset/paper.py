"""Band powers over time, and the segmentation and θ rule of Graef et al. (2012)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, signal, special

from seizboard.algorithms._numba import kernel
from seizboard.algorithms.bands import Band

BANDS: dict[str, Band] = {
    "δ low": (1, 1.5),
    "δ up": (2, 3.5),
    "θ": (4, 9),
    "α": (9.5, 13.5),
    "β": (14, 30),
}
# Spectra have one bin to the hertz, as the paper's 128 points at 128 Hz do.
BINS = np.arange(1, 31)


@dataclass(frozen=True)
class Detection:
    """What every onset rule finds, on the points at which the spectra were taken.

    measure: (channels, points), the curve that is held against the threshold.
    starts: (channels, points), true where a segment begins.
    epileptic: (channels, points), true throughout the epileptic segments.
    scores: (channels,), from 0 to 1; higher is more suspect.
    candidates: (channels,), those that may be initial; None leaves that to the earliest.
    opinions: the scores of each rule that `scores` joins.
    """

    measure: np.ndarray
    starts: np.ndarray
    epileptic: np.ndarray
    scores: np.ndarray
    candidates: np.ndarray | None = None
    opinions: dict[str, np.ndarray] = field(default_factory=dict)


def first_times(flags: np.ndarray, times: np.ndarray) -> np.ndarray:
    """When each row of `flags` is first true; NaN where it never is."""
    return np.where(flags.any(1), times[flags.argmax(1)], np.nan)


def delays(flags: np.ndarray, times: np.ndarray) -> np.ndarray:
    """Seconds by which each row turns true after the earliest; infinite where it never does."""
    onsets = np.nan_to_num(first_times(flags, times), nan=np.inf)
    return onsets - onsets.min() if flags.any() else onsets


def run_starts(flags: np.ndarray) -> np.ndarray:
    """True at the first point, and wherever `flags` changes."""
    return np.diff(flags, axis=1, prepend=~flags[:, :1])


def window_starts(samples: int, sfreq: float, window: float, step: float) -> np.ndarray:
    last = samples - round(window * sfreq)
    starts = np.round(np.arange(0, last + 0.5, step * sfreq)).astype(int)
    return starts[starts <= last]


def band_powers(
    x: np.ndarray, sfreq: float, bands: Sequence[Band], window: float, step: float
) -> np.ndarray:
    """(bands, points): Welch's estimate of the power of `x` in each sliding window.

    A window is covered by Hann segments of 1 s that overlap by half or more. A band's power
    is the sum of its bins, both edges included.
    """
    size, points = round(window * sfreq), round(sfreq)
    segment = min(size, points)
    offsets = np.linspace(0, size - segment, math.ceil(2 * (size - segment) / segment) + 1)
    starts = window_starts(len(x), sfreq, window, step)[:, None] + offsets.round().astype(int)
    shared, index = np.unique(starts, return_inverse=True)
    taper = signal.get_window("hann", segment).astype(np.float32)
    pieces = sliding_window_view(x.astype(np.float32, copy=False), segment)[shared]
    spectra = np.abs(fft.rfft((pieces - pieces.mean(1, keepdims=True)) * taper, points)) ** 2
    hertz, (low, high) = np.arange(spectra.shape[1])[:, None], np.transpose(bands)
    power = spectra @ ((low <= hertz) & (hertz <= high)).astype(np.float32)
    return power[index].mean(1).T * (2 / (points * taper @ taper))


def shares(power: np.ndarray) -> np.ndarray:
    """Each band's part of the total, for power of shape (channels, bands, points)."""
    total = power.sum(1, keepdims=True)
    return np.divide(power, total, out=np.zeros_like(power), where=total > 0)


def dominance(spectra: np.ndarray, band: Band) -> np.ndarray:
    """(channels, 2, points): whether `band` is the largest band, and whether it holds the peak.

    spectra: (channels, BINS, points). The paper's bands compete with what lies outside `band`.
    """
    inside = (band[0] <= BINS) & (band[1] >= BINS)
    rivals = [(low <= BINS) & (high >= BINS) & ~inside for low, high in BANDS.values()]
    largest = spectra[:, inside].sum(1) > np.max([spectra[:, r].sum(1) for r in rivals], axis=0)
    return np.stack([largest, inside[spectra.argmax(1)]], axis=1)


def spectral_entropy(spectra: np.ndarray) -> np.ndarray:
    """(channels, points): 0 for a single frequency, 1 for a level spectrum."""
    return special.entr(shares(spectra)).sum(1) / np.log(spectra.shape[1])


def segment(band_shares: np.ndarray, threshold: float, first: int) -> tuple[np.ndarray, np.ndarray]:
    """The band power measure, Σ (share − share at the reference)², and the segments' starts.

    The first reference is the point `first`. Once the measure exceeds `threshold`, the next
    point starts a segment and becomes the reference.
    """
    channels, _, points = band_shares.shape
    measure, starts = np.zeros((channels, points), np.float32), np.zeros((channels, points), bool)
    _segment(np.require(band_shares, np.float32, ["C", "W"]), threshold, first, measure, starts)
    return measure, starts


@kernel("f4[:, :, ::1], f8, i8, f4[:, ::1], b1[:, ::1]")
def _segment(
    band_shares: np.ndarray, threshold: float, first: int, measure: np.ndarray, starts: np.ndarray
) -> None:
    channels, bands, points = band_shares.shape
    for channel in range(channels):
        reference = first
        for point in range(first, points):
            starts[channel, point] = point == reference
            distance = 0.0
            for band in range(bands):
                change = band_shares[channel, band, point] - band_shares[channel, band, reference]
                distance += change * change
            measure[channel, point] = distance
            if distance > threshold:
                reference = point + 1


def theta_rule(
    band_shares: np.ndarray,
    dominant: np.ndarray,
    conditions: Sequence[np.ndarray],
    times: np.ndarray,
    threshold: float,
    first: int = 0,
) -> Detection:
    """Segments are epileptic where either test of `dominance` holds at most of their points.

    So must each of `conditions`, (channels, points). A channel scores 1 / (1 + its delay in s).
    """
    measure, starts = segment(band_shares, threshold, first)
    # The points before the first reference are cut off too, so that no segment spans two rows.
    edges = np.flatnonzero(starts | (np.arange(len(times)) == 0))
    lengths = np.diff(edges, append=starts.size)

    def mostly(flags: np.ndarray) -> np.ndarray:
        return 2 * np.add.reduceat(flags.ravel(), edges, dtype=int) > lengths

    verdicts = (mostly(dominant[:, 0]) | mostly(dominant[:, 1])) & starts.ravel()[edges]
    for condition in conditions:
        verdicts &= mostly(condition)
    epileptic = np.repeat(verdicts, lengths).reshape(starts.shape)
    return Detection(measure, starts, epileptic, 1 / (1 + delays(epileptic, times)))
