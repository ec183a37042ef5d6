"""Signs of a seizure that Ω misses: a component repeats itself, or carries the EEG's rhythm."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, ndimage, signal

# Four cycles of the slowest neonatal discharges, and under the 10 s that make one a seizure.
_WINDOW = 8.0
_LONGEST_CYCLE = 2.0
# Below, the corner of a high-pass filter passes for a peak; above, muscle does.
_SLOWEST, _FASTEST = 0.7, 20.0
# Hertz over which a spectrum's background is taken: several times the width of a peak.
_BACKGROUND_WIDTH = 2.0
# A peak is prominent from this share of the tallest one's height.
_PROMINENT, _MOST_PEAKS = 0.5, 12
# Seconds over which a spike's slopes are pooled, to forgive uneven intervals.
_SPIKE_SPREAD = 0.15


@dataclass(frozen=True)
class Rhythms:
    """Spectral peaks, tallest first: hertz, channel numbers, and `shares` (peaks, sources).

    Each row of `shares` sums to 1. A source that cancels part of a peak has a negative share.
    """

    frequencies: np.ndarray
    channels: np.ndarray
    shares: np.ndarray


def periodicity(sources: np.ndarray, sfreq: float) -> np.ndarray:
    """From 0 to 1: how alike each source is to itself a cycle later, where it repeats best.

    Waves repeat in the waveform. Spikes come too unevenly for that, but repeat in its steepness.
    """
    sources = sources.astype(np.float32)
    steepness = ndimage.uniform_filter1d(np.diff(sources) ** 2, round(_SPIKE_SPREAD * sfreq))
    return np.maximum(_repetition(sources, sfreq), _repetition(np.sqrt(np.abs(steepness)), sfreq))


def prominent_rhythms(mixing: np.ndarray, sources: np.ndarray, sfreq: float) -> Rhythms:
    """The tallest peaks above the channels' background spectra, and who contributes to each.

    Peaks are measured in power per octave, so that slow ones have no head start.
    """
    pieces = _windows(sources, sfreq)
    freqs = fft.rfftfreq(pieces.shape[-1], 1 / sfreq)
    freqs = freqs[freqs <= _FASTEST]
    spectra = fft.rfft(pieces * signal.get_window("hann", pieces.shape[-1]))[..., : len(freqs)]
    spectra = spectra.transpose(2, 0, 1)
    with_channels = mixing @ (spectra @ spectra.conj().transpose(0, 2, 1)).real
    power = np.vecdot(with_channels, mixing)
    width = round(_BACKGROUND_WIDTH / freqs[1]) | 1
    background = ndimage.median_filter(power, (width, 1), mode="nearest")
    heights = np.maximum(power - background, 0) * (freqs * (freqs >= _SLOWEST))[:, None]
    heights *= heights == ndimage.maximum_filter1d(heights, 3, axis=0)
    tallest = np.argsort(-heights, axis=None)[:_MOST_PEAKS]
    tallest = tallest[heights.flat[tallest] > _PROMINENT * heights.max()]
    bins, channels = np.unravel_index(tallest, heights.shape)
    shares = with_channels[bins, channels] * mixing[channels] / power[bins, channels, None]
    return Rhythms(freqs[bins], channels, shares)


def carriers(shares: np.ndarray, selected: list[int], wanted: float) -> list[int]:
    """The sources to add to `selected`, most useful first, for `wanted` of every rhythm."""
    kept, added = np.zeros(shares.shape[1], bool), []
    kept[selected] = True
    while (lacking := wanted - shares @ kept).max(initial=0) > 0 and not kept.all():
        left = np.maximum(lacking[:, None] - shares, 0).sum(0)
        added.append(int(np.where(kept, np.inf, left).argmin()))
        kept[added[-1]] = True
    return added


def _repetition(signals: np.ndarray, sfreq: float) -> np.ndarray:
    """The autocorrelation's highest peak once it has dipped below 0, in the best two windows."""
    pieces = _windows(signals, sfreq)
    length, longest = pieces.shape[-1], min(round(sfreq * _LONGEST_CYCLE), pieces.shape[-1] // 3)
    size = fft.next_fast_len(length + longest, real=True)
    lagged = fft.irfft(np.abs(fft.rfft(pieces, size)) ** 2, size)[..., :longest]
    lagged = lagged / (length - np.arange(longest, dtype=lagged.dtype))
    correlation = lagged / np.maximum(lagged[..., :1], 1e-12)
    dipped = np.minimum.accumulate(correlation, axis=-1) < 0
    peaks = np.clip(correlation * dipped, 0, 1).max(-1)
    return np.sort(peaks, axis=1)[:, -2:].mean(1, dtype=float)


def _windows(signals: np.ndarray, sfreq: float) -> np.ndarray:
    """(signals, windows, samples), zero-mean, overlapping by half or more, to both ends."""
    length = min(round(_WINDOW * sfreq), signals.shape[1])
    room = signals.shape[1] - length
    firsts = np.linspace(0, room, -(-2 * room // length) + 1).astype(int)
    pieces = sliding_window_view(signals, length, axis=1)[:, firsts]
    return pieces - pieces.mean(-1, keepdims=True)
