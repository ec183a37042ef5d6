"""Find when a seizure is: the stretch of time in which some band, on some map, stays raised."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, ndimage, signal

Interval = tuple[float, float]

# Seconds. A window holds two waves of the slowest rhythm sought; slower are eyes and sweat.
_WINDOW = 1.0
_STEP = _WINDOW / 2
SLOWEST = 2 / _WINDOW
# A band's upper edge over its lower. Two octaves hold a drifting rhythm with its overtones, and
# half an octave holds a pure one with little else.
_BROAD, _NARROW = 4.0, 1.5
# Hertz. The window spreads even a pure tone this wide.
_RESOLUTION = 3 / _WINDOW
# Seconds. It takes this much EEG to know its power, in a rise and in the background alike.
_SHORTEST = 5.0
# A seizure is large for three quarters of its time, and the background for under a tenth.
_INSIDE_QUANTILE, _OUTSIDE_QUANTILE = 0.25, 0.9
# A share of power that is only rounding, as from a disconnected amplifier.
NEGLIGIBLE = 1e-6
# Seconds. A window, and as much again for the high-pass filter.
_FLAT_MARGIN = 2 * _WINDOW
# Only this many lengths are tried, which bounds the work on a long stretch.
_LENGTHS = 128


@dataclass(frozen=True)
class Rise:
    """interval: seconds from the first sample.

    score: the rise in log power, weighted by how long it lasts. It ranks intervals and channels.
    ratio: the median power inside, over the median outside.
    contrast: the power in its quiet moments, over that in the loud moments outside. Only a rise
        that is steady, and unlike the rest of the EEG, is above 1.
    background: seconds of EEG outside it.
    """

    interval: Interval
    score: float
    ratio: float
    contrast: float
    background: float

    @property
    def duration(self) -> float:
        return self.interval[1] - self.interval[0]

    @property
    def stands_out(self) -> bool:
        return self.contrast > 1 + NEGLIGIBLE


def broad_rise(
    data: np.ndarray, sfreq: float, fastest: float, marked: Interval | None = None
) -> Rise | None:
    """The largest in `data` (channels, samples) below `fastest` hertz, or that of a `marked` time.

    None if no background is left to compare with.
    """
    rises = _rises(data, sfreq, fastest, _BROAD, marked)
    return max(rises, key=lambda rise: rise.score, default=None)


def narrow_rise(data: np.ndarray, sfreq: float, fastest: float) -> Rise | None:
    """The largest that stands out in a narrow band, as a pure rhythm that a broad one drowns."""
    rises = (rise for rise in _rises(data, sfreq, fastest, _NARROW) if rise.stands_out)
    return max(rises, key=lambda rise: rise.score, default=None)


def involvement(row: np.ndarray, sfreq: float, fastest: float, marked: Interval | None) -> float:
    """One channel's best score in any narrow band; in a broad one, a pure rhythm's is capped."""
    rises = _rises(row[None], sfreq, fastest, _NARROW, marked)
    return max((rise.score for rise in rises), default=-np.inf)


def short_spectra(
    data: np.ndarray, sfreq: float, window: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Window centres, hertz, and complex spectra as (channels, windows, frequencies)."""
    size = min(round(window * sfreq), data.shape[1])
    pieces = sliding_window_view(data, size, axis=1)[:, :: size // 2]
    spectra = fft.rfft((pieces - pieces.mean(2, keepdims=True)) * signal.get_window("hann", size))
    times = (np.arange(pieces.shape[1]) * (size // 2) + size / 2) / sfreq
    return times, fft.rfftfreq(size, 1 / sfreq), spectra


def _rises(
    data: np.ndarray, sfreq: float, fastest: float, width: float, marked: Interval | None = None
) -> Iterator[Rise]:
    """The largest of each band."""
    times, freqs, spectra = short_spectra(data / data.std(1, keepdims=True), sfreq, _WINDOW)
    volume = (np.abs(spectra) ** 2).sum(2)
    live = (volume > NEGLIGIBLE * volume.mean(1, keepdims=True)).all(0)
    # Beside a flat stretch, windows hold part of it or only the filter's ringing.
    live = ndimage.binary_erosion(live, iterations=round(_FLAT_MARGIN / _STEP), border_value=1)
    times, shortest = times[live], round(_SHORTEST / _STEP)
    fewest, most = shortest, len(times) - shortest
    if marked:
        first, end = (int(index) for index in np.searchsorted(times, marked))
        first, fewest = min(first, len(times) - 1), max(end - first, 1)
    kept = (freqs.round() >= SLOWEST) & (freqs < fastest)
    if fewest > most or not kept.any():
        return
    lengths = np.unique(np.geomspace(fewest, most, _LENGTHS).round().astype(int))
    for band in _band_covariances(spectra[:, live][:, :, kept], freqs[kept], width):
        levels = np.log(_along_maps(band, shortest) + NEGLIGIBLE**2)
        sums = np.pad(np.cumsum(levels - levels.mean(1, keepdims=True), 1), ((0, 0), (1, 0)))
        if marked:
            scores = _scores(sums, fewest)[:, first]
            score, row, end = scores.max(), int(scores.argmax()), first + fewest
        else:
            score, row, first, end = max(_best(sums, length) for length in lengths)
        inside, outside = levels[row, first:end], np.delete(levels[row], slice(first, end))
        contrast = np.quantile(inside, _INSIDE_QUANTILE) - np.quantile(outside, _OUTSIDE_QUANTILE)
        yield Rise(
            interval=marked or (float(times[first] - _STEP / 2), float(times[end - 1] + _STEP / 2)),
            score=float(score),
            ratio=float(np.exp(np.median(inside) - np.median(outside))),
            contrast=float(np.exp(contrast)),
            background=len(outside) * _STEP,
        )


def _band_covariances(spectra: np.ndarray, freqs: np.ndarray, width: float) -> Iterator[np.ndarray]:
    """(windows, channels, channels) for bands that overlap by half.

    Each frequency is whitened first, so standing alpha or mains count for no more than the rest,
    and what the channels usually share is cancelled. Every octave weighs the same.
    """
    by_frequency = spectra.T
    variances, axes = np.linalg.eigh((by_frequency.mT @ by_frequency.conj()).real)
    scales = np.sqrt(freqs[:, None] * (variances + NEGLIGIBLE * variances.max() + NEGLIGIBLE**2))
    white = by_frequency @ (axes / scales[:, None] @ axes.mT)
    low, end = SLOWEST, 0
    while end < len(freqs):
        high = max(width * low, low + _RESOLUTION)
        first, end = np.searchsorted(freqs.round(), [low, high]).tolist()
        band = white[first:end].swapaxes(0, 1)
        yield (band.mT @ band.conj()).real
        low = np.sqrt(low * high)


def _along_maps(covariances: np.ndarray, length: int) -> np.ndarray:
    """(maps, windows): the power along the main map of each run of `length` windows.

    Every window has one vote for that map, so that a short, huge artefact does not decide it.
    """
    if covariances.shape[1] == 1:
        return covariances[:, 0].T
    totals = np.trace(covariances, axis1=1, axis2=2) + NEGLIGIBLE**2
    votes = covariances / totals[:, None, None]
    maps = np.linalg.eigh(np.add.reduceat(votes, range(0, len(votes), length)))[1][..., -1]
    return np.einsum("mi,tij,mj->mt", maps, covariances, maps, optimize=True).clip(0)


def _scores(sums: np.ndarray, length: int) -> np.ndarray:
    """For each start, the mean inside less the mean outside, over its standard error."""
    total = sums.shape[1] - 1
    return (sums[:, length:] - sums[:, :-length]) / np.sqrt(length * (1 - length / total))


def _best(sums: np.ndarray, length: int) -> tuple[float, int, int, int]:
    scores = _scores(sums, length)
    row, first = divmod(int(scores.argmax()), scores.shape[1])
    return scores[row, first], row, first, first + length
