"""Screening's figure: the trends, one above another."""

from collections.abc import Sequence
from typing import Any

import holoviews as hv
import numpy as np

from seizboard.figures.elements import BLUE, GREY, RED, TIME, arranged, framed, line, shades, styled
from seizboard.methods.screening.trends import Trends
from seizboard.recording.events import Event

FREQUENCY = hv.Dimension("frequency", label="Frequency", unit="Hz")
POWER = hv.Dimension("power", label="Power", unit="dB")
AMPLITUDE = hv.Dimension("amplitude", label="aEEG", unit="µV")
RHYTHMICITY = hv.Dimension("rhythmicity", label="Rhythmicity", unit="dB")
ASYMMETRY = hv.Dimension("asymmetry", label="Right − left", unit="%")
_COLOURS = {"Left": BLUE, "Right": RED, "All": GREY}
_MOST_COLUMNS = 1000
_HEIGHT = 170
# Microvolts, as on a bedside monitor.
_AEEG_TOP = 100


def trends(whole: Trends, duration: float, events: Sequence[Event], title: str) -> Any:
    shown = whole.between(0, duration, _MOST_COLUMNS)
    marks = shades((event.onset, event.end) for event in events)

    def panel(parts: list[Any], heading: str, **options: Any) -> Any:
        return framed(parts, heading, height=_HEIGHT, xlim=(0, duration), **options)

    spectrograms, margins, rhythms = [], [], []
    for i, side in enumerate(shown.sides):
        image = _spectrogram(shown.decibels[:, i], shown.freqs, duration, whole.colour_range)
        spectrograms.append(panel([image], f"{side} channels"))
        for edge in (0, 1):
            values, label = shown.amplitude[:, i, edge], side * edge
            margins.append(line(shown.times, values, TIME, AMPLITUDE, _COLOURS[side], label))
        values = shown.rhythmicity[:, i]
        rhythms.append(line(shown.times, values, TIME, RHYTHMICITY, _COLOURS[side], side))
    panels = [
        *spectrograms,
        panel(margins + marks, "Amplitude-integrated EEG", ylim=(0, _AEEG_TOP)),
        panel(rhythms + marks, "Rhythmicity"),
    ]
    if (asymmetry := shown.asymmetry) is not None:
        curve = line(shown.times, asymmetry, TIME, ASYMMETRY, GREY)
        panels.append(panel([curve, *marks], "Asymmetry"))
    bare = [styled(each, {"xlabel": ""}, {}, {}) for each in panels[:-1]]
    return arranged([*bare, panels[-1]], title=title)


def _spectrogram(
    decibels: np.ndarray, freqs: np.ndarray, duration: float, limits: tuple[float, float]
) -> Any:
    bounds = (0, freqs[0] - 0.5, duration, freqs[-1] + 0.5)
    image = hv.Image(decibels.T[::-1], [TIME, FREQUENCY], POWER, bounds=bounds)
    return styled(image, {"cmap": "viridis", "clim": limits}, {}, {})
