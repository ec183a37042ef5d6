"""The Screening page: the trends, the reason for a suggestion, and the way on to Tracking."""

from collections.abc import Callable, Sequence
from typing import Any

from markupsafe import Markup

from seizboard.methods.screening.result import ScreeningResult
from seizboard.methods.screening.view_trends import TrendsPlot
from seizboard.recording.recording import Recording
from seizboard.ui.pages.method import MethodView
from seizboard.ui.widgets.html import Html, button, join, key, line, muted, table, tag
from seizboard.workspace.review import Finding

# The page that learns from a mark.
_NEXT_KEY, _NEXT_TITLE = "tracking", "Tracking"
_ROWS = 50


class ScreeningView(MethodView):
    ABOVE = (("trends",),)
    BELOW = (("table",),)
    TOOLS = ("seizure", "adjust")

    _awaits_look = False

    def build(self) -> None:
        hint = "Click to go there, drag to zoom, double-click for all."
        self.trends = self.add("trends", TrendsPlot(self.viewing), "Trends", hint)
        self.add("table", Html(), "Reasons")
        self.reason = Html(handlers={"mark": self.mark_current, "next": self._go_on})
        self.watch(self.viewing, lambda *_: self._show_reason(), ["cursor"])

    def body(self) -> Sequence[Any]:
        top, *rest = super().body()
        return [top, self.reason, *rest]

    def keys(self) -> dict[str, Callable[[], Any]]:
        return super().keys() | {"m": self.mark_current}

    def draw(self, result: ScreeningResult) -> None:
        self.trends.plot(result.trends)
        if len(sides := result.trends.sides) > 1:
            self.legend("trends", [key(s.lower(), self.trends.side_colours[s]) for s in sides])
        else:
            self.legend("trends", muted("The channels have no left and right, so no asymmetry."))
        self.reveal("table", bool(result.suggestions))
        self.plots["table"].show_markup(_reasons(result, self.recording))

    def first_look(self) -> None:
        """The strongest suggestion is the likeliest seizure, once all of them are known."""
        self._awaits_look = bool(self.live.partial)
        if not self._awaits_look and (findings := self.findings.findings):
            self.findings.visit(max(findings, key=lambda each: each.detected.confidence or 0))

    def reviewed(self) -> None:
        super().reviewed()
        if self._awaits_look and not (self.viewing.start or self.viewing.cursor):
            self.first_look()
        self._show_reason()

    def mark_current(self) -> None:
        """Accept the current suggestion, and mark it as a seizure unless one is marked there."""
        if (current := self.findings.current) and not self._is_marked(current):
            self.review.confirm(current)

    def _is_marked(self, finding: Finding) -> bool:
        event = finding.event
        return any(m.onset < event.end and event.onset <= m.end for m in self.review.marked())

    def _go_on(self) -> None:
        self.prompt.handlers["page"](_NEXT_KEY)

    def _show_reason(self) -> None:
        if self.result is None or not (current := self.findings.current):
            self.reason.show_markup()
            return
        reasons = (s.reason for s in self.result.suggestions if current.covers(s.event))
        reason = next(reasons, "With these settings, it is no longer suggested.")
        self.reason.show_markup(line(self._next_step(current), tag("span", reason), class_="strip"))

    def _next_step(self, current: Finding) -> list[Markup]:
        if not self._is_marked(current):
            title = f"Accept it, and let {_NEXT_TITLE} learn from it (m)"
            return [button("Mark as seizure", "mark", title=title)]
        # Only the dashboard has other pages to turn to.
        if "page" not in self.prompt.handlers:
            return [tag("b", f"Marked. {_NEXT_TITLE} can now find others like it.")]
        return [
            tag("b", "Marked. To find others like it:"),
            button(f"Go on to {_NEXT_TITLE}", "next", pressed=True),
        ]


def _reasons(result: ScreeningResult, recording: Recording) -> Markup:
    """The strongest first."""
    ranked = sorted(result.suggestions, key=lambda each: -(each.event.confidence or 0))
    rows = [(recording.when(s.event.onset), s.event.confidence, s.reason) for s in ranked[:_ROWS]]
    rest = len(ranked) - _ROWS
    more = muted(f"And {rest} weaker ones, which Export gives.") if rest > 0 else None
    return join([table(("Start", "Confidence", "Reason"), rows), more])
