"""What the report's sections are made of: tables, and plots that are embedded together."""

from collections.abc import Sequence
from typing import Any

from bokeh.embed import components
from bokeh.resources import Resources
from markupsafe import Markup

from seizboard.ui.plots.base import Plot
from seizboard.ui.widgets.html import Html, join, muted, table, tag

# Fits between the margins of A4 and of Letter.
WIDTH = 700
LISTED_ROWS = 200


class Figures:
    """Holds a place for each plot, until `embedded` fills them all with one script."""

    def __init__(self) -> None:
        self._figures: list[Any] = []

    def place(self, plot: Plot | Html, width: int = WIDTH) -> Markup:
        if isinstance(plot, Html):
            return Markup(plot.content)
        self._figures.append(plot.frozen(width))
        return _PLACE

    def embedded(self, body: Markup) -> Markup:
        """`body` must hold the places in the order in which they were asked for."""
        if not self._figures:
            return body
        script, places = components(self._figures)
        first, *rest = body.split(_PLACE)
        filled = [(Markup(place), text) for place, text in zip(places, rest, strict=True)]
        # Only Bokeh's core: `render_js` would add links to Panel's extensions.
        core = Resources(mode="inline", components=["bokeh"]).js_raw
        return join([first, filled, [tag("script", Markup(code)) for code in core], Markup(script)])


# No user's text can equal this, since that is escaped.
_PLACE = Markup("<!--figure-->")


def part(title: str, *content: Any) -> Markup:
    """What a page break should not divide."""
    return tag("div", tag("div", tag("h3", title)), content, class_="part")


def long_table(
    header: Sequence[str], rows: Sequence[Sequence[Any]], most: int = LISTED_ROWS
) -> Markup:
    more = len(rows) - most
    remark = muted(f"And {more} more, which the exported events hold.") if more > 0 else None
    return join([table(header, rows[:most], class_="timed"), remark and tag("p", remark)])
