"""Curves against time, with their thresholds."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from seizboard.ui.plots.base import TimePlot, assign, min_max
from seizboard.ui.widgets.viewport import Viewport

BINS = 700


@dataclass(frozen=True)
class Curve:
    """One line for `Curves`. Times are seconds into the recording, and the width is in pixels."""

    times: np.ndarray
    values: np.ndarray
    colour: str
    width: float = 1.5


class Curves(TimePlot):
    """A live plot of lines over time, which follows the view's zoom. Its height is in pixels."""

    def __init__(
        self, viewing: Viewport, height: int, y_label: str, wide: bool = True, axis: bool = True
    ) -> None:
        super().__init__(viewing, height, y_label, wide, axis)
        self.figure.yaxis.ticker.desired_num_ticks = 3
        self._curves: Sequence[Curve] = ()
        self._lines = self.layer("MultiLine", "xs ys color line_width")
        red = self.colours.red
        self._levels = self.layer("HSpan", "y", color=red, line_dash=[4, 3], level="overlay")
        self._dots = self.layer("Scatter", "x y", color=red, size=6, level="overlay")

    def plot(
        self,
        curves: Sequence[Curve],
        thresholds: Sequence[float] = (),
        limits: tuple[float, float] | None = None,
        extent: tuple[float, float] | None = None,
    ) -> None:
        """Without `limits`, the y axis takes in the curves and the thresholds."""
        self._curves = curves
        self.extent = extent or (0.0, self.viewing.duration)
        assign(self._levels, y=list(thresholds))
        self.set_y(
            *limits or padded_limits([curve.values for curve in curves] + [np.array(thresholds)])
        )
        self.refresh()

    def dot(self, times: np.ndarray, values: np.ndarray) -> None:
        assign(self._dots, x=np.asarray(times, float), y=np.asarray(values, float))

    def draw(self) -> None:
        xs, ys = [], []
        for curve in self._curves:
            first, end = np.searchsorted(curve.times, self.shown)
            near = slice(max(first - 1, 0), end + 1)
            times, values = min_max(curve.times[near], curve.values[near], BINS)
            breaks = np.searchsorted(times, [start for start, _ in self.viewing.gaps])
            xs.append(np.insert(times.astype(float), breaks, np.nan))
            ys.append(np.insert(values.astype(np.float32), breaks, np.nan))
        colours, widths = [c.colour for c in self._curves], [c.width for c in self._curves]
        assign(self._lines, xs=xs, ys=ys, color=colours, line_width=widths)


def padded_limits(arrays: Sequence[np.ndarray], margin: float = 0.08) -> tuple[float, float]:
    values = np.concatenate([np.ravel(array) for array in arrays] or [np.empty(0)])
    values = values[np.isfinite(values)]
    if not len(values):
        return 0, 1
    pad = margin * (np.ptp(values) or abs(values[0]) or 1)
    return values.min() - pad, values.max() + pad
