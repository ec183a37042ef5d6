"""What tracking finds, and the evidence for it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from seizboard.analysis.result import Brief, Result
from seizboard.methods.tracking.target import Target, phase_titles
from seizboard.recording.channels import Channel
from seizboard.recording.events import SEIZURE, Event

if TYPE_CHECKING:
    import pandas as pd

# How many seizures the summary names. Clock times take more room.
_MAX_LISTED, _MAX_BY_CLOCK = 4, 3


@dataclass(frozen=True)
class Evidence(Brief):
    """A curve with one value for each window, which must exceed `threshold`."""

    label: str
    unit: str
    values: np.ndarray
    threshold: float


@dataclass(frozen=True)
class Track(Brief):
    """One target, followed through the recording. Each curve has one value for each window.

    topography: the target on the result's `channels`, at unit norm.
    correlation: between the window's best-matching map and that of its `phase`, from 0 to 1.
    high, low: the thresholds that were used, which may be the target's own.
    evidence: what else a window must show; empty under `paper`.
    frequency: at which that evidence was taken, in hertz; None under `paper`.
    passing: whether the window is above `low` and has all the evidence.
    phase: which of the target's phases the window is compared with.
    phase_maps: (channels, phases), as `topography`.
    """

    target: Target
    topography: np.ndarray
    correlation: np.ndarray
    high: float
    low: float
    evidence: tuple[Evidence, ...]
    frequency: np.ndarray | None
    passing: np.ndarray
    events: tuple[Event, ...]
    phase: np.ndarray
    phase_maps: np.ndarray


@dataclass(frozen=True)
class TrackingResult(Result):
    """The seizures found, with a `Track` for each target.

    times: each window's centre, in seconds. They lie `step` apart, except across a gap.
    window, step: the windows' length and spacing, in seconds.
    channels: those that the recording and the targets share, which all the maps are on.
    events: in order of onset. Where the events of several targets overlap, they are one.
    tracks: for each target, its `correlation`, `evidence`, `frequency`, `phase` and `events`.
    notes: doubts about the targets, and what was left out.
    """

    FINDS = SEIZURE
    ROWS_ARE_EVENTS = True

    times: np.ndarray
    window: float
    step: float
    channels: tuple[Channel, ...]
    tracks: tuple[Track, ...]
    events: tuple[Event, ...]
    notes: tuple[str, ...]
    _map_of: Callable[[int, int], np.ndarray] = field(repr=False)

    @property
    def summary(self) -> str:
        if not self.events:
            return "No seizure found"
        count = len(self.events)
        recording = self._recording
        first = self.events[: _MAX_BY_CLOCK if recording.start_time else _MAX_LISTED]
        # Several clock times with their ends would not fit on the line.
        is_brief = recording.start_time and count > 2
        spans = [
            recording.when(e.onset) if is_brief else recording.during(e.onset, e.end) for e in first
        ]
        more = f" and {count - len(first)} more" if count > len(first) else ""
        return f"{count} seizure{'s' * (count > 1)}: {', '.join(spans)}{more}"

    def best_match(self, time: float, track: int = 0) -> np.ndarray:
        """The map behind the correlation nearest `time`: unit norm, and signed like its phase.

        Zeros where the EEG is flat.
        """
        at, own = int(np.abs(self.times - time).argmin()), self.tracks[track]
        found = self._map_of(at, track)
        return found * np.sign(found @ own.phase_maps[:, own.phase[at]]) * (own.correlation[at] > 0)

    def to_dataframe(self) -> "pd.DataFrame":
        """One row for each event of each target."""
        import pandas as pd

        rows = [
            (event.onset, event.duration, event.confidence, ", ".join(event.channels), label)
            for track in self.tracks
            for label in [track.target.label]
            for event in track.events
        ]
        columns = ["onset", "duration", "confidence", "channels", "target"]
        return pd.DataFrame(sorted(rows), columns=columns)

    def plot_correlation(self) -> Any:
        """The correlation with each target, between its thresholds. Seizures are shaded."""
        from seizboard.methods.tracking import plots

        curves = [(track.target.label, track.correlation) for track in self.tracks]
        levels = [level for track in self.tracks for level in (track.low, track.high)]
        return plots.correlation(self.times, self.step, curves, levels, self.events, self.summary)

    def plot_evidence(self) -> Any:
        """The correlation, above all else that a window must show."""
        from seizboard.methods.tracking import plots

        panels = [self.plot_correlation()]
        for name, unit in dict.fromkeys((e.label, e.unit) for t in self.tracks for e in t.evidence):
            shown = [
                (t.target.label, e) for t in self.tracks for e in t.evidence if e.label == name
            ]
            curves, level = [(label, e.values) for label, e in shown], shown[0][1].threshold
            panels.append(
                plots.evidence(self.times, self.step, curves, level, self.events, name, unit)
            )
        return plots.stacked(panels)

    def plot_maps(self) -> Any:
        """The map of each phase of each target."""
        from seizboard.figures.topomap import scalp_maps

        maps = {
            f"{index + 1}. " * (len(self.tracks) > 1) + title: values
            for index, track in enumerate(self.tracks)
            for title, values in zip(phase_titles(track.target), track.phase_maps.T, strict=True)
        }
        return scalp_maps(self.channels, maps)


def combined(tracks: tuple[Track, ...]) -> tuple[Event, ...]:
    """The events of all targets. Those that overlap become one, described by the surest."""
    events: list[Event] = []
    for event in sorted((e for track in tracks for e in track.events), key=lambda e: e.onset):
        if events and event.onset < events[-1].end:
            earlier = events.pop()
            surest = max(earlier, event, key=lambda e: e.confidence or 0)
            duration = max(earlier.end, event.end) - earlier.onset
            event = Event(earlier.onset, duration, surest.label, surest.confidence, surest.channels)
        events.append(event)
    return tuple(events)
