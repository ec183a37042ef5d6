"""Where a table of marks has its headings, and what each column holds."""

import re
from dataclasses import dataclass

from seizboard.errors import SeizboardError
from seizboard.io.base.parse_times import UNITS, is_time
from seizboard.io.base.seizure_words import is_seizure_word, words
from seizboard.io.base.text import is_missing, undefused

Rows = list[list[str]]

_HEADER_WITHIN = 30

# Each role takes a free column whose heading matches, trying its patterns in turn.
_HEADINGS = {
    "length": [r"^recording ?duration$"],
    "date": [r"^(start |onset |seizure )?(date|datum|fecha|data)$"],
    "duration": [r"\b(duration|dur|length|dauer|duree|duracion|duracao|durata|duur)\b"],
    "onset": [
        r"^onset$",
        r"\b(onset|start|begin|beginn|anfang|debut|inicio|inizio|starttime|startzeit)\b"
        r"(?! (zone|channels?|electrodes?|side|type|pattern))|начало|開始|开始",
        r"^(from|von|van)\b|^tmin$",
    ],
    "end": [
        r"\b(end|stop|offset|finish|ende|fin|fine|fim|einde?|endtime|endzeit)\b|конец|終了|结束",
        r"^(to|until|bis|tot)\b|^tmax$",
    ],
    "started": [r"^date ?time$"],
    "time": [
        r"\b(time|timestamp|latency|zeit|uhrzeit|heure|hora|tijd|elapsed|seconds)\b",
        r"^(second|secs?|t|t s)$",
    ],
    "sample": [r"^sample$"],
    "label": [
        r"^(event|trial) ?type$",
        r"^(label|event|annotation|description|type|typ|tipo|ereignis|evenement|evento|class)s?$",
        r"^(event|annotation|marker|stim|art[ie]fact) (type|name|label|class|category)$",
        r"^value$",
    ],
    "remark": [r"^(notes?|comments?|remarks?|text|bemerkung|kommentar|commentaire)$"],
    "confidence": [r"^(confidence|probability)$"],
    "channels": [r"^(channels?|ch names)$"],
    "file": [r"^(file|file ?name|edf|edf file|record|recording|datei|fichier|archivo)$"],
}
_TIMES = ("onset", "end", "duration")
_NOT_THE_EVENT = re.compile(
    r"\b(file|recording|registration) (start|end|duration|length)|\b(pre|post) ?ictal"
)
# Words that do not say which of a seizure's times a column holds.
_PLAIN_WORDS = {*UNITS, "time", "of", "in", "the", "event", "clock", "elapsed", "sample", "samples"}
_PLAIN_WORDS |= {"hh", "mm", "ss", "stored"}
_ON_EEG = {"eeg", "ieeg", "electrographic", "electrical", "electric"}


@dataclass(frozen=True)
class Columns:
    """index: the column of each role. titles: the headings as written; headings: their words."""

    index: dict[str, int]
    titles: list[str]
    headings: list[str]

    def cell(self, row: list[str], role: str) -> str:
        return cell_at(row, self.index.get(role, len(row)))

    def heading(self, role: str) -> str:
        return self.headings[self.index[role]] if role in self.index else ""

    @property
    def has_standard_times(self) -> bool:
        """Whether the times are headed as in BIDS and MNE."""
        return (self.heading("onset"), self.heading("duration")) == ("onset", "duration")


def cell_at(row: list[str], position: int) -> str:
    text = row[position] if position < len(row) else ""
    return "" if is_missing(text) else undefused(text)


def find_columns(rows: Rows, name: str) -> tuple[Columns, Rows]:
    """The columns and the rows below their headings, whatever titles stand above."""
    if not (found := _candidates(rows)):
        raise SeizboardError(
            f"{name} has no column of start times. Head the columns 'onset' and 'duration', "
            "or 'start' and 'end'."
        )
    number = max(found, key=lambda number: (len(found[number].index), number))
    return found[number], rows[number + 1 :]


def has_columns(rows: Rows) -> bool:
    return bool(_candidates(rows))


def _candidates(rows: Rows) -> dict[int, Columns]:
    found: dict[int, Columns] = {}
    for number, row in enumerate(rows[:_HEADER_WITHIN]):
        headings = [words(cell) for cell in row]
        if any(is_time(cell) for cell in row):
            if found:
                break
        elif "onset" in (index := _roles(headings)):
            found[number] = Columns(index, row, headings)
    return found


def _roles(headings: list[str]) -> dict[str, int]:
    index: dict[str, int] = {}
    free = {i: text for i, text in enumerate(headings) if not _NOT_THE_EVENT.search(text)}
    free |= {i: text for i, text in enumerate(headings) if text == "recording duration"}
    times: dict[str, list[int]] = {}
    for role, patterns in _HEADINGS.items():
        matches = [i for pattern in patterns for i in free if re.search(pattern, free[i])]
        if role in _TIMES:
            times[role] = matches
            free = {i: text for i, text in free.items() if i not in matches}
        elif matches:
            index[role] = matches[0]
            del free[matches[0]]
    # What is not a start, such as "time", stands in for one only where there is none.
    stand_in = next((role for role in ("time", "started", "sample") if role in index), None)
    if not times["onset"] and stand_in:
        times["onset"] = [index.pop(stand_in)]
    return index | _matching_times(times, headings) if times["onset"] else index


def _matching_times(times: dict[str, list[int]], headings: list[str]) -> dict[str, int]:
    """Of several starts, the plain one or the EEG's; then the end and duration that go with it."""
    kinds = {i: _kind(headings[i], role) for role in _TIMES for i in times[role]}

    def rank(position: int) -> int:
        return 0 if not kinds[position] else 1 if kinds[position] <= _ON_EEG else 2

    onset = min(times["onset"], key=rank)

    def fit(position: int) -> tuple[bool, int]:
        return kinds[position] != kinds[onset], rank(position)

    ends = {role: min(times[role], key=fit) for role in ("end", "duration") if times[role]}
    best = min(map(fit, ends.values()), default=None)
    return {"onset": onset} | {role: i for role, i in ends.items() if fit(i) == best}


def _kind(heading: str, role: str) -> set[str]:
    """What tells a time from its like: "clinical" in "clinical offset (s)"."""
    rest = re.sub("|".join(_HEADINGS[role]), " ", heading).split()
    return {word for word in rest if word not in _PLAIN_WORDS and not is_seizure_word(word)}
