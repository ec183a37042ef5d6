"""Raise the thresholds over the rejected detections, and keep them under the known seizures."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from seizboard import progress
from seizboard.analysis.base import Analysis
from seizboard.analysis.parameters import fact
from seizboard.recording.events import Event, Interval
from seizboard.words import listed

# Size is not among them: a seizure that was learned from is as large as the target by definition,
# and says nothing of how small the next may be.
THRESHOLDS = ("rise", "rhythm", "sustain", "high")
_NAMED = 3

Levels = dict[str, float]


@dataclass(frozen=True)
class Judged:
    """One recording's tracking, with the seizures known in it and the detections rejected."""

    tracking: Analysis
    seizures: Sequence[Interval]
    rejected: Sequence[Interval]

    def events(self, **changes: Any) -> tuple[Event, ...]:
        """What it would find with these changes. The curves are computed once."""
        twin = type(self.tracking)(self.tracking.recording, **self.tracking.settings() | changes)
        twin._cache = self.tracking._cache
        return twin.result.events


@dataclass(frozen=True)
class Tally:
    """The seizures and the rejected detections that are called, each with its recording's index."""

    seizures: frozenset[tuple[int, Interval]]
    rejected: frozenset[tuple[int, Interval]]


def overlaps(span: Interval, others: Iterable[Interval]) -> bool:
    return any(start < span[1] and span[0] < stop for start, stop in others)


def tally(cases: Sequence[Judged], **changes: Any) -> Tally:
    seizures, rejected = set(), set()
    for index, case in enumerate(cases):
        found = [(event.onset, event.end) for event in case.events(**changes)]
        seizures |= {(index, span) for span in case.seizures if overlaps(span, found)}
        rejected |= {(index, span) for span in case.rejected if overlaps(span, found)}
    return Tally(frozenset(seizures), frozenset(rejected))


def raised(cases: Sequence[Judged], **changes: Any) -> Levels:
    """The thresholds to raise, each by the least that clears what it can without losing a seizure.

    The one that clears most goes first. Of equal ones, it is that which uses the least of its
    room, since the next seizure may be weaker than the known ones.
    """
    levels: Levels = {}
    now = tally(cases, **changes)
    while now.rejected:
        moves = [move for name in THRESHOLDS for move in _moves(cases, changes | levels, name, now)]
        if not moves:
            break
        _, _, name, levels[name] = min(moves)
        now = tally(cases, **changes | levels)
    return levels


def _moves(
    cases: Sequence[Judged], changes: dict[str, Any], name: str, now: Tally
) -> Iterator[tuple[int, float, str, float]]:
    """For each value that helps: the rejected left, the share of the room used, name and value."""
    parameter = cases[0].tracking.param[name]
    start, step = changes.get(name, getattr(cases[0].tracking, name)), parameter.step
    count = int((parameter.bounds[1] - start) / step + 1e-6)
    left: list[tuple[int, float]] = []
    for value in (round(start + step * (i + 1), 6) for i in range(count)):
        progress.report("Raising the thresholds", len(left) / count)
        then = tally(cases, **changes | {name: value})
        if not then.seizures >= now.seizures:
            break
        left.append((len(then.rejected), value))
    for steps, (remaining, value) in enumerate(left, 1):
        if remaining < len(now.rejected):
            yield remaining, steps / len(left), name, value


def account(cases: Sequence[Judged], levels: Levels, **changes: Any) -> list[str]:
    """In sentences: the thresholds before and after, and which verdicts they cannot meet."""
    tracking, after = cases[0].tracking, tally(cases, **changes | levels)
    moved = [
        f"“{parameter.label}” from {getattr(tracking, name):g} to {value:g} "
        f"{fact(parameter, 'unit') or ''}".rstrip()
        for name, value in levels.items()
        for parameter in [tracking.param[name]]
    ]
    sentences = [f"Raised {', '.join(moved)}." if moved else "The thresholds are as they were."]
    if after.rejected:
        sentences.append(
            f"Rejected but still called: {named(cases, after.rejected)}. "
            "No threshold clears that without losing a seizure."
        )
    known = {(index, span) for index, case in enumerate(cases) for span in case.seizures}
    if missed := known - after.seizures:
        sentences.append(
            f"Known but not found: {named(cases, missed)}. "
            "Lower the slider whose curve fails there."
        )
    if levels and not after.seizures:
        sentences.append(
            "No known seizure is found here, so nothing shows that one still would be."
        )
    return sentences


def named(cases: Sequence[Judged], spans: Iterable[tuple[int, Interval]]) -> str:
    """By their starts, and by their recordings where there are several."""
    names = [
        recording.when(start) + f" in {recording.name}" * (len(cases) > 1)
        for index, (start, _) in sorted(spans)
        for recording in [cases[index].tracking.recording]
    ]
    return listed(names, _NAMED)
