"""Is a candidate a spike focus? The questions that a reader of EEG would ask, as numbers."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from seizboard.methods.spikes.detection import deviation, waveform_lags, waveforms
from seizboard.methods.spikes.eye_cleaning import likeness
from seizboard.methods.spikes.robust import Candidate, chance_rise

# A peak's width at half height, in ms. Spikes and sharp waves last 20-200 ms at their base.
SHORTEST, LONGEST = 18, 110
# Blinks begin at this width, so a wider peak is trusted only where its map can tell them apart.
BLINK = 70
MAX_LOPSIDED = 3.0
MAX_ONE_ELECTRODE = 0.98
# No QRS complex is wider than this at half height, in ms.
_QRS = 60


@dataclass(frozen=True)
class Check:
    """`value` must lie from `low` to `high`. `doubt` says what it suggests if it does not."""

    name: str
    value: float
    doubt: str
    low: float = -np.inf
    high: float = np.inf

    @property
    def passed(self) -> bool:
        return self.low <= self.value <= self.high

    @property
    def needed(self) -> str:
        if self.high == np.inf:
            return f"at least {self.low:.3g}"
        start = "at most" if self.low == -np.inf else f"{self.low:.3g} to"
        return f"{start} {self.high:.3g}"


@dataclass(frozen=True, eq=False)
class Montage:
    """The maps of what is not a spike, as the recording's channels show them.

    electrodes: (channels, electrodes), one electrode alone. Empty where a spike may look so.
    normal: by name, the maps of blinks and of sharp waves of healthy sleep, with their signs.
    longest: the widest peak that may be a spike, in ms at half height.
    """

    electrodes: np.ndarray
    normal: dict[str, np.ndarray]
    longest: float = LONGEST


def recurrence_checks(
    candidate: Candidate, min_spikes: int, min_height: float, minutes: float
) -> list[Check]:
    count = len(candidate.peaks)
    # The fewer the peaks and the longer the search, the more easily chance makes them tall.
    needed = (min_height + chance_rise(minutes)) * (1 + 1 / np.sqrt(count))
    return [
        Check("Peaks with this map", count, "too few peaks", low=min_spikes),
        Check("Median height", float(np.median(candidate.heights)), "too low", low=needed),
    ]


def likeness_checks(
    candidate: Candidate, source: np.ndarray, joins: np.ndarray, sfreq: float, montage: Montage
) -> list[Check]:
    """`source` is the candidate's, without the wavelet. Its stretches meet at `joins`."""
    waves = waveforms(source, candidate.peaks, sfreq)
    lags = waveform_lags(sfreq) / sfreq
    # Scaled alike, so that one huge artefact does not decide the shape.
    shapes = waves / (waves.std(1, keepdims=True) + 1e-30)
    duration, lopsided = peak_shape(shapes.mean(0), sfreq)
    visible = np.median(waves[:, np.abs(lags) <= 0.01].max(1)) / deviation(source)[0]
    beats = candidate.lesser_peaks
    tall, stretch = np.isin(beats, candidate.peaks), np.searchsorted(joins, beats)
    regular = regularity(beats / sfreq, tall, stretch) if duration <= _QRS else 0.0
    alike = _repeatability(waves[:, (lags >= -0.1) & (lags <= 0.25)])
    # Real spikes differ a little in their maps, which shows the more the taller they are.
    agreement = np.interp(np.median(candidate.heights), [8, 16], [0.75, 0.4])
    return [
        Check("Height before sharpening", float(visible), "lost in slower waves", low=3),
        Check("Maps agree", candidate.agreement, "varying maps", low=float(agreement)),
        Check("Waveforms agree", alike, "varying waveforms", low=0.7),
        Check("Regular as a heartbeat", regular, "like the heartbeat", high=0.6),
        *form_checks(candidate.template, duration, lopsided, montage),
    ]


def implausibility(checks: Sequence[Check]) -> int:
    """To rank rejected candidates: looking like something else is worse than looking faint."""
    return sum(1 if check.high == np.inf else 3 for check in checks if not check.passed)


def could_be_spike(wave: np.ndarray, field: np.ndarray, sfreq: float, montage: Montage) -> bool:
    """Whether one transient passes the checks that need no others."""
    return all(check.passed for check in form_checks(field, *peak_shape(wave, sfreq), montage))


def form_checks(
    template: np.ndarray, duration: float, lopsided: float, montage: Montage
) -> list[Check]:
    """The checks of a waveform's shape and of its map."""
    alone = float(likeness(template, montage.electrodes))
    # The nearer a map is to one electrode's, the less of a step it takes to make it a pop.
    step = float(np.interp(alone, [0.85, 0.95], [MAX_LOPSIDED, 2]))
    too = "as brief as muscle" if duration < SHORTEST else "too blunt"
    checks = [
        Check("Width at half height (ms)", duration, too, SHORTEST, montage.longest),
        Check("Fall against rise", lopsided, "a step, like an electrode pop", high=step),
    ]
    if montage.electrodes.size:
        checks += [Check("Map of one electrode", alone, "no field", high=MAX_ONE_ELECTRODE)]
    # A brief spike may lie anywhere; the blunter it is, the more its place must differ.
    allowed = float(np.interp(duration, [45, 85], [1, 0.7]))
    peak = np.abs(template).argmax()
    for name, field in montage.normal.items():
        # Broad maps resemble one another, so the peak too must lie in the wave's own place.
        if field[peak] * np.sign(template[peak]) < 0.4 * np.abs(field).max():
            continue
        cosine = template @ field / (np.linalg.norm(template) * np.linalg.norm(field) + 1e-300)
        checks += [Check(f"Map of {name}", float(cosine), f"like {name}", high=allowed)]
    return checks


def peak_shape(wave: np.ndarray, sfreq: float) -> tuple[float, float]:
    """A waveform's width at half height in ms, and its fall over its rise in time or depth."""
    centre, slack = -waveform_lags(sfreq)[0], round(0.02 * sfreq)
    top = centre - slack + int(wave[centre - slack : centre + slack + 1].argmax())
    reach = round(0.2 * sfreq) + 1
    (rise, height), (fall, depth) = _slope(wave[top::-1][:reach]), _slope(wave[top:][:reach])
    return 1000 * (rise + fall) / sfreq, max(fall / rise, depth / height)


def regularity(times: np.ndarray, tall: np.ndarray, stretch: np.ndarray) -> float:
    """The share of `tall` peaks that lie between two others as a heartbeat does, or would if
    one beat were missed. Peaks in another `stretch` of the recording are no neighbours.
    """
    judged = tall[1:-1] & (stretch[:-2] == stretch[2:])
    if judged.sum() < 6:
        return 0.0
    intervals = np.diff(times)
    short, long = np.sort([intervals[:-1], intervals[1:]], axis=0)
    repeats = np.minimum(np.abs(long / short - 1), np.abs(long / short - 2)) < 0.1
    return float((repeats & (short > 0.35) & (short < 1.4))[judged].mean())


def _slope(side: np.ndarray) -> tuple[float, float]:
    """How many samples `side` takes to fall half way from its start to its lowest, and how far."""
    descent = side[0] - np.minimum.accumulate(side)
    if not descent[-1] > 0:
        return len(side), 1e-30
    return float(np.interp(descent[-1] / 2, descent, np.arange(len(side)))), float(descent[-1])


def _repeatability(waves: np.ndarray) -> float:
    """The median correlation of a waveform with the mean of the others."""
    waves = waves - waves.mean(1, keepdims=True)
    waves /= np.linalg.norm(waves, axis=1, keepdims=True) + 1e-30
    others = waves.sum(0) - waves
    return float(np.median((others * waves).sum(1) / (np.linalg.norm(others, axis=1) + 1e-30)))
