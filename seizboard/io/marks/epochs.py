"""Tables that label every epoch of a recording, and do not list its events."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from seizboard.io.base.seizure_words import names_end, names_seizure, words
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
    has_edges = any(names_end(x) or re.search("onset|start|begin", words(x)) for x in seizures)
    untimed = not any(event.duration for event in events)
    may_be_onsets = untimed and not is_labelled and step > MAX_BARE_EPOCH_SECONDS
    if not seizures or has_edges or may_be_onsets:
        return events, []
    runs: list[Event] = []
    newest: dict[tuple[str, tuple[str, ...]], int] = {}
    for event in sorted(events, key=lambda event: event.onset):
        at = newest.get(key := (event.label, event.channels))
        if at is not None and event.onset - runs[at].end <= _JITTER * step:
            runs[at] = replace(runs[at], duration=event.onset + step - runs[at].onset)
        else:
            newest[key] = len(runs)
            runs.append(replace(event, duration=step))
    return runs, [f"The rows of {name} were taken as epochs of {step:g} s, and joined."]
