"""A live curve over the EEG. Without this file, the page would show the table alone."""

from seizboard.plugin import Curve, Curves, MethodView
from seizboard_linelength.analysis import LineLengthResult


class LineLengthView(MethodView):
    ABOVE = (("ratio",),)

    def build(self) -> None:
        super().build()
        self.add("ratio", Curves(self.viewing, 130, "× median"), "Line length, highest channel")

    def draw(self, result: LineLengthResult) -> None:
        super().draw(result)
        curve = Curve(result.times, result.ratio, self.colours.blue)
        self.plots["ratio"].plot([curve], thresholds=[result.threshold])
