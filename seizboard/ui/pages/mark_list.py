"""The editable list of marks, with the file's own annotations under it."""

from collections.abc import Sequence
from dataclasses import replace

import panel as pn

from seizboard.recording.events import SEIZURE, Event
from seizboard.ui.pages.base import mark_text
from seizboard.ui.plots.base import Shade
from seizboard.ui.widgets.html import Html, button, line, muted, table, tag
from seizboard.ui.widgets.viewport import Viewport, unreadable
from seizboard.workspace.review import Review

# The list shows this many, those nearest the page.
LISTED = 40


class MarksList(pn.viewable.Viewer):
    def __init__(self, review: Review, viewing: Viewport, annotations: Sequence[Shade]) -> None:
        super().__init__()
        self.review, self.viewing, self.annotations = review, viewing, annotations
        self._listed: list[Event] = []
        handlers = {"edit": self._edit, "delete": self._delete, "add": self._add}
        self.html = Html(handlers=handlers | {"go": lambda time: viewing.go_to(float(time), 0.2)})
        viewing.param.watch(lambda *_: self.describe(), ["start", "clock"])

    def describe(self, problem: str = "") -> None:
        here = self.viewing.start
        marks = sorted(self.review.marks, key=lambda mark: abs(mark.onset - here))[:LISTED]
        self._listed = sorted(marks, key=lambda mark: mark.onset)
        notes = sorted(self.annotations, key=lambda note: abs(note.start - here))[:LISTED]
        rows = [
            tag(
                "tr",
                tag("td", self.viewing.format(n.start)),
                tag("td", n.text),
                data_action="go",
                data_value=n.start,
            )
            for n in sorted(notes, key=lambda note: note.start)
        ]
        self.html.show_markup(
            tag("h3", "Marks"),
            self._table()
            if marks
            else tag("p", muted("Choose Seizure, over the traces, and drag across one.")),
            tag("p", problem, class_="problem") if problem else None,
            line(button("Add a note at the cursor", "add")),
            [tag("h3", "Annotations in the file"), tag("div", tag("table", rows), class_="scroll")]
            if rows
            else None,
        )

    def _table(self) -> str:
        def where(row: int, name: str) -> dict[str, str]:
            return {
                "data_action": "edit",
                "data_value": f"{row} {name}",
                "aria_label": f"Mark {name}",
            }

        field, unit = self.viewing.time_field, " (s)" * (self.viewing.clock_offset() is None)
        rows = [
            [
                button(
                    "›",
                    "go",
                    mark.onset,
                    title=f"Go to {self.viewing.format(mark.onset)}",
                    class_="small",
                ),
                tag("input", type="text", value=mark_text(mark), **where(row, "label")),
                field(mark.onset, **where(row, "start")),
                field(mark.end, **where(row, "end")),
                button("×", "delete", row, title="Delete", class_="small"),
            ]
            for row, mark in enumerate(self._listed)
        ]
        return table(["", "Label", f"From{unit}", f"To{unit}", ""], rows, class_="compact")

    def _add(self) -> None:
        self.review.edit_marks([Event(round(self.viewing.cursor, 2), 0.0, "note")])

    def _delete(self, row: str) -> None:
        self.review.edit_marks(remove=self._listed[int(row) :][:1])

    def _edit(self, where: str, entered: str) -> None:
        row, name = where.split()
        mark = self._listed[int(row)]
        if not (entered := entered.strip()):
            return
        if name == "label":
            edited = replace(mark, label=SEIZURE if entered.lower() == "seizure" else entered)
        elif (time := self.viewing.entered(entered, mark.onset)) is None:
            self.describe(unreadable(entered))
            return
        else:
            other = mark.onset if name == "end" else mark.end if mark.duration else time
            edited = replace(mark, onset=min(time, other), duration=round(abs(time - other), 3))
        self.review.edit_marks([edited], remove=[mark])

    def __panel__(self) -> Html:
        return self.html
