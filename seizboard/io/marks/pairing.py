"""From labelled events to seizures: starts pair with ends, and overlapping marks join."""

import math
from collections.abc import Iterable
from dataclasses import replace

import mne

from seizboard.io.base.seizure_words import names_end, names_seizure
from seizboard.recording.events import SEIZURE, Event

# Starts this close before another start, or ends this close after another end, are one
# seizure marked twice: its EEG and its clinical onset, say.
SAME_SEIZURE_SECONDS = 60.0
# Marks this close touch: a table rounds both onset and duration, to milliseconds.
ROUNDING_SECONDS = 0.0015


def seizures_in(annotations: mne.Annotations) -> tuple[Event, ...]:
    """The seizures that annotations mark, in order. A start with no end has no duration."""
    marks = zip(annotations.onset, annotations.duration, annotations.description, strict=True)
    return paired_seizures(Event(float(at), float(length), str(text)) for at, length, text in marks)


def paired_seizures(events: Iterable[Event]) -> tuple[Event, ...]:
    events = sorted(events, key=lambda event: event.onset)
    labels = {event.label for event in events}
    ends, starts = set(filter(names_end, labels)), set(filter(names_seizure, labels))
    found: list[Event] = []
    for event in events:
        # A mark of some length is the seizure itself, whatever else its text mentions.
        if event.label in ends and (_is_moment(event) or event.label not in starts):
            _close(found, event.onset)
        elif event.label in starts:
            found.append(replace(event, label=SEIZURE))
    return merged_seizures(found)


def _close(found: list[Event], end: float) -> None:
    """End the newest seizure, which began at the first of its start marks."""
    if not found or not (_is_moment(found[-1]) or end - found[-1].end <= SAME_SEIZURE_SECONDS):
        return
    first = newest = found.pop()
    while (
        found and _is_moment(found[-1]) and newest.onset - found[-1].onset <= SAME_SEIZURE_SECONDS
    ):
        first = found.pop()
    found.append(replace(newest, onset=first.onset, duration=max(end, newest.end) - first.onset))


def _is_moment(mark: Event) -> bool:
    """Some systems give the mark of a moment a nominal second or two."""
    return mark.duration <= 2


def overrun_of(seizures: Iterable[Event], duration: float) -> float:
    """The seconds by which a seizure that begins in a recording goes on after its end."""
    ends = [s.end for s in seizures if s.onset <= duration < s.end < math.inf]
    return max(ends, default=duration) - duration


def merged_seizures(seizures: Iterable[Event]) -> tuple[Event, ...]:
    """Overlapping marks, as several experts or channels give them, become their union."""
    merged: list[Event] = []
    for seizure in sorted(seizures, key=lambda seizure: seizure.onset):
        if merged and seizure.onset <= merged[-1].end + ROUNDING_SECONDS:
            last = merged[-1]
            merged[-1] = replace(
                last,
                duration=max(last.duration, seizure.end - last.onset),
                channels=tuple(dict.fromkeys(last.channels + seizure.channels)),
            )
        else:
            merged.append(seizure)
    return tuple(merged)
