"""The EEG viewer that every page has: toolbar, overview strip, traces and paging keys."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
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
from seizboard.ui.plots.traces import Rows, Traces, round_gain, row_spacing, traces_height
from seizboard.ui.widgets.html import Html, button, choice, field, line, muted, tag
from seizboard.ui.widgets.viewport import GAINS, Viewport

_UNITS = {"length": " s", "high_pass": " Hz", "low_pass": " Hz", "notch": " Hz", "gain": " µV"}
_MOST_POLYGRAPHY = 8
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
        self._polygraphy_gains: np.ndarray | None = None
        self._fills_page = False
        self.traces = Traces(viewing, traces_height(self._row_count))
        handlers = {name: partial(self._choose, name) for name in viewing.param}
        self.position = Html(handlers=handlers | {"turn": self._turn, "scroll": self._scroll})
        self.toolbar = Html(handlers=handlers)
        self.traces.supply(self._rows)
        viewing.param.watch(
            self._restyle, [*_FILTERING, "gain", "polygraphy_gain", "rows", "first_row"]
        )
        viewing.param.watch(self._describe, list(viewing.param), precedence=1)
        self._describe()

    @property
    def shown(self) -> Recording:
        return self._montages.get(self.viewing.montage, self._montages["as recorded"])

    @property
    def _polygraphy(self) -> list[str]:
        """The ECG, EOG and EMG that are drawn under the EEG."""
        others = self.shown.polygraphy
        is_shown = others and self.viewing.polygraphy_gain != 0
        return others.channel_names[:_MOST_POLYGRAPHY] if others and is_shown else []

    @property
    def _row_count(self) -> int:
        return min(len(self.shown.channels), self.viewing.rows) + len(self._polygraphy)

    def fill_page(self) -> None:
        self._fills_page = True
        self.traces.fill_height(self._row_count)

    def load(self, recording: Recording) -> None:
        if recording.reader is not self._montages["as recorded"].reader:
            self._automatic_gain = self._polygraphy_gains = None
        self._montages = _possible_montages(recording)
        self.overview.extent = (0.0, recording.duration)
        self.overview.refresh()
        self._restyle()
        self._describe()

    def refit_gain(self) -> None:
        """The automatic gain otherwise holds from page to page, so that sizes compare."""
        self._automatic_gain = self._polygraphy_gains = None
        self.traces.draw()

    def stream(self, names: Sequence[str], recording: Recording | None = None) -> Stream:
        viewing = self.viewing
        notch = [viewing.notch] if viewing.notch else []
        band = (viewing.high_pass, viewing.low_pass)
        return Stream(recording or self.shown, names, band=band, notch=notch)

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
            if others := self._polygraphy:
                under = 1e6 * self.stream(others, self.shown.polygraphy).between(start, stop)
        except (SeizboardError, OSError) as error:
            self._problem = sentence(error)
            return None
        if self._automatic_gain is None and np.isfinite(data).any():
            self._automatic_gain = row_spacing(data)
        gain, colours = self.gain, self.traces.colours
        rows = Rows(
            data,
            self.shown.sfreq,
            round(start * self.shown.sfreq) / self.shown.sfreq,
            names,
            gain,
            f"{gain} µV" + ", negative up" * self.shown.is_scalp,
            [colours.faint if channel.bad else colours.ink for channel in channels],
            negative_up=self.shown.is_scalp,
        )
        return self._with_polygraphy(rows, others, under) if others else rows

    def _with_polygraphy(self, rows: Rows, names: list[str], data: np.ndarray) -> Rows:
        """Each has a gain of its own, since a heartbeat is ten times the size of EEG."""
        if self._polygraphy_gains is None and np.isfinite(data).any():
            peaks = np.nan_to_num(np.fmax.reduce(np.abs(data), axis=1))
            self._polygraphy_gains = np.array([round_gain(peak) for peak in peaks])
        fitted = self._polygraphy_gains if self._polygraphy_gains is not None else GAINS[-1]
        gains = np.broadcast_to(self.viewing.polygraphy_gain or fitted, len(names))
        scales = [f"{name} {gain} µV" for name, gain in zip(names, gains, strict=True)]
        return replace(
            rows,
            data=np.vstack([rows.data, data]),
            names=[*rows.names, *names],
            spacing=np.r_[[self.gain] * len(rows.names), gains][:, None],
            scale="; ".join([rows.scale, *scales]),
            colours=[*(rows.colours or ()), *[self.traces.colours.green] * len(names)],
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
        start, cursor = self.viewing.start, self.viewing.cursor
        # A shorter page keeps the cursor in view.
        if name == "length" and start + value < cursor <= self.viewing.page[1]:
            start = round(cursor - value / 2, 1)
        self.viewing.turn_to(start, **{name: value})

    def _options(self, name: str) -> list[Any]:
        return list(self._montages if name == "montage" else self.viewing.param[name].objects)

    def _restyle(self, *changes: Any) -> None:
        if {change.name for change in changes} & set(_FILTERING):
            self._automatic_gain = self._polygraphy_gains = None
        self.traces.figure.height = traces_height(self._row_count)
        if self._fills_page:
            self.fill_page()
        self.traces.draw()

    def _describe(self, *_: Any) -> None:
        viewing, count = self.viewing, len(self.shown.channels)
        names = [*_FILTERING, "gain", "length"]
        names += ["polygraphy_gain"] * bool(self.shown.polygraphy)
        problem = tag("p", self._problem, class_="problem") if self._problem else None
        self.toolbar.show_markup(line(*map(self._selector, names), class_="toolbar strip"), problem)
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
                muted(viewing.format(viewing.cursor)),
                self._selector("clock") if viewing.start_time else None,
                self._selector("rows") if count > 8 else None,
                scrolling if count > viewing.rows else None,
                class_="strip",
            )
        )

    def _selector(self, name: str) -> Markup:
        options, value = self._options(name), getattr(self.viewing, name)
        words = {None: "auto" if name.endswith("gain") else "off", 0: "hidden"}
        unit = _UNITS.get(name.removeprefix("polygraphy_"), "")
        texts = [words.get(option, f"{option}{unit}") for option in options]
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
