"""The Space-time page: three views of a seizure by Lempel-Ziv curves, and the filter groups."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from seizboard.methods.spacetime.result import SpaceTimeResult
from seizboard.recording.events import SEIZURE, Event
from seizboard.ui.pages.method import MethodView
from seizboard.ui.plots.curves import Curve, Curves, padded_limits
from seizboard.ui.plots.topomap import gallery, heat_table, map_figure, sparkline
from seizboard.ui.plots.traces import Rows, Traces, row_spacing
from seizboard.ui.plots.xy import Lines
from seizboard.ui.widgets.html import Html, badge, button, choice, field, key, line, muted, tag

# Each group shows its strongest filters, up to this many.
_FILTERS_SHOWN = 48
_TOP_FREQUENCY = 45


class SpacetimeView(MethodView):
    ABOVE = (("lz_raw", "lz_ensemble", "lz_groups"),)
    BELOW = (("groups",), ("responses", "mixing"), ("filters",))
    WIDTHS = {"mixing": 330}
    TOOLS = ("seizure", "spike")
    LANES = ("Marks",)

    def connect(self) -> None:
        self.tie("seizure", SEIZURE, self._seizure_among, _marks_of, also=["start", "stop"])

    def build(self) -> None:
        viewing = self.viewing
        self._destination = 0
        titles = {
            "lz_raw": "Raw channels",
            "lz_ensemble": "Ensemble ICA",
            "lz_groups": "Space-time groups",
        }
        for name, title in titles.items():
            self.add(name, Curves(viewing, 140, "Lempel-Ziv\ncomplexity"), title).narrow()
        self.add_folded(
            "groups",
            lambda: Traces(viewing, 250, wide=True),
            "Groups, projected back",
            "Drag to zoom, double-click to see it all.",
        )
        self.add_folded(
            "responses",
            lambda: Lines(220, "Frequency (Hz)", "Relative magnitude"),
            "Filter responses",
        )
        self.add_folded("mixing", Html, "Ensemble ICA's mixing matrix")
        handlers: dict[str, Any] = {
            "move": self._move,
            "to": self._set_destination,
            "ictal": self._pick_ictal,
        }
        self.add_folded("filters", lambda: Html(handlers=handlers), "Filters by group")
        choices = {
            "channel": self._set_channel,
            "time": self._set_time,
            "automatic": self._go_automatic,
        }
        self.choices = Html(handlers=choices)
        self.watch(self.live, lambda *_: self._describe_choices(), ["result", "problem"])
        self._describe_choices()

    def inputs(self) -> Sequence[Any]:
        return [self.choices]

    def first_look(self) -> None:
        result = self.result
        seizure = result.seizure or (result.rhythm.interval if result.rhythm else None)
        self.viewing.go_to(seizure[0] if seizure else result.start, lead=0.2)

    def draw(self, result: SpaceTimeResult) -> None:
        self._draw_complexity(result, *self._names_and_hues(result))

    def _names_and_hues(self, result: SpaceTimeResult) -> tuple[list[str], list[str]]:
        colours = self.colours
        others = [
            colours.blue,
            colours.green,
            colours.purple,
            colours.orange,
            colours.sky,
            colours.muted,
        ]
        hues = [
            colours.red if g == result.ictal else others[(g - (g > result.ictal)) % len(others)]
            for g in range(len(result.components))
        ]
        found = result.seizure is not None or self.analysis.manual_ictal is not None
        label = " ictal" if found else " likeliest"
        names = [f"G{g}" + label * (g == result.ictal) for g in range(len(hues))]
        return names, hues

    def draw_folded(self, result: SpaceTimeResult) -> None:
        names, hues = self._names_and_hues(result)
        self._draw_groups(result, names, hues)
        self._draw_filters(result, names, hues)
        mixing = result.ensemble.mixing / np.abs(result.ensemble.mixing).max(0)
        sources = [f"IC{i}" for i in range(mixing.shape[1])]
        self.parts["mixing"].show_markup(
            heat_table(sources, [c.name for c in result.ensemble.channels], mixing)
        )

    def _draw_groups(self, result: SpaceTimeResult, names: list[str], hues: list[str]) -> None:
        first = result.channels[0].name
        signals = [result.data[0], *result.components[:, 0]]
        names, hues = [first, *names], [self.colours.ink, *hues]
        if (truth := self.true_source(result.times)) is not None:
            signals, names, hues = (
                [*signals, truth],
                [*names, "truth"],
                [*hues, self.colours.purple],
            )
        data = 1e6 * np.array(signals)
        gain = row_spacing(1.5 * data[:1])
        rows = Rows(
            data,
            result.sfreq,
            result.start,
            names,
            gain,
            f"{gain} µV",
            hues,
            negative_up=self.recording.is_scalp,
        )
        self.parts["groups"].extent = (result.start, result.stop)
        self.parts["groups"].supply(rows.between, len(names))
        self.legend("groups", muted(f"onto {first}."))

    def _draw_complexity(self, result: SpaceTimeResult, names: list[str], hues: list[str]) -> None:
        colours, count = self.colours, len(result.channels)
        raw = [colours.series(i) if i < count else colours.faint for i in range(len(result.lz_raw))]
        panels = {
            "lz_raw": (result.lz_raw, raw),
            "lz_ensemble": (result.lz_ensemble, [colours.muted] * len(result.lz_ensemble)),
            "lz_groups": (result.lz_groups[:, 0], hues),
        }
        limits = padded_limits([rows for rows, _ in panels.values()])
        for name, (rows, shades) in panels.items():
            curves = [
                Curve(result.lz_times, row, c, 2.5 if c == colours.red else 1.2)
                for row, c in zip(rows, shades, strict=True)
            ]
            self.parts[name].plot(curves, limits=limits, extent=(result.start, result.stop))
        self.legend("lz_raw", [key(c.name, raw[i]) for i, c in enumerate(result.channels[:2])])
        self.legend("lz_groups", key(names[result.ictal], colours.red))

    def _draw_filters(self, result: SpaceTimeResult, names: list[str], hues: list[str]) -> None:
        shown = result.freqs <= _TOP_FREQUENCY if self.recording.is_scalp else result.freqs >= 0
        magnitudes = np.linalg.norm(result.responses, axis=1)[:, shown]
        magnitudes = magnitudes / magnitudes.max(1, keepdims=True)
        order = np.argsort(result.groups == result.ictal, kind="stable")
        self.parts["responses"].plot(
            [Curve(result.freqs[shown], magnitudes[i], hues[result.groups[i]], 1) for i in order]
        )
        self.legend("responses", [key(name, hue) for name, hue in zip(names, hues, strict=True)])
        self._destination = min(self._destination, len(names))
        destination = choice(
            "to",
            dict(enumerate([*names, "a new group"])),
            self._destination,
            aria_label="Destination",
        )
        parts: list[Any] = [line(muted("Click a filter to move it to"), destination, class_="hint")]
        for group, (name, hue) in enumerate(zip(names, hues, strict=True)):
            members = np.flatnonzero(result.groups == group)
            figures = [
                map_figure(
                    sparkline(result.filters[i, :3], hue),
                    data_action="move",
                    data_value=i,
                    title=f"Filter {i}",
                )
                for i in members[:_FILTERS_SHOWN]
            ]
            count = f"{len(members)} filters" + f", the strongest {_FILTERS_SHOWN} shown" * (
                len(members) > _FILTERS_SHOWN
            )
            pick = None if group == result.ictal else button("Call it ictal", "ictal", group)
            parts += [
                line(badge(name, hue), muted(count), pick, class_="toolbar"),
                gallery(figures),
            ]
        self.parts["filters"].show_markup(parts)

    def _channel_names(self) -> list[str]:
        return list(
            self.analysis.channels or [c.name for c in getattr(self.result, "channels", ())]
        )

    def _describe_choices(self) -> None:
        analysis, chosen = self.analysis, self._channel_names()
        options = {"": "none"} | {
            channel.name: channel.name for channel in self.recording.good_channels
        }
        channels = [
            choice("channel", options, name, data_value=slot, aria_label=f"Channel {slot + 1}")
            for slot, name in enumerate([*chosen, ""])
        ]
        times = [
            field(
                f"{title} (s)",
                tag(
                    "input",
                    type="number",
                    min=0,
                    step="any",
                    value=getattr(analysis, name),
                    placeholder="auto",
                    data_action="time",
                    data_value=name,
                ),
            )
            for name, title in (("start", "From"), ("stop", "To"))
        ]
        is_manual = analysis.manual_groups or analysis.manual_ictal
        self.choices.show_markup(
            tag("h3", "Channels"),
            line(channels),
            line(times, class_="toolbar"),
            tag("p", button("Back to automatic groups", "automatic")) if is_manual else None,
        )

    def _seizure_among(self, marks: list[Event]) -> tuple[float, float] | None:
        start, stop = self.analysis.start or 0, self.analysis.stop or math.inf
        inside = (m for m in marks if m.duration and m.end > start and m.onset < stop)
        return next(((mark.onset, round(mark.end, 6)) for mark in inside), None)

    def _set_channel(self, slot: str, name: str) -> None:
        names = self._channel_names()
        names[int(slot) : int(slot) + 1] = [name]
        self.analysis.channels = list(dict.fromkeys(filter(None, names))) or None

    def _set_time(self, name: str, entered: str) -> None:
        setattr(self.analysis, name, max(float(entered), 0.0) if entered else None)

    def _set_destination(self, group: str) -> None:
        self._destination = int(group)

    def _move(self, member: str) -> None:
        if self.live.is_current:
            groups = self.result.groups.tolist()
            groups[int(member)] = self._destination
            self.analysis.regroup(groups)

    def _pick_ictal(self, group: str) -> None:
        if self.live.is_current:
            self.analysis.pick_ictal(int(group))

    def _go_automatic(self) -> None:
        self.analysis.param.update(manual_groups=None, manual_ictal=None)


def _marks_of(seizure: tuple[float, float] | None) -> list[Event]:
    return [Event(float(seizure[0]), float(seizure[1] - seizure[0]))] if seizure else []
