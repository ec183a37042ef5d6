"""The stages of the onset on each of the leading channels."""

from collections.abc import Callable, Mapping, Sequence

from seizboard.methods.onset.seizure import WIDE_ROW
from seizboard.ui.plots.base import Shade, TimePlot, fill
from seizboard.ui.widgets.viewport import Viewport

ROWS = 7


class OnsetTimeline(TimePlot):
    def __init__(self, viewing: Viewport, chosen: Callable[[str], None]) -> None:
        super().__init__(viewing, 130, wide=True)
        self._chosen = chosen
        self._names: list[str] = []
        self._bars = self.layer(
            "HBar", "y left right color", height=0.75, fill_alpha=0.45, line_alpha=0
        )
        self._onsets = self.layer("Scatter", "x y color", size=8)
        self._truth = self.layer(
            "Scatter", "x y", marker="x", size=9, line_width=2, color=self.colours.purple
        )

    def plot(
        self,
        rows: Mapping[str, Sequence[tuple[float, float, str]]],
        onsets: Mapping[str, tuple[float, str]],
        truth: Mapping[str, float],
        extent: tuple[float, float],
    ) -> None:
        """`rows` gives each row's stretches from the top. Stretches and onsets end in a colour."""
        self._names, self.extent = list(rows), extent
        bars = [(y, *span) for y, spans in enumerate(rows.values()) for span in spans]
        dots = [(onsets[n][0], y, onsets[n][1]) for y, n in enumerate(rows) if n in onsets]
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
        if 0 <= round(y) < len(self._names) and self._names[round(y)] != WIDE_ROW:
            self._chosen(self._names[round(y)])
