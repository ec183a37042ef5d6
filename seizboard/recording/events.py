"""A stretch or moment of a recording: a mark, a detection or a simulated truth."""

from collections.abc import Iterable
from dataclasses import dataclass

import mne

SEIZURE = "sz"
SPIKE = "spike"
BACKGROUND = "bckg"

# Start and stop, in seconds.
Interval = tuple[float, float]


@dataclass(frozen=True)
class Event:
    """A stretch or moment of a recording: a mark, a detection or a simulated truth.

    onset, duration: in seconds, counted from the start of the recording.
    label: "sz" for a seizure, "spike", or any text.
    confidence: from 0 to 1, where a method gives one. It ranks events, and is no probability.
    channels: the names of the channels that show it best.
    """

    onset: float
    duration: float = 0.0
    label: str = SEIZURE
    confidence: float | None = None
    channels: tuple[str, ...] = ()

    @property
    def end(self) -> float:
        """When it ends, in seconds."""
        return self.onset + self.duration


def to_annotations(events: Iterable[Event]) -> mne.Annotations:
    events = list(events)
    return mne.Annotations(
        [event.onset for event in events],
        [event.duration for event in events],
        [event.label for event in events],
    )


def from_annotations(annotations: mne.Annotations) -> list[Event]:
    rows = zip(annotations.onset, annotations.duration, annotations.description, strict=True)
    return [Event(float(onset), float(length), str(text)) for onset, length, text in rows]
