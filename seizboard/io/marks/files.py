"""The kinds of file that hold marks, each turned into rows of text under headings."""

import re
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from seizboard.errors import SeizboardError
from seizboard.io.base.memo import once
from seizboard.io.base.seizure_words import names_seizure, words
from seizboard.io.base.text import MAX_TEXT_BYTES, parse_number, read_text, split_rows
from seizboard.io.marks.columns import Rows, has_columns
from seizboard.io.marks.mne_files import fif_rows, is_mne_text, text_rows
from seizboard.io.marks.physionet import is_summary, summary_rows
from seizboard.io.marks.workbook import read_sheets
from seizboard.recording.recording import Recording

MARK_SUFFIXES = (".tsv", ".csv", ".txt", ".xlsx", ".csv_bi", ".tse", ".tse_bi")
MAX_ROWS = 200_000

_TSE_VERSION = re.compile(r"^\W*version\s*=\s*tse_", re.IGNORECASE | re.MULTILINE)
_TUH_LENGTH = re.compile(r"^# *duration *= *([\d.]+) secs", re.MULTILINE)


@dataclass(frozen=True)
class MarksFile:
    """is_standard: whether its format labels every row. length: its recording's, in seconds."""

    rows: Rows
    is_standard: bool = False
    length: float | None = None
    notes: list[str] = field(default_factory=list)


def open_marks(path: Path, recording: Recording | None) -> MarksFile:
    if path.suffix.lower() == ".fif":
        found = MarksFile(fif_rows(path), is_standard=True)
    elif _is_workbook(path):
        found = _workbook(path, recording)
    else:
        return _text_file(path, recording)
    _check_rows(len(found.rows), path.name)
    return found


def _text_file(path: Path, recording: Recording | None) -> MarksFile:
    name, text = path.name, once(read_text)(path)
    _check_rows(text.count("\n"), name)
    if is_summary(text):
        rows, notes = summary_rows(text, name, recording)
        return MarksFile(rows, notes=notes)
    if _TSE_VERSION.search(text[:4096]) or path.suffix.lower() in (".tse", ".tse_bi"):
        return _tse(text, name)
    if is_mne_text(text[:4096]):
        return MarksFile(text_rows(text, name), is_standard=True)
    length = _TUH_LENGTH.search(text[:4096])
    return MarksFile(split_rows(text, name), length=parse_number(length[1]) if length else None)


def _check_rows(count: int, name: str) -> None:
    if count > MAX_ROWS:
        raise SeizboardError(f"{name} has more than {MAX_ROWS:,} rows. Give a table of events.")


def _is_workbook(path: Path) -> bool:
    with suppress(OSError):
        if path.is_file() and path.stat().st_size <= MAX_TEXT_BYTES:
            with path.open("rb") as file:
                return file.read(4) == b"PK\x03\x04"
    return False


def _workbook(path: Path, recording: Recording | None) -> MarksFile:
    """The only sheet with start times, or the one named after the recording or for seizures."""
    sheets = {title: rows for title, rows in read_sheets(path).items() if has_columns(rows)}
    if len(sheets) <= 1:
        return MarksFile(next(iter(sheets.values()), []))
    own = {words(recording.name), words(Path(recording.name).stem)} if recording else set()
    titles = [title for title in sheets if words(title) in own]
    titles = titles or [t for t in sheets if names_seizure(t) or words(t) == "marks"]
    if len(titles) != 1:
        raise SeizboardError(
            f"{len(sheets)} sheets of {path.name} have start times. Name the one that is meant "
            "after the recording, or name it 'Seizures'."
        )
    note = f"Of the sheets in {path.name}, only {titles[0]!r} was read."
    return MarksFile(sheets[titles[0]], notes=[note])


def _tse(text: str, name: str) -> MarksFile:
    """Temple University's: a start, an end, a label and its probability on each line."""
    if not text.strip():
        raise SeizboardError(f"{name} is empty. Download or export it again.")
    lines = [line.strip(' \t",;') for line in text.split("\n")]
    entries = [line for line in lines if line and line[0] != "#" and not _TSE_VERSION.match(line)]
    rows = [line.split()[:4] for line in entries]
    for number, row in enumerate(rows, 1):
        if len(row) < 3 or None in map(parse_number, row[:2]):
            raise SeizboardError(
                f"Entry {number} of {name} is not a start, an end and a label, with spaces "
                "between them. Correct it, or download it again."
            )
    # The corpus labels every moment, so that its last end is that of the recording.
    is_whole = rows and not parse_number(rows[0][0]) and any(row[2] == "bckg" for row in rows)
    length = max(parse_number(row[1]) or 0 for row in rows) if is_whole else None
    return MarksFile([["start", "end", "label", "confidence"], *rows], True, length)
