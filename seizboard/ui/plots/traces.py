"""Stacked traces of one page: EEG channels or separated sources."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import panel as pn
from bokeh import events, models
from bokeh.core.properties import expr, value

from seizboard.ui.plots.base import LANES, Shade, TimePlot, assign, fill, min_max
from seizboard.ui.widgets.theme import FONT
from seizboard.ui.widgets.viewport import GAINS, Viewport

BINS = 1000
ROW_PIXELS = 16
_LEAST_PIXELS = 10
_RIBBON = 5
_MOST_RIBBONS = 500
_TIMES = "return this.data.color.map(() => this.data.times[0])"
_VALUES = """
const length = this.data.times[0]?.length
const { buffer, byteOffset } = this.data.values[0] ?? {}
return this.data.color.map((_, i) => new Float32Array(buffer, byteOffset + 4 * i * length, length))
"""


@dataclass(frozen=True)
class Rows:
    """What to draw.

    data: (rows, samples) from `start` seconds. behind: the same, drawn in grey underneath.
    spacing: the signal's units between rows, for all rows or as a column.
    scale: the text beside a bar one row tall.
    """

    data: np.ndarray
    sfreq: float
    start: float
    names: Sequence[str]
    spacing: float | np.ndarray
    scale: str = ""
    colours: Sequence[str] | None = None
    behind: np.ndarray | None = None
    negative_up: bool = False

    def between(self, start: float, stop: float) -> "Rows":
        """The part of these rows that lies on a page."""
        first, end = (max(round((t - self.start) * self.sfreq), 0) for t in (start, stop))
        behind = None if self.behind is None else self.behind[:, first:end]
        return replace(
            self, data=self.data[:, first:end], start=self.start + first / self.sfreq, behind=behind
        )


Supply = Callable[[float, float], Rows | None]


class Traces(TimePlot):
    def __init__(
        self, viewing: Viewport, height: int, axis: bool = True, wide: bool = False
    ) -> None:
        super().__init__(viewing, height, wide=wide, axis=axis)
        self.names: Sequence[str] = ()
        self.clicked: Callable[[float, int], None] = lambda time, row: viewing.go_to(time)
        self._supply: Supply = lambda start, stop: None
        colours = self.colours
        self._patches = self.layer(
            "HBar", "y left right color", height=0.9, fill_alpha=0.2, line_alpha=0.6
        )
        self._behind = self._stack()
        self._lines = self._stack()
        # Along the top, in pixels of a figure of about its usual height.
        self.figure.extra_y_ranges = {"top": models.Range1d(start=height, end=0)}
        top = {"y_range_name": "top", "level": "overlay"}
        self._ribbons = self.layer(
            "HBar", "y left right color", height=_RIBBON - 1, line_width=3, **top
        )
        text = {"text_font": value(FONT), "text_font_size": "11px", "text_baseline": "middle"}
        text |= {"background_fill_color": colours.paper, "background_fill_alpha": 0.85}
        self._texts = self.layer("Text", "x y text text_color", x_offset=3, **text, **top)
        self._bar = self.layer("Segment", "x0 x1 y0 y1", color=colours.blue, line_width=3)
        self._bar_text = self.layer(
            "Text", "x y text", text_color=colours.blue, text_align="right", x_offset=-5, **text
        )
        self.label_rows([])

    def _stack(self) -> models.ColumnDataSource:
        """Rows come as two buffers and are cut apart in the browser, as each buffer is a frame."""
        xs = expr(models.CustomJSExpr(code=_TIMES))
        ys = expr(models.CustomJSExpr(code=_VALUES))
        return self.layer("MultiLine", "times values color", xs=xs, ys=ys)

    def supply(self, supply: Supply, rows: int | None = None) -> None:
        """Draw from `supply(start, stop)`, now and whenever the page turns, sized for `rows`."""
        self._supply = supply
        if rows is not None:
            self.figure.height = traces_height(rows)
        self.refresh()

    def fill_height(self, rows: int) -> None:
        """Take whatever height the page has left, down to the least at which rows can be read."""
        least = 60 + max(_LEAST_PIXELS * rows, 100)
        self.figure.styles = {"flex": "1 1 0", "min-height": f"{least}px"}

    def draw(self) -> None:
        rows = self._supply(*self.shown)
        if rows is None:
            rows = Rows(np.empty((0, 0)), 1, 0, [], 1)
        self.names = rows.names
        self.label_rows(rows.names)
        bottom = len(rows.names) + (0.7 if rows.scale else 0)
        self.set_y(bottom, -2 if len(rows.names) > 8 else -1.2)
        behind = rows.data[:0] if rows.behind is None else rows.behind
        assign(self._lines, **_lines(rows, rows.data, rows.colours or [self.colours.ink]))
        assign(self._behind, **_lines(rows, behind, [self.colours.faint]))
        start, stop = self.shown
        x = stop - 0.008 * (stop - start)
        fill(self._bar, [(x, x, bottom - 1.1, bottom - 0.1)] if rows.scale else [])
        fill(self._bar_text, [(x, bottom - 0.6, rows.scale)] if rows.scale else [])

    def patch(
        self, patches: Sequence[tuple[int, float, float, str]], ticks: Sequence[tuple[int, float]]
    ) -> None:
        """Tint stretches of single rows, as (row, start, stop, colour), and tick (row, time)."""
        start, stop = self.shown
        ticked = [(row, at, at, self.colours.sky) for row, at in ticks if start <= at <= stop]
        fill(self._patches, [*ticked, *patches])

    def shade(self, shades: Sequence[Shade]) -> None:
        """Events are ribbons along the top, with their texts, so the traces stay untinted."""
        super().shade(shades)
        start, stop = self.shown
        near = sorted(self.visible(shades), key=lambda shade: shade.start)[:_MOST_RIBBONS]
        lanes = [(_RIBBON * (LANES.index(s.lane) + 0.6), s) for s in near if s.lane]
        fill(self._ribbons, [(y, s.start, s.stop, s.colour) for y, s in lanes])
        letter, free, texts = (stop - start) / 85, start, []
        for shade in (shade for shade in near if shade.text):
            text, at = " ".join(shade.text.split())[:40], max(shade.start, free)
            if (at := min(at, stop - letter * len(text))) >= free:
                texts.append((at, _RIBBON * len(LANES) + 8, text, shade.colour))
                free = at + letter * (len(text) + 2)
        # Bokeh can look up the colour of a text that has just gone, so a blank takes its place.
        blanks = len(self._texts.data["text"]) - len(texts)
        fill(self._texts, [*texts, *[(0.0, 0.0, "", self.colours.ink)] * blanks])

    def _tint(self, shade: Shade) -> float:
        return 0 if shade.lane else 0.25

    def tapped(self, time: float, y: float) -> None:
        self.clicked(time, int(np.clip(round(y), 0, max(len(self.names) - 1, 0))))

    def on_drag(self, callback: Callable[[float, float], None]) -> None:
        tool = models.BoxSelectTool(dimensions="width", renderers=[])
        self.figure.add_tools(tool)
        self.figure.toolbar.active_drag = tool

        def dragged(event: Any) -> None:
            if event.final:
                with pn.io.hold():
                    callback(*sorted([event.geometry["x0"], event.geometry["x1"]]))

        self.figure.on_event(events.SelectionGeometry, dragged)


def traces_height(rows: int) -> int:
    return 64 + max(ROW_PIXELS * rows, min(50 * rows, 200))


def row_spacing(microvolts: np.ndarray) -> int:
    """A round gain at which a typical channel about fills its row."""
    present = microvolts[np.isfinite(microvolts).any(1)]
    if not present.size:
        return 100
    low, high = np.nanpercentile(present, [2, 98], axis=1)
    return round_gain(float(np.median(high - low)))


def round_gain(microvolts: float) -> int:
    return next((gain for gain in GAINS if gain >= microvolts), GAINS[-1])


def _lines(rows: Rows, data: np.ndarray, colours: Sequence[str]) -> dict[str, list[Any]]:
    """The first cell of `times` and of `values` holds every row's; a single colour serves all."""
    if not data.size:
        return {"times": [], "values": [], "color": []}
    times, values = min_max(rows.start + np.arange(data.shape[1]) / rows.sfreq, data, BINS)
    # The y axis points down, so adding the signal draws negative up.
    ys = np.arange(len(data))[:, None] + values / rows.spacing * (1 if rows.negative_up else -1)
    rest = [0] * (len(data) - 1)
    return {
        "times": [times, *rest],
        "values": [ys.astype(np.float32).ravel(), *rest],
        "color": list(colours) * (len(data) // len(colours)),
    }
