"""The EEG viewer that every page has: toolbar, overview strip, traces and paging keys."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
import panel as pn
from markupsafe import Markup

from seizboard.errors import SeizboardError
from seizboard.recording.montages import MONTAGES, apply_montage
from seizboard.recording.recording import Recording
from seizboard.recording.stream import Stream
from seizboard.ui.pages.background import sentence
from seizboard.ui.plots.base import Shade
from seizboard.ui.plots.overview import Overview
from seizboard.ui.plots.traces import Rows, Traces, row_spacing, traces_height
from seizboard.ui.widgets.html import Html, button, choice, field, line, muted, tag
from seizboard.ui.widgets.viewport import GAINS, Viewport

_UNITS = {"length": " s", "high_pass": " Hz", "low_pass": " Hz", "notch": " Hz", "gain": " µV"}
_FILTERING = ["montage", "high_pass", "low_pass", "notch"]


class EegViewer(pn.viewable.Viewer):
    def __init__(self, recording: Recording, viewing: Viewport, lanes: Sequence[str]) -> None:
        super().__init__()
        self.viewing = viewing
        self._montages = _possible_montages(recording)
        if viewing.is_new and not recording.is_scalp:
            viewing.low_pass = None
        self._automatic_gain: int | None = None
        self._problem = ""
        self.overview = Overview(viewing, lanes)
        self.traces = Traces(viewing, traces_height(min(len(recording.channels), viewing.rows)))
        self.position = Html(handlers={"turn": self._turn, "scroll": self._scroll})
        handlers = {name: partial(self._choose, name) for name in viewing.param}
        self.toolbar = Html(handlers=handlers)
        self.traces.supply(self._rows)
        viewing.param.watch(self._restyle, [*_FILTERING, "gain", "rows", "first_row"])
        viewing.param.watch(self._describe, list(viewing.param), precedence=1)
        self._describe()

    @property
    def shown(self) -> Recording:
        return self._montages.get(self.viewing.montage, self._montages["as recorded"])

    def load(self, recording: Recording) -> None:
        if recording.reader is not self._montages["as recorded"].reader:
            self._automatic_gain = None
        self._montages = _possible_montages(recording)
        self.overview.extent = (0.0, recording.duration)
        self.overview.refresh()
        self._restyle()
        self._describe()

    def refit_gain(self) -> None:
        """The automatic gain otherwise holds from page to page, so that sizes compare."""
        self._automatic_gain = None
        self.traces.draw()

    def stream(self, names: Sequence[str]) -> Stream:
        viewing = self.viewing
        notch = [viewing.notch] if viewing.notch else []
        return Stream(self.shown, names, band=(viewing.high_pass, viewing.low_pass), notch=notch)

    def shade(self, shades: Sequence[Shade]) -> None:
        self.overview.shade(shades)
        self.traces.shade(shades)

    def bring_into_view(self, name: str) -> None:
        if name in self.shown.channel_names and name not in self.traces.names:
            self.viewing.first_row = max(self.shown.channel_names.index(name) - 3, 0)

    def heading(self, plot: str) -> Markup | None:
        """What a report puts over the plots "overview" and "eeg"."""
        viewing = self.viewing
        filters = [
            f"{name.replace('_', '-')} {hertz} Hz"
            for name in _FILTERING[1:]
            if (hertz := getattr(viewing, name))
        ]
        titles = {
            "overview": "Whole recording",
            "eeg": ", ".join(["EEG", viewing.montage, *filters]),
        }
        return tag("h3", titles[plot]) if plot in titles else None

    def keys(self) -> dict[str, Callable[[], Any]]:
        turn = self.viewing.turn
        return {
            "ArrowRight": partial(turn, 1),
            "ArrowLeft": partial(turn, -1),
            ".": partial(turn, 0.1),
            ",": partial(turn, -0.1),
            "Home": partial(self.viewing.go_to, 0),
            "End": partial(self.viewing.go_to, self.viewing.duration),
            "+": partial(self._step_gain, -1),
            "-": partial(self._step_gain, 1),
            "]": partial(self._scroll, 1),
            "[": partial(self._scroll, -1),
        }

    @property
    def first_row(self) -> int:
        return min(self.viewing.first_row, max(len(self.shown.channels) - self.viewing.rows, 0))

    def _rows(self, start: float, stop: float) -> Rows | None:
        channels = self.shown.channels[self.first_row :][: self.viewing.rows]
        names = [channel.name for channel in channels]
        try:
            data, self._problem = 1e6 * self.stream(names).between(start, stop), ""
        except (SeizboardError, OSError) as error:
            self._problem = sentence(error)
            return None
        if self._automatic_gain is None and np.isfinite(data).any():
            self._automatic_gain = row_spacing(data)
        gain, colours = self.gain, self.traces.colours
        return Rows(
            data,
            self.shown.sfreq,
            round(start * self.shown.sfreq) / self.shown.sfreq,
            names,
            gain,
            f"{gain} µV" + ", negative up" * self.shown.is_scalp,
            [colours.faint if channel.bad else colours.ink for channel in channels],
            negative_up=self.shown.is_scalp,
        )

    @property
    def gain(self) -> int:
        return self.viewing.gain or self._automatic_gain or 100

    def _step_gain(self, steps: int) -> None:
        self.viewing.gain = GAINS[np.clip(GAINS.index(self.gain) + steps, 0, len(GAINS) - 1)]

    def _turn(self, pages: str) -> None:
        self.viewing.turn(float(pages))

    def _scroll(self, screens: int | str) -> None:
        self.viewing.first_row = max(self.first_row + int(screens) * self.viewing.rows, 0)

    def _choose(self, name: str, position: str) -> None:
        value = self._options(name)[int(position)]
        self.viewing.turn_to(self.viewing.start, **{name: value})

    def _options(self, name: str) -> list[Any]:
        return list(self._montages if name == "montage" else self.viewing.param[name].objects)

    def _restyle(self, *changes: Any) -> None:
        if {change.name for change in changes} & set(_FILTERING):
            self._automatic_gain = None
        self.traces.figure.height = traces_height(min(len(self.shown.channels), self.viewing.rows))
        self.traces.draw()

    def _describe(self, *_: Any) -> None:
        viewing, count = self.viewing, len(self.shown.channels)
        names = [*_FILTERING, "gain", "length"]
        names += ["clock"] * (viewing.start_time is not None) + ["rows"] * (count > 8)
        problem = tag("p", self._problem, class_="problem") if self._problem else None
        self.toolbar.show_markup(line(*map(self._selector, names), class_="toolbar"), problem)
        first, last = self.first_row, min(self.first_row + viewing.rows, count)
        scrolling = [
            button("▲", "scroll", -1, title="Earlier channels ( [ )", disabled=not first),
            button("▼", "scroll", 1, title="Later channels ( ] )", disabled=last == count),
            muted(f"Channels {first + 1}-{last} of {count}"),
        ]
        self.position.show_markup(
            line(
                button("◀", "turn", -1, title="Previous page (←)"),
                button("▶", "turn", 1, title="Next page (→)"),
                muted(f"Cursor {viewing.format(viewing.cursor)}"),
                scrolling if count > viewing.rows else None,
            )
        )

    def _selector(self, name: str) -> Markup:
        options, value = self._options(name), getattr(self.viewing, name)
        nothing = "auto" if name == "gain" else "off"
        texts = [nothing if v is None else f"{v}{_UNITS.get(name, '')}" for v in options]
        chosen = options.index(value) if value in options else 0
        return field(
            str(self.viewing.param[name].label), choice(name, dict(enumerate(texts)), chosen)
        )

    def __panel__(self) -> pn.Column:
        parts = self.toolbar, self.overview, self.position, self.traces
        return pn.Column(*parts, sizing_mode="stretch_width")


def _possible_montages(recording: Recording) -> dict[str, Recording]:
    possible = {}
    for montage in MONTAGES:
        with suppress(SeizboardError):
            possible[montage] = apply_montage(recording, montage)
    return possible
