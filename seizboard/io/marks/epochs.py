"""Tables that label every epoch of a recording, and do not list its events."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from seizboard.io.base.seizure_words import is_denial, names_end, names_seizure, words
from seizboard.recording.events import Event

# Sleep scorers use 30 s, and trend software a minute.
MAX_EPOCH_SECONDS = 60.0
# Seizures do not follow each other this fast, so even rows without a label are epochs.
MAX_BARE_EPOCH_SECONDS = 5.0
# Fewer equal steps than this happen by chance in a log of events.
MIN_STEPS = 3
# Ends may name the last second or sample of a row (0-29, 30-59), not the first of the next.
MAX_SEAM_SECONDS = 1.0
# Rounded times make the steps differ by this fraction.
_JITTER = 0.05


def epoch_seconds(events: Sequence[Event]) -> float | None:
    """The step, if most rows follow each other at one and leave at most a seam between them."""
    steps = np.diff(np.unique([event.onset for event in events]))
    regular = steps[steps <= steps.min(initial=np.inf) * (1 + _JITTER)]
    if len(regular) < MIN_STEPS or 2 * len(regular) <= len(steps):
        return None
    step, longest = float(np.median(regular)), max(event.duration for event in events)
    if step > MAX_EPOCH_SECONDS or (longest and not step - MAX_SEAM_SECONDS <= longest <= step):
        return None
    return step


def is_unbroken(events: Sequence[Event]) -> bool:
    """Whether each row begins where the one before it ends."""
    spans = np.array(sorted({(event.onset, event.end) for event in events}))
    return len(spans) > 1 and bool((spans[1:, 0] - spans[:-1, 1] <= MAX_SEAM_SECONDS).all())


def joined_epochs(
    events: list[Event], step: float, is_labelled: bool, name: str
) -> tuple[list[Event], list[str]]:
    """Runs of epochs with one label as one event. Evenly spaced moments stay as they are."""
    labels = {event.label for event in events}
    seizures = set(filter(names_seizure, labels))
    has_edges = any(map(_is_edge, seizures))
    untimed = not any(event.duration for event in events)
    may_be_onsets = untimed and not is_labelled and step > MAX_BARE_EPOCH_SECONDS
    if not seizures or has_edges or may_be_onsets:
        return events, []
    runs: list[Event] = []
    newest: dict[tuple[str, tuple[str, ...]], int] = {}
    for event in sorted(events, key=lambda event: event.onset):
        at = newest.get(key := (event.label, event.channels))
        # The last epoch of a seizure or a recording may be a short one.
        length = event.duration if 0 < event.duration < step - MAX_SEAM_SECONDS else step
        if at is not None and event.onset - runs[at].end <= _JITTER * step:
            runs[at] = replace(runs[at], duration=event.onset + length - runs[at].onset)
        else:
            newest[key] = len(runs)
            runs.append(replace(event, duration=length))
    return runs, [f"The rows of {name} were taken as epochs of {step:g} s, and joined."]


def is_log_of_states(events: Sequence[Event]) -> bool:
    """Whether rows without ends switch between seizure and none."""
    seizures = set(filter(names_seizure, {event.label for event in events}))
    states = [event.label in seizures for event in events]
    return (
        len(events) > 1
        and not any(event.duration for event in events)
        and not any(map(_is_edge, seizures))
        and all(event.label in seizures or is_denial(event.label) for event in events)
        and all(a.onset < b.onset for a, b in pairwise(events))
        and any(states)
        and not any(a and b for a, b in pairwise(states))
    )


def lasting_states(
    events: list[Event], duration: float | None, name: str
) -> tuple[list[Event], list[str]]:
    """Only a log that begins with the recording is plainly one of states, and not of moments."""
    if events[0].onset:
        return events, [
            f"The seizures in {name} have no end. If each row lasts until the next, begin the "
            "table with a row at the recording's start."
        ]
    ends = [*(event.onset for event in events[1:]), max(duration or 0, events[-1].onset)]
    lasting = [replace(e, duration=end - e.onset) for e, end in zip(events, ends, strict=True)]
    return lasting, [f"Each row of {name} was taken to last until the next, or to the end."]


def _is_edge(label: str) -> bool:
    return names_end(label) or bool(re.search("onset|start|begin", words(label)))
