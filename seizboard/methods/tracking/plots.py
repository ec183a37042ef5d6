"""Tracking's figures: curves with one value for each window, against their thresholds."""

from collections.abc import Sequence
from typing import Any

import holoviews as hv
import numpy as np

from seizboard.figures.elements import RED, TIME, arranged, framed, hue, line, shades
from seizboard.recording.events import Event

Curves = Sequence[tuple[str, np.ndarray]]

CORRELATION = hv.Dimension("correlation", label="Correlation")
# A longer curve is drawn as the lowest and highest values of this many pieces.
_MOST_PIECES = 2000


def correlation(
    times: np.ndarray,
    step: float,
    curves: Curves,
    levels: Sequence[float],
    events: Sequence[Event],
    title: str,
) -> Any:
    parts = _parts(times, step, curves, levels, events, CORRELATION)
    return framed(parts, title, ylim=(0, 1.03))


def evidence(
    times: np.ndarray,
    step: float,
    curves: Curves,
    level: float,
    events: Sequence[Event],
    label: str,
    unit: str,
) -> Any:
    name = label.split()[0]
    up = hv.Dimension(name.lower(), label=name, unit=unit)
    return framed(_parts(times, step, curves, [level], events, up), label)


def stacked(panels: Sequence[Any]) -> Any:
    return panels[0] if len(panels) == 1 else arranged(panels)


def _parts(
    times: np.ndarray,
    step: float,
    curves: Curves,
    levels: Sequence[float],
    events: Sequence[Event],
    up: Any,
) -> list[Any]:
    parts = [
        line(*_outline(times, values, step), TIME, up, hue(index), label)
        for index, (label, values) in enumerate(curves)
    ]
    parts += [
        line(times[[0, -1]], [level, level], TIME, up, RED, "Threshold" * (not index), dashed=True)
        for index, level in enumerate(sorted(set(levels)))
    ]
    return parts + shades((event.onset, event.end) for event in events)


def _outline(times: np.ndarray, values: np.ndarray, step: float) -> tuple[np.ndarray, np.ndarray]:
    """Few enough points for a day's recording, with a break at each gap that would show."""
    size = -(-len(times) // _MOST_PIECES)
    if size > 1:
        firsts = np.arange(0, len(times), size)
        extremes = np.minimum.reduceat(values, firsts), np.maximum.reduceat(values, firsts)
        times, values = np.repeat(times[firsts], 2), np.column_stack(extremes).ravel()
    gaps = np.flatnonzero(np.diff(times) > 1.5 * size * step) + 1
    return np.insert(times, gaps, times[gaps]), np.insert(values.astype(float), gaps, np.nan)
