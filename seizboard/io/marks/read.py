"""Seizure marks: in annotations, in tables, and in the summaries of CHB-MIT and Siena."""

from dataclasses import replace
from pathlib import Path

from seizboard.errors import SeizboardError
from seizboard.io.base.seizure_words import names_end, names_other, names_seizure
from seizboard.io.base.text import read_text, split_rows
from seizboard.io.marks.pairing import paired_seizures
from seizboard.io.marks.physionet import is_summary, summary_rows
from seizboard.io.marks.tables import EventTable, parse_table
from seizboard.io.saving.sidecar import check_version
from seizboard.recording.events import SEIZURE, Event
from seizboard.recording.recording import Recording

MAX_ROWS = 200_000


def read_marks(path: str | Path, recording: Recording | None = None) -> tuple[Event, ...]:
    """The seizures in an events.tsv, a CHB-MIT or Siena summary, or a typed table.

    Clock times and tables that cover several files need the `recording`. Whatever is guessed
    or left out is added to its notes.
    """
    name = Path(path).name
    table = _read_table(path, recording)
    events, notes = _labelled(table, name)
    seizures = paired_seizures(events)
    if seizures and all(0 < seizure.duration < 0.02 for seizure in seizures):
        raise SeizboardError(
            f"The seizures in {name} last under 0.02 s, as if a spreadsheet had saved times as "
            "fractions of a day. Format those cells as times or seconds, and save it again."
        )
    if recording is not None:
        seizures, outside = _inside(seizures, recording, name)
        notes = [*table.notes, *notes, *outside]
        # SzCORE's tables give the length in whole seconds at worst.
        if table.length and abs(table.length - recording.duration) > 1:
            notes.append(
                f"{name} is for a recording of {table.length:g} s, but {recording.name} lasts "
                f"{recording.duration:g} s. Check that they belong together."
            )
        recording.notes.extend(note for note in notes if note not in recording.notes)
    return seizures


def read_events(path: str | Path, recording: Recording | None = None) -> tuple[Event, ...]:
    """Every event of a table under its own label, spikes included."""
    return tuple(event for event in _read_table(path, recording).events if event.label != "bckg")


def stated_length(path: Path) -> float | None:
    """SzCORE's recordingDuration, if the table has it."""
    return _read_table(path, None).length


def _read_table(path: str | Path, recording: Recording | None) -> EventTable:
    name, text = Path(path).name, read_text(path)
    if text.count("\n") > MAX_ROWS:
        raise SeizboardError(f"{name} has more than {MAX_ROWS:,} rows. Give a table of events.")
    check_version(Path(path).expanduser())
    rows = summary_rows(text, name, recording) if is_summary(text) else split_rows(text, name)
    return parse_table(rows, name, recording)


def _labelled(table: EventTable, name: str) -> tuple[list[Event], list[str]]:
    """A table's events, those without a label being seizures unless a remark denies it."""
    events = [
        event if event.label else replace(event, label=_label_from(remark, table, event))
        for event, remark in zip(table.events, table.remarks, strict=True)
    ]
    labels = dict.fromkeys(event.label for event in events)
    others = [label for label in labels if not (names_seizure(label) or names_end(label))]
    if table.standard:
        others = [label for label in others if not names_other(label)]
    if not others:
        return events, []
    listed = ", ".join(repr(label[:30]) for label in others[:5])
    if not table.standard and len(others) == len(labels) and not all(map(names_other, others)):
        raise SeizboardError(
            f"No label in {name} names a seizure: it has {listed}. Write 'seizure' in the rows "
            "that are seizures, or remove the column of labels if all are."
        )
    return events, [f"Rows of {name} labelled {listed} were not taken as seizures."]


def _label_from(remark: str, table: EventTable, event: Event) -> str:
    if names_other(remark) or (names_end(remark) and not event.duration):
        return remark
    return "n/a" if table.standard else SEIZURE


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
