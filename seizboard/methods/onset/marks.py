"""The seizures to analyse, carried through the stages so that one failure spares the others."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from numbers import Real
from typing import Any, Generic, NamedTuple, TypeVar

from seizboard import progress
from seizboard.errors import SeizboardError
from seizboard.recording.recording import Recording

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")


class Mark(NamedTuple):
    recording: Recording
    time: float

    @property
    def label(self) -> str:
        return f"{self.recording.name} at {self.recording.when(self.time, 1)}"


@dataclass(frozen=True)
class Seizures(Generic[Item]):
    """A label and an item for each seizure still in play, and why the others dropped out."""

    labels: tuple[str, ...] = ()
    items: tuple[Item, ...] = ()
    skipped: tuple[str, ...] = ()

    def map(self, work: Callable[[Item], Outcome], report_as: str = "") -> "Seizures[Outcome]":
        """A seizure that cannot be analysed is skipped with a note, unless all are."""
        done: Seizures[Outcome] = Seizures(skipped=self.skipped)
        errors = []
        for count, (label, item) in enumerate(zip(self.labels, self.items, strict=True)):
            if report_as and done.items:
                progress.report(report_as, count / len(self.items), partial(replace, done))
            try:
                done = replace(done, labels=(*done.labels, label), items=(*done.items, work(item)))
            except SeizboardError as error:
                errors.append(error)
                done = replace(done, skipped=(*done.skipped, f"Skipped {label}. {error}"))
        if not done.items:
            raise errors[0]
        return done


def marked(recording: Recording, onset: Any, others: Sequence[Any]) -> Seizures[Mark]:
    """This recording's onsets, then the others', each once."""
    own = [seizure.onset for seizure in recording.seizures] if onset is None else onset
    pairs = [(recording, time) for time in (own if isinstance(own, list | tuple) else [own])]
    marks = tuple(dict.fromkeys(map(_mark, [*pairs, *others])))
    if not marks:
        raise SeizboardError(
            "No seizure is marked in this recording. Mark one, or give its onset in seconds."
        )
    return Seizures(tuple(mark.label for mark in marks), marks)


def _mark(pair: Any) -> Mark:
    if not (isinstance(pair, list | tuple) and len(pair) == 2 and isinstance(pair[0], Recording)):
        raise SeizboardError(
            "Each of `others` must be a pair, such as (seizboard.read(path), 12.5)."
        )
    recording, time = pair
    if isinstance(time, bool) or not isinstance(time, Real) or not math.isfinite(time):
        raise SeizboardError(f"The onset {time!r} is not a time. Give seconds, such as 12.5.")
    return Mark(recording, float(time))
