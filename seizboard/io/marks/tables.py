"""Events from a table: BIDS, SzCORE, MNE's, or one that somebody typed."""

import re
from dataclasses import dataclass, replace
from pathlib import PureWindowsPath

from seizboard.errors import SeizboardError
from seizboard.io.base.parse_times import (
    DAY,
    UNITS,
    Reading,
    choose_reading,
    is_time,
    parse_length,
)
from seizboard.io.base.seizure_words import is_seizure_word, names_seizure, words
from seizboard.io.base.text import is_comment, parse_number
from seizboard.io.marks.column_values import answer
from seizboard.io.marks.columns import Columns, Rows, find_columns
from seizboard.recording.events import Event
from seizboard.recording.recording import Recording

# Typed times are whole seconds, so an end and a duration may differ by this much.
_TYPED_SECONDS = 1.0


class NotListed(SeizboardError):
    """A table that covers several files says nothing of this one."""


@dataclass(frozen=True)
class EventTable:
    """An event for each of the `rows`, with its time and its label as they were written."""

    name: str
    columns: Columns
    rows: Rows
    events: list[Event]
    notes: list[str]

    @property
    def length(self) -> float | None:
        """The seconds that the table says its recording lasts."""
        return parse_number(self.columns.cell(self.rows[0], "length")) if self.rows else None

    @property
    def is_mnes(self) -> bool:
        return self.columns.has_standard_times and "description" in self.columns.headings


def parse_table(rows: Rows, name: str, recording: Recording | None) -> EventTable:
    columns, rows = find_columns(rows, name)
    table = EventTable(name, columns, rows, [], [])
    if table.is_mnes:
        rows = [_with_time_of_day(row, columns.index["onset"]) for row in rows]
    rows = _rows_of(recording, [row for row in rows if _is_entry(row, columns)], columns, name)
    unit = _unit(columns.heading("onset"), recording, name)
    onsets = [_moment(row, "onset", columns) for row in rows]
    reading, note = choose_reading(onsets, columns.heading("onset"), unit, recording, name)
    timer = _Timer(columns, reading, unit, recording, name, [note] if note else [])
    events: list[Event] = []
    for row in rows:
        onset, duration = timer.times(row, events[-1].onset if events else 0.0)
        confidence = parse_number(columns.cell(row, "confidence"))
        channels = _channels(columns.cell(row, "channels"), ":" if table.is_mnes else ",")
        events.append(Event(onset, duration, columns.cell(row, "label"), confidence, channels))
    return replace(table, rows=rows, events=events, notes=timer.notes)


def _with_time_of_day(row: list[str], onset: int) -> list[str]:
    """pandas writes the date alone if every time is midnight."""
    bare = onset < len(row) and re.fullmatch(r"\d{4}-\d\d-\d\d", row[onset])
    return [*row[:onset], f"{row[onset]} 00:00:00", *row[onset + 1 :]] if bare else row


def _channels(cell: str, separator: str) -> tuple[str, ...]:
    names = (name.strip().replace("{COLON}", ":") for name in cell.split(separator))
    return tuple(filter(None, names))


def _is_entry(row: list[str], columns: Columns) -> bool:
    """False for comments, repeated headings, totals, and rows that say nothing about time."""
    onset, *others = (columns.cell(row, role) for role in ("onset", "end", "duration"))
    label = columns.cell(row, "label")
    if is_comment(row[0]) or re.match(r"(?i)(total|sum|summe|mean)\b", row[0]):
        return False
    if is_time(onset):
        return True
    flags = (
        cell for cell, head in zip(row, columns.headings, strict=False) if is_seizure_word(head)
    )
    if any(map(answer, flags)) and not {"end", "duration"} & set(columns.index):
        return True
    if label:
        return names_seizure(label) and words(label) != columns.heading("label")
    alone = not any(row[1:]) and not onset[:1].isdigit()
    return not alone and (any(map(is_time, others)) or bool(re.search(r"\d", onset)))


def _rows_of(recording: Recording | None, rows: Rows, columns: Columns, name: str) -> Rows:
    """Of a table that covers several files, the rows about this one."""
    files = [columns.cell(row, "file") for row in rows]
    for i in range(1, len(files)):
        files[i] = files[i] or files[i - 1]
    if len(set(files)) <= 1 and not (recording and any(files) and recording.source):
        return rows
    if recording is None:
        raise SeizboardError(f"{name} covers several recordings. Say which one is meant.")
    own = [row for row, file in zip(rows, files, strict=True) if _is_about(file, recording)]
    if not own:
        raise NotListed(
            f"{name} has no row for {recording.name}. Correct its file column, or remove it."
        )
    return own


def _is_about(file: str, recording: Recording) -> bool:
    own = recording.path.name if recording.path else recording.name
    given, wanted = PureWindowsPath(file.casefold()), PureWindowsPath(own.casefold())
    return wanted.stem in (given.name, given.stem)


def _unit(heading: str, recording: Recording | None, name: str, default: float = 1.0) -> float:
    """Seconds in one unit of a column, as its heading gives it."""
    if re.search(r"\bsamples?\b", heading):
        if recording is None:
            raise SeizboardError(f"{name} counts samples. Give its recording, or use seconds.")
        return 1 / recording.sfreq
    return next((UNITS[word] for word in reversed(heading.split()) if word in UNITS), default)


def _numbers_in(row: list[str]) -> str:
    """Enough to find a row by, without its text, which may name the patient."""
    return ", ".join([cell for cell in row if parse_length(cell) is not None][:4]) or "no times"


def _moment(row: list[str], role: str, columns: Columns) -> str:
    cell, date = columns.cell(row, role), columns.cell(row, "date")
    dated = date and role == "onset" and re.match(r"\d{1,2}:\d\d", cell)
    return f"{date} {cell}" if dated and "elapsed" not in columns.heading(role) else cell


@dataclass(frozen=True)
class _Timer:
    columns: Columns
    reading: Reading
    unit: float
    recording: Recording | None
    name: str
    notes: list[str]

    def times(self, row: list[str], previous: float) -> tuple[float, float]:
        """A row's onset and duration."""
        if any(row[len(self.columns.headings) :]) and self._split_at_decimal_comma(row):
            raise SeizboardError(
                f"The row with {_numbers_in(row)} in {self.name} has more cells than headings. "
                "With decimal commas, separate the columns by semicolons."
            )
        start = _moment(row, "onset", self.columns)
        if not start:
            raise SeizboardError(
                f"The row with {_numbers_in(row)} in {self.name} has no start time. "
                "Fill it in, or remove the row."
            )
        onset = self._checked(start, self.reading(start, previous))
        roles = ["duration", "end"] if self.columns.has_standard_times else ["end", "duration"]
        roles = [role for role in roles if self.columns.cell(row, role)]
        if not roles:
            return onset, 0.0
        cell = self.columns.cell(row, roles[0])
        duration = self._checked(cell, self._duration(row, roles[0], onset))
        # A clock time just before the start reads as one on the next day.
        if duration < 0 or (duration > DAY / 2 and parse_number(cell) is None):
            raise SeizboardError(
                f"The event at {start} in {self.name} ends before it starts. Correct {cell!r}."
            )
        other = self._duration(row, roles[-1], onset) if roles[1:] else None
        if other is not None and abs(other - duration) > _TYPED_SECONDS:
            note = f"Ends and durations in {self.name} disagree; the {roles[0]}s were used."
            self.notes.extend({note} - {*self.notes})
        return onset, duration

    def _duration(self, row: list[str], role: str, onset: float) -> float | None:
        cell, heading = self.columns.cell(row, role), self.columns.heading(role)
        if role == "duration":
            return parse_length(cell, _unit(heading, self.recording, self.name))
        unit, number = _unit(heading, self.recording, self.name, self.unit), parse_number(cell)
        end = self.reading(cell, onset) if number is None else number * unit
        return None if end is None else round(end - onset, 9)

    def _split_at_decimal_comma(self, row: list[str]) -> bool:
        return all(cell.isdigit() for cell in row[self.columns.index["onset"] :][:3])

    def _checked(self, cell: str, seconds: float | None) -> float:
        if seconds is None or abs(seconds) > 1e9:
            raise SeizboardError(
                f"{cell[:40]!r} in {self.name} is not a time. Write seconds from the start, "
                "or clock times such as 14:05:30, the same way in every row."
            )
        if re.fullmatch(r"[1-9]\d{0,2},\d{3}", cell):
            raise SeizboardError(
                f"The comma in {cell!r} in {self.name} could mark decimals or thousands. "
                f"Write {cell.replace(',', '.')} or {cell.replace(',', '')}."
            )
        return seconds
