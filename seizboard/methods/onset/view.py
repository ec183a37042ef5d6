"""The Onset page: which channels turn epileptic first, and the evidence on each."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from seizboard.methods.onset.result import OnsetResult
from seizboard.methods.onset.robust import FAST, FLATTENING, RHYTHMIC
from seizboard.methods.onset.seizure import EPILEPTIC, SeizureFindings
from seizboard.methods.onset.view_timeline import ROWS, OnsetTimeline
from seizboard.recording.events import SEIZURE, Event
from seizboard.ui.pages.method import MethodView
from seizboard.ui.plots.curves import Curve, Curves
from seizboard.ui.plots.topomap import contact_map, gallery, map_figure, scalp_map
from seizboard.ui.widgets.html import Html, checkbox, key, muted, table, tag


class OnsetView(MethodView):
    ABOVE = (("timeline", "contacts"),)
    BELOW = (("measure",), ("shares",), ("table",))
    WIDTHS = {"contacts": 345}

    def connect(self) -> None:
        self.tie("onset", SEIZURE, _onsets_of, _marks_at)
        self._pooling = self.review.choices.setdefault("pooling", {"others": False})
        if not self.is_standalone:
            self._pool(self._pooling["others"])

    def build(self) -> None:
        viewing = self.viewing
        self.timeline = self.add("timeline", OnsetTimeline(viewing, self._choose), "Stages")
        self.contacts = self.add(
            "contacts",
            Html(handlers={"contact": self._choose}),
            "Contacts",
            "Darker is more suspect; click one.",
        )
        self.add_folded("measure", lambda: Curves(viewing, 190, ""), "The rule's measure")
        self.add_folded("shares", lambda: Curves(viewing, 150, "Share"), "Band shares")
        self.add_folded("table", lambda: Html(handlers={"seizure": self._go_to}), "Across seizures")
        self.redraw_on("start", "channel", "montage", "first_row", "rows")

    def inputs(self) -> Sequence[Any]:
        if len(self.workspace.reviews) < 2 or self.truth:
            return ()
        box = checkbox(
            "Pool with the other open recordings (same patient)", "pool", self._pooling["others"]
        )
        return [Html(box, handlers={"pool": self._pool})]

    def draw(self, result: OnsetResult) -> None:
        seizure = self._nearest(result)
        extent, colours = (float(seizure.times[0]), float(seizure.times[-1])), self.colours
        roles = dict.fromkeys(seizure.followers, colours.orange)
        roles |= dict.fromkeys(seizure.initial, colours.red)
        searched = max(extent[0], seizure.mark - self.analysis.before), extent[1]
        self._draw_timeline(seizure, roles, searched)
        self._draw_contacts(result)
        self._draw_segments(seizure, roles)

    def draw_folded(self, result: OnsetResult) -> None:
        seizure, name = self._nearest(result), self.viewing.channel
        name = name if name in seizure.onsets else next(iter(seizure.roles))
        self._draw_channel(seizure, name, (float(seizure.times[0]), float(seizure.times[-1])))
        frame = result.table().assign(stable=lambda t: np.where(t.stable, "yes", "no"))
        header = ["Seizure", "Onset (s)", "Initial", "Close followers", "Holds at ±20% threshold"]
        self.parts["table"].show_markup(
            table(header, frame.itertuples(index=False), "seizure"),
            tag("p", muted(seizure.stability)),
        )

    def first_look(self) -> None:
        super().first_look()
        seizure = self._nearest(self.result)
        self.viewing.go_to(seizure.mark if seizure.onset is None else seizure.onset, lead=0.3)
        if seizure.initial:
            self._choose(seizure.initial[0])

    def _nearest(self, result: OnsetResult) -> SeizureFindings:
        own = [s for s in result.seizures if s.recording is result.recording] or result.seizures
        return min(own, key=lambda seizure: abs(seizure.mark - self.viewing.start))

    def _draw_timeline(
        self,
        seizure: SeizureFindings,
        roles: dict[str, str],
        extent: tuple[float, float],
    ) -> None:
        colours = self.colours
        tints = {FLATTENING: colours.faint, FAST: colours.green, RHYTHMIC: colours.sky}
        tints = tints if seizure.stages else {EPILEPTIC: colours.sky}
        spans = seizure.timeline(ROWS)
        rows = {n: [(s.start, s.stop, tints[s.stage]) for s in row] for n, row in spans.items()}
        onsets = {
            name: (time, roles.get(name, colours.blue))
            for name, time in seizure.onsets.items()
            if time is not None
        }
        self.timeline.plot(rows, onsets, self.truth.onsets if self.truth else {}, extent)
        later = len(seizure.delays) - ROWS
        dots = {"initial": colours.red, "follower": colours.orange}
        self.legend(
            "timeline",
            [key(stage, tint) for stage, tint in tints.items()],
            [tag("span", f"● {n} ", class_="key", style=f"color:{c}") for n, c in dots.items()],
            tag("span", "× truth ", class_="key", style=f"color:{colours.purple}")
            if self.truth
            else None,
            muted(f"+{later} more") if later > 0 else None,
        )

    def _draw_contacts(self, result: OnsetResult) -> None:
        scores = result.scores
        if all(channel.position and channel.kind == "eeg" for channel in result.channels):
            picture = scalp_map(result.channels, np.array(list(scores.values())), 136)
            self.contacts.show_markup(gallery([map_figure(picture)]))
        else:
            self.contacts.show_markup(
                contact_map(result.recording.channel_names, scores, "contact")
            )

    def _draw_segments(self, seizure: SeizureFindings, roles: dict[str, str]) -> None:
        traces = self.eeg.traces
        rows = [(row, name) for row, name in enumerate(traces.names) if name in seizure.onsets]
        traces.patch(
            [
                (row, start, stop, roles.get(name, self.colours.blue))
                for row, name in rows
                for start, stop in seizure.spans(name)
            ],
            [(row, segment.start) for row, name in rows for segment in seizure.segments(name)[1:]],
        )

    def erase(self) -> None:
        self.eeg.traces.patch([], [])

    def _draw_channel(
        self, seizure: SeizureFindings, name: str, extent: tuple[float, float]
    ) -> None:
        row, colours = list(seizure.onsets).index(name), self.colours
        self.parts["measure"].figure.yaxis.axis_label = seizure.measure_label
        self.parts["measure"].plot(
            [Curve(seizure.times, seizure.measure[row], colours.blue)],
            [seizure.threshold],
            extent=extent,
        )
        self.legend("measure", tag("b", f"{name} "), key("threshold", colours.red, dashed=True))
        bands = list(enumerate(seizure.share_bands.items()))
        curves = [Curve(seizure.times, seizure.shares[row, i], colours.series(i)) for i, _ in bands]
        self.parts["shares"].plot(curves, limits=(0, 1.02), extent=extent)
        keys = [
            key(f"{band} {low:g}-{high:g} Hz", colours.series(i))
            for i, (band, (low, high)) in bands
        ]
        self.legend("shares", tag("b", f"{name} "), keys)

    def _choose(self, name: str) -> None:
        self.eeg.bring_into_view(name)
        self.viewing.channel = name

    def _go_to(self, row: str) -> None:
        for seizure in self.result.seizures[int(row) :][:1]:
            if seizure.recording is self.result.recording:
                self.viewing.go_to(seizure.mark, lead=0.3)

    def _pool(self, wanted: bool) -> None:
        self._pooling["others"] = wanted
        others = [
            review for review in self.workspace.reviews if wanted and review is not self.review
        ]
        self.analysis.others = [(r.recording, mark.onset) for r in others for mark in r.marked()]


def _onsets_of(marks: list[Event]) -> float | list[float]:
    return marks[0].onset if len(marks) == 1 else [mark.onset for mark in marks]


def _marks_at(onset: Any) -> list[Event]:
    onsets = onset if isinstance(onset, list | tuple) else [] if onset is None else [onset]
    return [Event(float(time)) for time in sorted(onsets)]
