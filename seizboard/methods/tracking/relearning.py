"""Learn again from the verdicts, and say what that changes. The analyses given stay as they are."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from seizboard.methods.tracking import bar
from seizboard.methods.tracking.bar import Judged, Levels
from seizboard.methods.tracking.learn import TargetLearning
from seizboard.methods.tracking.target import Target
from seizboard.recording.events import Interval


@dataclass(frozen=True)
class Lesson:
    """kept: the targets to track beside the learned one.
    source: the pick by hand, as the sources are now numbered.
    """

    kept: list[Target]
    source: int | None
    levels: Levels
    sentences: list[str]


def relearn(
    cases: Sequence[Judged],
    kept: list[Target],
    earlier: TargetLearning | None,
    later: TargetLearning | None,
) -> Lesson:
    """`earlier` gave the target in use beside those `kept`, and `later` has the seizures to use."""
    source = _same_source(earlier, later) if earlier and later else None
    if later:
        later.source = source
    old, new = ([each.result.target] if each else [] for each in (earlier, later))
    sentences = [_learned_from(_count(earlier), _count(later))]
    if earlier and earlier.source is not None and source is None:
        sentences.append("The channels have changed, so the source is chosen automatically.")
    before = _called(cases, kept + old, {})
    found = [bar.tally(cases, target=_given(kept + own)).seizures for own in (old, new)]
    if lost := found[0] - found[1]:
        kept = kept + old
        sentences.append(
            f"The earlier target stays too, as only it finds {bar.named(cases, lost)}."
        )
    target = _given(kept + new)
    levels = bar.raised(cases, target=target)
    thresholds, *unmet = bar.account(cases, levels, target=target)
    changes = _gained_and_lost(cases, before, _called(cases, kept + new, levels))
    return Lesson(kept, source, levels, [*sentences, thresholds, changes, *unmet])


def _given(targets: list[Target]) -> Target | list[Target]:
    """As the page sets it, so that the page finds the curves already computed."""
    return targets[0] if len(targets) == 1 else targets


def _same_source(earlier: TargetLearning, later: TargetLearning) -> int | None:
    if earlier.source is None or earlier.result.channels != later.result.channels:
        return None
    return int(np.abs(earlier.result.maps[:, earlier.source] @ later.result.maps).argmax())


def _count(learning: TargetLearning | None) -> int:
    return len(learning.seizures) + len(learning.others) if learning else 0


def _learned_from(before: int, after: int) -> str:
    if after == before:
        return "There is no new seizure to learn from."
    return f"Learned from {after} seizure{'s' * (after > 1)}" + (
        f", where it was {before}." if before else ", as a further target."
    )


def _called(cases: Sequence[Judged], targets: list[Target], levels: Levels) -> list[list[Interval]]:
    every = (case.events(target=_given(targets), **levels) for case in cases)
    return [[(event.onset, event.end) for event in events] for events in every]


def _gained_and_lost(
    cases: Sequence[Judged], before: list[list[Interval]], after: list[list[Interval]]
) -> str:
    gained, lost = (
        [
            (i, span)
            for i, own in enumerate(these)
            for span in own
            if not bar.overlaps(span, those[i])
        ]
        for these, those in ((after, before), (before, after))
    )
    cleared = [(i, span) for i, span in lost if bar.overlaps(span, cases[i].rejected)]
    kinds = {
        "gained": gained,
        "lost that you rejected": cleared,
        "lost that you had not checked": [each for each in lost if each not in cleared],
    }
    parts = [f"{len(own)} {kind} ({bar.named(cases, own)})" for kind, own in kinds.items() if own]
    return f"Detections: {'; '.join(parts) or 'none gained or lost'}."
