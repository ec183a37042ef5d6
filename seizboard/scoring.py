"""Detections against reference marks, by SzCORE's rules (Dan et al. 2024), through timescoring."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from timescoring.annotations import Annotation
from timescoring.scoring import EventScoring, SampleScoring

from seizboard.recording.events import Event

DAY = 86400


@dataclass(frozen=True)
class Counts:
    """Of events, or of seconds. Adding counts pools their recordings."""

    reference: int = 0
    hits: int = 0
    false: int = 0
    duration: float = 0.0

    def __add__(self, other: "Counts") -> "Counts":
        return Counts(
            self.reference + other.reference,
            self.hits + other.hits,
            self.false + other.false,
            self.duration + other.duration,
        )

    def figures(self) -> dict[str, float | None]:
        """None stands for a ratio of nothing."""
        return {
            "reference": self.reference,
            "hits": self.hits,
            "false": self.false,
            "sensitivity": _ratio(self.hits, self.reference),
            "precision": _ratio(self.hits, self.hits + self.false),
            "f1": _ratio(2 * self.hits, self.reference + self.hits + self.false),
            "false_per_day": _ratio(self.false * DAY, self.duration),
        }


def score_events(
    reference: Sequence[Event], detections: Sequence[Event], duration: float
) -> tuple[Counts, Counts]:
    """The counts by event and by second. As in SzCORE's evaluation, both go by whole seconds."""
    seconds = max(int(duration), 1)
    marked, detected = _annotation(reference, seconds), _annotation(detections, seconds)
    by_event, by_second = (
        Counts(int(scoring.refTrue), int(scoring.tp), int(scoring.fp), seconds)
        for scoring in (EventScoring(marked, detected), SampleScoring(marked, detected))
    )
    return by_event, by_second


def _annotation(events: Sequence[Event], seconds: int) -> Annotation:
    """SzCORE cuts the fraction off each start and end."""
    mask = np.zeros(seconds, dtype=bool)
    for event in events:
        # A mark with no end counts as one second, where SzCORE would not see it at all.
        end = event.end if event.duration else event.onset + 1
        mask[int(max(event.onset, 0)) : int(max(end, 0))] = True
    return Annotation(mask, 1)


def _ratio(part: float, whole: float) -> float | None:
    return part / whole if whole else None
