"""What every page has: the EEG, the marks on it, and named plots under headings."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, TypeVar

import panel as pn
import param

from seizboard.recording.bad_stretches import ARTEFACT, is_bad
from seizboard.recording.events import SEIZURE, SPIKE, Event
from seizboard.recording.recording import Recording
from seizboard.synthetic.case import Simulation
from seizboard.ui.pages.eeg_browser import EegViewer
from seizboard.ui.plots.base import Plot, Shade, TimePlot
from seizboard.ui.widgets._panel_compat import Page, together
from seizboard.ui.widgets.html import Html, badge, button, line, muted, tag
from seizboard.ui.widgets.keys import Keys
from seizboard.ui.widgets.theme import palette
from seizboard.ui.widgets.viewport import Viewport
from seizboard.workspace.review import SAME_MOMENT, Review

Part = TypeVar("Part", bound=Plot | Html)

SIDEBAR_WIDTH = 256
# A drag shorter than this share of the page is a slip of the hand.
_SLIP = 0.01
_TOOLS = {
    "cursor": "A click moves the cursor, and nothing is marked",
    "seizure": "Drag across the traces to mark a seizure",
    "spike": "Click the traces to mark an example spike, or to take one back",
    "artefact": "Drag across the traces to leave a stretch out of every analysis",
    "adjust": "Drag (for a spike, click) to say where the current detection really is",
}


class View(pn.viewable.Viewer):
    """`plots` holds each plot by name, to be placed in a Panel app of your own."""

    TOOLS: tuple[str, ...] = ("seizure", "spike")
    LANES: tuple[str, ...] = ("Marks",)

    truth = param.ClassSelector(class_=Simulation, doc="Shown beside the result while it is set.")
    visits = param.Integer(0, doc="How often the reader has come back to this page.")

    def __init__(self, review: Review, truth: Simulation | None = None) -> None:
        super().__init__(truth=truth)
        self.recipe = truth.recipe if truth else None
        self.simulated = badge("simulated", palette().purple) if truth else None
        self.review = review
        self.colours = palette()
        self.viewing = Viewport(self.recording, review.viewing)
        self.eeg = EegViewer(self.recording, self.viewing, self.LANES + ("Truth",) * bool(truth))
        self.parts: dict[str, Any] = {}
        # While this view is out of sight, the changes that each of its watchers has missed.
        self._missed: dict[Callable[..., Any], list[Any]] | None = None
        self.headings: dict[str, Html] = {}
        self.add("overview", self.eeg.overview)
        self.add("eeg", self.eeg.traces)
        self.TOOLS = ("cursor", *self.TOOLS, "artefact")
        self.tool = "cursor"
        # What the dashboard offers or suggests, over the page.
        self.prompt = Html()
        handlers = {"tool": self._pick_tool, "undo": review.undo, "redo": review.redo}
        self.tools = Html(handlers=handlers, sizing_mode=None, width=225 + 64 * len(self.TOOLS))
        self._titles: dict[str, tuple[str, str]] = {}
        self._watched: list[tuple[param.Parameterized, Any]] = []
        self._layout: Page | None = None
        self._sidebar: pn.Column | None = None
        self._annotations = self._annotation_shades()
        self.eeg.traces.on_drag(self.dragged)
        self.eeg.traces.clicked = self.clicked
        self.watch(review, lambda *_: self.reviewed(), ["marks", "decisions"])
        self.watch(review, lambda *_: self.reloaded(), ["recording"])
        self.watch(self.viewing, lambda *_: None, list(self.viewing.param))
        self._describe_tools()

    @property
    def plots(self) -> dict[str, Any]:
        """`parts`, with any that are folded away and were not built yet."""
        return self.parts

    @property
    def recording(self) -> Recording:
        return self.review.recording

    def reloaded(self) -> None:
        """The recording was corrected or simulated anew."""
        self.viewing.fit(self.recording)
        self._annotations[:] = self._annotation_shades()
        self.eeg.load(self.recording)
        self.reviewed()

    def add(self, name: str, part: Part, title: str = "", hint: str = "") -> Part:
        self.parts[name] = part
        (part.figure if isinstance(part, Plot) else part).css_classes = [f"plot-{name}"]
        self._entitle(name, title, hint)
        return part

    def _entitle(self, name: str, title: str, hint: str) -> None:
        if title:
            self._titles[name], self.headings[name] = (title, hint), Html()
            self.legend(name)

    def legend(self, name: str, *entries: Any) -> None:
        title, hint = self._titles[name]
        self.headings[name].show_markup(
            tag("h3", title), " ", entries, " ", tag("span", hint, class_="muted hint")
        )

    def section(self, *names: str, **options: Any) -> pn.Column:
        parts = [
            part
            for n in names
            for part in (self.headings.get(n), self.parts[n])
            if part is not None
        ]
        return pn.Column(*parts, **{"sizing_mode": "stretch_width"} | options)

    def eeg_section(self) -> list[Any]:
        """The traces take the height that the rest of the page leaves."""
        eeg = self.eeg
        eeg.fill_page()
        # In a narrow notebook the tools go on a line of their own.
        eeg.position.styles = {"flex": "1 1 360px"}
        navigation = pn.Row(
            eeg.position,
            self.tools,
            sizing_mode="stretch_width",
            margin=(3, 0, 0, 0),
            styles={"flex-wrap": "wrap", "row-gap": "3px"},
        )
        return [eeg.toolbar, navigation, eeg.traces]

    def watch(
        self, owner: param.Parameterized, callback: Callable[..., Any], names: list[str]
    ) -> None:
        """Follow something that may outlive this view, until `close`."""

        def react(*changes: Any) -> None:
            if self._missed is not None:
                earlier = self._missed.get(callback, [])
                self._missed[callback] = [*{c.name: c for c in (*earlier, *changes)}.values()]
                return
            with together(self._panes()):
                callback(*changes)

        self._watched.append((owner, owner.param.watch(react, names, precedence=5)))

    def sleep(self) -> None:
        """Draw nothing until `wake`. What is being computed goes on."""
        if self._missed is None:
            self._missed = {}

    def wake(self) -> None:
        if self._missed is None:
            return
        self.viewing.catch_up()
        missed, self._missed = self._missed, None
        for callback, changes in missed.items():
            callback(*changes)
        self.visits += 1

    def close(self) -> None:
        """Let go of the analysis and the marks, so that this view can be freed."""
        while self._watched:
            owner, watcher = self._watched.pop()
            owner.param.unwatch(watcher)

    def shades(self) -> list[Shade]:
        colours = self.colours
        shades = [Shade(start, stop, colours.faint, "gap") for start, stop in self.viewing.gaps]
        shades += [Shade(*stretch, colours.faint) for stretch in self.recording.bad_stretches]
        shades += self._annotations
        for mark in self.review.marks:
            colour = colours.muted if is_bad(mark.label) else colours.blue
            shades.append(Shade(mark.onset, mark.end, colour, mark_text(mark), "Marks"))
        for event in self.truth.events if self.truth else ():
            text = "true seizure" if event.duration else ""
            shades.append(Shade(event.onset, event.end, colours.purple, text, "Truth"))
        return shades

    def reviewed(self) -> None:
        """Redraw whatever depends on marks and verdicts."""
        shades = self.shades()
        self.eeg.shade(shades)
        plain = [shade for shade in shades if shade.lane in ("", "Detected")]
        for name, plot in self.parts.items():
            if (
                isinstance(plot, TimePlot)
                and plot.viewing is self.viewing
                and name not in ("eeg", "overview")
            ):
                plot.shade(plain)
        self._describe_tools()

    def clicked(self, time: float, row: int) -> None:
        names = self.eeg.traces.names
        self.viewing.param.update(cursor=time, channel=names[row] if names else "")
        if self.tool == "spike":
            self.toggle_spike(time)

    def toggle_spike(self, time: float) -> None:
        near = [m for m in self.review.marked(SPIKE) if abs(m.onset - time) < SAME_MOMENT]
        self.review.edit_marks(add=[] if near else [Event(round(time, 3), 0.0, SPIKE)], remove=near)

    def dragged(self, start: float, stop: float) -> None:
        """Mark a stretch. Dragging from or onto one of its kind extends it, page after page."""
        start, stop = max(start, 0), min(stop, self.viewing.duration)
        label = {"seizure": SEIZURE, "artefact": ARTEFACT}.get(self.tool)
        if stop - start < _SLIP * self.viewing.length:
            return
        if not label:
            self._describe_tools("Pick a tool:" if self.tool == "cursor" else "")
            return
        slack = 3 * _SLIP * self.viewing.length
        touched = [
            m
            for m in self.review.marked(label)
            if m.onset - slack <= stop and start <= m.end + slack
        ]
        start = round(min([start, *(mark.onset for mark in touched)]), 2)
        stop = max([stop, *(mark.end for mark in touched)])
        self.review.edit_marks([Event(start, round(stop - start, 2), label)], remove=touched)

    def keys(self) -> dict[str, Callable[[], Any]]:
        review = self.review
        tools = {str(i): partial(self._pick_tool, tool) for i, tool in enumerate(self.TOOLS)}
        tools["Escape"] = tools["0"]
        return (
            self.eeg.keys()
            | tools
            | {"Ctrl+z": review.undo, "Ctrl+Z": review.redo, "Ctrl+y": review.redo}
        )

    def sidebar(self) -> Sequence[Any]:
        raise NotImplementedError

    @property
    def sidebar_width(self) -> int:
        return SIDEBAR_WIDTH

    def body(self) -> Sequence[Any]:
        raise NotImplementedError

    def __panel__(self) -> Page:
        if self._layout is None:
            # The columns scroll apart, to keep the sliders in view. The dashboard sets --sb-page.
            column = {
                "height": "var(--sb-page, clamp(720px, 80vh, 900px))",
                "overflow": "hidden auto",
            }
            self._sidebar = sidebar = pn.Column(
                *self.sidebar(),
                width=self.sidebar_width,
                styles=column | {"background": "var(--sb-wash)", "padding": "8px 12px 8px 14px"},
            )
            body = pn.Column(
                self.prompt,
                *self.body(),
                sizing_mode="stretch_width",
                styles=column | {"padding": "0 14px 4px 16px", "min-width": "0"},
            )
            self._layout = Page(
                sidebar,
                body,
                Keys(self.keys()),
                sizing_mode="stretch_width",
                stylesheets=[f":host{{{self.colours.variables()}background:var(--sb-paper)}}"],
            )
        return self._layout

    def _panes(self) -> list[Any]:
        return [part.pane if isinstance(part, Plot) else part for part in self.parts.values()]

    def _annotation_shades(self) -> list[Shade]:
        """The file's own annotations, but for those already drawn as marks or gaps."""
        drawn = {round(event.onset, 1) for event in self.recording.seizures}
        drawn |= {round(start, 1) for start, _ in self.viewing.gaps}
        notes = self.recording.annotations
        return [
            Shade(onset, onset + duration, self.colours.muted, str(text), "Marks")
            for onset, duration, text in zip(
                notes.onset, notes.duration, notes.description, strict=True
            )
            if round(onset, 1) not in drawn
        ]

    def _pick_tool(self, tool: str) -> None:
        self.tool = tool
        self._describe_tools()

    def _describe_tools(self, hint: str = "") -> None:
        tools = [
            button(
                tool.title(),
                "tool",
                tool,
                pressed=tool == self.tool,
                title=f"{_TOOLS[tool]} ({i})",
            )
            for i, tool in enumerate(self.TOOLS)
        ]
        history = [
            button("Undo", "undo", disabled=not self.review.can_undo, title="Ctrl+Z"),
            button("Redo", "redo", disabled=not self.review.can_redo, title="Ctrl+Y"),
        ]
        spring = tag("span", class_="spring")
        self.tools.show_markup(
            line(
                spring,
                tag("b", hint, class_="problem") if hint else muted("Mark"),
                tag("span", tools, class_="joined"),
                tag("span", history, class_="joined"),
                class_="strip",
            )
        )


def mark_text(mark: Event) -> str:
    return "seizure" if mark.label == SEIZURE else mark.label
