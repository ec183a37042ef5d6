"""Putting a table's events on the recording's true time, whatever they count."""

import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np

from seizboard.io.base.parse_times import is_clock, is_undated
from seizboard.io.base.text import parse_number
from seizboard.io.marks.tables import EventTable
from seizboard.recording.events import Event
from seizboard.recording.recording import Recording

# SzCORE's tables give the start and the length in whole seconds at worst.
WHOLE_SECOND = 1.0


def on_true_time(
    events: list[Event], table: EventTable, is_bids: bool, recording: Recording
) -> tuple[list[Event], list[str]]:
    """`events` are those of `table`. The notes say whatever moved them."""
    if not events:
        return events, []
    is_known = _known(recording)
    shift, notes = (
        _mne_shift(events, table, recording, is_known)
        if table.is_mnes
        else _excerpt_shift(table, recording)
    )
    events = _shifted(events, shift)
    if not recording.resumptions or max(e.end for e in events) <= recording.resumptions[0][0]:
        return events, notes
    if not _counts_stored(events, table, is_bids, recording, is_known):
        if table.length or is_clock(_first_onset(table)):
            return events, notes
        return events, [
            *notes,
            f"The recording has pauses, and the times in {table.name} were taken to include "
            "them. If they count stored samples, put 'stored' in the heading of the starts.",
        ]
    # MNE leaves the annotations of a paused EDF on true time, and so they reach its tables.
    placed = [(event, _after_pauses(event, recording)) for event in events]
    events = [old if is_known(old) and not is_known(new) else new for old, new in placed]
    return events, [
        *notes,
        f"Times in {table.name} were taken to count stored samples, as MNE does, and the pauses "
        "were added. If they include the pauses, put 'elapsed' in the heading of the starts.",
    ]


def lasts(recording: Recording, length: float) -> bool:
    """Whether this is the recording's length, with its pauses or without."""
    lengths = recording.duration, recording.stored_time(recording.duration)
    return any(abs(length - own) <= WHOLE_SECOND for own in lengths)


def _first_onset(table: EventTable) -> str:
    return table.columns.cell(table.rows[0], "onset")


def _shifted(events: list[Event], shift: float) -> list[Event]:
    return [replace(event, onset=event.onset + shift) for event in events] if shift else events


def _known(recording: Recording) -> Callable[[Event], bool]:
    """Whether an event repeats one of the recording's own annotations, to within a sample."""
    onsets = defaultdict(list)
    marks = recording.annotations
    for onset, text in sorted(zip(marks.onset, marks.description, strict=True)):
        onsets[str(text).removeprefix("Comment/")].append(onset)
    arrays = {text: np.array(times) for text, times in onsets.items()}

    def is_known(event: Event) -> bool:
        if (times := arrays.get(event.label.removeprefix("Comment/"))) is None:
            return False
        reach = 1 / recording.sfreq
        first, last = np.searchsorted(times, [event.onset - reach, event.onset + reach])
        return bool(last > first)

    return is_known


def _mne_shift(
    events: list[Event], table: EventTable, recording: Recording, is_known: Callable[[Event], bool]
) -> tuple[float, list[str]]:
    """Of the places where MNE's zero may lie, the one that fits the recording best."""
    onset, start, cropped = _first_onset(table), recording.start_time, recording.first_time
    is_dated = is_clock(onset) and not is_undated(onset, start)
    if is_dated:
        # MNE drops the fraction of a second from an EDF's start.
        is_edf = start and recording.path and re.match(r"\.[eb]df", recording.path.suffix.lower())
        shifts = [start.microsecond / 1e6 if start and is_edf else 0.0, 0.0]
    else:
        # A Raw's own annotations count from before the crop, and have its date if it has one.
        shifts = [0.0, -cropped] if start else [-cropped, 0.0]
    if not any(shifts):
        return 0.0, []

    def fit(shift: float) -> tuple[int, int]:
        moved = _shifted(events, shift)
        return sum(map(is_known, moved)), sum(0 <= e.onset <= recording.duration for e in moved)

    shift = max(shifts, key=fit)
    origin = f"{cropped:g} s before its first sample" if shift else "its first sample"
    note = f"{recording.name} was cropped, and {table.name} was taken to count from {origin}."
    return shift, [] if is_dated else [note]


def _excerpt_shift(table: EventTable, recording: Recording) -> tuple[float, list[str]]:
    """A table that states its start and length may be for a longer or shorter cut of the EEG."""
    length, start = table.length, recording.start_time
    if not length or lasts(recording, length):
        return 0.0, []
    try:
        stated = datetime.fromisoformat(table.columns.cell(table.rows[0], "started"))
    except ValueError:
        return 0.0, []
    if start is None:
        return 0.0, []
    # SzCORE's start has no fraction of a second, but a cropped Raw knows where it was cut.
    uncropped = start - timedelta(seconds=recording.first_time)
    is_exact = not _seconds_after(uncropped, stated)
    shift = -recording.first_time if is_exact else _seconds_after(start, stated)
    if not shift or not -length < shift < recording.duration:
        return 0.0, []
    moved = f"{table.name} starts at {stated}, so its events were moved by {shift:+g} s"
    return shift, [f"{moved}." if is_exact else f"{moved}, which is right to within a second."]


def _seconds_after(start: datetime, stated: datetime) -> float:
    return (stated.replace(tzinfo=None) - start.replace(tzinfo=None, microsecond=0)).total_seconds()


def _counts_stored(
    events: list[Event],
    table: EventTable,
    is_bids: bool,
    recording: Recording,
    is_known: Callable[[Event], bool],
) -> bool:
    heading, stored = table.columns.heading("onset"), recording.stored_time(recording.duration)
    if re.search(r"\b(stored|samples?)\b", heading):
        return True
    if table.length:
        off = abs(table.length - stored)
        return off <= WHOLE_SECOND and off < abs(table.length - recording.duration)
    if heading != "onset" or not (table.is_mnes or is_bids):
        return False
    # Only a Raw from `to_mne`, which is on true time, has our own marks of the gaps.
    if any(event.label == "BAD_gap" and is_known(event) for event in events):
        return False
    if any(event.onset > stored and not is_known(event) for event in events):
        return False
    return not _samples_lag(table, recording)


def _samples_lag(table: EventTable, recording: Recording) -> bool:
    """Whether the onsets already lie later than their `sample`, by the pauses before it."""
    for row, event in zip(table.rows, table.events, strict=True):
        sample = parse_number(table.columns.cell(row, "sample"))
        stored = None if sample is None else sample / recording.sfreq
        if stored is not None and (true := recording.true_time(stored)) != stored:
            return abs(event.onset - true) < abs(event.onset - stored)
    return False


def _after_pauses(event: Event, recording: Recording) -> Event:
    onset = recording.true_time(event.onset)
    paused = recording.true_time(event.end, is_end=True) - event.end - (onset - event.onset)
    return replace(event, onset=onset, duration=event.duration + max(round(paused, 9), 0.0))
