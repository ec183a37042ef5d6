"""Seizure marks from a file: a table, a workbook, or a summary of CHB-MIT or Siena."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from seizboard.errors import SeizboardError
from seizboard.io.base.memo import remembering
from seizboard.io.base.parse_times import is_clock
from seizboard.io.channels.bids import table_stem
from seizboard.io.marks.across_files import joined_seizures
from seizboard.io.marks.files import open_marks
from seizboard.io.marks.labels import labelled_events
from seizboard.io.marks.pairing import overrun_of, paired_seizures
from seizboard.io.marks.tables import EventTable, NotListed, parse_table
from seizboard.io.marks.time_base import lasts, on_true_time
from seizboard.io.saving.sidecar import check_version
from seizboard.recording.events import BACKGROUND, Event
from seizboard.recording.recording import Part, Recording

_BIDS_NAME = re.compile(r"(sub|ses|task)-.*_events\.tsv", re.IGNORECASE)
_NAMED_FOR_OTHERS = re.compile(r"(?:^|[\W_])(?:art[ie]facts|spikes)$", re.IGNORECASE)


@dataclass(frozen=True)
class Marks:
    """events: every row under its own label. length: the recording's, if the file states it."""

    seizures: tuple[Event, ...]
    events: tuple[Event, ...]
    notes: list[str]
    length: float | None
    # The seconds by which the last seizure outlasts the recording.
    overrun: float = 0.0


def load_marks(path: str | Path, recording: Recording | None = None) -> Marks:
    """What a file marks. Clock times, pauses and tables of several files need the `recording`."""
    path = Path(path).expanduser()
    if recording is not None and recording.parts:
        with remembering():
            return _stay_marks(path, recording)
    return _marks(path, recording)


def _stay_marks(path: Path, stay: Recording) -> Marks:
    """Times count from the start of the stay, unless the table or its name says of which file."""
    if not (part := _named_part(path, stay)):
        try:
            return _marks(path, stay)
        except NotListed:
            return _by_file(path, stay, stay.parts)
    with suppress(SeizboardError):
        if (whole := _marks(path, stay)).length and lasts(stay, whole.length):
            return whole
    marks = _by_file(path, stay, [part])
    note = f"By its name, {path.name} was taken to count from the start of {part.recording.name}."
    return replace(marks, notes=[*marks.notes, note])


def _named_part(table: Path, stay: Recording) -> Part | None:
    """The file of a stay that a table is named after, as night.edf for night_events.tsv."""
    stems = {part: table_stem(Path(part.recording.name).stem.casefold()) for part in stay.parts}
    name = table.name.casefold()
    fitting = [stem for stem in stems.values() if name.startswith((f"{stem}_", f"{stem}."))]
    longest = max(fitting, key=len, default=None)
    named = [part for part, stem in stems.items() if stem == longest]
    beside = [part for part in named if part.recording.paths[0].parent == table.absolute().parent]
    if len(beside or named) > 1:
        raise SeizboardError(
            f"{table.name} is named after several files of the stay. Put it beside its own."
        )
    return next(iter(beside or named), None)


def _by_file(path: Path, stay: Recording, parts: Sequence[Part]) -> Marks:
    found: dict[Part, Marks] = {}
    for part in parts:
        with suppress(NotListed):
            found[part] = _marks(path, part.recording)
    if not found:
        raise NotListed(f"{path.name} lists none of the files of {stay.name}. Check their names.")
    marked = [
        replace(part, recording=replace(part.recording, seizures=m.seizures, overrun=m.overrun))
        for part, m in found.items()
    ]
    events = [event for part, marks in found.items() for event in part.onto_stay(marks.events)]
    notes = [*dict.fromkeys(note for marks in found.values() for note in marks.notes)]
    return Marks(joined_seizures(marked, stay), tuple(events), notes, None)


def _marks(path: Path, recording: Recording | None) -> Marks:
    name, file = path.name, open_marks(path, recording)
    check_version(path)
    table = parse_table(file.rows, name, recording)
    is_bids = _is_bids(table)
    is_saved_by_mne = table.is_mnes and all(
        is_clock(table.columns.cell(row, "onset")) for row in table.rows
    )
    is_standard = file.is_standard or is_bids or is_saved_by_mne or _has_standard_labels(table)
    is_standard = is_standard or bool(_NAMED_FOR_OTHERS.search(path.stem))
    events, guesses = labelled_events(table, is_standard, recording.duration if recording else None)
    notes, length = [*file.notes, *table.notes, *guesses], table.length or file.length
    if recording is not None:
        if length and not lasts(recording, length):
            notes.append(
                f"{name} is for a recording of {length:g} s, but {recording.name} lasts "
                f"{recording.duration:g} s. Check that they belong together."
            )
        events, moves = on_true_time(events, table, is_bids, recording)
        notes += moves
    seizures = paired_seizures(events)
    if seizures and all(0 < seizure.duration < 0.02 for seizure in seizures) and not is_standard:
        raise SeizboardError(
            f"The seizures in {name} last under 0.02 s, as if a spreadsheet had saved times as "
            "fractions of a day. Format those cells as times or seconds, and save it again."
        )
    overrun = overrun_of(seizures, recording.duration) if recording else 0.0
    if recording is not None:
        seizures, outside = _inside(seizures, recording, name)
        notes += outside
    shown = tuple(event for event in events if event.label != BACKGROUND)
    return Marks(seizures, shown, notes, length, overrun)


def read_marks(path: str | Path, recording: Recording | None = None) -> tuple[Event, ...]:
    """The seizures in an events.tsv, a CHB-MIT or Siena summary, or a typed table.

    Clock times and tables that cover several files need the `recording`. Whatever is guessed
    or left out is added to its notes.
    """
    marks = load_marks(path, recording)
    if recording is not None:
        recording.notes.extend(note for note in marks.notes if note not in recording.notes)
    return marks.seizures


def read_events(path: str | Path, recording: Recording | None = None) -> tuple[Event, ...]:
    """Every event of a table under its own label, spikes included."""
    return load_marks(path, recording).events


def _is_bids(table: EventTable) -> bool:
    """By its name, or by the columns that MNE-BIDS writes."""
    headings = set(table.columns.headings)
    has_columns = "trial type" in headings or {"value", "sample"} <= headings
    return bool(_BIDS_NAME.fullmatch(table.name) or has_columns)


def _has_standard_labels(table: EventTable) -> bool:
    heading = table.columns.heading("label").replace(" ", "")
    is_value = heading == "value" and table.columns.has_standard_times
    return heading in ("eventtype", "trialtype") or is_value


def _inside(
    seizures: tuple[Event, ...], recording: Recording, name: str
) -> tuple[tuple[Event, ...], list[str]]:
    inside = tuple(s for s in seizures if s.end >= 0 and s.onset <= recording.duration)
    if seizures and not inside:
        raise SeizboardError(
            f"The first seizure in {name} is at {seizures[0].onset:g} s, but {recording.name} "
            f"lasts {recording.duration:g} s. Check that they belong together, and the time unit."
        )
    lost = sum(seizure.onset < -1 or seizure.end > recording.duration + 1 for seizure in seizures)
    note = f"{lost} of the seizures in {name} reach beyond the recording, and were cut to fit it."
    return tuple(_clipped(s, recording.duration) for s in inside), [note] if lost else []


def _clipped(seizure: Event, duration: float) -> Event:
    if seizure.onset >= 0 and seizure.end <= duration:
        return seizure
    onset = max(seizure.onset, 0.0)
    return replace(seizure, onset=onset, duration=min(seizure.end, duration) - onset)
