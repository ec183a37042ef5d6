"""The figures of a spike result, for composing and saving."""

from collections.abc import Mapping
from typing import Any

import holoviews as hv
import numpy as np

from seizboard.figures.elements import GREY, RED, TIME, dots, framed, hue, line, styled
from seizboard.methods.spikes.paper import ParetoFront

SOURCE = hv.Dimension("source", label="Spike channel", unit="µV")
LAG = hv.Dimension("lag", label="Time from the peak", unit="ms")
CLOSENESS = hv.Dimension("closeness", label="Closeness to the template", unit="cosine")
KURTOSIS = hv.Dimension("kurtosis", label="Kurtosis", unit="excess")


def channel(times: np.ndarray, volts: np.ndarray, spike_times: np.ndarray, title: str) -> Any:
    """A stretch of the spike channel, with a dot on each of its spikes."""
    parts = [line(times, 1e6 * volts, TIME, SOURCE)]
    if len(shown := spike_times[(spike_times >= times[0]) & (spike_times <= times[-1])]):
        parts.append(dots(shown, 1e6 * np.interp(shown, times, volts), TIME, SOURCE, RED, "spike"))
    return framed(parts, title)


def averages(lags: np.ndarray, waves: Mapping[str, tuple[np.ndarray, np.ndarray]]) -> Any:
    """Each focus's mean spike in a band of one standard deviation, from seconds and volts."""
    parts = [] if waves else [line([], [], LAG, SOURCE)]
    for index, (label, (mean, spread)) in enumerate(waves.items()):
        band = hv.Spread((1000 * lags, 1e6 * mean, 1e6 * spread), LAG, [SOURCE, "spread"])
        bokeh = {"fill_color": hue(index), "fill_alpha": 0.18, "line_alpha": 0}
        parts += [
            styled(band, {}, bokeh, {"facecolor": hue(index), "alpha": 0.18, "linewidth": 0}),
            line(1000 * lags, 1e6 * mean, LAG, SOURCE, hue(index), label),
        ]
    return framed(parts, "Average spike, ± 1 SD" if waves else "No spikes to average", 520, 300)


def pareto(front: ParetoFront, alpha: float, title: str) -> Any:
    """The two objectives at each α, with the one in use picked out."""
    used = [np.abs(front.alphas - alpha).argmin()]
    x, y, axes = front.closeness, front.kurtosis, (CLOSENESS, KURTOSIS)
    parts = [
        line(x, y, *axes, GREY),
        dots(x, y, *axes, label=f"α = {front.alphas[0]:g} to {front.alphas[-1]:g}", size=5),
        dots(x[used], y[used], *axes, RED, f"α = {alpha:g}, in use", 10),
    ]
    return framed(parts, title, 520, 300, padding=0.06)
