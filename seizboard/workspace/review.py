"""A person's work on one recording: marks, verdicts on detections, and manual choices."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterable, Sequence
from copy import deepcopy
from dataclasses import dataclass, replace
from itertools import accumulate
from typing import Any, cast

import mne
import param

from seizboard.analysis.base import Analysis
from seizboard.errors import SeizboardError
from seizboard.recording.annotations import annotations_on
from seizboard.recording.bad_stretches import ARTEFACT, is_bad
from seizboard.recording.events import SEIZURE, Event, Interval, to_annotations
from seizboard.recording.recording import Recording

OPEN, ACCEPTED, REJECTED = "open", "accepted", "rejected"
VERDICTS = {OPEN: "not checked", ACCEPTED: "accepted", REJECTED: "rejected"}
UNDO_STEPS = 200
# Two times this close are the same spike.
SAME_MOMENT = 0.1


@dataclass(frozen=True)
class Finding:
    """What `method` detected, the event as adjusted, and the verdict on it."""

    method: str
    detected: Event
    event: Event
    verdict: str = OPEN

    def covers(self, event: Event) -> bool:
        """Whether this verdict also applies to `event`, a detection under other settings."""
        overlap = min(self.detected.end, event.end) - max(self.detected.onset, event.onset)
        # A rejected blip must not hide a whole seizure that has since grown over it.
        needed = event.duration / 3 if self.verdict == REJECTED else 0
        return overlap >= needed - SAME_MOMENT


class _Verdicts:
    """One method's, in order of time, so that each of thousands of spikes finds its own at once."""

    def __init__(self, decisions: Sequence[Finding], method: str) -> None:
        self.decisions = decisions
        own = (finding for finding in decisions if finding.method == method)
        self.findings = sorted(own, key=lambda finding: finding.detected.onset)
        self._starts = [finding.detected.onset for finding in self.findings]
        self._reach = list(accumulate((finding.detected.end for finding in self.findings), max))

    def on(self, event: Event) -> str:
        first = bisect_left(self._reach, event.onset - 2 * SAME_MOMENT)
        end = bisect_right(self._starts, event.end + 2 * SAME_MOMENT)
        return next((f.verdict for f in self.findings[first:end] if f.covers(event)), OPEN)


def tally(findings: Sequence[Finding]) -> str:
    """The verdicts in a few words, such as "2 accepted, 1 rejected"; empty before the first."""
    words = Counter(
        "adjusted" if f.verdict == ACCEPTED and f.event != f.detected else f.verdict
        for f in findings
        if f.verdict != OPEN
    )
    return ", ".join(f"{count} {word}" for word, count in sorted(words.items()))


def own_marks(recording: Recording) -> tuple[Event, ...]:
    artefacts = (Event(start, stop - start, ARTEFACT) for start, stop in recording.bad_times)
    return (*recording.seizures, *artefacts)


class Review(param.Parameterized):
    recording = cast(
        Recording, param.ClassSelector(class_=Recording, doc="None until its file opens.")
    )
    marks: Any = param.Parameter((), doc="Events: seizures, example spikes and free text.")
    decisions: Any = param.Parameter((), doc="The Findings that have a verdict.")

    def __init__(self, recording: Recording | None = None, **values: Any) -> None:
        values.setdefault("marks", own_marks(recording) if recording else ())
        super().__init__(recording=recording, **values)
        # Method key -> the inputs and manual choices that mean nothing in another recording.
        self.choices: dict[str, dict[str, Any]] = {}
        # Where the viewer stood, and with what montage, gain and filters.
        self.viewing: dict[str, Any] = {}
        self._indexed: dict[str, _Verdicts] = {}
        self._past: list[dict[str, Any]] = []
        self._future: list[dict[str, Any]] = []
        # Before any view's watcher, so that none sees a recording without its artefacts.
        self.param.watch(self._pass_on_artefacts, ["marks", "recording"], precedence=0)
        self._pass_on_artefacts()

    def _pass_on_artefacts(self, *_: Any) -> None:
        times = tuple((m.onset, m.end) for m in self.marks if is_bad(m.label) and m.duration)
        if self.recording and _rounded(times) != _rounded(self.recording.bad_times):
            self.recording = replace(self.recording, bad_times=times)

    def restart(self, recording: Recording, marks: Iterable[Event]) -> None:
        """Turn to other EEG, on which the present marks and verdicts would mean nothing."""
        self.forget_history()
        self.param.update(recording=recording, marks=tuple(marks), decisions=())

    def forget_history(self) -> None:
        self._past, self._future = [], []

    @property
    def accepted(self) -> tuple[Event, ...]:
        """The detections that were accepted, as adjusted, in order of time."""
        return self._judged(ACCEPTED)

    @property
    def rejected(self) -> tuple[Event, ...]:
        return self._judged(REJECTED)

    def _judged(self, verdict: str) -> tuple[Event, ...]:
        events = (finding.event for finding in self.decisions if finding.verdict == verdict)
        return tuple(sorted(events, key=lambda event: event.onset))

    def to_annotations(self, raw: mne.io.BaseRaw | None = None) -> mne.Annotations:
        """The marks and the accepted detections, as a result's `to_annotations` gives them."""
        events = [*self.marks, *self.accepted]
        return (
            to_annotations(events) if raw is None else annotations_on(raw, events, self.recording)
        )

    def __repr__(self) -> str:
        counts = (
            f"{len(self.marks)} marks, {len(self.accepted)} accepted, {len(self.rejected)} rejected"
        )
        return f"<Review: {counts}>"

    def copy(self) -> "Review":
        twin = Review(self.recording, **self._state())
        twin.choices, twin.viewing = deepcopy(self.choices), dict(self.viewing)
        return twin

    @property
    def has_work(self) -> bool:
        """Whether there are marks or verdicts that the recording's files do not hold."""
        return bool(self.decisions) or self.marks != self.recording.seizures

    def supersede(self, other: "Review") -> bool:
        """Take the place of `other`, so that undo returns to it. True if that hides any work."""
        if hidden := other.has_work and other._state() != self._state():
            self._past = [*other._past, other._state()][-UNDO_STEPS:]
        return hidden

    def marked(self, label: str = SEIZURE) -> list[Event]:
        """Marks of one kind. Subtypes, such as sz_foc, count as their kind."""
        return [mark for mark in self.marks if label in (mark.label, mark.label.split("_")[0])]

    def edit_marks(self, add: Iterable[Event] = (), remove: Iterable[Event] = ()) -> None:
        marks = (set(self.marks) - set(remove)) | set(add)
        self._change(marks=_in_order(marks))

    def findings(self, method: str, detections: Iterable[Event]) -> list[Finding]:
        """Every verdict given, and the detections that still await one, in order of time."""
        decided = self._verdicts(method).findings
        waiting = [
            Finding(method, event, event)
            for event in detections
            if self.verdict_on(method, event) == OPEN
        ]
        return sorted(decided + waiting, key=lambda finding: finding.event.onset)

    def verdict_on(self, method: str, detection: Event) -> str:
        return self._verdicts(method).on(detection)

    def _verdicts(self, method: str) -> "_Verdicts":
        known = self._indexed.get(method)
        if known is None or known.decisions is not self.decisions:
            known = self._indexed[method] = _Verdicts(self.decisions, method)
        return known

    def decide(self, finding: Finding, verdict: str, adjusted: Event | None = None) -> None:
        self._replace(
            [finding], [replace(finding, event=adjusted or finding.event, verdict=verdict)]
        )

    def confirm(self, finding: Finding) -> None:
        """Accept it and make it a mark, in one step for undo."""
        mark = Event(finding.event.onset, finding.event.duration, finding.event.label)
        others = (other for other in self.decisions if other != finding)
        decisions = (*others, replace(finding, verdict=ACCEPTED))
        self._change(marks=_in_order({*self.marks, mark}), decisions=decisions)

    def decide_all(self, findings: Sequence[Finding], verdict: str) -> None:
        """One step, for undo."""
        self._replace(findings, [replace(finding, verdict=verdict) for finding in findings])

    def _replace(self, old: Iterable[Finding], new: Iterable[Finding]) -> None:
        gone = set(old)
        others = [other for other in self.decisions if other not in gone]
        self._change(decisions=(*others, *(each for each in new if each.verdict != OPEN)))

    def take_up(self, other: "Review") -> None:
        """Go on from the work in `other`, and keep any that was done here meanwhile."""
        marks = {*other.marks, *(set(self.marks) - set(self.recording.seizures))}
        own = {(finding.method, finding.detected) for finding in self.decisions}
        theirs = [f for f in other.decisions if (f.method, f.detected) not in own]
        self._change(marks=_in_order(marks), decisions=(*self.decisions, *theirs))

    @property
    def can_undo(self) -> bool:
        return bool(self._past)

    @property
    def can_redo(self) -> bool:
        return bool(self._future)

    def undo(self) -> None:
        self._step(self._past, self._future)

    def redo(self) -> None:
        self._step(self._future, self._past)

    def _state(self) -> dict[str, Any]:
        return {"marks": self.marks, "decisions": self.decisions}

    def _change(self, **values: Any) -> None:
        if self._state() | values != self._state():
            self._past = [*self._past, self._state()][-UNDO_STEPS:]
            self._future = []
            self.param.update(**values)

    def _step(self, source: list[dict[str, Any]], destination: list[dict[str, Any]]) -> None:
        if source:
            destination.append(self._state())
            self.param.update(**source.pop())


def _in_order(marks: Iterable[Event]) -> tuple[Event, ...]:
    return tuple(sorted(marks, key=lambda mark: (mark.onset, mark.duration, mark.label)))


def _rounded(times: Iterable[Interval]) -> set[Interval]:
    """An end that went through a mark's duration may differ in its last digit."""
    return {(round(start, 6), round(stop, 6)) for start, stop in times}


def review_of(subject: Analysis | Recording) -> Review:
    """The marks and verdicts made in the inline views of an analysis or a recording.

    Parameters
    ----------
    subject : Analysis | Recording
        The object that was shown in the notebook, or given to `view`.

    Returns
    -------
    Review
        Its `marks`, `accepted` and `rejected` are tuples of `Event`, and follow the view.
        `to_annotations(raw)` gives the first two to MNE.
    """
    if not isinstance(subject, Analysis | Recording):
        raise SeizboardError(
            f"A {type(subject).__name__} has no review. Give the recording or the analysis shown."
        )
    recording = subject if isinstance(subject, Recording) else subject.recording
    review = vars(subject).get("_review")
    # A view that corrects a recording makes a new one, and the review follows that.
    if review is None or (subject is not recording and review.recording is not recording):
        review = vars(subject)["_review"] = Review(recording)
    return review
