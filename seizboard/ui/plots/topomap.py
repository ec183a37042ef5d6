"""Scalp maps and contact maps as SVG and HTML, which cost no layout and print sharply."""

import base64
import io
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
from markupsafe import Markup
from matplotlib import colormaps
from matplotlib.colors import to_hex
from matplotlib.image import imsave

from seizboard.recording import topography
from seizboard.recording.channels import Channel
from seizboard.recording.montages import split_contact
from seizboard.ui.widgets.html import tag

SIGNED, UNSIGNED = colormaps["RdBu_r"], colormaps["Oranges"]
PIXELS = 48
_NOSE = "M-.17,-.985 L0,-1.17 L.17,-.985"
_EAR = "M{0}.985,-.17 C{0}1.13,-.27 {0}1.15,.2 {0}.98,.2"


def scalp_map(channels: Sequence[Channel], values: np.ndarray, size: int = 120) -> Markup:
    """The head from above, nose up; red is positive. Without positions, the largest weights."""
    values = np.asarray(values, float) / (np.abs(values).max() or 1)
    if (found := topography.places(channels)) is None:
        return _largest_weights(channels, values, size)
    placed, points = found
    names = [channels[i].name for i in placed]
    dots = [
        tag(
            "circle",
            tag("title", f"{name}: {value:+.2f}"),
            cx=f"{x:.3f}",
            cy=f"{-y:.3f}",
            r=0.028,
            fill="#222",
        )
        for name, value, (x, y) in zip(names, values[placed], points, strict=True)
    ]
    picture = tag(
        "image",
        href=_png(points, values[placed]),
        x=-1,
        y=-1,
        width=2,
        height=2,
        style="clip-path:circle(50%)",
    )
    outline = tag(
        "g",
        tag("circle", r=1),
        tag("path", d=f"{_NOSE} {_EAR.format('')} {_EAR.format('-')}"),
        fill="none",
        stroke="currentColor",
        stroke_width=0.025,
    )
    sides = [
        tag("text", side, x=x, y=-0.85, font_size=0.2, fill="currentColor")
        for side, x in (("L", -1.05), ("R", 0.9))
    ]
    view = {"viewBox": "-1.18 -1.2 2.36 2.26", "role": "img", "aria_label": "Scalp map"}
    return tag("svg", picture, outline, dots, sides, width=size, **view)


def sparkline(rows: np.ndarray, colour: str, width: int = 64) -> Markup:
    """Short waveforms one under another, on one scale."""
    rows = rows / (np.abs(rows).max() or 1)
    x = np.linspace(0, width, rows.shape[1])
    lines = [
        tag(
            "polyline",
            points=" ".join(
                f"{a:.1f},{b:.1f}" for a, b in zip(x, 11 + 20 * i - 10 * row, strict=True)
            ),
        )
        for i, row in enumerate(rows)
    ]
    return tag("svg", lines, width=width, height=2 + 20 * len(rows), fill="none", stroke=colour)


def map_figure(picture: Markup, *caption: Any, chosen: bool = False, **attributes: Any) -> Markup:
    return tag(
        "figure",
        picture,
        tag("figcaption", caption),
        class_="chosen" if chosen else None,
        **attributes,
    )


def gallery(figures: Sequence[Markup]) -> Markup:
    return tag("div", figures, class_="gallery")


def strongest(channels: Sequence[Channel], values: np.ndarray, count: int = 2) -> str:
    return ", ".join(channels[i].name for i in np.argsort(-np.abs(values))[:count])


def heat_table(columns: Sequence[str], rows: Sequence[str], values: np.ndarray) -> Markup:
    """Signed values between -1 and 1."""
    head = tag("tr", tag("th"), [tag("th", name) for name in columns])
    body = [
        tag("tr", tag("th", name), [_cell(f"{v:+.1f}", SIGNED(0.5 + 0.33 * v)) for v in row])
        for name, row in zip(rows, values, strict=True)
    ]
    return tag("div", tag("table", head, body, class_="heat"), class_="scroll")


def contact_map(
    names: Sequence[str], scores: dict[str, float], action: str, width: int = 8
) -> Markup:
    """Contacts laid out by strip, tinted by scores between 0 and 1. A click reports the name."""

    def cell(name: str) -> Markup:
        if name not in scores:
            return _cell(tag("s", name), "#d5d9de", title="Left out")
        score = scores[name]
        return _cell(
            name, UNSIGNED(0.7 * score), title=f"{score:.2f}", data_action=action, data_value=name
        )

    strips = defaultdict(list)
    for name in names:
        strips[split_contact(name)[0]].append(name)
    rows = []
    for strip in strips.values():
        cells = [cell(name) for name in sorted(strip, key=lambda n: split_contact(n)[1] or 0)]
        rows += [tag("tr", cells[at : at + width]) for at in range(0, len(cells), width)]
    return tag("div", tag("table", rows, class_="heat"), class_="scroll", style="max-height:150px")


def _cell(text: str, colour: Any, **attributes: Any) -> Markup:
    return tag("td", text, style=f"background:{to_hex(colour)}", **attributes)


def _png(points: np.ndarray, values: np.ndarray) -> str:
    field = topography.field(points, values, PIXELS)
    buffer = io.BytesIO()
    imsave(buffer, field, vmin=-1.15, vmax=1.15, cmap=SIGNED, format="png")
    return "data:image/png;base64," + base64.b64encode(buffer.getvalue()).decode()


def _largest_weights(
    channels: Sequence[Channel], values: np.ndarray, size: int, most: int = 5
) -> Markup:
    rows = [
        tag(
            "tr",
            tag("th", channels[i].name),
            _cell(f"{values[i]:+.2f}", SIGNED(0.5 + 0.33 * values[i])),
        )
        for i in np.argsort(-np.abs(values))[:most]
    ]
    return tag("table", rows, class_="heat", style=f"width:{size}px")
