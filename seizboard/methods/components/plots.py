"""The figures of one epoch's components."""

from collections.abc import Sequence
from typing import Any

import holoviews as hv
import numpy as np

from seizboard.figures.elements import BLUE, GREY, ORANGE, dots, framed, styled
from seizboard.figures.topomap import scalp_maps
from seizboard.recording.channels import Channel

OMEGA = hv.Dimension("omega", label="Median Ω", unit="states")
SVF_VARIANCE = hv.Dimension("svf_variance", label="Variance of SVF")
_COLOURS = {"selected": BLUE, "rejected": ORANGE, "noise": GREY}
# Three rows fill a page.
_MOST_MAPS = 12


def scores(omega: np.ndarray, variance: np.ndarray, status: Sequence[str], title: str) -> Any:
    """A numbered dot for each component. The simple and steady ones lie at the lower left."""
    parts = [
        dots(omega[rows], variance[rows], OMEGA, SVF_VARIANCE, colour, state, size=18)
        for state, colour in _COLOURS.items()
        if (rows := np.array(status) == state).any()
    ]
    numbers = [str(i) for i in range(len(omega))]
    labels = hv.Labels((omega, variance, numbers), [OMEGA, SVF_VARIANCE], "component")
    bokeh = {"text_color": "white", "text_font_size": "9pt"}
    parts.append(styled(labels, {}, bokeh, {"color": "white", "size": 8}))
    return framed(parts, title, 560, 360, xlim=_limits(omega), ylim=_limits(variance))


def maps(
    channels: Sequence[Channel], mixing: np.ndarray, selected: Sequence[int], status: Sequence[str]
) -> Any:
    """The selected components, best first, and then the strongest of the others."""
    order = list(dict.fromkeys([*selected, *range(len(status))]))[:_MOST_MAPS]
    return scalp_maps(channels, {f"IC{i} {status[i]}": mixing[:, i] for i in order})


def _limits(values: np.ndarray) -> tuple[float, float]:
    margin = 0.08 * np.ptp(values) or 0.5
    return values.min() - margin, values.max() + margin
