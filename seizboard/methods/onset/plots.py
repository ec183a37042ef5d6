"""The onset's figures: the stages on each channel, and how the channels rank."""

from collections.abc import Mapping, Sequence
from typing import Any

import holoviews as hv

from seizboard.figures.elements import BLUE, GREY, ORANGE, RED, TIME, dots, framed, line, styled
from seizboard.methods.onset.robust import FAST, FLATTENING, RHYTHMIC
from seizboard.methods.onset.seizure import EPILEPTIC, StageSpan
from seizboard.recording.events import Interval

CHANNEL = hv.Dimension("channel", label="Channel")
SCORE = hv.Dimension("score", label="Score", unit="0 to 1")
_ROLES = {"initial": RED, "follower": ORANGE, "earlier": GREY, "later": BLUE, "quiet": GREY}
_STAGES = {FLATTENING: "#c9ced4", FAST: "#8fd0bd", RHYTHMIC: "#a9d6f2", EPILEPTIC: "#c9ced4"}
_FRAME_PIXELS, _ROW_PIXELS = 130, 16


def timeline(
    spans: Mapping[str, Sequence[StageSpan]],
    onsets: Mapping[str, float | None],
    roles: Mapping[str, str],
    mark: float,
    extent: Interval,
    title: str,
) -> Any:
    """A row for each channel of `spans`, with its stages and its onset."""
    names = list(spans)
    parts = [line([mark, mark], [-1, len(names)], TIME, CHANNEL, GREY, "mark", dashed=True)]
    bars = [(y, span) for y, name in enumerate(names) for span in spans[name]]
    for stage, colour in _STAGES.items():
        if boxes := [(s.start, y - 0.3, s.stop, y + 0.3) for y, s in bars if s.stage == stage]:
            parts += _boxes(boxes, colour, stage)
    for role, colour in _ROLES.items():
        rows = [y for y, n in enumerate(names) if roles.get(n) == role and onsets[n] is not None]
        if rows:
            parts.append(dots([onsets[names[y]] for y in rows], rows, TIME, CHANNEL, colour, role))
    return _by_channel(parts, names, title, 720, xlim=extent)


def scores(values: Mapping[str, float], roles: Mapping[str, str]) -> Any:
    """A dot for each channel, in the order given."""
    names = list(values)
    parts = [
        dots([values[names[y]] for y in rows], rows, SCORE, CHANNEL, colour, role)
        for role, colour in _ROLES.items()
        if (rows := [y for y, name in enumerate(names) if roles[name] == role])
    ]
    return _by_channel(parts, names, "Most suspect channels", 480, xlim=(-0.03, 1.03))


def _boxes(corners: Sequence[tuple[float, ...]], colour: str, label: str) -> list[Any]:
    """An empty line stands for them in the legend, where older Matplotlib cannot put them."""
    boxes = hv.Rectangles(list(corners), [TIME, CHANNEL, "stop", "edge"])
    bokeh, matplotlib = {"color": colour, "line_alpha": 0}, {"facecolor": colour, "linewidth": 0}
    key = line([corners[0][0]], [float("nan")], TIME, CHANNEL, colour, label)
    return [
        styled(boxes, {}, bokeh, matplotlib),
        styled(key, {}, {"line_width": 9}, {"linewidth": 6}),
    ]


def _by_channel(
    parts: Sequence[Any], names: Sequence[str], title: str, width: int, **options: Any
) -> Any:
    height = _FRAME_PIXELS + _ROW_PIXELS * len(names)
    rows = {"yticks": list(enumerate(names)), "ylim": (-0.7, len(names) - 0.3)}
    return framed(parts, title, width, height, invert_yaxis=True, **rows, **options)
