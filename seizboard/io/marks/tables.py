"""Events from a table: BIDS, SzCORE, or one that somebody typed."""

import re
from dataclasses import dataclass
from pathlib import PureWindowsPath

from seizboard.errors import SeizboardError
from seizboard.io.base.parse_times import DAY, UNITS, Reading, choose_reading, is_time, parse_length
from seizboard.io.base.seizure_words import names_seizure, words
from seizboard.io.base.text import is_missing, parse_number, undefused
from seizboard.recording.events import Event
from seizboard.recording.recording import Recording

_HEADER_WITHIN = 30

# Each role takes the first free column whose heading matches, trying its patterns in turn.
_HEADINGS = {
    "length": [r"^recording ?duration$"],
    "date": [r"^(start |onset |seizure )?(date|datum|fecha|data)$"],
    "duration": [r"\b(duration|dur|length|dauer|duree|duracion|duracao|durata|duur)\b"],
    "onset": [
        r"^onset$",
        r"\b(onset|start|begin|beginn|anfang|debut|inicio|inizio|starttime|startzeit)\b"
        r"(?! (zone|channels?|electrodes?|side|type|pattern))|начало|開始|开始",
        r"^(from|von|van)\b",
    ],
    "end": [
        r"\b(end|stop|offset|finish|ende|fin|fine|fim|einde?|endtime|endzeit)\b|конец|終了|结束",
        r"^(to|until|bis|tot)\b",
    ],
    "time": [r"\b(time|timestamp|latency|zeit|uhrzeit|heure|hora|tijd|elapsed|seconds)\b"],
    "label": [
        r"^(event|trial) ?type$",
        r"^(label|event|annotation|description|type|typ|tipo|ereignis|evenement|evento|class)s?$",
        r"^event (name|label)$|^value$",
    ],
    "remark": [r"^(notes?|comments?|remarks?|text|bemerkung|kommentar|commentaire)$"],
    "confidence": [r"^(confidence|probability)$"],
    "channels": [r"^channels?$"],
    "file": [r"^(file|file ?name|edf|edf file|record|recording|datei|fichier|archivo)$"],
}
_NOT_THE_EVENT = re.compile(r"\b(file|recording|registration) (start|end)")


@dataclass(frozen=True)
class EventTable:
    """`label` is empty where the table gives none. `standard` tables have BIDS's columns.

    length: the seconds that the table says its recording lasts.
    """

    events: tuple[Event, ...]
    remarks: tuple[str, ...]
    standard: bool
    notes: tuple[str, ...]
    length: float | None


@dataclass(frozen=True)
class _Columns:
    index: dict[str, int]
    headings: list[str]

    def cell(self, row: list[str], role: str) -> str:
        position = self.index.get(role, len(row))
        text = row[position] if position < len(row) else ""
        return "" if is_missing(text) else undefused(text)

    def heading(self, role: str) -> str:
        return self.headings[self.index[role]] if role in self.index and self.headings else ""


def parse_table(rows: list[list[str]], name: str, recording: Recording | None) -> EventTable:
    columns, rows = _find_columns(rows, name)
    rows = _rows_of(recording, [row for row in rows if _is_entry(row, columns)], columns, name)
    unit = _unit(columns.heading("onset"), recording, name)
    onsets = [_moment(row, "onset", columns) for row in rows]
    reading, note = choose_reading(onsets, columns.heading("onset"), unit, recording, name)
    timer = _Timer(columns, reading, unit, recording, name)
    events: list[Event] = []
    for row in rows:
        onset, duration = timer.times(row, events[-1].onset if events else 0.0)
        confidence = parse_number(columns.cell(row, "confidence"))
        channels = tuple(filter(None, map(str.strip, columns.cell(row, "channels").split(","))))
        events.append(Event(onset, duration, columns.cell(row, "label"), confidence, channels))
    return EventTable(
        tuple(events),
        tuple(columns.cell(row, "remark") for row in rows),
        columns.heading("label").replace(" ", "") in ("eventtype", "trialtype", "value"),
        (note,) if note else (),
        parse_number(columns.cell(rows[0], "length")) if rows else None,
    )


def _find_columns(rows: list[list[str]], name: str) -> tuple[_Columns, list[list[str]]]:
    """The columns and the rows below their headings, whatever titles stand above."""
    found: list[tuple[int, int, _Columns]] = []
    for number, row in enumerate(rows[:_HEADER_WITHIN]):
        headings = [words(cell) for cell in row]
        if any(is_time(cell) for cell in row):
            if found:
                break
        elif "onset" in (index := _roles(headings)):
            found.append((len(index), number, _Columns(index, headings)))
    if found:
        _, number, columns = max(found, key=lambda candidate: candidate[:2])
        return columns, rows[number + 1 :]
    raise SeizboardError(
        f"{name} has no column of start times. Head the columns 'onset' and 'duration', "
        "or 'start' and 'end'."
    )


def _roles(headings: list[str]) -> dict[str, int]:
    index: dict[str, int] = {}
    free = {i: text for i, text in enumerate(headings) if not _NOT_THE_EVENT.search(text)}
    for role, patterns in _HEADINGS.items():
        matches = (i for pattern in patterns for i in free if re.search(pattern, free[i]))
        if (position := next(matches, None)) is not None:
            index[role] = position
            del free[position]
    if "time" in index and "onset" not in index:
        index["onset"] = index.pop("time")
    return index


def _is_entry(row: list[str], columns: _Columns) -> bool:
    """False for comments, repeated headings, totals, and rows that say nothing about time."""
    onset, *others = (columns.cell(row, role) for role in ("onset", "end", "duration"))
    label = columns.cell(row, "label")
    if re.match(r"#(?![A-Z/0]+[!?]|N/A|\d+$)|(?i:total|sum|summe|mean)\b", row[0]):
        return False
    if is_time(onset):
        return True
    if label:
        return names_seizure(label) and words(label) != columns.heading("label")
    alone = not any(row[1:]) and not onset[:1].isdigit()
    return not alone and (any(map(is_time, others)) or bool(re.search(r"\d", onset)))


def _rows_of(
    recording: Recording | None, rows: list[list[str]], columns: _Columns, name: str
) -> list[list[str]]:
    """Of a table that covers several files, the rows about this one."""
    files = [columns.cell(row, "file") for row in rows]
    for i in range(1, len(files)):
        files[i] = files[i] or files[i - 1]
    if len(set(files)) <= 1 and not (recording and recording.path and any(files)):
        return rows
    if recording is None:
        raise SeizboardError(f"{name} covers several recordings. Say which one is meant.")
    own = [row for row, file in zip(rows, files, strict=True) if _is_about(file, recording)]
    if not own:
        raise SeizboardError(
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


def _moment(row: list[str], role: str, columns: _Columns) -> str:
    cell, date = columns.cell(row, role), columns.cell(row, "date")
    dated = date and role == "onset" and re.match(r"\d{1,2}:\d\d", cell)
    return f"{date} {cell}" if dated and "elapsed" not in columns.heading(role) else cell


@dataclass(frozen=True)
class _Timer:
    columns: _Columns
    reading: Reading
    unit: float
    recording: Recording | None
    name: str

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
        duration = 0.0
        if cell := self.columns.cell(row, "end"):
            unit = _unit(self.columns.heading("end"), self.recording, self.name, self.unit)
            number = parse_number(cell)
            end = self.reading(cell, onset) if number is None else number * unit
            duration = round(self._checked(cell, end) - onset, 9)
        elif cell := self.columns.cell(row, "duration"):
            unit = _unit(self.columns.heading("duration"), self.recording, self.name)
            duration = self._checked(cell, parse_length(cell, unit))
        # A clock time just before the start reads as one on the next day.
        if duration < 0 or (duration > DAY / 2 and parse_number(cell) is None):
            raise SeizboardError(
                f"The event at {start} in {self.name} ends before it starts. Correct {cell!r}."
            )
        return onset, duration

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
