"""The whole recording in one strip: marks, detections, gaps and the page in view."""

from collections.abc import Sequence

from seizboard.ui.plots.base import Shade, TimePlot, fill
from seizboard.ui.widgets.viewport import Viewport


class Overview(TimePlot):
    """One lane for each kind of event, so that colour is never the only cue."""

    def __init__(self, viewing: Viewport, lanes: Sequence[str]) -> None:
        super().__init__(viewing, 26 + 13 * len(lanes), wide=True)
        self.lanes = list(lanes)
        self.label_rows(lanes)
        self.set_y(len(lanes) - 0.4, -0.6)
        self._events = self.layer(
            "HBar", "y left right color text", height=0.65, line_width=1.5, level="overlay"
        )
        self.hover()
        self._page.update(line_color=self.colours.ink, line_alpha=0.7)

    def shade(self, shades: Sequence[Shade]) -> None:
        super().shade([shade for shade in shades if not shade.lane])
        self._shades = shades
        start, stop = self.shown
        # Events closer than a pixel would be drawn on top of each other.
        pixel = (stop - start) / 1500
        events = {
            (shade.lane, shade.colour, shade.start // pixel, shade.stop // pixel): shade
            for shade in self.visible(shades)
            if shade.lane in self.lanes
        }.values()
        rows = [
            (
                self.lanes.index(e.lane),
                e.start,
                max(e.stop, e.start + pixel),
                e.colour,
                e.text or e.lane,
            )
            for e in events
        ]
        fill(self._events, rows)
