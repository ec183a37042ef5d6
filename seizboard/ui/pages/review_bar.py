"""Step through detections, and accept, reject or adjust each."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import panel as pn

from seizboard.recording import clock
from seizboard.recording.events import Event
from seizboard.ui.pages.review_list import FindingsList
from seizboard.ui.plots.base import Shade
from seizboard.ui.widgets.html import Html, badge, button, line, muted, tag
from seizboard.ui.widgets.theme import palette
from seizboard.ui.widgets.viewport import Viewport, unreadable
from seizboard.workspace.review import ACCEPTED, OPEN, REJECTED, Finding, Review


class FindingsBar(pn.viewable.Viewer):
    """The current finding is the one nearest the cursor, so clicking anywhere selects one."""

    def __init__(self, method: str, review: Review, viewing: Viewport) -> None:
        super().__init__()
        self.method, self.review, self.viewing = method, review, viewing
        self.findings: list[Finding] = []
        colours = palette()
        self._colours = {OPEN: colours.orange, ACCEPTED: colours.green, REJECTED: colours.faint}
        handlers = {
            "step": lambda by: self.step(int(by)),
            "decide": self.decide,
            "retime": self._retime,
            "list": self._toggle_list,
        }
        self.html = Html(handlers=handlers, margin=(2, 0))
        self.listing = FindingsList(
            review, viewing, self.visit, self._colours | {REJECTED: colours.muted}
        )
        viewing.param.watch(lambda *_: self._describe(), ["cursor", "clock", "listing"])

    def update(self, detections: Sequence[Event]) -> None:
        self.findings = self.review.findings(self.method, detections)
        self._describe()

    @property
    def current(self) -> Finding | None:
        cursor = self.viewing.cursor

        def distance(finding: Finding) -> tuple[float, float]:
            event = finding.event
            return max(event.onset - cursor, cursor - event.end, 0), abs(event.onset - cursor)

        return min(self.findings, key=distance, default=None)

    def shades(self) -> list[Shade]:
        return [
            Shade(f.event.onset, f.event.end, self._colours[f.verdict], _text(f), "Detected")
            for f in self.findings
        ]

    def keys(self) -> dict[str, Callable[[], Any]]:
        return {
            "n": partial(self.step, 1),
            "p": partial(self.step, -1),
            "a": partial(self.decide, ACCEPTED),
            "r": partial(self.decide, REJECTED),
            "l": self._toggle_list,
        }

    def step(self, by: int) -> None:
        if current := self.current:
            # The nearest may itself lie ahead, off the page, and must not be skipped.
            (left, right), event = self.viewing.page, current.event
            unseen = event.onset > right if by > 0 else event.end < left
            position = self.findings.index(current) + (0 if unseen else by)
            self.visit(self.findings[min(max(position, 0), len(self.findings) - 1)])

    def visit(self, finding: Finding) -> None:
        self.viewing.go_to(finding.event.onset, lead=0.2 if finding.event.duration else None)

    def decide(self, verdict: str) -> None:
        """Giving the same verdict again takes it back."""
        if (current := self.current) and verdict in (ACCEPTED, REJECTED):
            self.review.decide(current, OPEN if current.verdict == verdict else verdict)

    def adjust(self, start: float, stop: float) -> None:
        if current := self.current:
            start, stop = sorted(min(max(t, 0), self.viewing.duration) for t in (start, stop))
            duration = round(stop - start, 3) if current.event.duration else 0.0
            adjusted = replace(current.event, onset=round(start, 3), duration=duration)
            self.review.decide(current, ACCEPTED, adjusted)
            self.viewing.cursor = adjusted.onset

    def _retime(self, edge: str, entered: str) -> None:
        if (current := self.current) and entered:
            event = current.event
            if (time := self.viewing.entered(entered, event.onset)) is None:
                self._describe(unreadable(entered))
                return
            other = (event.end if edge == "start" else event.onset) if event.duration else time
            self.adjust(time, other)

    def _toggle_list(self) -> None:
        self.viewing.listing = not self.viewing.listing

    def _describe(self, problem: str = "") -> None:
        current = self.current
        self.listing.update(self.findings, current)
        if not current:
            self.html.show_markup()
            return
        event, position = current.event, self.findings.index(current)
        edges = {"start": event.onset} | ({"end": event.end} if event.duration else {})
        start_time, is_clock = self.viewing.start_time, self.viewing.clock_offset() is not None
        day = clock.day_and_time(start_time, event.onset)[0] if start_time and is_clock else None
        inputs = [
            self.viewing.time_field(
                time,
                data_action="retime",
                data_value=edge,
                aria_label=f"Detection {edge}" + " (s)" * (not is_clock),
            )
            for edge, time in edges.items()
        ]
        waiting = sum(finding.verdict == OPEN for finding in self.findings)
        self.html.show_markup(
            line(
                button("List", "list", pressed=self.viewing.listing, title="All detections (l)"),
                button("Previous", "step", -1, title="Previous detection (p)"),
                button("Next", "step", 1, title="Next detection (n)"),
                tag("b", f"{position + 1} of {len(self.findings)}"),
                [muted(day), inputs] if day else [inputs, muted("s")],
                button(
                    "Accept", "decide", ACCEPTED, pressed=current.verdict == ACCEPTED, title="a"
                ),
                button(
                    "Reject", "decide", REJECTED, pressed=current.verdict == REJECTED, title="r"
                ),
                badge(f"{waiting} to check", "var(--sb-muted)")
                if waiting
                else badge("all checked", self._colours[ACCEPTED]),
                tag("span", problem, class_="problem")
                if problem
                else muted(", ".join(event.channels[:4])),
            )
        )

    def __panel__(self) -> Html:
        return self.html


def _text(finding: Finding) -> str:
    if finding.verdict != OPEN:
        return finding.verdict
    return "detected" if finding.event.duration else ""
