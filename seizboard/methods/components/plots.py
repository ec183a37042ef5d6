"""The figures of one epoch's components."""

from collections.abc import Mapping, Sequence
from typing import Any

import holoviews as hv
import numpy as np

from seizboard.figures.elements import BLUE, GREY, ORANGE, dots, framed, styled
from seizboard.figures.topomap import scalp_maps
from seizboard.recording.channels import Channel

_PAPER_AXES = (
    hv.Dimension("omega", label="Median Ω", unit="states"),
    hv.Dimension("svf_variance", label="Variance of SVF"),
)
_RHYTHM_AXES = (
    hv.Dimension("rhythm_share", label="Rhythm share", unit="0 to 1"),
    hv.Dimension("periodicity", label="Periodicity", unit="0 to 1"),
)
_COLOURS = {"selected": BLUE, "rejected": ORANGE, "noise": GREY}
# Three rows fill a page.
_MOST_MAPS = 12


def scores(measures: Mapping[str, np.ndarray], status: Sequence[str], title: str) -> Any:
    """A numbered dot for each component, placed by the two measures that rank it."""
    across, up = _RHYTHM_AXES if "rhythm_share" in measures else _PAPER_AXES
    x, y = measures[across.name], measures[up.name]
    parts = [
        dots(x[rows], y[rows], across, up, colour, state, size=18)
        for state, colour in _COLOURS.items()
        if (rows := np.array(status) == state).any()
    ]
    labels = hv.Labels((x, y, [str(i) for i in range(len(x))]), [across, up], "component")
    bokeh = {"text_color": "white", "text_font_size": "9pt"}
    parts.append(styled(labels, {}, bokeh, {"color": "white", "size": 8}))
    return framed(parts, title, 560, 360, xlim=_limits(x), ylim=_limits(y))


def maps(
    channels: Sequence[Channel], mixing: np.ndarray, selected: Sequence[int], status: Sequence[str]
) -> Any:
    """The selected components, best first, and then the strongest of the others."""
    order = list(dict.fromkeys([*selected, *range(len(status))]))[:_MOST_MAPS]
    return scalp_maps(channels, {f"IC{i} {status[i]}": mixing[:, i] for i in order})


def _limits(values: np.ndarray) -> tuple[float, float]:
    margin = 0.08 * np.ptp(values) or 0.5
    return values.min() - margin, values.max() + margin
