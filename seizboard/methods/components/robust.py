"""Separate by spectrum, and rank first what takes over the EEG, repeats and keeps it up."""

from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, linalg, ndimage, signal

from seizboard.algorithms.singular_spectrum import omega_of
from seizboard.algorithms.sobi import sobi_of_covariances
from seizboard.algorithms.whitening import Separation, whiten

# The conventional shortest neonatal seizure, and so a time over which one changes little.
SEIZURE_SECONDS = 10.0
# Slower, the background outweighs a seizure, which shows in its harmonics. Faster, muscle does.
SLOWEST_HZ, _FASTEST_HZ = 1.0, 16.0
# Narrow enough to part a rhythm from its harmonics, and wide enough to hold it as it slows.
_BAND_OCTAVES = 0.5
# Spectra need two cycles of the slowest wave.
_SPECTRUM_SECONDS = 2 / SLOWEST_HZ
# Power this far under the usual is the rounding error of a flat stretch.
_SILENCE = 1e-8
_TINY = np.finfo(float).tiny


@dataclass(frozen=True)
class Rhythms:
    """Spectral peaks, tallest first: hertz, channel numbers, and `shares` (peaks, sources).

    Each row of `shares` sums to 1. A source that cancels part of a peak has a negative share.
    """

    frequencies: np.ndarray
    channels: np.ndarray
    shares: np.ndarray


def separate(data: np.ndarray, sfreq: float, components: int, referential: bool) -> Separation:
    """SOBI of zero-mean `data`, on covariances by band and by stretch in place of lags.

    Covariances at lags are ruled by the slowest waves and the largest burst. Here every band of
    every stretch has an equal say.
    """
    white = whiten(data @ data.T / data.shape[1], max_rank=components)
    stretches = max(round(data.shape[1] / sfreq / SEIZURE_SECONDS), 1)
    cells = [
        cell.reshape(len(cell), -1)
        for band in _band_spectra(white.unmixing @ data, sfreq)
        for cell in np.array_split(band, stretches, axis=1)
    ]
    covariances = _of_unit_size(np.array([cell @ cell.T for cell in cells], float))
    # Spectra cannot part sources that are alike. One more matrix, whose diagonal is each source's
    # power on the scalp, then keeps a large source in one piece.
    maps = reference_free(white.mixing) if referential else white.mixing
    power = maps.T @ maps @ covariances.mean(0)
    return sobi_of_covariances(np.array([*covariances, _of_unit_size(power + power.T)]), white)


def reference_free(mixing: np.ndarray) -> np.ndarray:
    """Referential maps about their mean, with the reference as one more electrode.

    What the reference picks up is on every channel, and would otherwise outweigh any seizure.
    """
    maps = np.pad(mixing, ((0, 1), (0, 0)))
    return maps - maps.mean(0)


def rhythm_share(mixing: np.ndarray, sources: np.ndarray, sfreq: float) -> np.ndarray:
    """From 0 to 1: each source's share of the EEG's power, band by band and moment by moment.

    Shares are averaged over a seizure's length, and then pooled as a root mean square: filling
    some bands for that long counts for more than a little of everything.
    """
    power = np.array([np.vecdot(band, band) for band in _band_spectra(sources, sfreq)], float)
    power *= (mixing**2).sum(0)[:, None]
    shares = power / _above_silence(power.sum(1, keepdims=True))
    count = min(round(2 * SEIZURE_SECONDS / _SPECTRUM_SECONDS), shares.shape[2])
    return np.sqrt((sliding_window_view(shares, count, axis=2).mean(3) ** 2).mean((0, 2)))


def active_share(svf: np.ndarray) -> np.ndarray:
    """From 0 to 1: the share of the windows over which each row's activity is spread.

    1 − SVF is a power. If it is even in a share p of the windows and nil in the others, then
    mean² / (mean² + variance) is p.
    """
    level = (1 - svf.mean(1)) ** 2 + _TINY
    return level / (level + svf.var(1))


def omega_of_noise(taps: np.ndarray, dimension: int, lag: int) -> float:
    """The Ω of white noise that has been through the filter `taps`."""
    padded = np.pad(taps, (0, dimension * lag))
    covariance = [taps @ padded[k * lag :][: len(taps)] for k in range(dimension)]
    return float(omega_of(np.sqrt(np.abs(np.linalg.eigvalsh(linalg.toeplitz(covariance))))))


def strength(share: np.ndarray, periodicity: np.ndarray, lasting: np.ndarray) -> np.ndarray:
    """From 0 to 1: how much each component is like a seizure.

    lasting: its active time over that of the longest burst.

    Periodicity counts for half as much as the share, since a seizure's rate drifts and the pulse's
    hardly does.
    """
    return share * np.sqrt(periodicity) * np.minimum(lasting, 1)


def scores(strength: np.ndarray, active_seconds: np.ndarray, noise: np.ndarray) -> np.ndarray:
    """How many halvings each component lies under the strongest that lasts; NaN for noise.

    What is shorter than a seizure is no yardstick: one huge artefact would leave all else out.
    """
    strength = np.where(noise, np.nan, strength + _TINY)
    sustained = ~noise & (active_seconds >= SEIZURE_SECONDS)
    return np.log2(strength[sustained if sustained.any() else ~noise].max()) - np.log2(strength)


def periodicity(sources: np.ndarray, sfreq: float) -> np.ndarray:
    """From 0 to 1: how alike each source is to itself a cycle later, where it repeats best.

    Waves repeat in the waveform. Spikes come too unevenly for that, but repeat in its steepness.
    """
    stride = max(int(sfreq / (2 * _FASTEST_HZ)), 1)
    sources = sources.astype(np.float32)
    # Slopes are pooled over two cycles of the fastest wave, which forgives uneven intervals.
    steepness = ndimage.uniform_filter1d(np.diff(sources) ** 2, 4 * stride)
    both = np.vstack([sources[:, 1::stride], np.sqrt(np.abs(steepness[:, ::stride]))])
    pieces = _windows(both, SEIZURE_SECONDS * sfreq / stride)
    pieces -= pieces.mean(2, keepdims=True)
    length, longest = pieces.shape[2], round(_SPECTRUM_SECONDS * sfreq / stride)
    size = fft.next_fast_len(length + longest, real=True)
    lagged = fft.irfft(np.abs(fft.rfft(pieces, size)) ** 2, size)[..., :longest]
    lagged = lagged / (length - np.arange(longest))
    correlation = lagged / _above_silence(lagged[..., :1])
    dipped = np.minimum.accumulate(correlation, axis=2) < 0
    return np.clip(correlation * dipped, 0, 1).reshape(2, len(sources), -1).max((0, 2))


def rhythms(mixing: np.ndarray, sources: np.ndarray, sfreq: float, of: np.ndarray) -> Rhythms:
    """The peak in power per octave of each source in `of`, on the channel that shows it best."""
    spectra = _spectra(sources, sfreq).astype(complex)
    freqs = np.arange(spectra.shape[2]) * sfreq / round(_SPECTRUM_SECONDS * sfreq)
    heights = (np.abs(spectra[of]) ** 2).mean(1) * freqs * (freqs <= _FASTEST_HZ)
    tallest = np.argsort(-heights.max(1) * (mixing[:, of] ** 2).max(0))
    bins, channels = heights.argmax(1)[tallest], np.abs(mixing[:, of]).argmax(0)[tallest]
    parts = spectra[..., bins].transpose(2, 0, 1) * mixing[channels, :, None]
    power = np.vecdot(parts.sum(1, keepdims=True), parts).real
    return Rhythms(freqs[bins], channels, power / (power.sum(1, keepdims=True) + _TINY))


def _of_unit_size(matrices: np.ndarray) -> np.ndarray:
    return matrices / _above_silence(np.linalg.norm(matrices, axis=(-2, -1), keepdims=True))


def _above_silence(powers: np.ndarray) -> np.ndarray:
    """A divisor that does not blow a flat stretch up to the size of the EEG."""
    return powers + _SILENCE * powers.mean() + _TINY


def _band_spectra(signals: np.ndarray, sfreq: float) -> list[np.ndarray]:
    """For each band, (signals, windows, the real and imaginary parts of its frequencies)."""
    spectra = _spectra(signals, sfreq)
    count = round(np.log2(_FASTEST_HZ / SLOWEST_HZ) / _BAND_OCTAVES)
    hertz = np.geomspace(SLOWEST_HZ, _FASTEST_HZ, count + 1)
    edges = np.round(hertz * _SPECTRUM_SECONDS).astype(int)
    return [spectra[..., low:high].copy().view(np.float32) for low, high in pairwise(edges)]


def _spectra(signals: np.ndarray, sfreq: float) -> np.ndarray:
    """(signals, windows, the frequencies up to the fastest), of each window less its mean."""
    pieces = _windows(signals.astype(np.float32), _SPECTRUM_SECONDS * sfreq)
    return (pieces @ _fourier_basis(pieces.shape[2])).view(np.complex64)


@lru_cache(4)
def _fourier_basis(length: int) -> np.ndarray:
    """(samples, the real and imaginary part of each bin). For so few bins, it beats the FFT."""
    bins = np.arange(min(round(_FASTEST_HZ * _SPECTRUM_SECONDS), length // 2) + 1)
    waves = np.exp(-2j * np.pi * np.outer(np.arange(length), bins) / length)
    waves *= signal.windows.cosine(length)[:, None]
    return (waves - waves.mean(0)).astype(np.complex64).view(np.float32)


def _windows(signals: np.ndarray, samples: float) -> np.ndarray:
    """(signals, windows, samples), overlapping by half or more, to both ends."""
    length = min(round(samples), signals.shape[1])
    room = signals.shape[1] - length
    firsts = np.linspace(0, room, -(-2 * room // length) + 1).astype(int)
    return sliding_window_view(signals, length, axis=1)[:, firsts]
