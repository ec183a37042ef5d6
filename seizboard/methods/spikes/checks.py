"""The six IFCN criteria, as numbers. They are asked of the EEG, not of the spike channel."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from seizboard.methods.spikes import detection
from seizboard.methods.spikes.detection import MIN_HEIGHT, REACH, chance_height
from seizboard.methods.spikes.montage import Scalp
from seizboard.methods.spikes.robust import Candidate

# Milliseconds, by the IFCN's definitions: a spike lasts up to the second, a sharp wave the third.
_SHORTEST, _LONGEST_SPIKE, _LONGEST = 20, 70, 200
# The ratio from which two durations, slopes or heights differ to the eye.
VISIBLY = 1.25
# The least height of a slow wave, over its spike's.
SLOW_WAVE = 0.2
# The share of a map's power that its electrodes must predict of one another. A faulty electrode
# seldom keeps time, so a periodic discharge may be more confined.
FIELD, LEAST_FIELD = 0.5, 0.25


@dataclass(frozen=True)
class Check:
    """`value` must lie from `low` to `high`. `doubt` says what it suggests if it does not.

    A `value` of NaN could not be measured on these channels, and does not fail.
    """

    name: str
    value: float
    doubt: str
    low: float = -np.inf
    high: float = np.inf

    @property
    def passed(self) -> bool:
        return not (self.value < self.low or self.value > self.high)

    @property
    def is_measured(self) -> bool:
        return not np.isnan(self.value)

    @property
    def needed(self) -> str:
        if self.high == np.inf:
            return f"at least {self.low:.3g}"
        start = "at most" if self.low == -np.inf else f"{self.low:.3g} to"
        return f"{start} {self.high:.3g}"


class Criteria(NamedTuple):
    """The IFCN's six marks of an epileptiform discharge (Kural et al., Neurology 2020)."""

    sharp: Check
    duration: Check
    asymmetry: Check
    slow_wave: Check
    disruption: Check
    field: Check

    def required(self, fewest: int) -> list[Check]:
        """What a focus must pass: three of them, and `fewest` in all."""
        judged = [check for check in self if check.is_measured]
        met, low = sum(check.passed for check in judged), fewest - len(self) + len(judged)
        count = Check("IFCN criteria met", met, "too few IFCN criteria", low=low)
        return [self.sharp, self.disruption, self.field, count]


@dataclass(frozen=True, eq=False)
class Look:
    """How a candidate looks in the EEG.

    wave: (channels, `waveform_lags`), the median of its waveforms. `own` is each one, on the
        channel where its map is largest.
    maps, usual_maps: (channels, moments), at each of its peaks and at moments from all over.
    size, steepness: (channels,), the deviation of the background and of its slope.
    """

    candidate: Candidate
    wave: np.ndarray
    own: np.ndarray
    maps: np.ndarray
    usual_maps: np.ndarray
    size: np.ndarray
    steepness: np.ndarray
    periodic: bool

    @property
    def sfreq(self) -> float:
        return self.candidate.pattern.sfreq

    @property
    def seconds(self) -> np.ndarray:
        """Of `wave`, from the peak."""
        return detection.waveform_lags(self.sfreq) / self.sfreq

    @property
    def near(self) -> np.ndarray:
        return np.abs(self.seconds) <= REACH


def ifcn_criteria(look: Look, scalp: Scalp | None, may_blink: bool) -> Criteria:
    """`may_blink`: whether blinks may be present although no map can tell them."""
    wave, sfreq, seconds, near = look.wave, look.sfreq, look.seconds, look.near
    field = look.candidate.field
    course, channel = field @ wave, np.abs(field).argmax()
    height, steps = np.ptp(course[near]) + 1e-300, np.gradient(course) * sfreq
    rise, fall = steps[near & (seconds <= 0)].max(), -steps[near & (seconds >= 0)].min()
    gentle, steep = np.sort(np.maximum([rise, fall], 1e-200))
    # The base of a triangle as tall as the wave, and as steep as its steeper side.
    duration = min(2000 * height / steep, 1000)
    smooth = ndimage.gaussian_filter1d(course, detection.SMOOTHING * sfreq)
    slow = np.ptp(smooth[1000 * seconds >= _LONGEST_SPIKE]) / height
    size = np.ptp(wave[:, near], axis=1) / 2 / look.size + 1e-30
    steepness = np.abs(detection.slope(wave, sfreq)[:, near]).max(1) / look.steepness + 1e-30
    contrast = np.exp(np.abs(np.log(size[channel] / steepness[channel])))
    tallest = float(max(size.max(), steepness.max()))
    visible = max(VISIBLY * float(chance_height(look.candidate.rates.sum())), MIN_HEIGHT)
    smoothness = scalp.smoothness(look.maps, look.usual_maps) if scalp else np.nan
    too = "too brief" if duration < _SHORTEST else "too blunt"
    longest = _LONGEST_SPIKE if may_blink and not look.periodic else _LONGEST
    return Criteria(
        Check("Sharp: duration (ms)", float(duration), too, _SHORTEST, longest),
        Check("Duration unlike the background's", float(contrast), "no distinct duration", VISIBLY),
        Check("Asymmetric", float(min(steep / gentle, 99)), "no asymmetry", VISIBLY),
        Check("Slow wave after it", float(slow), "no slow wave", SLOW_WAVE),
        Check("Disrupts the background (SD)", tallest, "lost in the background", visible),
        Check("Cerebral field", smoothness, "no field", LEAST_FIELD if look.periodic else FIELD),
    )
