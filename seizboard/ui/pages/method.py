"""The page of a method: its answer, its sliders, and its evidence around the EEG."""

from collections.abc import Callable, Sequence
from typing import Any, ClassVar

import numpy as np
import panel as pn
import param
from markupsafe import Markup

from seizboard.analysis.base import Analysis
from seizboard.errors import SeizboardError
from seizboard.recording.events import SEIZURE, Event
from seizboard.registry import method_of
from seizboard.synthetic.case import Simulation
from seizboard.ui.pages import review_list
from seizboard.ui.pages.background import sentence
from seizboard.ui.pages.base import View
from seizboard.ui.pages.copy_as_python import script_for
from seizboard.ui.pages.review_bar import FindingsBar
from seizboard.ui.pages.runner import AnalysisRunner
from seizboard.ui.plots.base import Shade
from seizboard.ui.widgets._panel_compat import together
from seizboard.ui.widgets.controls import Controls, adjustable
from seizboard.ui.widgets.html import Html, badge, bullets, button, line, muted, table, tag
from seizboard.workspace.review import own_marks, review_of, tally
from seizboard.workspace.workspace import Workspace

_TABLE_ROWS = 200


class MethodView(View):
    """A subclass adds plots in `build`, lists them in ABOVE and BELOW, and fills them in `draw`.

    As it stands, it shows the result's table. `answer` is the one-line result and `controls` the
    sliders.
    """

    # Rows of plot names. Plots in one row stand side by side. ABOVE shares the screen with the
    # EEG, so should be some 150 pixels high; BELOW is folded away under it.
    ABOVE: ClassVar[Sequence[Sequence[str]]] = ()
    BELOW: ClassVar[Sequence[Sequence[str]]] = (("table",),)
    WIDTHS: ClassVar[dict[str, int]] = {}
    TOOLS: tuple[str, ...] = ("seizure", "spike", "adjust")
    LANES: tuple[str, ...] = ("Marks", "Detected")

    _is_built = False

    def __init__(
        self,
        analysis: Analysis,
        workspace: Workspace | None = None,
        truth: Simulation | None = None,
    ) -> None:
        self.is_standalone, self.workspace = workspace is None, workspace or Workspace()
        if self.is_standalone:
            self.workspace.reviews.append(review := review_of(analysis))
            review.choices = {}  # An earlier view's must not overrule what Python has set since.
        super().__init__(self.workspace.open(analysis.recording), truth)
        if (method := method_of(analysis)) is None:
            raise SeizboardError(
                f"{type(analysis).__name__} is no method's analysis. Install its plug-in."
            )
        self.method = method
        self.analysis: Any = analysis
        self.controls = Controls(analysis, *_sliders(analysis))
        self.findings = FindingsBar(method.key, self.review, self.viewing)
        self.answer = Html(
            handlers={
                "cancel": lambda: self._leading.cancel(),
                "resume": lambda: self._leading.resume(),
            }
        )
        self.script = Html(handlers={"script": self._toggle_script}, margin=(6, 0))
        self._script_is_open = self._has_drawn = False
        self._failure = ""
        self._hidden: set[str] = set()
        self._sections: dict[str, pn.Column] = {}
        self._unbuilt: dict[str, Callable[[], Any]] = {}
        self._upstream: AnalysisRunner | None = None
        self._ties: list[Callable[[], list[Event]]] = []
        self.connect()
        self.live = AnalysisRunner(analysis)
        self.build()
        self._is_built = True
        self._above = pn.Column(*self._evidence(self._rows()[0]), sizing_mode="stretch_width")
        self._below = pn.Column(sizing_mode="stretch_width")
        self._fold = Html(handlers={"fold": self._toggle_fold})
        self._folded = pn.Column(sizing_mode="stretch_width")
        self.watch(self.viewing, lambda *_: self._show_fold(), ["unfolded"])
        self.watch(self.viewing, lambda *_: self._show_sidebar(), ["listing"])
        self.watch(self.live, lambda *_: self._show_result(), ["result", "problem", "used"])
        self.watch(self.live, lambda *_: self._show_answer(), ["progress", "stale", "partial"])
        self.watch(self.review, lambda *_: self._show_answer(), ["decisions"])
        self.watch(self, lambda *_: self._show_result(), ["truth"])
        self.watch(analysis, lambda *_: self._adopt_recording(), ["recording"])
        self._show_result()

    @property
    def result(self) -> Any:
        return self.live.result

    @property
    def plots(self) -> dict[str, Any]:
        self._build_folded()
        return self.parts

    def connect(self) -> None:
        """Tie the analysis's inputs to the marks, before anything is computed."""

    def tie(
        self,
        name: str,
        label: str,
        value_of: Callable[[list[Event]], Any],
        marks_of: Callable[[Any], list[Event]],
        also: Sequence[str] = (),
    ) -> None:
        """Keep the parameter `name` and the marks labelled `label` in step, both ways.

        `also` names other parameters that `value_of` reads.
        """

        def push(*_: Any) -> None:
            if (value := value_of(self.review.marked(label))) != getattr(self.analysis, name):
                setattr(self.analysis, name, value)

        def pull(*_: Any) -> None:
            value, marks = getattr(self.analysis, name), self.review.marked(label)
            if value_of(marks_of(value)) != value_of(marks):
                self.review.edit_marks(marks_of(value), remove=marks)

        value = getattr(self.analysis, name)
        if self.is_standalone and value not in (None, []):
            with param.discard_events(self.review):
                pull()
                self.review.forget_history()
        else:
            push()
        self._ties.append(lambda: marks_of(getattr(self.analysis, name)))
        self.watch(self.review, push, ["marks"])
        self.watch(self.analysis, push, list(also))
        self.watch(self.analysis, pull, [name])

    def build(self) -> None:
        self.add("table", Html(), "Result")

    def draw(self, result: Any) -> None:
        frame = result.to_dataframe()
        frame = frame.reset_index() if any(frame.index.names) else frame
        rows, rest = frame[:_TABLE_ROWS].itertuples(index=False), len(frame) - _TABLE_ROWS
        more = muted(f"And {rest} more rows, which Export gives.") if rest > 0 else None
        self.plots["table"].show_markup(table(list(frame.columns), rows), more)

    def add_folded(
        self, name: str, make: Callable[[], Any], title: str = "", hint: str = ""
    ) -> None:
        """As `add`, for a plot in BELOW that is not made until someone wants to see it."""
        self._unbuilt[name] = make
        self._entitle(name, title, hint)

    @property
    def shows_folded(self) -> bool:
        return not self._unbuilt

    def draw_folded(self, result: Any) -> None:
        """Fill the plots of `add_folded`, after `draw`."""

    def _build_folded(self) -> None:
        if self._is_built and self._unbuilt:
            for name in list(self._unbuilt):
                self.add(name, self._unbuilt.pop(name)())
            with together(self._panes()):
                self.redraw()
                self.reviewed()

    def erase(self) -> None:
        """Take off the EEG whatever `draw` put on it."""

    def first_look(self) -> None:
        """Turn to what is most worth seeing, when the reader has not moved yet."""
        if self.findings.findings:
            self.findings.visit(self.findings.findings[0])

    def true_source(self, times: np.ndarray) -> np.ndarray | None:
        """The simulation's source at these times, while the truth is shown."""
        if self.truth is None or self.truth.source is None:
            return None
        source, sfreq = self.truth.source, self.truth.recording.sfreq
        return np.interp(times, np.arange(len(source)) / sfreq, source)

    def redraw_on(self, *names: str) -> None:
        """Draw again when these change in `viewing`."""
        self.watch(self.viewing, lambda *_: self.redraw(), list(names))

    def inputs(self) -> Sequence[Any]:
        """What goes in the sidebar under the sliders."""
        return ()

    def headline(self) -> str:
        if problem := self._leading.problem or self._failure:
            return problem
        verdicts, summary = tally(self.findings.findings), self.result.summary
        return f"{summary.rstrip('.')}. On review: {verdicts}" if verdicts else summary

    def notes(self) -> list[str]:
        return list(getattr(self.result, "notes", ()))

    def reported(self) -> list[str]:
        """The names of the plots that a report shows, in order."""
        self._build_folded()
        above, below = ([name for row in rows for name in row] for rows in self._rows())
        names = ["overview", *above, "eeg", *below] if self._above.visible else []
        return [name for name in names if name not in self._hidden]

    def reveal(self, name: str, wanted: bool) -> None:
        """Show a plot and its heading only when the result has something for it."""
        (self._hidden.discard if wanted else self._hidden.add)(name)
        if name in self._sections:
            self._sections[name].visible = wanted
        if self._has_drawn:
            self._label_fold()

    def wait_for(self, upstream: AnalysisRunner | None) -> None:
        """Show the progress and problems of a computation that this page's own depends on."""
        self._upstream = upstream
        if upstream:
            self.watch(upstream, lambda *_: self._show_answer(), ["progress", "stale", "problem"])

    @property
    def _leading(self) -> AnalysisRunner:
        upstream = self._upstream
        return upstream if upstream and (upstream.problem or not upstream.is_current) else self.live

    def python(self) -> str:
        return script_for(self.analysis, self.recipe)

    def shades(self) -> list[Shade]:
        return super().shades() + self.findings.shades()

    def reloaded(self) -> None:
        if self.analysis.recording is not self.recording:
            self.analysis.recording = self.recording
        super().reloaded()

    def reviewed(self) -> None:
        self.findings.update(getattr(self.result, "events", ()))
        super().reviewed()

    def clicked(self, time: float, row: int) -> None:
        current = self.findings.current
        if self.tool == "adjust" and current and not current.event.duration:
            self.findings.adjust(time, time)
        else:
            super().clicked(time, row)

    def dragged(self, start: float, stop: float) -> None:
        """Adjusting moves the nearer edge when the other edge is off the page."""
        if self.tool != "adjust" or not (current := self.findings.current):
            super().dragged(start, stop)
            return
        (left, right), event = self.viewing.page, current.event
        self.findings.adjust(
            event.onset if event.onset < left else start, event.end if event.end > right else stop
        )

    def keys(self) -> dict[str, Callable[[], Any]]:
        return super().keys() | self.findings.keys()

    def close(self) -> None:
        super().close()
        self.controls.close()
        self.live.close()

    def sidebar(self) -> Sequence[Any]:
        if self.viewing.listing:
            return [self.findings.listing]
        return [self.controls, *self.inputs(), self.script]

    @property
    def sidebar_width(self) -> int:
        return review_list.WIDTH if self.viewing.listing else super().sidebar_width

    def _show_sidebar(self) -> None:
        if self._sidebar is not None:
            self._sidebar.param.update(objects=list(self.sidebar()), width=self.sidebar_width)

    def _toggle_fold(self) -> None:
        self.viewing.unfolded = not self.viewing.unfolded

    @property
    def _is_unfolded(self) -> bool:
        return self.viewing.unfolded or not self._rows()[0]

    def _label_fold(self) -> None:
        names = [name for row in self._rows()[1] for name in row if name not in self._hidden]
        titles = ", ".join(self._titles[name][0] for name in names if name in self._titles)
        is_open = self._is_unfolded
        control = button(
            f"More evidence {'▴' if is_open else '▾'}", "fold", data_reveal=not is_open
        )
        is_offered = names and self._rows()[0] and self._below.visible
        self._fold.show_markup(
            line(control, muted(titles), class_="strip fold") if is_offered else None
        )

    def _show_fold(self) -> None:
        """What is folded away is not sent to the browser."""
        self._label_fold()
        is_open = self._is_unfolded
        if is_open and not self._below.objects:
            self._build_folded()
            self._below.objects = self._evidence(self._rows()[1])
        if bool(self._folded.objects) != is_open:
            self._folded.objects = [self._below] if is_open else []

    def body(self) -> Sequence[Any]:
        pinned = {"position": "sticky", "top": "0", "z-index": "5", "background": "var(--sb-paper)"}
        top = pn.Column(
            self.answer,
            self.findings,
            sizing_mode="stretch_width",
            styles=pinned | {"padding-top": "6px"},
        )
        return [top, self.eeg.overview, self._above, *self.eeg_section(), self._fold, self._folded]

    def _adopt_recording(self) -> None:
        """The new recording's own seizures win; other tied parameters keep their values."""
        if (recording := self.analysis.recording) is not self.recording:
            own = {SEIZURE} if recording.seizures else set()
            tied = [mark for marks in self._ties for mark in marks() if mark.label not in own]
            self.review.restart(recording, [*own_marks(recording), *tied])

    def _rows(self) -> list[list[Sequence[str]]]:
        """A subclass that builds plots of its own may have no table."""
        has_table = "table" in self.parts or "table" in self._unbuilt
        sides = (self.ABOVE, self.BELOW)
        return [[row for row in rows if has_table or tuple(row) != ("table",)] for rows in sides]

    def _evidence(self, rows: Sequence[Sequence[str]]) -> list[Any]:
        parts: list[Any] = []
        for names in rows:
            sections = [self._section(name) for name in names]
            self._sections.update(zip(names, sections, strict=True))
            parts.append(
                sections[0]
                if len(names) == 1
                else pn.Row(*sections, sizing_mode="stretch_width", styles={"gap": "16px"})
            )
        return parts

    def _section(self, name: str) -> pn.Column:
        visible = name not in self._hidden
        if width := self.WIDTHS.get(name):
            return self.section(name, sizing_mode=None, width=width, visible=visible)
        return self.section(name, styles={"min-width": "0"}, visible=visible)

    def redraw(self) -> None:
        self._failure = ""
        if self.result is None:
            self.erase()
        else:
            try:
                self.draw(self.result)
                if self.shows_folded:
                    self.draw_folded(self.result)
            except Exception as error:
                self._failure = sentence(error)

    def _show_result(self) -> None:
        self.redraw()
        self._above.visible = self._below.visible = self.result is not None and not self._failure
        self._show_fold()
        self.controls.show_only(self.live.used)
        self.reviewed()
        if self.result is not None and not self._has_drawn:
            self._has_drawn = True
            if not (self.viewing.start or self.viewing.cursor):
                self.first_look()
                self.eeg.refit_gain()
        self._show_answer()
        self._show_script()

    def _show_answer(self) -> None:
        live, result = self._leading, self.result
        if problem := (live.is_current and live.problem) or self._failure:
            headline = tag("h2", problem, class_="problem")
        elif result is not None:
            headline = tag("h2", result.summary, class_="muted" if live.stale else None)
        else:
            headline = tag(
                "h2",
                "Cancelled" if live.stale and not live.progress else "Computing…",
                class_="muted",
            )
        status = line(self._status(), class_="status") if live.stale else None
        verdicts = tally(self.findings.findings)
        review = badge(f"on review: {verdicts}", self.colours.ink) if verdicts else None
        self.answer.show_markup(line(headline, review, self.simulated), self._notes(), status)
        for evidence in (self._above, self._below):
            evidence.styles = {"opacity": "0.45" if live.stale and not live.partial else "1"}

    def _status(self) -> list[Markup | None]:
        live = self._leading
        state = "so far" if live.partial else "stale"
        stale = badge(state, self.colours.red) if self.result else None
        if live.progress:
            label, fraction = live.progress
            bar = tag("progress", value=None if fraction is None else f"{fraction:.3f}")
            return [stale, muted(label), bar, button("Cancel", "cancel")]
        return [stale, button("Compute", "resume")]

    def _notes(self) -> Markup | None:
        notes = self.notes()
        if len(notes) < 2:
            return tag("p", notes, class_="muted") if notes else None
        return tag(
            "details", tag("summary", f"{notes[0]} (and {len(notes) - 1} more)"), bullets(notes[1:])
        )

    def _toggle_script(self) -> None:
        self._script_is_open = not self._script_is_open
        self._show_script()

    def _show_script(self) -> None:
        code = self.python()
        if self._script_is_open:
            self.script.show_markup(button("Hide Python", "script"), tag("pre", code))
        else:
            self.script.show_markup(button("Copy as Python", "script", data_copy=code))


def _sliders(analysis: Analysis) -> tuple[list[str], list[str]]:
    """The sliders in view and those left out. Without MAIN, all of the method's own are in view."""
    own = [name for name in adjustable(analysis) if name not in Analysis.param]
    main = list(analysis.MAIN or own)
    return (["preset", *main], []) if analysis.PAPER else (main, ["preset"])
