"""Which rows of a table are seizures."""

import re
from dataclasses import dataclass, replace
from functools import cached_property

from seizboard.errors import SeizboardError
from seizboard.io.base.parse_times import is_time
from seizboard.io.base.seizure_words import (
    is_denial,
    is_seizure_word,
    names_end,
    names_other,
    names_seizure,
    words,
)
from seizboard.io.base.text import parse_number
from seizboard.io.marks.column_values import Column
from seizboard.io.marks.columns import cell_at
from seizboard.io.marks.epochs import (
    epoch_seconds,
    is_log_of_states,
    is_unbroken,
    joined_epochs,
    lasting_states,
)
from seizboard.io.marks.tables import EventTable
from seizboard.recording.events import BACKGROUND, Event

_SEIZURE = "seizure"
_WITHDRAWN = re.compile(r"rejected|deleted|excluded|unconfirmed|false (alarm|positive|detection)")
# Headings of columns that may hold labels, where they may as well hold something else.
_LABEL_HEADING = re.compile(
    r"\b(value|label|class|category|kind|type|state|stage|status|condition|marker|tag|name"
    r"|annotation|description|event|diagnosis|hed)s?$"
)
# Headings under which 1 or yes can only mean what the table is about.
_TARGET_HEADING = re.compile(r"\b(label|class|target|flag|truth|y|y true)s?$")
# Beside a seizure word in a heading, these still ask whether the row is one; "in sleep" does not.
_WHETHER = re.compile(
    r"\b(is|has|was|present|presence|flag|label|class|type|state|status|event|annotation|binary"
    r"|detected|confirmed|marked|true|false|yes no|expert|rater|reviewer|eeg"
    r"|electrographic|\d+|[a-z])\b"
)


def labelled_events(
    table: EventTable, is_standard: bool, duration: float | None
) -> tuple[list[Event], list[str]]:
    """The events, each under a label that says whether it is a seizure, and what was assumed.

    In a standard table a row must say that it is a seizure. In others, one that says nothing is.
    """
    step = epoch_seconds(table.events)
    sorter = _Sorter(table, is_standard, bool(step) or is_unbroken(table.events), duration)
    labels, notes = sorter.labels()
    events = [
        replace(event, label=label or _SEIZURE)
        for event, label in zip(table.events, labels, strict=True)
    ]
    joined: list[str] = []
    if step:
        events, joined = joined_epochs(events, step, any(labels), table.name)
    elif not is_standard and is_log_of_states(events):
        events, joined = lasting_states(events, duration, table.name)
    return events, [*notes, *joined]


@dataclass(frozen=True)
class _Sorter:
    """`is_unbroken`: the rows follow each other without a break, so that few can be seizures."""

    table: EventTable
    is_standard: bool
    is_unbroken: bool
    duration: float | None

    @cached_property
    def columns(self) -> list[Column]:
        """Those that may say what a row is, the column of labels first."""
        found = self.table.columns
        roles = {position: role for role, position in found.index.items()}
        columns = [
            Column(title, heading, roles.get(i), [cell_at(row, i) for row in self.table.rows])
            for i, (title, heading) in enumerate(zip(found.titles, found.headings, strict=True))
            if roles.get(i) in (None, "label", "remark", "confidence")
        ]
        return sorted(columns, key=lambda column: column.role != "label")

    def labels(self) -> tuple[list[str], list[str]]:
        """A label for each row, empty where nothing speaks against a seizure, and the notes."""
        flags = [column for column in self.columns if self._is_flag(column)]
        rest = [column for column in self.columns if column not in flags]
        named = [column for column in rest if self._holds_labels(column)]
        rest = [column for column in rest if column not in named]
        labels = [""] * len(self.table.rows)
        for column in named:
            labels = _combined(labels, column)
        says_seizure = any(column.seizures for column in named)
        # Beside labels, a "seizure" column with nothing but 1 or 2 in it numbers them.
        if flags and not (says_seizure and all(all(self._flagged(c)[0]) for c in flags)):
            labels, notes = self._by_flags(labels, flags)
        else:
            labels, notes = self._by_labels(labels, rest, says_seizure)
        return labels, [*notes, *self._doubts(labels, rest)]

    def _is_flag(self, column: Column) -> bool:
        """Whether the column answers the question "is this a seizure?"."""
        if not self.table.rows or column.is_counter or "#" in column.title:
            return False
        if is_seizure_word(_WHETHER.sub("", column.heading)):
            return bool(column.values or self.is_unbroken) and not column.seizures
        if not column.is_yes_or_no:
            return False
        if self.is_unbroken and names_seizure(column.heading):
            return True
        is_target = column.role == "label" or _TARGET_HEADING.search(column.heading)
        return bool(is_target) and not self.is_standard and not self._names_seizures

    @cached_property
    def _names_seizures(self) -> bool:
        return any(c.seizures or is_seizure_word(_WHETHER.sub("", c.heading)) for c in self.columns)

    def _holds_labels(self, column: Column) -> bool:
        """One "tonic clonic" among descriptions does not make the other rows something else."""
        if column.role == "label" or column.heading == "value":
            return column.role == "label" or self.is_standard or bool(column.seizures)
        if not column.seizures:
            return False
        is_log = not {"end", "duration"} & set(self.table.columns.index)
        if column.role == "remark":
            has_labels = any(other.values for other in self.columns if other.role == "label")
            return not has_labels and (is_log or self.is_unbroken or self.is_standard)
        plain = {"seizure", "seizures", "sz", "seiz", "ictal"} & set(map(words, column.seizures))
        return bool(plain or _LABEL_HEADING.search(column.heading) or self.is_unbroken)

    def _flagged(self, column: Column) -> tuple[list[bool], str | None]:
        """Whether each row is a seizure by this column, and a note if that is a guess."""
        where = f"{column.title[:30]!r} in {self.table.name}"
        odd = sorted(value for value, answer in column.answers.items() if answer is None)
        if any(0 < (parse_number(value) or 0) < 1 for value in odd):
            raise SeizboardError(f"{where} holds fractions. Write 1 for a seizure, and else 0.")
        blank = not (column.is_yes_or_no or self.is_unbroken or self.is_standard)
        verdicts = {"": blank} | column.answers | {value: not names_other(value) for value in odd}
        flagged = [bool(verdicts[cell]) for cell in column.cells]
        is_varied = len(set(column.cells)) > 1
        if all(flagged) and is_varied and self.is_unbroken and self._fills_recording():
            raise SeizboardError(
                f"It is not clear which of {_quoted(sorted(column.values))} under {where} means a "
                "seizure. Write 1 for a seizure, and else 0."
            )
        # Under "seizure type", any word is a kind of seizure. Under "seizure" it may be a no.
        may_deny = odd and is_varied and not _LABEL_HEADING.search(column.heading)
        if not any(flagged) or (all(flagged) and names_seizure(column.heading) and not may_deny):
            return flagged, None
        taken = _quoted(sorted(value for value in column.values if verdicts[value]))
        is_plain = names_seizure(column.heading) and not odd and all(column.cells)
        return flagged, None if is_plain else f"Rows with {taken} under {where} count as seizures."

    def _by_flags(self, labels: list[str], flags: list[Column]) -> tuple[list[str], list[str]]:
        votes, remarks = zip(*map(self._flagged, flags), strict=True)
        notes = [note for note in remarks if note]
        if any(each != votes[0] for each in votes):
            notes.append(
                f"{_quoted([flag.title for flag in flags])} in {self.table.name} disagree. "
                "A row counts as a seizure if any of them says so."
            )
        edges = {value for flag in flags for value in flag.values if _is_edge(value)}
        seizures = {label for label in set(labels) if names_seizure(label) or names_end(label)}
        found = []
        for label, cell, *vote in zip(labels, flags[0].cells, *votes, strict=True):
            if not any(vote):
                found.append(label if label and label not in seizures else BACKGROUND)
            elif cell in edges:
                found.append(f"{_SEIZURE} {cell}")
            else:
                found.append(label if label in seizures else _SEIZURE)
        return found, notes

    def _by_labels(
        self, labels: list[str], rest: list[Column], says_seizure: bool
    ) -> tuple[list[str], list[str]]:
        name, written = self.table.name, set(labels) - {""}
        if not self.is_standard and all(labels) and not says_seizure:
            self._refuse_unless_other(list(dict.fromkeys(labels)))
        for column in rest:
            denies = names_other if column.role == "remark" else is_denial
            denials = {value for value in column.values if denies(value)}
            labels = [
                label or (cell if cell in denials or (not e.duration and names_end(cell)) else "")
                for label, cell, e in zip(labels, column.cells, self.table.events, strict=True)
            ]
        others = [x for x in dict.fromkeys(labels) if x and not (names_seizure(x) or names_end(x))]
        others = [
            x for x in others if x != BACKGROUND and not (self.is_standard and names_other(x))
        ]
        note = f"Rows of {name} labelled {_quoted(others)} were not taken as seizures."
        notes = [note] if others else []
        if all(labels):
            return labels, notes
        if self.is_standard or says_seizure or (self.is_unbroken and written):
            notes.append(f"Rows of {name} without a label were not taken as seizures.")
            return [label or BACKGROUND for label in labels], notes
        if written:
            notes.append(f"Rows of {name} without a label were taken as seizures.")
        return labels, notes

    def _refuse_unless_other(self, labels: list[str]) -> None:
        """Words for every epoch, such as sleep stages, may well leave none for a seizure."""
        is_scored = self.is_unbroken and not any(map(is_time, labels))
        if not (is_scored or all(map(names_other, labels))):
            raise SeizboardError(
                f"No label in {self.table.name} names a seizure: it has {_quoted(labels)}. Write "
                "'seizure' in the rows that are seizures or, if all are, remove the labels."
            )

    def _doubts(self, labels: list[str], rest: list[Column]) -> list[str]:
        """Speak up about a column that was not understood, and differs among the seizures."""
        seizures = {label for label in set(labels) if not label or names_seizure(label)}
        taken = [i for i, label in enumerate(labels) if label in seizures]
        is_assumed = "" in seizures
        fills = is_assumed and self.is_unbroken and self._fills_recording()
        doubtful = []
        for column in rest:
            cells = [column.cells[i] for i in taken]
            differs = len(set(cells)) > 1 or (is_assumed and any(cells) and _denies(column))
            may_sort = is_assumed and not column.is_measure
            if column.role == "remark":
                may_sort = may_sort and bool(column.seizures)
            if any(map(_disowns, set(cells))) or (
                differs and not column.is_counter and (fills or may_sort or column.is_unexplained)
            ):
                doubtful.append(column.title)
        if doubtful and fills:
            raise SeizboardError(
                f"The rows of {self.table.name} cover the recording, and it is not clear how "
                f"{_quoted(doubtful)} tells the seizures among them. Head that column 'seizure', "
                "with 1 or 0 in each row, or remove the other rows."
            )
        if fills:
            return [
                f"The rows of {self.table.name} cover the recording, and all were taken as "
                "seizures. If some are not, add a column 'seizure' with 1 or 0 in each row."
            ]
        note = (
            f"{_quoted(doubtful)} in {self.table.name} was not understood, and rows were taken as "
            "seizures whatever it says. If it tells them apart, head it 'seizure' and write 1 or 0."
        )
        return [note] if doubtful else []

    def _fills_recording(self) -> bool:
        first, last = min(e.onset for e in self.table.events), max(e.end for e in self.table.events)
        return 2 * (last - first) >= (self.duration or last)


def _is_edge(cell: str) -> bool:
    """Whether the cell is one word, such as "end", that turns "seizure" into its end."""
    return " " not in cell and names_end(f"{_SEIZURE} {cell}")


def _disowns(cell: str) -> bool:
    """Whether the cell takes back what the row's label says."""
    return is_denial(cell) or bool(_WITHDRAWN.fullmatch(words(cell)))


def _denies(column: Column) -> bool:
    return is_denial(column.heading.removeprefix("is ")) and column.is_yes_or_no


def _combined(labels: list[str], column: Column) -> list[str]:
    """A further column speaks where the label, such as "Comment", does not settle the row."""

    def both(label: str, cell: str) -> str:
        if names_seizure(label):
            return f"{label} {cell}" if _is_edge(cell) and not names_end(label) else label
        speaks = cell in column.seizures and not (names_other(label) or names_end(label))
        return cell if speaks or not label else label

    pairs = list(zip(labels, column.cells, strict=True))
    combined = {pair: both(*pair) for pair in set(pairs)}
    return [combined[pair] for pair in pairs]


def _quoted(texts: list[str]) -> str:
    return ", ".join(repr(text[:30]) for text in texts[:5])
