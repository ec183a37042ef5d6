"""The Components page: which ICA components are kept, and why."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from markupsafe import Markup

from seizboard.algorithms.singular_spectrum import Complexity
from seizboard.methods.components.result import ComponentResult, Epoch
from seizboard.recording.channels import Channel
from seizboard.ui.pages.method import MethodView
from seizboard.ui.plots.curves import Curve, Curves
from seizboard.ui.plots.topomap import gallery, map_figure, scalp_map, strongest
from seizboard.ui.plots.traces import Rows, Traces, row_spacing
from seizboard.ui.plots.xy import Lines
from seizboard.ui.widgets.html import Html, badge, button, key, muted, table, tag

_MOST_IN_VIEW = 5
# Unit-variance sources sit this many deviations apart.
_SOURCE_SPACING = 5.0
_TITLES = {"omega": "Median Ω", "svf_variance": "SVF variance", "active_time": "Active (s)"}


@dataclass(frozen=True)
class _EpochCurves:
    """What is slow to draw of an epoch, and stays the same while only the selection changes."""

    epoch: Epoch
    channels: Sequence[Channel]

    @cached_property
    def microvolts(self) -> np.ndarray:
        return 1e6 * self.epoch.data

    @cached_property
    def sources(self) -> np.ndarray:
        return self.epoch.sources

    @cached_property
    def complexity(self) -> Complexity:
        return self.epoch.curves

    @cached_property
    def against_lag(self) -> tuple[np.ndarray, np.ndarray]:
        return self.epoch.svf_against_lag()

    @cached_property
    def maps(self) -> list[Markup]:
        return [scalp_map(self.channels, column, 60) for column in self.epoch.mixing.T]

    def is_of(self, epoch: Epoch) -> bool:
        return epoch.mixing is self.epoch.mixing and epoch._embedding == self.epoch._embedding


class ComponentsView(MethodView):
    ABOVE = (("selected",),)
    BELOW = (("sources",), ("rebuilt",), ("omega",), ("svf",), ("table", "lag"))
    WIDTHS = {"lag": 330}
    TOOLS = ("seizure", "spike")
    LANES = ("Marks",)

    def build(self) -> None:
        viewing, colours, toggle = self.viewing, self.colours, {"toggle": self._toggle}
        self._colours = {
            "selected": colours.blue,
            "rejected": colours.orange,
            "noise": colours.faint,
        }
        self._epoch: Epoch | None = None
        self._measured: _EpochCurves | None = None
        self.selected = self.add(
            "selected", Traces(viewing, 130, axis=False), "Selected components"
        )
        self.add_folded("sources", lambda: Traces(viewing, 300), "All components")
        self.maps = self.add("maps", Html(handlers=toggle), "Maps", "Click to keep or drop.")
        self.add_folded("rebuilt", lambda: Traces(viewing, 300), "EEG rebuilt from the selection")
        self.add_folded(
            "omega",
            lambda: Curves(viewing, 160, "Ω (states)"),
            "Complexity Ω",
            "Low for a smooth rhythm, high for muscle and noise.",
        )
        self.add_folded(
            "svf",
            lambda: Curves(viewing, 160, "SVF"),
            "Singular value fraction",
            "Dips at isolated bursts.",
        )
        self.add_folded(
            "table", lambda: Html(handlers=toggle), "Scores", "Lower is more like a seizure."
        )
        self.add_folded("lag", lambda: Lines(260, "Lag (ms)", "SVF"), "SVF against lag")
        self.manual = Html(handlers={"reset": lambda: self._select(None)})
        self.legend("rebuilt", key("rebuilt", colours.ink), key("analysed", colours.faint))
        self.watch(viewing, lambda *_: self._follow_page(), ["start", "length"])

    def inputs(self) -> Sequence[Any]:
        return [self.section("maps"), self.manual]

    def reported(self) -> list[str]:
        """All the components are there, so the selected ones need not be drawn twice."""
        return ["maps" if name == "selected" else name for name in super().reported()]

    def erase(self) -> None:
        self.maps.show_markup()

    def draw(self, result: ComponentResult) -> None:
        epoch = self._epoch = result.epoch_at(sum(self.viewing.page) / 2)
        measured = self._curves_of(epoch)
        self._draw_selected(epoch, measured.sources)
        self._draw_maps(result, epoch, measured.maps)

    def draw_folded(self, result: ComponentResult) -> None:
        epoch = result.epoch_at(sum(self.viewing.page) / 2)
        measured, colours = self._curves_of(epoch), [self._colours[state] for state in epoch.status]
        self._draw_sources(epoch, measured.sources, colours)
        self._draw_rebuilt(result, epoch, measured)
        self._draw_curves(epoch, measured, colours)
        self._draw_scores(epoch)

    def _curves_of(self, epoch: Epoch) -> _EpochCurves:
        if not (self._measured and self._measured.is_of(epoch)):
            self._measured = _EpochCurves(epoch, self.result.channels)
        return self._measured

    def _stretch(self, epoch: Epoch) -> Markup:
        return muted(f"of {self.recording.during(epoch.start, epoch.stop)} ")

    def _draw_selected(self, epoch: Epoch, sources: np.ndarray) -> None:
        best = list(epoch.selected[:_MOST_IN_VIEW])
        names, blue = [f"IC{i}" for i in best], [self.colours.blue]
        rows = Rows(sources[best], epoch.sfreq, epoch.start, names, _SOURCE_SPACING, colours=blue)
        self.selected.supply(rows.between)
        more = len(epoch.selected) - len(best)
        rest = f"; {more} more below" if more else ""
        self.legend("selected", self._stretch(epoch), muted(f"(the best first{rest})"))

    def _draw_sources(self, epoch: Epoch, sources: np.ndarray, colours: list[str]) -> None:
        names = [f"IC{i} {state}" for i, state in enumerate(epoch.status)]
        if (truth := self.true_source(epoch.times)) is not None:
            sources = np.vstack([sources, truth / (truth.std() or 1)])
            names, colours = [*names, "truth"], [*colours, self.colours.purple]
        rows = Rows(sources, epoch.sfreq, epoch.start, names, _SOURCE_SPACING, colours=colours)
        self.parts["sources"].supply(rows.between, len(names))
        keys = [key(state, hue) for state, hue in self._colours.items()]
        self.legend("sources", self._stretch(epoch), keys)

    def _draw_rebuilt(self, result: ComponentResult, epoch: Epoch, measured: _EpochCurves) -> None:
        analysed, sources = measured.microvolts, measured.sources
        rebuilt = 1e6 * epoch.mixing[:, epoch.selected] @ sources[epoch.selected]
        names, gain = [channel.name for channel in result.channels], row_spacing(analysed)
        rows = Rows(
            rebuilt,
            epoch.sfreq,
            epoch.start,
            names,
            gain,
            f"{gain} µV",
            behind=analysed,
            negative_up=self.recording.is_scalp,
        )
        self.parts["rebuilt"].supply(rows.between, len(names))

    def _draw_curves(self, epoch: Epoch, measured: _EpochCurves, colours: list[str]) -> None:
        def curves(times: np.ndarray, rows: np.ndarray) -> list[Curve]:
            order = sorted(range(len(rows)), key=lambda i: i in epoch.selected)
            return [
                Curve(times, rows[i], colours[i], 2 if i in epoch.selected else 1) for i in order
            ]

        complexity, (lags, svf) = measured.complexity, measured.against_lag
        extent = (epoch.start, epoch.stop)
        self.parts["omega"].plot(curves(epoch.curve_times, complexity.omega), extent=extent)
        self.parts["svf"].plot(curves(epoch.curve_times, complexity.svf), extent=extent)
        self.parts["lag"].plot(curves(1000 * lags, svf))

    def _draw_maps(self, result: ComponentResult, epoch: Epoch, maps: list[Markup]) -> None:
        figures = [
            map_figure(
                maps[i],
                f"IC{i}",
                chosen=i in epoch.selected,
                data_action="toggle",
                data_value=i,
                title=strongest(result.channels, column),
            )
            for i, column in enumerate(epoch.mixing.T)
        ]
        self.maps.show_markup(gallery(figures))
        self.manual.show_markup(
            tag("p", button("Back to the automatic choice", "reset")) if epoch.manual else None
        )

    def _draw_scores(self, epoch: Epoch) -> None:
        titles = [_TITLES.get(name, name.replace("_", " ").capitalize()) for name in epoch.measures]
        rows = [
            [
                f"IC{i}",
                badge(state, self._colours[state]),
                float(epoch.scores[i]),
                *(float(m[i]) for m in epoch.measures.values()),
            ]
            for i, state in enumerate(epoch.status)
        ]
        self.parts["table"].show_markup(table(["", "", "Score", *titles], rows, "toggle"))

    def _follow_page(self) -> None:
        if self.result and self.result.epoch_at(sum(self.viewing.page) / 2) is not self._epoch:
            self.redraw()

    def _toggle(self, component: str) -> None:
        if self._epoch:
            self._select(sorted(set(self._epoch.selected.tolist()) ^ {int(component)}))

    def _select(self, components: list[int] | None) -> None:
        if self._epoch and self.live.is_current:
            self.analysis.select(components, self._epoch.start)
