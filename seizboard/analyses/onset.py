"""The seizure onset zone, from when each channel turns epileptic (Graef et al. 2012)."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from numbers import Real
from typing import Any, Generic, TypeVar

import param

from seizboard import progress
from seizboard.algorithms import bandpower, epileptogenicity, rise
from seizboard.algorithms.bandpower import Band
from seizboard.analyses import onset_rules as rules
from seizboard.analyses.base import Analysis
from seizboard.analyses.onset_excerpt import Excerpt, Reading, read_excerpt
from seizboard.analyses.onset_result import OnsetResult
from seizboard.analyses.stages import stage
from seizboard.errors import SeizboardError
from seizboard.recording.core import Recording

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

MAX_BYTES = 2**30
# On the scalp, slower activity is mostly eyes and movement, and faster is mostly muscle.
_SCALP_BAND = (3, 16)
_MIN_SFREQ = 64


def _number(
    default: float, bounds: tuple[float, float], step: float, label: str, unit: str, doc: str
) -> param.Number:
    metadata = {"unit": unit} if unit else {}
    return param.Number(default, bounds=bounds, step=step, label=label, doc=doc, metadata=metadata)


@dataclass(frozen=True)
class _Seizures(Generic[Item]):
    """One item, and a label, for each seizure still in play; and why the others dropped out."""

    labels: tuple[str, ...]
    items: tuple[Item, ...]
    skipped: tuple[str, ...] = ()

    def map(self, work: Callable[[Item], Outcome], step: str = "") -> "_Seizures[Outcome]":
        """A seizure that cannot be analysed is skipped with a note, unless all are."""
        done: _Seizures[Outcome] = _Seizures((), (), self.skipped)
        errors = []
        for count, (label, item) in enumerate(zip(self.labels, self.items, strict=True)):
            if step and done.items:
                progress.report(step, count / len(self.items), lambda done=done: done)  # type: ignore[misc]
            try:
                done = _Seizures((*done.labels, label), (*done.items, work(item)), done.skipped)
            except SeizboardError as error:
                errors.append(error)
                note = f"Skipped {label}. {error}"
                done = _Seizures(done.labels, done.items, (*done.skipped, note))
        if not done.items:
            raise errors[0]
        return done


class OnsetZone(Analysis):
    """Times a seizure's onset on every channel, and ranks the channels. Gives an `OnsetResult`."""

    PAPER = {
        "rule": "theta",
        "before": 1.0,
        "after": 19.0,
        "window": 1.5,
        "sfreq": 128.0,
        "lead": 0.25,
        "screen": False,
    }
    MAIN = ("rule", "rise", "threshold", "index_threshold", "window")

    onset = param.ClassSelector(
        class_=(int, float, list, tuple),
        precedence=-1,
        label="Onset",
        metadata={"unit": "s"},
        doc="The clinician's mark, or a list of them. By default, every seizure that is marked.",
    )
    others = param.List(
        [],
        precedence=-1,
        doc="Seizures in this patient's other recordings, as (recording, onset) pairs.",
    )
    rule = param.Selector(
        objects={
            "Rise over baseline": "baseline",
            "θ rule": "theta",
            "Epileptogenicity Index": "index",
        },
        label="Rule",
        doc="What makes a channel epileptic: a lasting rise over its own baseline, dominant θ "
        "as in the paper, or a shift of energy to fast activity.",
    )
    before = _number(
        10.0, (0, 60), 0.5, "Search before", "s", "How long before the mark an onset may lie."
    )
    after = _number(
        20.0, (2, 120), 0.5, "Search after", "s", "How long after the mark an onset may lie."
    )
    window = _number(
        1.0,
        (0.5, 4),
        0.25,
        "Window",
        "s",
        "EEG in each spectrum. Longer is steadier but blurs the onset.",
    )
    step = _number(
        1 / 16, (1 / 32, 0.5), 1 / 32, "Step", "s", "Time from one spectrum to the next."
    )
    sfreq = _number(
        400.0,
        (_MIN_SFREQ, 512),
        8,
        "Sampling rate",
        "Hz",
        "Faster recordings are brought down to this.",
    )
    high_pass = _number(1.0, (0.5, 4), 0.5, "High-pass", "Hz", "Slower drifts are removed.")
    average = param.Boolean(
        False,
        label="Average reference",
        doc="Subtract the mean of the channels, for when the reference is noisy or takes part.",
    )
    screen = param.Boolean(
        True,
        label="Leave out bad contacts",
        doc="Leave out contacts with pops, white noise or heavy hum. Flat ones always are.",
    )
    lead = _number(
        0.5,
        (0, 3),
        0.05,
        "Initial within",
        "s",
        "Channels this soon after the first count as initial.",
    )
    follow = _number(
        2.0,
        (0, 10),
        0.25,
        "Followers within",
        "s",
        "Channels this soon after the first follow closely.",
    )
    band = param.Range(
        (4.0, 9.0),
        bounds=(1, 150),
        softbounds=(1, 100),
        step=0.5,
        label="Ictal band",
        metadata={"unit": "Hz"},
        doc="The frequencies of this patient's seizure rhythm.",
    )

    threshold = _number(
        0.07,
        (0.005, 0.5),
        0.005,
        "Segment threshold",
        "",
        "How far the band shares must move to start a new segment.",
    )
    reference = _number(
        0.75,
        (0, 5),
        0.25,
        "First reference",
        "s",
        "Where the first segment starts, from the start of the search.",
    )
    min_amplitude = _number(
        0.0,
        (0, 10),
        0.1,
        "Least amplitude",
        "×",
        "An epileptic segment is this many times larger than the EEG before the mark.",
    )
    max_entropy = _number(
        1.0,
        (0.1, 1),
        0.01,
        "Most entropy",
        "",
        "Lower asks for a purer rhythm in an epileptic segment; 1 accepts any.",
    )

    rise = _number(
        5.0,
        (1, 30),
        0.25,
        "Rise",
        "dB",
        "How far power must climb over the channel's usual range. 6 dB doubles the amplitude.",
    )
    sustain = _number(
        3.0,
        (0.25, 15),
        0.25,
        "Lasting",
        "s",
        "How long the rise must last. Spikes and brief bursts are shorter.",
    )
    shortest = _number(
        8.0,
        (0, 30),
        0.5,
        "Shortest seizure",
        "s",
        "How long some channel or other must stay risen. Briefer episodes are no seizure.",
    )
    baseline = _number(
        30.0,
        (2, 120),
        1,
        "Baseline",
        "s",
        "EEG before the search that shows what is usual for each channel.",
    )
    choose_band = param.Boolean(
        True,
        label="Band from the data",
        doc="Follow on each channel whichever octave rises most, not a given band.",
    )
    flattening = param.Boolean(
        True,
        label="Count flattening",
        doc="A fall of slow activity adds to the rise of fast, as in a low-voltage fast onset.",
    )

    index_threshold = _number(
        15.0,
        (1, 200),
        1,
        "Alarm threshold λ",
        "",
        "How much excess fast energy must build up to count as a change.",
    )
    index_bias = _number(
        0.5, (0, 10), 0.05, "Bias ν", "", "Rises of the energy ratio smaller than this are ignored."
    )
    index_span = _number(
        5.0, (1, 20), 0.5, "Summed over", "s", "How long the energy ratio is summed after a change."
    )

    def _marks(self) -> list[tuple[Recording, float]]:
        own = [e.onset for e in self.recording.seizures] if self.onset is None else self.onset
        own = own if isinstance(own, list | tuple) else [own]
        for pair in self.others:
            if not (
                isinstance(pair, list | tuple) and len(pair) == 2 and isinstance(pair[0], Recording)
            ):
                raise SeizboardError(
                    "Each of `others` must be a pair, such as (seizboard.read(path), 12.5)."
                )
        marks = [(self.recording, mark) for mark in own] + self.others
        if not marks:
            raise SeizboardError(
                "No seizure is marked in this recording. Mark one, or give its onset in seconds."
            )
        return [(recording, _seconds(mark)) for recording, mark in marks]

    def _refuse_if_large(self, marks: Sequence[tuple[Recording, float]], per_second: float) -> None:
        """`per_second` is the bytes that one channel takes."""
        size = sum(len(r.channels) * min(self._lead_in + self.after, r.duration) for r, _ in marks)
        if (size := size * per_second) > MAX_BYTES:
            raise SeizboardError(
                f"These settings would take about {size / 2**30:.1f} GB. Give fewer onsets at a "
                "time, lengthen the step, or lower `before`, `after` or `baseline`."
            )

    @property
    def _lead_in(self) -> float:
        return self.before + (0 if self.rule == "theta" else self.baseline)

    @stage
    def _excerpts(self) -> _Seizures[Excerpt]:
        marks = self._marks()
        self._refuse_if_large(marks, 4 * self.sfreq)
        reading = Reading(
            self._lead_in, self.after, self.sfreq, self.high_pass, self.screen, self.average
        )
        labels = tuple(f"{recording.name} at {mark:g} s" for recording, mark in marks)
        return _Seizures(labels, tuple(marks)).map(lambda mark: read_excerpt(*mark, reading))

    def _ictal_band(self) -> Band:
        low, high = self.band
        if math.floor(high) < low:
            raise SeizboardError(
                f"The ictal band {low:g}-{high:g} Hz holds no whole frequency. Widen it."
            )
        return low, high

    def _bands(self, excerpt: Excerpt) -> Sequence[Band]:
        """The bands whose power the rule needs."""
        nyquist = excerpt.sfreq / 2
        if excerpt.recording.sfreq < _MIN_SFREQ:
            raise SeizboardError(
                f"At {excerpt.sfreq:g} Hz the bands up to 30 Hz cannot be measured. "
                f"Use a recording sampled at {_MIN_SFREQ} Hz or more."
            )
        if self.rule == "theta":
            return [(hertz, hertz) for hertz in bandpower.BINS]
        if self.rule == "index":
            return [epileptogenicity.FAST, epileptogenicity.SLOW]
        if self.choose_band:
            bottom, top = _SCALP_BAND if excerpt.recording.is_scalp else (0, nyquist)
            return [(low, high) for low, high in rise.OCTAVES if bottom <= low and high <= top]
        if self.band[0] >= nyquist:
            raise SeizboardError(
                f"Nothing above {nyquist:g} Hz is left at {excerpt.sfreq:g} Hz. "
                "Lower the ictal band, or raise the sampling rate."
            )
        return [self._ictal_band()]

    @stage
    def _powers(self) -> _Seizures[rules.Powers]:
        # The θ rule keeps some 40 numbers for each point, and the others work with as many.
        self._refuse_if_large(self._marks(), 4 * (self.sfreq + 40 / self.step))
        shown = bandpower.BANDS | ({} if self.rule == "theta" else {"γ": (31, 128)})

        def measure(excerpt: Excerpt) -> rules.Powers:
            bands = self._bands(excerpt)
            return rules.measure_powers(excerpt, bands, shown, self.window, self.step)

        return self._excerpts.map(measure, "Seizures")

    @stage
    def _evidence(self) -> _Seizures[rules.Evidence]:
        if self.rule == "theta":
            gather = partial(
                rules.theta_evidence,
                band=self._ictal_band(),
                reference=self.reference,
                min_amplitude=self.min_amplitude,
                max_entropy=self.max_entropy,
            )
        elif self.rule == "index":
            gather = partial(
                rules.index_evidence, before=self.before, bias=self.index_bias, span=self.index_span
            )
        else:
            gather = partial(
                rules.rise_evidence,
                before=self.before,
                sustain=self.sustain,
                shortest=self.shortest,
                flattening=self.choose_band and self.flattening,
            )
        return self._powers.map(gather)

    @stage
    def result(self) -> OnsetResult:
        name = {"theta": "threshold", "baseline": "rise", "index": "index_threshold"}[self.rule]
        threshold, lead, follow = getattr(self, name), self.lead, self.follow
        found = self._evidence.map(lambda each: rules.findings(each, threshold, lead, follow))
        several = len(found.items) + len(found.skipped) > 1
        notes = [f"{s.label}: {note}" if several else note for s in found.items for note in s.notes]
        return OnsetResult(self.recording, found.items, (*found.skipped, *notes))


def _seconds(mark: Any) -> float:
    if isinstance(mark, bool) or not isinstance(mark, Real) or not math.isfinite(mark):
        raise SeizboardError(f"The onset {mark!r} is not a time. Give seconds, such as 12.5.")
    return float(mark)
