"""Find the spikes on a spike channel: waves of one shape that stand out from their surroundings."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import linalg, ndimage, signal

# Seconds. A slope smoothed by this Gaussian is most sensitive at 11 Hz: to a 45 ms flank, midway
# between a spike's and a sharp wave's.
SMOOTHING = 0.014
# Seconds on each side of a discharge's middle: the longest sharp wave lasts twice this.
REACH = 0.1
# Seconds. Closer peaks are one discharge, as in a polyspike.
REFRACTORY = 0.15
# The average waveform runs from and to these many seconds after the peak.
WAVEFORM = (-0.3, 0.5)
# A wave under this share of the height of another is minor beside it.
MINOR = 0.5
# Deviations. Every wave of a steady rhythm is nearly this tall.
MIN_HEIGHT = 2.0
# Seconds of surroundings that a peak is measured against: about one burst of alpha or muscle.
_SURROUNDINGS = 1.5
# How many times louder than usual the rest of the head may be before it counts against a peak.
_ELSEWHERE = 1.5
# Waves a second in the background, and the most discharges a second that can be told from it.
_BACKGROUND_HZ, _DENSEST_HZ = 5.0, 3.0
# The median and the geometric mean of the size of normal noise, in deviations.
_MEDIAN_OF_NORMAL, _GEOMETRIC_MEAN_OF_NORMAL = 0.6745, 0.5298

# The whitened slopes of the EEG, and their `window_energy`.
Whitened = tuple[np.ndarray, np.ndarray]


def slope(data: np.ndarray, sfreq: float, dtype: type = np.float32) -> np.ndarray:
    """Each row's smoothed slope, in its units per second. Slow waves all but vanish from it."""
    reach = round(4 * SMOOTHING * sfreq)
    seconds = np.arange(-reach, reach + 1) / sfreq
    bell = np.exp(-((seconds / SMOOTHING) ** 2) / 2)
    return correlated(
        data.astype(dtype, copy=False), seconds * bell / (seconds**2 @ bell), "reflect"
    )


def deviation(x: np.ndarray) -> np.ndarray:
    """The standard deviation of each row's background, which peaks and flat stretches spare."""
    size = np.abs(np.atleast_2d(x)[:, :: max(x.shape[-1] // 3000, 1)])
    live = size.sum(0) > 1e-6 * size.sum(0).mean()
    if not live.any():
        return np.ones((*x.shape[:-1], 1))
    return np.median(size[:, live], axis=1).reshape(*x.shape[:-1], 1) / _MEDIAN_OF_NORMAL + 1e-30


def surroundings(x: np.ndarray, sfreq: float) -> np.ndarray:
    """The deviation around each sample. A geometric mean follows the lulls between discharges,
    so that a run of them does not become its own background, as a steady rhythm does.
    """
    size = 2 * round(_SURROUNDINGS * sfreq / 2) + 1
    mean = ndimage.uniform_filter1d(np.log(np.abs(x) + 1e-20), size, mode="mirror")
    return np.exp(mean) / _GEOMETRIC_MEAN_OF_NORMAL


def chance_height(rate: np.ndarray | float) -> np.ndarray:
    """The height, in deviations, that normal noise reaches `rate` times a second (Rice)."""
    return np.sqrt(2 * np.log(_BACKGROUND_HZ / np.minimum(rate, _DENSEST_HZ)))


def taper(sfreq: float) -> np.ndarray:
    """The window through which a discharge is seen."""
    return signal.windows.cosine(2 * round(REACH * sfreq) + 1).astype(np.float32)


def correlated(
    x: np.ndarray, kernel: np.ndarray, ends: Literal["constant", "reflect"] = "constant"
) -> np.ndarray:
    """`kernel`, of odd length, slid along each row: as a matrix product, for speed."""
    size, length, reach = len(kernel), x.shape[-1], len(kernel) // 2
    margins = [(0, 0)] * (x.ndim - 1) + [(reach, reach + 1 + -length % size)]
    pieces = np.pad(x, margins, ends).reshape(*x.shape[:-1], -1, size)
    band = linalg.toeplitz(np.pad(kernel, (0, size)), np.zeros(size)).astype(x.dtype)
    whole = pieces[..., :-1, :] @ band[:size]
    whole += pieces[..., 1:, :] @ band[size:]
    return whole.reshape(*x.shape[:-1], -1)[..., :length]


def window_energy(white: np.ndarray, sfreq: float) -> np.ndarray:
    return correlated(np.einsum("ij,ij->j", white, white), taper(sfreq) ** 2)


def peaks_of(
    score: np.ndarray, sfreq: float, height: float, refractory: float = REFRACTORY
) -> np.ndarray:
    return signal.find_peaks(score, height, distance=max(refractory * sfreq, 1))[0]


def waveform_lags(sfreq: float) -> np.ndarray:
    return np.arange(round(WAVEFORM[0] * sfreq), round(WAVEFORM[1] * sfreq) + 1)


def waveforms(x: np.ndarray, peaks: np.ndarray, sfreq: float) -> np.ndarray:
    """(..., peaks, lags). Past either end of `x`, its last value stands in."""
    return np.take(x, peaks[:, None] + waveform_lags(sfreq), axis=-1, mode="clip")


@dataclass(frozen=True, eq=False)
class Pattern:
    """A discharge as it appears in the whitened slopes of the EEG: a map times a time course.

    whitening: (rank, channels). usual_energy: the median of `window_energy`.
    direction: (rank,) and course: (lags,), both of unit length. The course is tapered.
    lag: how many samples the discharge's sharpest peak lies after the course's middle.
    """

    sfreq: float
    whitening: np.ndarray
    usual_energy: float
    direction: np.ndarray
    course: np.ndarray
    lag: int

    @property
    def kernel(self) -> np.ndarray:
        return self.course * taper(self.sfreq)

    def whitened(self, data: np.ndarray) -> Whitened:
        white = self.whitening @ slope(data, self.sfreq)
        return white, window_energy(white, self.sfreq)

    def matched(self, slopes: np.ndarray) -> np.ndarray:
        """How much of the time course there is at each sample of one signal's `slopes`."""
        return correlated(slopes, self.kernel)

    def unrest(self, own: np.ndarray, energy: np.ndarray) -> np.ndarray:
        """1, or more where what the pattern's `own` share leaves of `energy` is loud."""
        return np.sqrt(np.maximum((energy - own**2) / (_ELSEWHERE**2 * self.usual_energy), 1))

    def score(self, matched: np.ndarray, floor: np.ndarray) -> np.ndarray:
        """`matched` in deviations of its surroundings or of `floor`, dated at the sharpest peak."""
        score = matched / np.maximum(surroundings(matched, self.sfreq), floor)
        before, after = max(self.lag, 0), max(-self.lag, 0)
        return np.pad(score, (before, after))[after : after + len(score)]


@dataclass(frozen=True, eq=False)
class Detector:
    """A spike channel and how to score it.

    weights: (channels,), the spatial filter, which gives the source in volts.
    pattern: the spike to match. Without one, the score is the source over its usual size.
    usual: the deviation of the source's background, after any matching.
    """

    weights: np.ndarray
    sfreq: float
    pattern: Pattern | None
    usual: float

    @property
    def reach(self) -> int:
        """How many samples on each side decide whether a sample is a spike."""
        return round(2 * _SURROUNDINGS * self.sfreq)

    def score(self, data: np.ndarray, whitened: Whitened | None = None) -> np.ndarray:
        """`whitened` is that of `data`, where detectors from one sample share it."""
        if (pattern := self.pattern) is None:
            return self.weights @ data / self.usual
        white, energy = whitened or pattern.whitened(data)
        unrest = pattern.unrest(pattern.matched(pattern.direction @ white), energy)
        # The logarithm in `surroundings` would magnify single precision's rounding near zero.
        matched = pattern.matched(slope(self.weights @ data, self.sfreq, float))
        return pattern.score(matched, self.usual * unrest)
