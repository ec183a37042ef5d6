"""Which stretch and which channels space-time ICA works on, when the user has not said."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from seizboard import progress
from seizboard.errors import SeizboardError
from seizboard.methods.spacetime.search import SLOWEST, involvement
from seizboard.recording import clock
from seizboard.recording.channels import FLAT_VOLTS
from seizboard.recording.events import Interval
from seizboard.recording.recording import Recording
from seizboard.recording.stream import Stream

# The length of the paper's recordings.
DEFAULT_SECONDS = 420.0
_LEAD_SECONDS = 120.0
_SHORTEST, _LONGEST = 2.0, 3600.0
# Source samples read at once while every channel is looked through.
_SURVEY_VALUES = 4_000_000
# Hertz. Above this the scalp shows mostly muscle, while depth contacts show fast onsets.
_FASTEST_SCALP, _FASTEST_INTRACRANIAL = 30.0, 100.0


@dataclass(frozen=True)
class Stretch:
    """Samples `first` to `end` at `sfreq`, free of gaps."""

    recording: Recording
    sfreq: float
    first: int
    end: int
    notes: tuple[str, ...]

    @property
    def start(self) -> float:
        return self.first / self.sfreq

    @property
    def duration(self) -> float:
        return (self.end - self.first) / self.sfreq

    @property
    def fastest(self) -> float:
        """Hertz up to which a seizure is sought."""
        return _FASTEST_SCALP if self.recording.is_scalp else _FASTEST_INTRACRANIAL

    def each(self, names: list[str], high_pass: float = 0.0) -> Iterator[tuple[str, np.ndarray]]:
        """The channels that are not flat, read a few at a time."""
        batch = max(int(_SURVEY_VALUES / (self.duration * self.recording.sfreq)), 1)
        for first in range(0, len(names), batch):
            data = self.read(names[first : first + batch], high_pass)
            for i in np.flatnonzero(~is_flat(data)):
                progress.report("Comparing channels", (first + i) / len(names))
                yield names[first + i], data[i]

    def read(self, names: list[str], high_pass: float = 0.0) -> np.ndarray:
        stream = Stream(self.recording, names, sfreq=self.sfreq, band=(high_pass or None, None))
        size = max(int(_SURVEY_VALUES * self.sfreq / self.recording.sfreq / len(names)), 1)
        firsts = range(self.first, self.end, size)
        return np.hstack([stream.read(first, min(first + size, self.end)) for first in firsts])

    def overlap(self, interval: Interval) -> Interval | None:
        """The part of `interval` in this stretch, in seconds from the stretch's start."""
        low, high = max(interval[0] - self.start, 0), min(interval[1] - self.start, self.duration)
        return (low, high) if low < high else None

    def marked_seizure(self) -> Interval | None:
        overlaps = (self.overlap((event.onset, event.end)) for event in self.recording.seizures)
        return next(filter(None, overlaps), None)


def choose_stretch(
    recording: Recording, sfreq: float, start: float | None, stop: float | None, onset: float | None
) -> Stretch:
    """From `start` to `stop`. An end left open is bounded, around `onset` if both are."""
    stream, duration = Stream(recording, sfreq=sfreq), recording.duration
    low, high = _bounds(start, stop, onset, duration)
    if not low < high:
        raise SeizboardError(
            f"There is no EEG from {low:g} s to {high if stop is None else stop:g} s. "
            f"Set start before stop, within 0-{duration:g} s."
        )
    if high - low > _LONGEST:
        raise SeizboardError(
            f"{high - low:g} s is too long for space-time ICA. "
            f"Set start and stop at most {_LONGEST:g} s apart."
        )
    notes = []
    if (start is None and low > 0) or (stop is None and high < duration):
        around = " around the seizure" if onset is not None and start is stop is None else ""
        notes.append(
            f"Analysed {recording.during(low, high)}{around}, of {clock.length(duration)}. "
            "Set start and stop for another stretch."
        )
    wanted = round(low * stream.sfreq), min(round(high * stream.sfreq), stream.n_samples)
    first, end = _without_gaps(stream, wanted, onset)
    if (first, end) != wanted:
        kept = recording.during(first / stream.sfreq, end / stream.sfreq)
        notes.append(f"Kept to {kept}, to cross no gap.")
    return Stretch(recording, stream.sfreq, first, end, tuple(notes))


def _bounds(
    start: float | None, stop: float | None, onset: float | None, duration: float
) -> Interval:
    if stop is not None:
        stop = min(stop, duration)
        return max(stop - DEFAULT_SECONDS, 0) if start is None else start, stop
    if start is None:
        start = max(min((onset or 0) - _LEAD_SECONDS, duration - DEFAULT_SECONDS), 0)
    return start, min(start + DEFAULT_SECONDS, duration)


def _without_gaps(stream: Stream, wanted: tuple[int, int], onset: float | None) -> tuple[int, int]:
    """The part that holds the onset, or else the longest."""
    parts = [(max(first, wanted[0]), min(end, wanted[1])) for first, end in stream.spans]
    parts = [(first, end) for first, end in parts if end - first >= _SHORTEST * stream.sfreq]
    if not parts:
        raise SeizboardError(
            f"Space-time ICA needs {_SHORTEST:g} s of EEG without a gap. "
            "Set start and stop around a longer stretch, or open a longer recording."
        )
    at = -1 if onset is None else onset * stream.sfreq
    return max(parts, key=lambda part: (part[0] <= at < part[1], part[1] - part[0]))


def is_flat(data: np.ndarray) -> np.ndarray:
    return np.ptp(data, axis=1) < FLAT_VOLTS


def rank_channels(stretch: Stretch, marked: Interval | None) -> list[str]:
    """The good channels that are not flat, by their rise: in the `marked` seconds, or anywhere.

    With no background to rise from, the largest comes first.
    """
    evidence = {}
    for name, row in stretch.each([c.name for c in stretch.recording.good_channels]):
        evidence[name] = involvement(row, stretch.sfreq, stretch.fastest, marked), row.std()
    if not evidence:
        raise SeizboardError("Every channel is flat here. Set start and stop around some activity.")
    return sorted(evidence, key=evidence.__getitem__, reverse=True)


def choose_pair(stretch: Stretch, ranked: list[str]) -> list[str]:
    """As in the paper, one focal and one extra-focal channel.

    The second shares most background with the first, so that ICA can cancel it. They are compared
    by sign alone, or a few large artefacts would decide.
    """
    focal = np.sign(stretch.read(ranked[:1], SLOWEST)[0])
    others = stretch.each(ranked[max(len(ranked) // 2, 1) :], SLOWEST)
    shared = {name: abs(np.sign(row) @ focal) for name, row in others}
    return [ranked[0], *sorted(shared, key=shared.__getitem__)[-1:]]


def ensemble_around(chosen: list[str], ranked: list[str], size: int) -> list[str]:
    """`chosen`, filled up to `size` from the most and the least involved channels in turn."""
    rest = [name for name in ranked if name not in chosen]
    alternating = dict.fromkeys(
        name for pair in zip(rest, rest[::-1], strict=True) for name in pair
    )
    return [*chosen, *list(alternating)[: max(size - len(chosen), 0)]]
