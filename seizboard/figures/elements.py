"""Lines, dots and frames, styled once for both Bokeh and Matplotlib."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import holoviews as hv
import numpy as np

from seizboard.recording.events import Interval

TIME = hv.Dimension("time", label="Time", unit="s")
# Okabe and Ito's colour-blind-safe hues, as on the dashboard.
BLUE, ORANGE, GREEN, PURPLE, SKY, RED, GREY = HUES = (
    "#0072b2", "#d99000", "#008763", "#b25c92", "#56b4e9", "#c4500a", "#5b6775",
)  # fmt: skip
_PIXELS_PER_INCH = 100


def hue(index: int) -> str:
    return HUES[index % len(HUES)]


def styled(
    element: Any, both: Mapping[str, Any], bokeh: Mapping[str, Any], matplotlib: Mapping[str, Any]
) -> Any:
    element = element.opts(backend="bokeh", **both, **bokeh)
    return element.opts(backend="matplotlib", **both, **matplotlib)


def line(
    x: Any, y: Any, across: Any, up: Any, colour: str = BLUE, label: str = "", dashed: bool = False
) -> Any:
    """`across` and `up` are the Dimensions of `x` and `y`. A `label` goes in the legend."""
    curve = hv.Curve((np.array(x, float), np.array(y, float)), across, up, label=label)
    bokeh = {"line_width": 1.5, "line_dash": "dashed" if dashed else "solid"}
    return styled(
        curve, {"color": colour}, bokeh, {"linewidth": 1.2, "linestyle": "--" if dashed else "-"}
    )


def dots(
    x: Any, y: Any, across: Any, up: Any, colour: str = BLUE, label: str = "", size: float = 7
) -> Any:
    points = hv.Scatter((np.array(x), np.array(y)), across, up, label=label)
    return styled(points, {"color": colour}, {"size": size}, {"s": 0.6 * size**2})


def shades(spans: Iterable[Interval], colour: str = ORANGE) -> list[Any]:
    """Tinted stretches of time, for an overlay."""
    bokeh, matplotlib = (
        {"color": colour, "line_alpha": 0},
        {"color": colour, "facecolor": None, "linewidth": 0},
    )
    return [styled(hv.VSpan(*span), {"alpha": 0.18}, bokeh, matplotlib) for span in spans]


def framed(
    parts: Sequence[Any], title: str = "", width: int = 720, height: int = 240, **options: Any
) -> Any:
    """An overlay with its legend beside it. The size is in pixels.

    `options` are those that both back ends take, such as `ylim` and `yticks`.
    """
    # HoloViews fills in a title's braces.
    both = {
        "title": title.replace("{", "{{").replace("}", "}}"),
        "legend_position": "right",
    } | options
    bokeh = {"width": width, "height": height}
    inches = (width / _PIXELS_PER_INCH, height / _PIXELS_PER_INCH)
    matplotlib = {"aspect": width / height, "fig_inches": inches, "legend_opts": {"frameon": False}}
    # The first part names the axes, which a shade cannot do.
    ordered = sorted(parts, key=lambda part: isinstance(part, hv.VSpan))
    return styled(hv.Overlay(ordered), both, bokeh, matplotlib)


def arranged(figures: Sequence[Any], columns: int = 1, title: str = "", inches: float = 7.2) -> Any:
    """Several figures in rows, each `inches` wide on paper."""
    both = {"title": title.replace("{", "{{").replace("}", "}}")}
    matplotlib = {
        "sublabel_format": "",
        "fig_inches": inches,
        "aspect_weight": 1,
        "vspace": 0.45 if columns == 1 else 0.0,
        "hspace": 0.25,
    }
    return styled(hv.Layout(list(figures)).cols(columns), both, {}, matplotlib)
