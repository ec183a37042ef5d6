"""Find the spikes on a spike channel: sharp peaks that stand out from what surrounds them."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage, signal

from seizboard.algorithms._numba import kernel

# Peaks closer than this, in seconds, are one discharge.
REFRACTORY = 0.25
# A peak's surroundings lie between these many seconds from it, on both sides.
FLANKS = (0.1, 0.5)
# The average waveform runs from and to these many seconds after the peak.
WAVEFORM = (-0.3, 0.5)
MIN_HEIGHT = 2.5
_MEDIAN_OF_NORMAL, _MEAN_OF_NORMAL = 0.6745, 0.7979
# How much louder than usual the rest of the head may be before it counts against a peak.
_ELSEWHERE = 1.5


def sharpened(data: np.ndarray, sfreq: float, width: float) -> np.ndarray:
    """`data` seen through a Ricker wavelet whose central lobe lasts `width` s; as it is for 0.

    Against a background that falls steeply with frequency, that is the matched filter for a peak.
    """
    if not width:
        return data
    reach = max(round(2 * width * sfreq), 1)
    lags = 2 * np.arange(-reach, reach + 1) / (width * sfreq)
    wavelet = (1 - lags**2) * np.exp(-(lags**2) / 2)
    padded = np.pad(np.ascontiguousarray(data), [(0, 0), (reach, reach)], mode="reflect")
    return _symmetric_filter(padded, (wavelet - wavelet.mean())[reach:])


@kernel
def _symmetric_filter(padded: np.ndarray, half: np.ndarray) -> np.ndarray:
    """`half` runs from the middle tap outwards. Goes in pieces that stay in the cache."""
    reach = len(half) - 1
    out = np.empty((len(padded), padded.shape[1] - 2 * reach))
    for row in range(len(out)):
        for start in range(0, out.shape[1], 1024):
            piece, x = out[row, start : start + 1024], padded[row, start:]
            for i in range(len(piece)):
                piece[i] = half[0] * x[reach + i]
            for lag in range(1, reach + 1):
                before, after, tap = x[reach - lag :], x[reach + lag :], half[lag]
                for i in range(len(piece)):
                    piece[i] += tap * (before[i] + after[i])
    return out


def deviation(x: np.ndarray) -> np.ndarray:
    """The standard deviation of each row's background, which peaks and flat stretches spare."""
    size = np.abs(np.atleast_2d(x))[:, :: max(x.shape[-1] // 3000, 1)]
    live = size.sum(0) > 1e-6 * size.sum(0).mean()
    if not live.any():
        return np.ones((*x.shape[:-1], 1))
    return np.median(size[:, live], axis=1).reshape(*x.shape[:-1], 1) / _MEDIAN_OF_NORMAL + 1e-30


def flank_mean(x: np.ndarray, sfreq: float) -> np.ndarray:
    inner, outer = (2 * round(seconds * sfreq) + 1 for seconds in FLANKS)
    near, far = (n * ndimage.uniform_filter1d(x, n, mode="mirror") for n in (inner, outer))
    return (far - near) / (outer - inner)


def standing_out(x: np.ndarray, sfreq: float, floor: np.ndarray | float) -> np.ndarray:
    """`x` in deviations of its surroundings, or of `floor` where that is larger.

    So no wave in a burst of muscle or in a run of alpha is tall.
    """
    return x / np.maximum(flank_mean(np.abs(x), sfreq) / _MEAN_OF_NORMAL, floor)


def elsewhere(x: np.ndarray, energy: np.ndarray, rank: int) -> np.ndarray:
    """The size, per dimension, of what the source `x` leaves of white data's `energy`."""
    return np.sqrt(np.maximum(energy - x**2, 0) / max(rank - 1, 1))


def spike_score(
    x: np.ndarray, rest: np.ndarray, sfreq: float, usual: np.ndarray, usual_rest: np.ndarray
) -> np.ndarray:
    """How far `x` stands out, both from its surroundings and from the `rest` of the head."""
    return standing_out(x, sfreq, usual * np.maximum(rest / (_ELSEWHERE * usual_rest), 1))


def usual_levels(x: np.ndarray, rest: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    # With one dimension there is no rest but rounding error.
    return deviation(x), np.maximum(_MEDIAN_OF_NORMAL * deviation(rest), 0.01)


def peaks_of(score: np.ndarray, sfreq: float, height: float) -> np.ndarray:
    return signal.find_peaks(score, height, distance=max(REFRACTORY * sfreq, 1))[0]


def waveform_lags(sfreq: float) -> np.ndarray:
    return np.arange(round(WAVEFORM[0] * sfreq), round(WAVEFORM[1] * sfreq) + 1)


def waveforms(x: np.ndarray, peaks: np.ndarray, sfreq: float) -> np.ndarray:
    """(..., peaks, lags). Past either end of `x`, its last value stands in."""
    return np.take(x, peaks[:, None] + waveform_lags(sfreq), axis=-1, mode="clip")


@dataclass(frozen=True, eq=False)
class Detector:
    """A spike channel and how to score it.

    weights: (channels,), the spatial filter, which gives the source in volts.
    width: of the wavelet, in seconds. With 0, the score is the source over its usual size.
    whitening, direction: after the wavelet, what whitens the EEG, and the source's axis there.
    usual: the sizes of the source's background and of the rest, as `usual_levels` gives them.
    """

    weights: np.ndarray
    sfreq: float
    width: float
    whitening: np.ndarray
    direction: np.ndarray
    usual: tuple[np.ndarray, np.ndarray]

    @property
    def reach(self) -> int:
        """How many samples on each side decide whether a sample is a spike."""
        return round((2 * self.width + FLANKS[1] + 4 * REFRACTORY) * self.sfreq)

    def score(self, data: np.ndarray) -> np.ndarray:
        if not self.width:
            return self.direction @ self.whitening @ data / self.usual[0]
        white = self.whitening @ sharpened(data, self.sfreq, self.width)
        x = self.direction @ white
        rest = elsewhere(x, np.einsum("ij,ij->j", white, white), len(white))
        return spike_score(x, rest, self.sfreq, *self.usual)
