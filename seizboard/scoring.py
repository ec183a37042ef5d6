"""Detections against reference marks, by SzCORE's rules (Dan et al. 2024), through timescoring."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass

import numpy as np
from timescoring.annotations import Annotation
from timescoring.scoring import EventScoring, SampleScoring

from seizboard.recording.events import Event

DAY = 86400
# Enough for the ends of an interval to be steady in their second digit.
_DRAWS = 10_000


@dataclass(frozen=True)
class Counts:
    """Of events, or of seconds. Adding counts pools their recordings."""

    reference: float = 0
    hits: float = 0
    false: float = 0
    duration: float = 0.0

    def __add__(self, other: "Counts") -> "Counts":
        return Counts(
            self.reference + other.reference,
            self.hits + other.hits,
            self.false + other.false,
            self.duration + other.duration,
        )

    def __truediv__(self, count: int) -> "Counts":
        return Counts(*(value / count for value in astuple(self)))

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


def score_without(
    known: Event, reference: Sequence[Event], detections: Sequence[Event], duration: float
) -> Counts:
    """By event, leaving out `known`, the marks that SzCORE merges with it, and their time.

    A detection of them is neither a hit nor a false alarm.
    """
    within, merged = EventScoring.Parameters().minDurationBetweenEvents, [known]
    for mark in merged:  # The list grows, so that a chain of marks is followed to its ends.
        start, stop = _seconds(mark)
        for other in reference:
            first, last = _seconds(other)
            if other not in merged and first - stop < within and start - last < within:
                merged.append(other)
    whole, _ = score_events(reference, detections, duration)
    own, time = score_events(merged, detections, duration)
    return Counts(
        whole.reference - own.reference,
        whole.hits - own.hits,
        whole.false,
        whole.duration - time.reference,
    )


def intervals(patients: Sequence[Counts]) -> dict[str, tuple[float, float] | None]:
    """95% intervals of the pooled figures, which allow for few patients and for few events.

    Each draw resamples the patients, then takes rates from Jeffreys' posteriors for their counts.
    """
    rng, table = np.random.default_rng(0), np.array([astuple(each) for each in patients], float)
    weights = rng.multinomial(len(table), np.full(len(table), 1 / len(table)), _DRAWS)
    reference, hits, false, duration = (weights @ table).T
    hits = reference * rng.beta(hits + 0.5, np.maximum(reference - hits, 0) + 0.5)
    false = rng.gamma(false + 0.5)
    with np.errstate(divide="ignore", invalid="ignore"):
        draws = {
            "sensitivity": hits / reference,
            "precision": hits / (hits + false),
            "f1": 2 * hits / (reference + hits + false),
            "false_per_day": false * DAY / duration,
        }
    figures = sum(patients, Counts()).figures()
    return {name: _interval(figures[name], values) for name, values in draws.items()}


def _interval(figure: float | None, draws: np.ndarray) -> tuple[float, float] | None:
    """With no miss or no alarm, the interval reaches the figure, which no draw does."""
    if figure is None:
        return None
    low, high = np.percentile(draws[np.isfinite(draws)], [2.5, 97.5])
    return min(float(low), figure), max(float(high), figure)


def _annotation(events: Sequence[Event], seconds: int) -> Annotation:
    mask = np.zeros(seconds, dtype=bool)
    for event in events:
        mask[slice(*_seconds(event))] = True
    return Annotation(mask, 1)


def _seconds(event: Event) -> tuple[int, int]:
    """SzCORE cuts the fraction off each start and end."""
    # A mark with no end counts as one second, where SzCORE would not see it at all.
    end = event.end if event.duration else event.onset + 1
    return int(max(event.onset, 0)), int(max(end, 0))


def _ratio(part: float, whole: float) -> float | None:
    return part / whole if whole else None
