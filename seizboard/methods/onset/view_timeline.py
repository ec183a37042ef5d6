"""When the seizure reaches each channel."""

from collections.abc import Callable, Mapping, Sequence

from seizboard.ui.plots.base import Shade, TimePlot, fill
from seizboard.ui.widgets.viewport import Viewport

ROWS = 16


class OnsetTimeline(TimePlot):
    def __init__(self, viewing: Viewport, chosen: Callable[[str], None]) -> None:
        super().__init__(viewing, 50 + 14 * ROWS, wide=True)
        self._chosen = chosen
        self._names: list[str] = []
        self._bars = self.layer(
            "HBar", "y left right color", height=0.6, fill_alpha=0.4, line_alpha=0
        )
        self._onsets = self.layer("Scatter", "x y color", size=8)
        self._truth = self.layer(
            "Scatter", "x y", marker="x", size=9, line_width=2, color=self.colours.purple
        )

    def plot(
        self,
        rows: Mapping[str, tuple[float | None, Sequence[tuple[float, float]], str]],
        truth: Mapping[str, float],
        extent: tuple[float, float],
    ) -> None:
        """`rows` gives each channel's onset, epileptic stretches and colour, from the top."""
        self._names, self.extent = list(rows), extent
        bars = [
            (y, *span, colour)
            for y, (_, spans, colour) in enumerate(rows.values())
            for span in spans
        ]
        dots = [
            (at, y, colour) for y, (at, _, colour) in enumerate(rows.values()) if at is not None
        ]
        crosses = [(truth[name], y) for y, name in enumerate(rows) if name in truth]
        fill(self._bars, bars)
        fill(self._onsets, dots)
        fill(self._truth, crosses)
        self.label_rows(self._names)
        self.set_y(len(rows) - 0.3, -0.7)
        self.refresh()

    def _tint(self, shade: Shade) -> float:
        return 0

    def tapped(self, time: float, y: float) -> None:
        super().tapped(time, y)
        if 0 <= round(y) < len(self._names):
            self._chosen(self._names[round(y)])
