"""Scalp maps. Channels without a place on the scalp get bars instead."""

from collections.abc import Mapping, Sequence
from typing import Any

import holoviews as hv
import numpy as np

from seizboard.figures.elements import BLUE, arranged, framed, styled
from seizboard.recording import topography
from seizboard.recording.channels import Channel

RIGHT = hv.Dimension("right", label="Right", unit="head radii")
FRONT = hv.Dimension("front", label="Front", unit="head radii")
WEIGHT = hv.Dimension("weight", label="Weight", unit="share of the largest")
_PIXELS, _SIZE, _MOST_BARS = 200, 240, 12
# Bokeh counts the title in a figure's height.
_TITLE = 20
_INK = "#222222"


def scalp_maps(channels: Sequence[Channel], maps: Mapping[str, np.ndarray]) -> Any:
    """One map for each title, four to a row."""
    figures = [scalp_map(channels, values, title) for title, values in maps.items()]
    return figures[0] if len(figures) == 1 else arranged(figures, 4, inches=2.4)


def scalp_map(channels: Sequence[Channel], values: np.ndarray, title: str = "") -> Any:
    """The head from above, nose up; red is positive."""
    values = np.asarray(values, float) / (np.abs(values).max() or 1)
    if (found := topography.places(channels)) is None:
        return _bars(channels, values, title)
    placed, points = found
    picture, axis = topography.field(points, values[placed], _PIXELS), np.linspace(-1, 1, _PIXELS)
    picture[np.hypot(*np.meshgrid(axis, axis)) > 1] = np.nan
    image = hv.Image(picture, [RIGHT, FRONT], WEIGHT, bounds=(-1, -1, 1, 1))
    names = [channels[i].name for i in placed]
    electrodes = hv.Points((*points.T, names, values[placed]), [RIGHT, FRONT], ["channel", WEIGHT])
    sides = hv.Labels([(-1.0, 0.95, "L"), (1.0, 0.95, "R")], [RIGHT, FRONT], "side")
    parts = [
        styled(image, {"cmap": "RdBu_r", "clim": (-1.15, 1.15)}, {}, {}),
        styled(
            hv.Path(_outline(), [RIGHT, FRONT]),
            {"color": _INK},
            {"line_width": 1.5},
            {"linewidth": 1.2},
        ),
        styled(electrodes, {"color": _INK}, {"size": 4, "tools": ["hover"]}, {"s": 6}),
        styled(sides, {}, {"text_color": _INK}, {"color": _INK}),
    ]
    limits = (-1.22, 1.22)
    figure = framed(parts, title, _SIZE, _SIZE, xaxis=None, yaxis=None, xlim=limits, ylim=limits)
    return styled(
        figure,
        {"show_frame": False, "show_legend": False},
        {"height": _SIZE + _TITLE, "toolbar": None},
        {},
    )


def _outline() -> list[np.ndarray]:
    turn, arc = np.linspace(0, 2 * np.pi, 121), np.linspace(-np.pi / 2, np.pi / 2, 21)
    ear = np.column_stack([0.985 + 0.11 * np.cos(arc), 0.18 * np.sin(arc)])
    nose = np.array([(-0.17, 0.985), (0, 1.17), (0.17, 0.985)])
    return [np.column_stack([np.cos(turn), np.sin(turn)]), nose, ear, ear * (-1, 1)]


def _bars(channels: Sequence[Channel], values: np.ndarray, title: str) -> Any:
    largest = np.argsort(-np.abs(values))[:_MOST_BARS][::-1]
    bars = hv.Bars(
        [(channels[i].name, values[i]) for i in largest],
        hv.Dimension("channel", label="Channel"),
        WEIGHT,
    )
    return framed(
        [styled(bars, {"color": BLUE}, {}, {})],
        title,
        _SIZE,
        _SIZE,
        invert_axes=True,
        show_legend=False,
    )
