"""What passes for spikes: the heart, muscle, the eyes, and the sharp waves of healthy people."""

import numpy as np
from scipy import ndimage

from seizboard.methods.spikes import detection, timing
from seizboard.methods.spikes.checks import Check, Criteria, Look
from seizboard.methods.spikes.montage import Scalp

# Milliseconds. Through the low-pass filter a muscle's spike lasts up to the first, and a QRS
# complex up to the second. A vertex wave lasts longer.
_TWITCH, _QRS = 40, 50
# A wave is a blink, say, from this cosine between the two maps on. Periodic discharges are often
# frontal and blinks seldom periodic, so a periodic wave must be more alike.
MIMIC, _PERIODIC_MIMIC = 0.75, 0.85
# The most fast activity that may come with a spike and differ each time, over the spike's height.
_BURST = 0.1
# Seconds between heartbeats, and the share by which successive ones differ.
_PULSE, _HEART_JITTER = (0.35, 1.4), 0.1
# The heart is far from every electrode: the least `Scalp.remoteness` of its map.
_REMOTE = 0.9
# The least height of a slow wave, over its spike's, that no T wave reaches.
_CLEAR_SLOW_WAVE = 0.4
# QRS complexes fill the steepest 2% of an ECG. In a usable one they are so many times steeper
# than the rest.
_QRS_PERCENTILE, _QRS_CONTRAST = 98, 5


def scalp_mimics(look: Look, criteria: Criteria, scalp: Scalp | None) -> list[Check]:
    checks = [Check("Burst of muscle with it", _burst(look), "like chewing", high=_BURST)]
    if scalp is None:
        return checks
    duration, field = criteria.sharp.value, look.candidate.field
    if scalp.over_muscle(field):
        checks += [Check("Duration over muscle (ms)", duration, "like muscle", low=_TWITCH)]
    likeness = scalp.likeness(detection.slope(look.wave, look.sfreq)[:, look.near], field)
    # A spike at F7 has much the map of a glance, but the eyes stay where they have turned.
    likeness["eye movements"] *= _step_likeness(look)
    if duration < _QRS:
        del likeness["vertex waves"]
    most = dict.fromkeys(likeness, _PERIODIC_MIMIC if look.periodic else MIMIC)
    most["eye movements"] = MIMIC  # Nystagmus is periodic.
    return checks + [
        Check(f"Likeness to {name}", value, f"like {name}", high=most[name])
        for name, value in likeness.items()
    ]


def _burst(look: Look) -> float:
    """The fast activity that the peaks do not share, beyond what surrounds them."""
    rest = look.own - np.median(look.own, axis=0)
    fast = rest - ndimage.gaussian_filter1d(rest, detection.SMOOTHING * look.sfreq)
    near, far = (np.median(fast[:, part].var(1)) for part in (look.near, ~look.near))
    height = np.ptp(np.median(look.own, axis=0)[look.near]) + 1e-30
    return float(np.sqrt(max(near - far, 0)) / height)


def _step_likeness(look: Look) -> float:
    """The waveform's correlation with the step that fits it best."""
    course = (look.candidate.field @ look.wave)[np.abs(look.seconds) <= 2 * detection.REACH]
    course, before = course - course.mean(), np.arange(1, len(course))
    lengths = np.sqrt(before * (1 - before / len(course))) * np.linalg.norm(course)
    return float((np.abs(course.cumsum()[:-1]) / (lengths + 1e-300)).max())


def heartbeats(ecg: np.ndarray, sfreq: float) -> np.ndarray | None:
    """The samples of the QRS complexes on the clearest row of `ecg`. None if no row shows any."""
    steepness = np.abs(detection.slope(ecg, sfreq))
    usual, tall = np.percentile(steepness, [50, _QRS_PERCENTILE], axis=1)
    row = int((tall / (usual + 1e-30)).argmax())
    if not tall[row] > _QRS_CONTRAST * usual[row]:
        return None
    return detection.peaks_of(steepness[row], sfreq, detection.MINOR * tall[row], _PULSE[0])


def heart_check(
    look: Look,
    criteria: Criteria,
    scalp: Scalp | None,
    intervals: np.ndarray,
    beats: np.ndarray | None,
) -> Check:
    """By the ECG's `beats` if there are any. Otherwise by rhythm, if the wave could be a QRS."""
    if beats is not None:
        reach = _QRS / 1000
        locked = timing.within(look.candidate.peaks, beats, -reach, reach, look.sfreq).mean()
        return Check("In time with the ECG", float(locked), "in time with the ECG", high=0.5)
    share, remote = 0.0, not scalp or scalp.remoteness(look.candidate.field) > _REMOTE
    if remote and criteria.sharp.value < _QRS and criteria.slow_wave.value < _CLEAR_SLOW_WAVE:
        short, long = intervals
        # A missed beat doubles an interval.
        steady = np.minimum(np.abs(long / short - 1), np.abs(long / short - 2)) < _HEART_JITTER
        share = timing.share(steady & (short > _PULSE[0]) & (short < _PULSE[1]))
    return Check("Regular as a heartbeat", share, "like the heartbeat", high=0.5)
