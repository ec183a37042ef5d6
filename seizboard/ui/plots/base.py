"""A styled Bokeh figure, and the time axis that links figures to the EEG."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import panel as pn
from bokeh import events, models
from bokeh.core.properties import field
from bokeh.models.annotations.geometry import BoxAnnotation, Span
from bokeh.plotting import figure

from seizboard.ui.widgets.theme import FONT, palette
from seizboard.ui.widgets.viewport import LONG_RECORDING, Viewport

# The same margins for all, so that time axes line up down the page.
LEFT_MARGIN, RIGHT_MARGIN = 84, 24
LABEL_LENGTH = 13
LANES = ("Marks", "Detected", "Truth")

# Each tick carries its unit, which saves a line under every axis.
_TIME_TICKS = """
if (!hours) return `${+tick.toFixed(3)} s`
const total = Math.round(1000 * (tick + offset)), ms = wrap ? total % 864e5 : total
const two = (x) => (x < 10 ? "0" : "") + x
const whole = wrap && ticks.length > 1 && ticks[1] - ticks[0] >= 60
const hour = Math.floor(ms / 3.6e6), minute = two(Math.floor(ms / 6e4) % 60)
const text = `${wrap ? two(hour) : hour}:${minute}` + (whole ? "" : `:${two((ms % 6e4) / 1000)}`)
const day = (time) => Math.floor(Math.round(1000 * (time + offset)) / 864e5) + 1
return wrap && (!index || day(tick) != day(ticks[index - 1])) ? `day ${day(tick)} ${text}` : text
"""
# Bokeh would ignore a drag or a click once the button has been held still for 0.3 s.
_KEEP_LISTENING = """
const bus = cb_context.index.find_one(cb_obj.origin)?.canvas_view?.ui_event_bus
for (const part of Object.values(bus ?? {})) if (part?.phase === "pressing") part.phase = "started"
"""
_TIME_STEPS: tuple[float, ...] = (0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 30, 60, 120, 300, 600, 1800)
_TIME_STEPS += tuple(3600 * hours for hours in (1, 2, 4, 6, 12, 24, 48))


@dataclass(frozen=True)
class Shade:
    """A stretch, or with no length a moment, to mark on time plots."""

    start: float
    stop: float
    colour: str
    text: str = ""
    lane: str = ""


class Plot(pn.viewable.Viewer):
    def __init__(self, height: int, x_label: str = "", y_label: str = "", **options: Any) -> None:
        super().__init__()
        self.colours = colours = palette()
        self.figure: Any = figure(
            height=height,
            sizing_mode="stretch_width",
            tools="",
            toolbar_location=None,
            min_border_left=LEFT_MARGIN,
            min_border_right=RIGHT_MARGIN,
            background_fill_color=colours.paper,
            border_fill_color=colours.paper,
            outline_line_color=colours.rule,
            **options,
        )
        self.figure.xaxis.axis_label, self.figure.yaxis.axis_label = x_label, y_label
        for grid in self.figure.grid:
            grid.update(grid_line_color=colours.rule, grid_line_alpha=0.5)
        for axis in self.figure.axis:
            self.style_axis(axis)
        self.pane = pn.pane.Bokeh(self.figure, margin=0, sizing_mode="stretch_width")

    def style_axis(self, axis: Any) -> None:
        colours = self.colours
        axis.update(axis_line_color=None, minor_tick_line_color=None, axis_label_standoff=3)
        axis.update(major_tick_line_color=colours.faint, major_tick_in=0, major_tick_out=3)
        axis.axis_label_text_font_style = "normal"
        for part in ("axis_label", "major_label"):
            style = {"font": FONT, "font_size": "11px", "color": colours.muted}
            axis.update(**{f"{part}_text_{name}": value for name, value in style.items()})

    def layer(self, glyph: str, columns: str, **style: Any) -> models.ColumnDataSource:
        """Add an empty glyph. Each of the `columns` feeds the glyph's property of that name.

        `color` stands for both the line's and the fill's. With `level="overlay"`, changing the
        data does not repaint the dense lines underneath.
        """
        kind = getattr(models, glyph)
        placement = {name: style.pop(name) for name in ("level", "y_range_name") if name in style}
        style |= {column: field(column) for column in columns.split()}
        if "color" in style:
            style = dict.fromkeys(("line_color", "fill_color"), style["color"]) | style
        style = {name: value for name, value in style.items() if name in kind.properties()}
        source = models.ColumnDataSource({column: [] for column in columns.split()})
        # The figure's own methods would also make selected and muted copies of each glyph.
        self.figure.add_glyph(source, kind(**style), **placement)
        return source

    def hover(self) -> None:
        """Show the `text` column of the last layer as a tooltip. Bokeh escapes it."""
        self.figure.add_tools(
            models.HoverTool(renderers=self.figure.renderers[-1:], tooltips="@text")
        )

    def label_rows(self, names: Sequence[str]) -> None:
        """Name the rows at y = 0, 1, ... A formatter, as Bokeh would read overrides as TeX."""
        axis = self.figure.yaxis[0]
        short = [n if len(n) <= LABEL_LENGTH else n[: LABEL_LENGTH - 1] + "…" for n in names]
        if not isinstance(axis.formatter, models.CustomJSTickFormatter):
            axis.ticker = models.FixedTicker()
            axis.formatter = models.CustomJSTickFormatter(code="return names[tick] ?? ''")
            axis.update(major_tick_line_color=None, major_label_text_color=self.colours.ink)
            self.figure.ygrid.visible = False
        axis.ticker.ticks = list(range(len(names)))
        axis.formatter.args = {"names": short}

    def set_y(self, start: float, end: float) -> None:
        self.figure.y_range.update(start=float(start), end=float(end))

    def on_tap(self, callback: Callable[[float, float], None]) -> None:
        def tapped(event: Any) -> None:
            ranges = ((event.x, self.figure.x_range), (event.y, self.figure.y_range))
            if all(
                v is not None and min(r.start, r.end) <= v <= max(r.start, r.end) for v, r in ranges
            ):
                with pn.io.hold():
                    callback(event.x, event.y)

        self.figure.on_event(events.Tap, tapped)
        self.figure.js_on_event(events.Press, models.CustomJS(code=_KEEP_LISTENING))

    def frozen(self, width: int) -> Any:
        """The figure at a fixed width and cut off from Python, for a report."""
        self.figure.update(sizing_mode="fixed", width=width, styles={}, subscribed_events=set())
        self.figure._event_callbacks.clear()
        self.figure.js_event_callbacks = {}
        self.figure.toolbar.active_drag = None
        return self.figure

    def __panel__(self) -> pn.viewable.Viewable:
        return self.pane


class TimePlot(Plot):
    """Shows the EEG's page or, if `wide`, a zoomable stretch of the whole recording."""

    def __init__(
        self,
        viewing: Viewport,
        height: int,
        y_label: str = "",
        wide: bool = False,
        axis: bool = True,
    ) -> None:
        super().__init__(height, "", y_label, x_range=(0, 1), y_range=(0, 1))
        self.viewing, self.wide = viewing, wide
        self.extent = (0.0, viewing.duration)
        self._shades: Sequence[Shade] = ()
        self._most_ticks = 12
        self.figure.xaxis.visible = axis
        self.figure.xaxis.ticker = self.figure.xgrid.ticker = self._ticker = models.FixedTicker()
        self.figure.xaxis.formatter = models.CustomJSTickFormatter(code=_TIME_TICKS)
        self._strips = self.layer(
            "VStrip", "x0 x1 color fill_alpha", line_alpha=0.45, level="overlay"
        )
        self._cursor = Span(
            dimension="height", line_color=self.colours.red, line_alpha=0.7, level="overlay"
        )
        self.figure.add_layout(self._cursor)
        self.on_tap(lambda time, y: self.tapped(time, y))
        if wide:
            self._page = BoxAnnotation(
                fill_color=self.colours.ink, fill_alpha=0.08, line_color=None, level="overlay"
            )
            self.figure.add_layout(self._page)
            self._make_zoomable()
        viewing.param.watch(self._moved, ["start", "length", "cursor", "zoom", "clock"])
        self._place()

    @property
    def shown(self) -> tuple[float, float]:
        if not self.wide:
            return self.viewing.page
        first, last = self.extent
        start, stop = self.viewing.zoom or self.extent
        return (
            (max(start, first), min(stop, last)) if start < last and stop > first else self.extent
        )

    def narrow(self) -> None:
        """For a plot that shares its row with others."""
        self.figure.update(min_border_left=62, min_border_right=12)
        self._most_ticks = 5

    def hide_position(self) -> None:
        """For print, where there is no cursor and no page to turn."""
        self._cursor.visible = False
        if self.wide:
            self._page.visible = False

    def frozen(self, width: int) -> Any:
        self._most_ticks = min(self._most_ticks, width // 80)
        self._place()
        return super().frozen(width)

    def draw(self) -> None:
        """Fill the glyphs for the stretch shown."""

    def refresh(self) -> None:
        self._place()
        self.shade(self._shades)
        self.draw()

    def tapped(self, time: float, y: float) -> None:
        self.viewing.go_to(time)

    def shade(self, shades: Sequence[Shade]) -> None:
        self._shades = shades
        near = self.visible(shades)
        # Thousands of spike marks would bury a long curve.
        near = [shade for shade in near if shade.stop > shade.start] if len(near) > 200 else near
        fill(self._strips, [self._strip(shade) for shade in near])

    def _strip(self, shade: Shade) -> tuple[float, float, str, float]:
        # Bokeh draws into the margins. A tint stops at the frame; a bare edge would pass for an
        # end there, so it goes right off the plot.
        (start, stop), tint = self.shown, self._tint(shade)
        beyond = 0 if tint else stop - start
        left = shade.start if shade.start >= start else start - beyond
        right = shade.stop if shade.stop <= stop else stop + beyond
        return left, right, shade.colour, tint

    def _tint(self, shade: Shade) -> float:
        return 0.1

    def visible(self, shades: Sequence[Shade]) -> list[Shade]:
        start, stop = self.shown
        return [shade for shade in shades if shade.stop >= start and shade.start <= stop]

    def _moved(self, *changes: Any) -> None:
        reframing = {"zoom"} if self.wide else {"start", "length"}
        if reframing & {change.name for change in changes}:
            self.refresh()
        else:
            self._place()

    def _place(self) -> None:
        viewing, (start, stop) = self.viewing, self.shown
        self.figure.x_range.update(start=start, end=stop)
        if self.wide:
            # No `bounds`: when the extent moves, the browser clips the new range to the old ones.
            self.figure.x_range.update(reset_start=self.extent[0], reset_end=self.extent[1])
            self._page.update(left=viewing.page[0], right=viewing.page[1])
        self._cursor.location = viewing.cursor
        offset = viewing.clock_offset()
        hours = offset is not None or viewing.duration >= LONG_RECORDING
        most = self._most_ticks * (0.85 if hours else 1)
        step = next((s for s in _TIME_STEPS if (stop - start) / s <= most), (stop - start) / 10)
        first = start + -(start + (offset or 0)) % step
        self._ticker.ticks = np.arange(first, stop + 1e-6, step).round(6).tolist()
        axis = self.figure.xaxis[0]
        axis.formatter.args = {"hours": hours, "wrap": offset is not None, "offset": offset or 0}

    def _make_zoomable(self) -> None:
        zoom = models.BoxZoomTool(dimensions="width")
        self.figure.add_tools(zoom)
        self.figure.toolbar.active_drag = zoom

        def zoomed(span: tuple[float, float] | None) -> None:
            with pn.io.hold():
                self.viewing.zoom = span

        self.figure.on_event(events.RangesUpdate, lambda event: zoomed((event.x0, event.x1)))
        self.figure.on_event(events.DoubleTap, lambda event: zoomed(None))


def assign(source: models.ColumnDataSource, **columns: Any) -> None:
    """Set a source's data, unless it has them already: every message costs a repaint."""

    def same(old: Any, new: Any) -> bool:
        if isinstance(new, np.ndarray):
            return np.array_equal(old, new, equal_nan=True)
        if isinstance(new, list) and new and isinstance(new[0], np.ndarray):
            return len(old) == len(new) and all(map(same, old, new))
        return list(old) == new if isinstance(new, list) else bool(np.all(old == new))

    if not all(same(source.data[name], values) for name, values in columns.items()):
        source.data = columns


def fill(source: models.ColumnDataSource, rows: Sequence[Sequence[Any]]) -> None:
    """As `assign`, from rows in the order of the layer's columns."""
    assign(source, **{name: [row[i] for row in rows] for i, name in enumerate(source.data)})


def min_max(times: np.ndarray, values: np.ndarray, bins: int) -> tuple[np.ndarray, np.ndarray]:
    """At most about 2 × `bins` points that keep every bin's extremes, so no spike vanishes."""
    size = -(-len(times) // bins)
    if size <= 2:
        return times, values
    edges = np.arange(0, len(times), size)
    low, high = (extreme.reduceat(values, edges, axis=-1) for extreme in (np.fmin, np.fmax))
    ends = np.minimum(edges + size, len(times)) - 1
    rising = values[..., edges] <= values[..., ends]
    pairs = np.stack([np.where(rising, low, high), np.where(rising, high, low)], axis=-1)
    return np.column_stack([times[edges], times[ends]]).ravel(), pairs.reshape(
        *low.shape[:-1], 2 * len(edges)
    )
