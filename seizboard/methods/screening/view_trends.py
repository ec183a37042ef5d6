"""The trends as lanes of one figure, which a browser lays out far sooner than five."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from bokeh import models
from bokeh.palettes import Viridis256

from seizboard.methods.screening.trends import Trends
from seizboard.ui.plots.base import Shade, TimePlot, assign, fill
from seizboard.ui.widgets.theme import FONT
from seizboard.ui.widgets.viewport import Viewport

HEIGHT, AXIS_HEIGHT = 178, 20
COLUMNS = 1000
# The tops of the scales, in decibels and per cent.
MOST_RHYTHMICITY, MOST_ASYMMETRY = 6, 50
# The share of a lane's height that is drawn in.
_FILLED = 0.92


def aeeg_height(microvolts: Any) -> Any:
    """The usual scale: linear up to 10 µV, which is half way, and logarithmic to 100 µV."""
    return np.where(microvolts < 10, microvolts / 20, np.log10(np.maximum(microvolts, 10)) / 2)


class TrendsPlot(TimePlot):
    """Lane i is centred on y = i, from the top down."""

    def __init__(self, viewing: Viewport) -> None:
        super().__init__(viewing, HEIGHT, wide=True, axis=False)
        colours = self.colours
        self.side_colours = {"Left": colours.blue, "Right": colours.red, "All": colours.muted}
        self._trends: Trends | None = None
        self._mapper = models.LinearColorMapper(palette=Viridis256, nan_color=(0, 0, 0, 0))
        self._images = self.layer("Image", "image x y dw dh", color_mapper=self._mapper)
        self._bands = self.layer("Patches", "xs ys color", fill_alpha=0.55, line_width=0.5)
        self._lines = self.layer("MultiLine", "xs ys line_color")
        self._scales = self.layer(
            "Text",
            "x y text",
            x_offset=-2,
            text_align="right",
            text_baseline="middle",
            text_font={"value": FONT},
            text_font_size="9px",
            text_color=colours.muted,
            background_fill_color=colours.paper,
            background_fill_alpha=0.8,
        )
        self.figure.grid.visible = False
        self.figure.update(min_border_top=2, min_border_bottom=2)
        self._page.update(line_color=colours.ink, line_alpha=0.7)

    def plot(self, trends: Trends) -> None:
        if trends is not self._trends:
            self._trends = trends
            low, high = trends.colour_range
            self._mapper.update(low=low, high=high)
            self.refresh()

    def frozen(self, width: int) -> Any:
        """On the page, the overview's time axis serves."""
        self.figure.xaxis.visible, self.figure.height = True, HEIGHT + AXIS_HEIGHT
        return super().frozen(width)

    def shade(self, shades: Sequence[Shade]) -> None:
        # In a day, the edges of hundreds of events would hide the trends. The overview has them.
        start, stop = self.shown
        super().shade([s for s in shades if s.stop - s.start > 4 * (stop - start) / COLUMNS])
        self._shades = shades

    def draw(self) -> None:
        if self._trends is None:
            return
        start, stop = self.shown
        trends = self._trends.between(start, stop, COLUMNS)
        times, sides, asymmetry = trends.times, trends.sides, trends.asymmetry
        names = [*sides, "aEEG", "Rhythmicity", *(() if asymmetry is None else ["Asymmetry"])]
        self.label_rows(names)
        self.set_y(len(names) - 0.5, -0.5)
        aeeg, rhythm, balance = range(len(sides), len(sides) + 3)

        count = len(sides)
        assign(
            self._images,
            image=[trends.decibels[:, i, ::-1].T.astype(np.float32) for i in range(count)],
            x=[start] * count,
            y=[float(_at(lane, 1)) for lane in range(count)],
            dw=[stop - start] * count,
            dh=[_FILLED] * count,
        )
        top = trends.freqs[-1]
        scales = [(_at(lane, 0.85), f"{top:g} Hz") for lane in range(count)]
        scales += [(_at(aeeg, 0.9), "100 µV"), (_at(aeeg, 0.5), "10")]
        scales += [(_at(rhythm, 0.85), f"{MOST_RHYTHMICITY} dB")]
        rules = [_at(aeeg, 0), _at(aeeg, 0.5), _at(rhythm, 0)]
        bands, lines = [], []
        for i, colour in enumerate(self.side_colours[side] for side in sides):
            lower, upper = _at(aeeg, aeeg_height(trends.amplitude[:, i].T))
            bands.append((*_outline(times, lower, upper), colour))
            lines.append((times, _at(rhythm, trends.rhythmicity[:, i] / MOST_RHYTHMICITY), colour))
        if asymmetry is not None:
            middle = np.full(len(times), _at(balance, 0.5))
            for side, part in ("Left", np.minimum), ("Right", np.maximum):
                edge = _at(balance, 0.5 + part(asymmetry, 0) / (2 * MOST_ASYMMETRY))
                bands.append((*_outline(times, middle, edge), self.side_colours[side]))
            scales += [(_at(balance, 0.85), f"R {MOST_ASYMMETRY}%"), (_at(balance, 0.15), "L")]
        ends = np.array([start, stop])
        fill(self._bands, bands)
        fill(self._lines, [*((ends, np.array([y, y]), self.colours.rule) for y in rules), *lines])
        fill(self._scales, [(stop, float(y), text) for y, text in scales])


def _at(lane: int, share: Any) -> Any:
    """The y that lies this share of the way up a lane."""
    return lane + _FILLED * (0.5 - np.clip(share, 0, 1))


def _outline(times: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> tuple[np.ndarray, ...]:
    """The polygons between two curves, one for each stretch between gaps, parted by NaN."""
    known = np.isfinite(lower + upper)
    runs = np.flatnonzero(np.diff(known, prepend=False, append=False)).reshape(-1, 2)
    xs = [np.r_[times[a:b], times[a:b][::-1], np.nan] for a, b in runs]
    ys = [np.r_[lower[a:b], upper[a:b][::-1], np.nan] for a, b in runs]
    return np.concatenate([[], *xs])[:-1], np.concatenate([[], *ys])[:-1]
