"""The Spikes page: the spike channel, its spikes, and how it was extracted."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from markupsafe import Markup

from seizboard.methods.spikes.alpha_slider import AlphaSlider
from seizboard.methods.spikes.checks import Check
from seizboard.methods.spikes.result import Focus, SpikeResult
from seizboard.recording.events import SPIKE, Event
from seizboard.ui.pages.method import MethodView
from seizboard.ui.plots.base import assign
from seizboard.ui.plots.curves import Curve, Curves
from seizboard.ui.plots.topomap import gallery, map_figure, scalp_map
from seizboard.ui.plots.traces import Rows, Traces, row_spacing
from seizboard.ui.plots.xy import Lines
from seizboard.ui.widgets._panel_compat import when_drawn
from seizboard.ui.widgets.html import Html, badge, button, key, line, muted, table, tag

# More rows than this and the eye cleaning could not be read.
_CLEANED_ROWS = 32


class SpikesView(MethodView):
    ABOVE = (("channel",),)
    BELOW = (("score",), ("maps", "average"), ("evidence",), ("cleaning",))
    WIDTHS = {"maps": 290}
    TOOLS = ("spike", "seizure", "adjust")

    def connect(self) -> None:
        self.tie("examples", SPIKE, lambda marks: [mark.onset for mark in marks], _marks_at)

    def build(self) -> None:
        viewing, colours = self.viewing, self.colours
        self._chosen = 0
        self.channel = self.add(
            "channel",
            Traces(viewing, 120, axis=False),
            "Spike channel",
            "Spikes point up. To give an example, choose Spike and click one.",
        )
        self.channel.clicked = lambda time, row: self.clicked(time, 0)
        self.add_folded(
            "score", lambda: Curves(viewing, 130, "Deviations", wide=False), "Detection score"
        )
        self.add_folded("maps", lambda: Html(handlers={"focus": self._choose}), "Maps")
        self.add_folded(
            "average", lambda: Lines(200, "Time from the peak (ms)", "µV"), "Average spike"
        )
        self.alpha = AlphaSlider(self.analysis)
        self.pareto = self.add(
            "pareto", Lines(130, "Closeness to the template", "Kurtosis"), "Pareto front"
        )
        self._front = self.section("pareto")
        self.watch(self.analysis, lambda *_: self._show_alpha(), ["alpha"])
        self.pareto.on_tap(self._set_alpha)
        self.pareto.hover()
        self.add_folded(
            "evidence", lambda: Html(handlers={"focus": self._choose}), "Is it a spike focus?"
        )
        self.add_folded("cleaning", lambda: Traces(viewing, 300), "Eye cleaning")
        self.examples = Html(
            handlers={"clear": lambda: self.review.edit_marks(remove=self.review.marked(SPIKE))}
        )
        self.legend("cleaning", key("after", colours.ink), key("before", colours.faint))
        self.watch(viewing, lambda *_: self._draw_score(), ["start", "length"])

    def sidebar(self) -> Sequence[Any]:
        first = [] if self.viewing.listing else [self.alpha, self._front]
        return [*first, *super().sidebar()]

    def reported(self) -> list[str]:
        names = super().reported()
        return [*names, "pareto"] if names else []

    def erase(self) -> None:
        self._front.visible = False

    def inputs(self) -> Sequence[Any]:
        return [self.examples]

    def reviewed(self) -> None:
        super().reviewed()
        count = len(self.review.marked(SPIKE))
        self.examples.show_markup(
            line(muted(f"Example spikes: {count}"), button("Clear", "clear") if count else None)
        )

    @property
    def _candidates(self) -> tuple[Focus, ...]:
        return (*self.result.foci, *self.result.rejected)

    @property
    def focus(self) -> Focus:
        return self._candidates[self._chosen % len(self._candidates)]

    def draw(self, result: SpikeResult) -> None:
        focus, foci = self.focus, result.foci or (result.main,)
        foci = foci if focus in foci else (*foci, focus)

        def channel_rows(start: float, stop: float) -> Rows:
            data = 1e6 * np.array([each.source_between(start, stop) for each in foci])
            gain = (
                row_spacing(np.array([[0, 1e6 * _peak(each)] for each in foci]))
                if focus.count
                else row_spacing(data)
            )
            names = [each.channel + "\nrejected" * (not each.accepted) for each in foci]
            return Rows(data, result.sfreq, start, names, gain, f"{gain} µV")

        self.channel.supply(channel_rows)
        self.channel.figure.height = 60 + 30 * len(foci)
        self._show_alpha()
        self.reveal("average", bool(focus.count))
        self.reveal("evidence", bool(result.main.evidence) or len(self._candidates) > 1)
        self.reveal("cleaning", self.analysis.eye_cleaning)

    def draw_folded(self, result: SpikeResult) -> None:
        def cleaning_rows(start: float, stop: float) -> Rows:
            before, after = (1e6 * data[:_CLEANED_ROWS] for data in result.eeg_between(start, stop))
            names, gain = (
                [channel.name for channel in result.channels[:_CLEANED_ROWS]],
                self.eeg.gain,
            )
            return Rows(
                after,
                result.sfreq,
                start,
                names,
                gain,
                f"{gain} µV",
                behind=before,
                negative_up=self.recording.is_scalp,
            )

        self.parts["cleaning"].supply(cleaning_rows, min(len(result.channels), _CLEANED_ROWS))
        self._draw_score()
        self._draw_focus(result, self.focus)
        self._draw_evidence()

    def _draw_score(self) -> None:
        if self.result is None or not self.shows_folded:
            return
        focus, (start, stop) = self.focus, self.viewing.page
        score = focus.score_between(start, stop)
        times = start + np.arange(len(score)) / self.result.sfreq
        top = 1.15 * max(
            1.5 * focus.threshold, np.percentile(focus.heights, 90) if focus.count else 0
        )
        self.parts["score"].plot(
            [Curve(times, score, self.colours.blue, 1)], [focus.threshold], limits=(-top / 4, top)
        )
        raised = ", raised for spikes this tall or rare" * (
            focus.threshold > self.analysis.threshold
        )
        self.legend("score", key(f"threshold {focus.threshold:g}{raised}", self.colours.red, True))
        near = (focus.spike_times >= start) & (focus.spike_times <= stop)
        self.parts["score"].dot(
            focus.spike_times[near], np.minimum(focus.heights[near], 0.95 * top)
        )

    def _draw_focus(self, result: SpikeResult, focus: Focus) -> None:
        maps = {"template": focus.template, "final": focus.topography}
        figures = [
            map_figure(scalp_map(result.channels, values, 128), name)
            for name, values in maps.items()
        ]
        self.parts["maps"].show_markup(gallery(figures))
        self.legend("maps", muted(f"{focus.polarity} at {focus.channel}"))
        lags, mean, spread = 1000 * focus.lags, 1e6 * focus.average, 1e6 * focus.spread
        edges = [Curve(lags, mean + side * spread, self.colours.faint, 1) for side in (-1, 1)]
        self.parts["average"].plot([*edges, Curve(lags, mean, self.colours.blue, 2)])
        self.legend("average", muted(f"of {focus.count}, ± 1 SD"))

    def _show_alpha(self) -> None:
        """The front is known already, so its point moves before the spikes are counted again."""
        if self.result is None:
            return
        front, colours, alpha = self.focus.front, self.colours, self.analysis.alpha
        point = np.abs(front.alphas - (self.focus.alpha if alpha is None else alpha)).argmin()
        used = point == np.arange(len(front.alphas))
        when_drawn(self.eeg.traces.figure, partial(self.alpha.follow, front.alphas, point))
        self._front.visible = True
        self.pareto.plot([Curve(front.closeness, front.kurtosis, colours.faint, 1)], x_margin=0.06)
        assign(
            self.pareto.points,
            x=front.closeness,
            y=front.kurtosis,
            color=[colours.red if chosen else colours.blue for chosen in used],
            size=np.where(used, 12, 6),
            text=[f"α = {alpha:.2f}" for alpha in front.alphas],
        )
        self.legend("pareto", tag("b", f"α = {front.alphas[point]:.2f}"))

    def _draw_evidence(self) -> None:
        candidates, colours = self._candidates, self.colours
        names = [
            button(f.channel, "focus", i, pressed=f is self.focus) for i, f in enumerate(candidates)
        ]
        verdicts = [
            badge("yes", colours.green) if f.accepted else muted(f"no: {f.doubts}")
            for f in candidates
        ]
        criteria = _check_rows([focus.criteria for focus in candidates])
        others = _check_rows([[c for c in f.evidence if c not in f.criteria] for f in candidates])
        rows = [[f"IFCN {n}. {name}", *rest] for n, (name, *rest) in enumerate(criteria, 1)]
        rows += others
        self.parts["evidence"].show_markup(
            table(
                ["Candidate", "Needs", *names], [*rows, ["A focus", "", *verdicts]], class_="whole"
            )
        )

    def _choose(self, row: str) -> None:
        self._chosen = int(row)
        self.redraw()

    def _set_alpha(self, x: float, y: float) -> None:
        front = self.focus.front
        offsets = [
            (values - at) / (np.ptp(values) or 1)
            for values, at in ((front.closeness, x), (front.kurtosis, y))
        ]
        self.analysis.alpha = round(float(front.alphas[np.hypot(*offsets).argmin()]), 4)


def _check_rows(columns: Sequence[Sequence[Check]]) -> list[list[Any]]:
    """A row for each check that any candidate had. One with another limit shows its own."""
    made, rows = [{check.name: check for check in column} for column in columns], []
    for name in dict.fromkeys(name for own in made for name in own):
        cells = [own.get(name) for own in made]
        needed = next(check.needed for check in cells if check)
        rows.append([name, muted(needed), *(_checked(check, needed) for check in cells)])
    return rows


def _checked(check: Check | None, needed: str) -> Markup | None:
    if check is None or not check.is_measured:
        return None
    limit = muted(f" ({check.needed})") if check.needed != needed else None
    value = f"{check.value:.3g} {'✓' if check.passed else '✗'}"
    return tag("span", value, limit, class_=None if check.passed else "problem")


def _peak(focus: Focus) -> float:
    return float(np.abs(focus.average).max(initial=0))


def _marks_at(times: Sequence[float] | None) -> list[Event]:
    return [Event(float(time), 0.0, SPIKE) for time in sorted(times or ())]
