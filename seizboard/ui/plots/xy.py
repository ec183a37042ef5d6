"""Lines and points against something other than the recording's time."""

from collections.abc import Sequence

import numpy as np

from seizboard.ui.plots.base import Plot, assign
from seizboard.ui.plots.curves import Curve, padded_limits


class Lines(Plot):
    def __init__(self, height: int, x_label: str, y_label: str) -> None:
        super().__init__(height, x_label, y_label, x_range=(0, 1), y_range=(0, 1))
        self.figure.min_border_left = 56
        self.figure.xaxis.ticker.desired_num_ticks = self.figure.yaxis.ticker.desired_num_ticks = 3
        self._lines = self.layer("MultiLine", "xs ys color line_width")
        self.points = self.layer("Scatter", "x y color size text")

    def plot(self, curves: Sequence[Curve], x_margin: float = 0) -> None:
        xs, ys = (
            [np.asarray(getattr(c, axis), float) for c in curves] for axis in ("times", "values")
        )
        assign(
            self._lines,
            xs=xs,
            ys=ys,
            color=[c.colour for c in curves],
            line_width=[c.width for c in curves],
        )
        left, right = padded_limits(xs, x_margin or 1e-3)
        self.figure.x_range.update(start=float(left), end=float(right))
        self.set_y(*padded_limits(ys))
