"""Which of the marked and the accepted seizures are ticked, to learn from."""

from collections.abc import Iterable

from seizboard.methods.tracking.bar import overlaps
from seizboard.methods.tracking.parameters import WINDOW
from seizboard.recording.events import SEIZURE, Event, Interval
from seizboard.workspace.review import Review

Ticked = list[tuple[Review, Event]]


def span_of(event: Event) -> Interval:
    return event.onset, round(event.end, 6)


def accepted(review: Review) -> list[Event]:
    """The seizures accepted on any page, as adjusted."""
    return [event for event in review.accepted if event.label == SEIZURE and event.duration]


def seizures_in(review: Review) -> list[Event]:
    """Its marks, and the accepted seizures that are long enough and that no mark stands for."""
    seizures = review.marked()
    for event in accepted(review):
        if event.duration >= WINDOW and not overlaps(span_of(event), map(span_of, seizures)):
            seizures.append(event)
    return sorted(seizures, key=span_of)


def ticked_in(reviews: Iterable[Review]) -> Ticked:
    """A seizure stays ticked while it overlaps what was ticked, so it can be edited."""
    return [
        (review, seizure)
        for review in reviews
        for ticks in [review.choices.get("learning", {}).get("seizures", [])]
        for seizure in seizures_in(review)
        if any(start <= seizure.end and seizure.onset <= stop for start, stop in ticks)
    ]


def with_accepted(reviews: Iterable[Review], ticked: Ticked) -> Ticked:
    return [
        (review, seizure)
        for review in reviews
        for spans in [list(map(span_of, accepted(review)))]
        for seizure in seizures_in(review)
        if (review, seizure) in ticked or (seizure.duration and overlaps(span_of(seizure), spans))
    ]


def store(reviews: Iterable[Review], ticked: Ticked) -> None:
    for review in reviews:
        own = [list(span_of(seizure)) for owner, seizure in ticked if owner is review]
        review.choices["learning"] = {"seizures": own}
