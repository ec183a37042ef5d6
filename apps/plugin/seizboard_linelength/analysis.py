"""The measure, its sliders and its result."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from seizboard import Event, SeizboardError
from seizboard.plugin import Analysis, Result, number, stage


@dataclass(frozen=True)
class LineLengthResult(Result):
    """Line length, window by window.

    times: the centres of the windows, in seconds.
    lengths: (channels, windows), in volts a second. NaN where a window meets a gap.
    ratio: for each window, the largest of the channels' lengths, each over its own median.
    events: the stretches in which `ratio` is above `threshold`.
    """

    channels: list[str]
    times: np.ndarray
    lengths: np.ndarray
    ratio: np.ndarray
    threshold: float
    events: tuple[Event, ...]
    notes: tuple[str, ...] = ("Muscle and movement lengthen the line too.",)

    @property
    def summary(self) -> str:
        return f"Stretches over {self.threshold:g} times the usual line length: {len(self.events)}"

    def to_dataframe(self) -> pd.DataFrame:
        lengths = pd.DataFrame(1e6 * self.lengths.T)
        columns = {"median_uv_per_s": lengths.median(), "peak_uv_per_s": lengths.max()}
        return pd.DataFrame({"channel": self.channels, **columns})

    def plot_ratio(self) -> Any:
        import holoviews as hv

        time = hv.Dimension("time", label="Time", unit="s")
        ratio = hv.Dimension("ratio", label="Line length", unit="× median")
        return hv.Curve((self.times, self.ratio), time, ratio) * hv.HLine(self.threshold)


class LineLength(Analysis):
    """The distance that each channel's trace travels in a second, which grows in a seizure."""

    threshold = number(3.0, (1, 10), 0.1, "Threshold", "× median", "The rise that is reported.")
    window = number(2.0, (0.5, 10), 0.5, "Window", "s", "EEG in each measurement.")

    @stage
    def _lengths(self) -> np.ndarray:
        """It does not read `threshold`, so that slider never makes it run again."""
        names = [name for name in self.recording.channel_names if name not in self.recording.bads]
        starts = self.window * np.arange(int(self.recording.duration / self.window))
        if not names or not len(starts):
            raise SeizboardError(
                "There is too little EEG. Shorten the window, or unmark a channel."
            )
        windows = (self.recording.get_data(start, start + self.window, names) for start in starts)
        return np.array([np.abs(np.diff(data)).sum(1) for data in windows]).T / self.window

    @stage
    def result(self) -> LineLengthResult:
        names = [name for name in self.recording.channel_names if name not in self.recording.bads]
        lengths = pd.DataFrame(self._lengths.T)  # pandas passes over the NaN of gaps.
        ratios = lengths / lengths.median().replace(0, np.nan)
        ratio = ratios.max(axis=1).to_numpy()
        edges = np.flatnonzero(np.diff(ratio > self.threshold, prepend=False, append=False))
        events = tuple(
            Event(
                first * self.window,
                (end - first) * self.window,
                "line length",
                channels=(names[ratios[first:end].max().argmax()],),
            )
            for first, end in edges.reshape(-1, 2).tolist()
        )
        times = (np.arange(len(ratio)) + 0.5) * self.window
        return LineLengthResult(names, times, self._lengths, ratio, self.threshold, events)
