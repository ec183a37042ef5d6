"""Every detection in a table that sorts, jumps on a click, and takes many verdicts at once."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import panel as pn
from markupsafe import Markup

from seizboard.recording.events import Event
from seizboard.ui.widgets.html import Html, badge, button, cell_text, line, muted, tag
from seizboard.ui.widgets.viewport import Viewport
from seizboard.workspace.review import ACCEPTED, OPEN, REJECTED, VERDICTS, Finding, Review

WIDTH = 430
# Only a screenful is sent to the browser, so thousands of spikes are as quick as three seizures.
ROWS = 20
_COLUMNS: dict[str, Callable[[Finding], Any]] = {
    "Time": lambda finding: finding.event.onset,
    "Length": lambda finding: finding.event.duration,
    "Channels": lambda finding: finding.event.channels,
    "Confidence": lambda finding: finding.event.confidence or 0,
    "Verdict": lambda finding: finding.verdict,
}


class FindingsList(pn.viewable.Viewer):
    def __init__(
        self,
        review: Review,
        viewing: Viewport,
        visit: Callable[[Finding], None],
        colours: Mapping[str, str],
    ) -> None:
        super().__init__()
        self.review, self.viewing, self._colours = review, viewing, colours
        self.rows: list[Finding] = []
        self._findings: Sequence[Finding] = ()
        self._current: Finding | None = None
        # By what was detected, which a verdict does not change.
        self._ticked: set[Event] = set()
        self._order, self._is_reversed = "Time", False
        self._page = self._last_ticked = 0
        handlers = {
            "sort": self._sort,
            "go": lambda row: visit(self.rows[min(int(row), len(self.rows) - 1)]),
            "tick": self._tick,
            "choose": self._choose,
            "decide": self._decide,
            "turn": self._turn,
            "close": lambda: setattr(viewing, "listing", False),
        }
        self.html = Html(handlers=handlers, css_classes=["detections"])

    def update(self, findings: Sequence[Finding], current: Finding | None) -> None:
        """The page follows the current detection when that changes."""
        if not self.viewing.listing:
            return
        if findings is not self._findings:
            self._findings = findings
            self._ticked &= {finding.detected for finding in findings}
            self._arrange()
        if current and (not self._current or current.detected != self._current.detected):
            self._page = self.rows.index(current) // ROWS
        self._current = current
        self._describe()

    def _arrange(self) -> None:
        self.rows = sorted(self._findings, key=_COLUMNS[self._order], reverse=self._is_reversed)

    def _sort(self, column: str) -> None:
        self._is_reversed = column == self._order and not self._is_reversed
        self._order, self._page = column, 0
        self._arrange()
        self._describe()

    def _turn(self, pages: str) -> None:
        self._page += int(pages)
        self._describe()

    def _tick(self, row: str, is_on: bool, with_shift: bool = False) -> None:
        first, last = sorted([int(row), self._last_ticked if with_shift else int(row)])
        events = {finding.detected for finding in self.rows[first : last + 1]}
        self._ticked = self._ticked | events if is_on else self._ticked - events
        self._last_ticked = int(row)
        self._describe()

    def _choose(self, which: str) -> None:
        self._ticked = {f.detected for f in self.rows if which in ("all", f.verdict)}
        self._describe()

    def _decide(self, verdict: str) -> None:
        chosen, self._ticked = [f for f in self.rows if f.detected in self._ticked], set()
        if verdict in VERDICTS:
            self.review.decide_all(chosen, verdict)
        self._describe()

    def _describe(self) -> None:
        count, ticked = len(self.rows), len(self._ticked)
        self._page = min(max(self._page, 0), max(count - 1, 0) // ROWS)
        shown = range(ROWS * self._page, min(ROWS * (self._page + 1), count))
        arrow = " ▾" if self._is_reversed else " ▴"
        head = [
            tag("th", button(name + arrow * (name == self._order), "sort", name))
            for name in _COLUMNS
        ]
        choices = {"all": "All", OPEN: "Not checked", "none": "None"}
        verdicts = {ACCEPTED: "Accept", REJECTED: "Reject", OPEN: "Reset"}
        self.html.show_markup(
            line(
                tag("b", "Detections"),
                muted(f"{shown.start + 1}-{shown.stop} of {count}" if count else "none"),
                button("▲", "turn", -1, title="Earlier rows", disabled=not shown.start),
                button("▼", "turn", 1, title="Later rows", disabled=shown.stop >= count),
                tag("span", class_="spring"),
                button("Back to the sliders", "close"),
            ),
            tag(
                "p",
                line(
                    muted("Tick"),
                    _joined(button(t, "choose", v) for v, t in choices.items()),
                    muted("Shift-click ticks a run."),
                ),
            ),
            line(
                _joined(
                    button(f"{text} {ticked}", "decide", verdict, disabled=not ticked)
                    for verdict, text in verdicts.items()
                )
            ),
            tag(
                "table",
                tag("tr", tag("th"), head),
                [self._row(row) for row in shown],
                class_="list",
            ),
        )

    def _row(self, row: int) -> Markup:
        finding = self.rows[row]
        event = finding.event
        tick = tag(
            "input",
            type="checkbox",
            checked=finding.detected in self._ticked,
            data_action="tick",
            data_value=row,
            data_range=True,
            aria_label=f"Tick row {row + 1}",
        )
        channels = ", ".join(event.channels)
        cells = [
            tag("td", tick),
            tag("td", self.viewing.format(event.onset)),
            tag("td", f"{event.duration:.0f} s" if event.duration >= 1 else "–"),
            tag("td", channels, title=channels, class_="clipped"),
            tag("td", cell_text(event.confidence)),
            tag("td", badge(VERDICTS[finding.verdict], self._colours[finding.verdict])),
        ]
        chosen = "chosen" if finding == self._current else None
        return tag("tr", cells, data_action="go", data_value=row, class_=chosen)

    def __panel__(self) -> Html:
        return self.html


def _joined(buttons: Any) -> Markup:
    return tag("span", list(buttons), class_="joined")
