"""The report's numbers: confirmed seizures, their burden, and rates by the hour."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from seizboard.io.export.events import is_seizure
from seizboard.io.marks.pairing import merged_seizures
from seizboard.recording import clock
from seizboard.recording.events import Event, Interval
from seizboard.recording.recording import Recording
from seizboard.registry import working_methods
from seizboard.workspace.review import ACCEPTED, Review

HOUR = 3600


class Confirmed(NamedTuple):
    """`basis` says who called it a seizure."""

    seizure: Event
    basis: str


def overlap(a: Event, b: Event) -> bool:
    return a.onset <= b.end and b.onset <= a.end


def confirmed_seizures(review: Review) -> list[Confirmed]:
    """Marks and accepted detections, joined where they overlap, as the export has them."""
    titles = {key: method.title for key, method in working_methods().items()}
    sources = [
        (mark, "marked in the file" if mark in review.recording.seizures else "marked")
        for mark in review.marks
    ]
    sources += [
        (finding.event, f"accepted from {titles.get(finding.method, finding.method)}")
        for finding in review.decisions
        if finding.verdict == ACCEPTED
    ]
    sources = [(event, basis) for event, basis in sources if is_seizure(event)]
    confirmed = []
    for whole in merged_seizures(event for event, _ in sources):
        own = [(event, basis) for event, basis in sources if overlap(event, whole)]
        channels = tuple(dict.fromkeys(name for event, _ in own for name in event.channels))
        bases = ", ".join(dict.fromkeys(basis for _, basis in own))
        confirmed.append(Confirmed(Event(whole.onset, whole.duration, channels=channels), bases))
    return confirmed


def seconds_within(
    stretches: Iterable[Interval], starts: np.ndarray, stops: np.ndarray
) -> np.ndarray:
    """How much of each window lies in the stretches, which must not overlap."""
    first, last = np.reshape(list(stretches), (-1, 2)).T
    return (np.minimum(stops[:, None], last) - np.maximum(starts[:, None], first)).clip(0).sum(1)


def recorded(recording: Recording) -> list[Interval]:
    return [(first / recording.sfreq, end / recording.sfreq) for first, end in recording.spans]


def worst_hour(seizures: Sequence[Event]) -> float:
    """The most seconds of seizure in any 60 minutes. One such window starts with a seizure."""
    starts = np.array([seizure.onset for seizure in seizures])
    stretches = [(seizure.onset, seizure.end) for seizure in seizures]
    return float(seconds_within(stretches, starts, starts + HOUR).max(initial=0))


def hour_edges(recording: Recording) -> np.ndarray:
    """From the start to the end, at every full hour of the clock if there is one."""
    offset = clock.since_midnight(recording.start_time) % HOUR if recording.start_time else 0
    return np.r_[0, np.arange(HOUR - offset, recording.duration, HOUR), recording.duration]


def hourly_rate(times: Sequence[float], recording: Recording) -> np.ndarray:
    """Events for each hour of EEG, between `hour_edges`. NaN where there is no EEG."""
    edges = hour_edges(recording)
    seconds = seconds_within(recorded(recording), edges[:-1], edges[1:])
    return HOUR * np.histogram(times, edges)[0] / np.where(seconds > 0, seconds, np.nan)
