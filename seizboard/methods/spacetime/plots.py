"""The figures of a space-time result: LZ curves, the groups' waveforms and their responses."""

from collections.abc import Mapping, Sequence
from typing import Any

import holoviews as hv
import numpy as np

from seizboard.figures.elements import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    PURPLE,
    RED,
    SKY,
    TIME,
    arranged,
    framed,
    line,
    shades,
    styled,
)
from seizboard.recording.events import Interval

COMPLEXITY = hv.Dimension("complexity", label="LZ complexity")
AMPLITUDE = hv.Dimension("amplitude", label="Amplitude", unit="µV")
FREQUENCY = hv.Dimension("frequency", label="Frequency", unit="Hz")
MAGNITUDE = hv.Dimension("magnitude", label="Magnitude", unit="share of its peak")
# Red is kept for the ictal group.
_HUES = (BLUE, GREEN, PURPLE, ORANGE, SKY, GREY)
_INK = "#222222"
# More points than a printed page can show.
_MOST_POINTS = 8000

Rows = Mapping[str, np.ndarray]


def lz_views(
    times: np.ndarray, views: Mapping[str, Rows], ictal: str, seizures: Sequence[Interval]
) -> Any:
    """A panel for each view, all on one scale."""
    values = np.concatenate([row for rows in views.values() for row in rows.values()])
    limits = (values.min() - 0.02, values.max() + 0.02)
    panels = []
    for title, rows in views.items():
        hues = _hues(rows, ictal)
        curves = [line(times, rows[name], TIME, COMPLEXITY, hues[name], name) for name in rows]
        panels.append(framed([*curves, *shades(seizures)], title, height=200, ylim=limits))
    return arranged(panels)


def waveforms(
    times: np.ndarray, channel: str, data: np.ndarray, groups: Rows, ictal: str,
    seizures: Sequence[Interval],
) -> Any:  # fmt: skip
    """A channel above its groups, each in a row of its own. All are in volts."""
    rows = {channel: data - data.mean(), **groups}
    hues = _hues(groups, ictal) | {channel: _INK}
    spacing = float(f"{2e6 * np.quantile(np.abs(rows[channel]), 0.999):.1g}")
    levels = {name: -row * spacing for row, name in enumerate(rows)}
    curves = []
    for name, row in rows.items():
        kept = _extremes(row)
        curve = line(times[kept], 1e6 * row[kept] + levels[name], TIME, AMPLITUDE, hues[name])
        curves.append(styled(curve, {}, {"line_width": 0.8}, {"linewidth": 0.4}))
    return framed(
        [*curves, *shades(seizures)],
        f"{channel} and its groups, {spacing:g} µV apart, positive up",
        height=80 + 60 * len(rows),
        yticks=[(level, name) for name, level in levels.items()],
        ylabel="",
        show_legend=False,
    )


def responses(freqs: np.ndarray, groups: Rows, ictal: str) -> Any:
    hues = _hues(groups, ictal)
    curves = [
        line(freqs, row / row.max(), FREQUENCY, MAGNITUDE, hues[name], name)
        for name, row in groups.items()
    ]
    return framed(curves, "The response of each group's filters", height=280)


def _hues(rows: Rows, ictal: str) -> dict[str, str]:
    others = [name for name in rows if name != ictal]
    return {name: _HUES[i % len(_HUES)] for i, name in enumerate(others)} | {ictal: RED}


def _extremes(row: np.ndarray) -> np.ndarray:
    """The samples that keep a long trace's outline: the lowest and highest of each piece."""
    size = -(-2 * len(row) // _MOST_POINTS)
    pieces = np.pad(row, (0, -len(row) % size), "edge").reshape(-1, size)
    firsts = size * np.arange(len(pieces))
    return np.unique([firsts + pieces.argmin(1), firsts + pieces.argmax(1)])
