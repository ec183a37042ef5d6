"""The lazy, immutable recording that every analysis reads."""

import dataclasses
import os
from bisect import bisect_right
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from typing import Any

import mne
import numpy as np

from seizboard.errors import SeizboardError
from seizboard.recording import clock
from seizboard.recording.bad_stretches import ARTEFACT, BlankedSamples, Span, is_bad, partition
from seizboard.recording.channels import Channel
from seizboard.recording.events import Event, Interval, to_annotations
from seizboard.registry import display

# (channel indices, first sample, end sample) -> volts, NaN in gaps. Called from many threads.
SampleReader = Callable[[Sequence[int], int, int], np.ndarray]

# The description of a Raw in which pauses are filled with zeros, and not closed up.
TRUE_TIME = "seizboard: on true time"


@dataclass(frozen=True, eq=False, repr=False)
class Recording:
    """The brain channels of a recording, in volts. Made by `seizboard.read`.

    Times are seconds from its start, pauses included. Samples are read only when asked for.

    name: that of its file, or of the stay.
    channels: each one's `name`, `kind`, `position`, `pair` and whether it is `bad`.
    sfreq: the sampling rate, in hertz.
    seizures: the marked seizures, each an `Event`.
    annotations: the source's, as `mne.Annotations`.
    notes: a sentence for each repair or guess that was made in reading it.
    start_time: the recorder's clock at the first sample, or None.
    set_aside: the channels that are not the brain's, and their kinds, such as {"EKG1": "ecg"}.
    path, files, read_options: its main file, all its files, and the arguments that reopen it.
    parts: the files of a stay, each with its own `recording`, and its `start` and `stop`.
    """

    name: str
    channels: tuple[Channel, ...]
    sfreq: float
    n_samples: int
    reader: SampleReader
    # Sample ranges that hold data; whatever lies between them is a gap.
    spans: tuple[tuple[int, int], ...]
    annotations: mne.Annotations = field(default_factory=lambda: mne.Annotations([], [], []))
    seizures: tuple[Event, ...] = ()
    notes: list[str] = field(default_factory=list)
    start_time: datetime | None = None
    path: Path | None = None
    # The keyword arguments of `read` that open `path` as this recording, as JSON values.
    read_options: dict[str, Any] = field(default_factory=dict)
    # The channels that are not brain channels, and their kinds.
    set_aside: Mapping[str, str] = field(default_factory=dict)
    # Every file that the recording was read from.
    files: tuple[Path, ...] = ()
    # Each channel's label in the source, before it was cleaned.
    labels: Mapping[str, str] = field(default_factory=dict)
    # (stored time, true time) wherever recording went on after a pause.
    resumptions: tuple[tuple[float, float], ...] = ()
    # Where a cropped Raw begins in its acquisition, in seconds, as MNE counts.
    first_time: float = 0.0
    # Those of `set_aside` that are ECG, EOG or EMG, at the same rate and on the same time.
    polygraphy: "Recording | None" = None
    # Stretches that the user has marked bad, beside the BAD ones in `annotations`.
    bad_times: tuple[Interval, ...] = ()
    # The seconds by which the last seizure was cut to fit. In a stay, the next file has them.
    overrun: float = 0.0
    # The files of a stay, in order of time. A stay has these in place of a `path`.
    parts: "tuple[Part, ...]" = ()

    @property
    def paths(self) -> list[Path]:
        """The file that stands for the recording, or one for each part of a stay."""
        return [path for each in self.parts for path in each.recording.paths] or (
            [self.path] if self.path else []
        )

    @property
    def source(self) -> Path | list[Path] | None:
        """What `read` takes to open this again."""
        return self.paths if self.parts else self.path

    @property
    def channel_names(self) -> list[str]:
        """The cleaned names, in the order of the data's rows."""
        return [channel.name for channel in self.channels]

    @property
    def good_channels(self) -> list[Channel]:
        return [channel for channel in self.channels if not channel.bad]

    @property
    def bads(self) -> list[str]:
        """The names of the channels that every analysis leaves out."""
        return [channel.name for channel in self.channels if channel.bad]

    @property
    def duration(self) -> float:
        """Seconds, gaps included."""
        return self.n_samples / self.sfreq

    @property
    def gaps(self) -> list[tuple[float, float]]:
        """The (start, stop) in seconds of each stretch without samples."""
        return gaps_between(self.spans, self.n_samples, self.sfreq)

    @property
    def is_scalp(self) -> bool:
        return 2 * sum(channel.kind == "eeg" for channel in self.channels) > len(self.channels)

    @property
    def is_bipolar(self) -> bool:
        return 2 * sum(channel.pair is not None for channel in self.channels) > len(self.channels)

    @property
    def reading(self) -> dict[str, Any]:
        """`read_options`, with the `bad_times` that a workspace keeps as marks."""
        return self.read_options | ({"bad_times": list(self.bad_times)} if self.bad_times else {})

    @property
    def bad_stretches(self) -> list[Interval]:
        """The EEG that is under a BAD annotation, or in `bad_times`."""
        return [(first / self.sfreq, end / self.sfreq) for first, end in self._partition[1]]

    @cached_property
    def _partition(self) -> tuple[list[Span], list[Span]]:
        notes = self.annotations
        rows = zip(notes.onset, notes.duration, notes.description, strict=True)
        times = [(onset, onset + length) for onset, length, text in rows if is_bad(text)]
        holes = [
            (round(a * self.sfreq), round(b * self.sfreq)) for a, b in (*times, *self.bad_times)
        ]
        return partition(self.spans, holes)

    def without_bad(self) -> "Recording":
        """With `bad_stretches` as gaps. It is the same object each time."""
        return self._good if self._partition[1] else self

    @cached_property
    def _good(self) -> "Recording":
        spans, holes = self._partition
        if not spans:
            raise SeizboardError(
                f"All of {self.name} is marked BAD. Remove the marks, "
                "or turn off reject_by_annotation."
            )

        def cut(recording: Recording) -> Recording:
            reader = BlankedSamples(recording.reader, np.array(holes))
            return replace(recording, spans=tuple(spans), reader=reader)

        return replace(cut(self), polygraphy=self.polygraphy and cut(self.polygraphy))

    def when(self, seconds: float, digits: int = 0) -> str:
        """A time for a reader: "day 2 03:14:07" or, without a clock, "95 s"."""
        return clock.when(self.start_time, seconds, digits)

    def during(self, start: float, stop: float, digits: int = 0) -> str:
        return clock.during(self.start_time, start, stop, digits)

    def stored_time(self, time: float) -> float:
        """`time` without the pauses before it, as MNE counts. A pause itself takes no time."""
        marks = [(0.0, 0.0), *self.resumptions, (np.inf, np.inf)]
        after = max(bisect_right(marks, time, key=lambda mark: mark[1]), 1)
        (stored, true), (following, _) = marks[after - 1], marks[after]
        return min(stored + time - true, following)

    def true_time(self, stored: float, is_end: bool = False) -> float:
        """The inverse of `stored_time`. What ends where a pause begins does not span it."""
        nudge = (-0.25 if is_end else 0.25) / self.sfreq
        passed = bisect_right(self.resumptions, stored + nudge, key=lambda mark: mark[0])
        since, true = self.resumptions[passed - 1] if passed else (0.0, 0.0)
        return stored + (true - since)

    def indices(self, names: Iterable[str]) -> list[int]:
        """Where these channels are. Letter case and old or new 10-20 names make no difference."""
        known = {channel.key.casefold(): i for i, channel in reversed([*enumerate(self.channels)])}
        exact = {channel.name: i for i, channel in enumerate(self.channels)}
        found = []
        for name in names:
            key = "-".join(Channel(part).key for part in str(name).split("-")).casefold()
            index = exact.get(name, known.get(key, known.get(str(name).casefold())))
            if index is None:
                raise SeizboardError(
                    f"{self.name} has no channel {name!r}. "
                    f"Choose from {', '.join(self.channel_names)}."
                )
            found.append(index)
        return found

    def get_data(
        self, start: float = 0, stop: float | None = None, channels: Iterable[str] | None = None
    ) -> np.ndarray:
        """Volts as (channels, samples) between two times in seconds. Gaps are NaN."""
        picks = range(len(self.channels)) if channels is None else self.indices(channels)
        stop = self.duration if stop is None else min(stop, self.duration)
        if not 0 <= start <= stop:
            raise SeizboardError(
                f"Cannot read from {start:g} s to {stop:g} s. Give times in order, "
                f"between 0 and {self.duration:g} s."
            )
        first, end = round(start * self.sfreq), round(stop * self.sfreq)
        if (size := 8 * len(picks) * (end - first)) > _memory():
            raise SeizboardError(
                f"That much of {self.name} takes {size / 1e9:,.0f} GB, more than this computer "
                "has. Ask for a shorter stretch or fewer channels."
            )
        return self.reader(picks, first, end)

    def with_bads(self, names: Iterable[str]) -> "Recording":
        """The same recording with exactly these channels left out of every analysis."""
        bad = set(self.indices(names))
        channels = tuple(replace(c, bad=i in bad) for i, c in enumerate(self.channels))
        options = self.read_options | {"bads": [c.name for c in channels if c.bad]}
        return replace(self, channels=channels, read_options=options)

    def to_mne(self) -> mne.io.RawArray:
        """Load everything into MNE. Gaps become zeros under a BAD annotation."""
        kinds = [channel.kind for channel in self.channels]
        info = mne.create_info(self.channel_names, self.sfreq, kinds)
        info["bads"], info["description"] = self.bads, TRUE_TIME
        raw = mne.io.RawArray(np.nan_to_num(self.get_data(), copy=False), info, verbose="error")
        set_positions(raw, self.channels)
        if self.start_time:
            raw.set_meas_date(self.start_time.replace(tzinfo=UTC))
        marked = to_annotations(Event(a, b - a, ARTEFACT) for a, b in self.bad_times)
        marks = self.annotations
        # A simulated recording's seizures come from no annotation.
        unlisted = [s for s in self.seizures if not (abs(marks.onset - s.onset) < 1e-6).any()]
        return raw.set_annotations(marks + marked + to_annotations(unlisted), verbose="error")

    def __getstate__(self) -> dict[str, Any]:
        """Without what a view has attached to it."""
        return {each.name: getattr(self, each.name) for each in dataclasses.fields(self)}

    def __repr__(self) -> str:
        size = f"{len(self.channels)} channels, {self.sfreq:g} Hz, {self.duration:g} s"
        return f"<Recording {self.name}: {size}>"

    def _repr_mimebundle_(self, include: Any = None, exclude: Any = None) -> Any:
        return display(self, include, exclude)


@dataclass(frozen=True)
class Part:
    """One file of a stay, read on its own. It begins `start` seconds into the stay."""

    recording: Recording
    start: float

    @property
    def stop(self) -> float:
        return self.start + self.recording.duration

    def onto_stay(self, events: Iterable[Event]) -> list[Event]:
        return [replace(event, onset=event.onset + self.start) for event in events]

    def own_events(self, events: Iterable[Event]) -> list[Event]:
        """Those of the stay's events that lie in this file, cut to it and on its own time."""
        own, duration = [], self.recording.duration
        for event in events:
            start, stop = (round(time - self.start, 9) for time in (event.onset, event.end))
            if start < duration and (stop > 0 or start == 0):
                start, stop = max(start, 0.0), min(stop, duration)
                own.append(replace(event, onset=start, duration=round(stop - start, 9)))
        return own


def gaps_between(spans: Iterable[Span], n_samples: int, sfreq: float) -> list[Interval]:
    edges = pairwise([(0, 0), *spans, (n_samples, n_samples)])
    return [(a / sfreq, b / sfreq) for (_, a), (b, _) in edges if b > a]


def set_positions(raw: mne.io.BaseRaw, channels: Iterable[Channel]) -> None:
    """Those that the source gave, or else the standard ones. The two heads are never mixed."""
    channels = list(channels)
    is_measured = any(c.measured and c.kind == "eeg" for c in channels)
    places = {c.name: c.measured or (None if is_measured else c.position) for c in channels}
    if positions := {name: at for name, at in places.items() if at and name in raw.ch_names}:
        montage = mne.channels.make_dig_montage(positions, coord_frame="head")
        raw.set_montage(montage, on_missing="ignore", verbose="error")


def _memory() -> float:
    """Bytes of RAM. Windows does not say, but it refuses an allocation that it cannot back."""
    if not hasattr(os, "sysconf"):
        return np.inf
    return os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")


@dataclass(frozen=True, eq=False)
class ArraySamples:
    data: np.ndarray

    def __call__(self, picks: Sequence[int], first: int, end: int) -> np.ndarray:
        return np.asarray(self.data[list(picks), first:end], dtype=float)


@dataclass(frozen=True, eq=False)
class PickedSamples:
    """These `rows` of another reader."""

    reader: SampleReader
    rows: Sequence[int]

    def __call__(self, picks: Sequence[int], first: int, end: int) -> np.ndarray:
        return self.reader([self.rows[pick] for pick in picks], first, end)


def from_array(
    data: np.ndarray, sfreq: float, channels: Iterable[Channel], name: str, **fields: Any
) -> Recording:
    """Wrap finite volts whose channels are already known."""
    samples = data.shape[1]
    return Recording(
        name, tuple(channels), sfreq, samples, ArraySamples(data), ((0, samples),), **fields
    )
