"""The marked seizures and the EEG around them: all that learning a target reads."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from seizboard.errors import SeizboardError
from seizboard.methods.tracking import rhythms
from seizboard.methods.tracking.channels import (
    Notes,
    SharedMontage,
    shared_montage,
    unshared,
)
from seizboard.methods.tracking.parameters import STEP, SUSTAIN, WINDOW
from seizboard.methods.tracking.phases import Block
from seizboard.methods.tracking.rhythms import within
from seizboard.methods.tracking.windows import seconds_of, sliding_windows
from seizboard.recording.events import Interval
from seizboard.recording.flat import live_channels
from seizboard.recording.recording import Recording
from seizboard.recording.stream import Stream

# Of a longer seizure, only this many seconds from its start are read.
MAX_SECONDS = 300.0
# Seconds on each side of a seizure that give its background: longer than most seizures, and short
# enough for the patient to be in the same state.
BACKGROUND_SECONDS = 120.0
MAX_BYTES = 2**30


@dataclass(frozen=True)
class Example:
    """One recording's marked seizures. `transfer` turns its channels `names` into the target's."""

    recording: Recording
    seizures: tuple[Interval, ...]
    names: list[str]
    transfer: np.ndarray

    def around(self, context: float) -> list[Interval]:
        return _around(self.recording, self.seizures, context)

    def blocks(self, stream: Stream, context: float, seconds: float) -> Iterator[np.ndarray]:
        """Zero-mean blocks of about `seconds`, on the target's channels."""
        for start, stop in self.around(context):
            edges = np.linspace(start, stop, max(round((stop - start) / seconds), 1) + 1)
            for piece in pairwise(edges):
                data = stream.between(*piece)
                data = self.transfer @ data[:, ~np.isnan(data[0])]
                if data.shape[1] >= stream.sfreq:
                    yield data - data.mean(1, keepdims=True)

    def spectra(
        self, number: int, seizure: Interval, highest: float, seconds: float
    ) -> Iterator[Block]:
        """The spectra of one seizure, in blocks of about `seconds`."""
        stream, (start, stop) = Stream(self.recording, self.names), seizure
        freqs = rhythms.frequencies(WINDOW, highest, stream.sfreq)
        pieces = _around(self.recording, [seizure], BACKGROUND_SECONDS)
        runs = [sliding_windows([piece], WINDOW, STEP) for piece in pieces]
        parts = [run[at : at + 20] for run in runs for at in range(0, len(run), 20)]
        spectra = rhythms.joined([part.spectra(stream, freqs, self.transfer) for part in parts])
        times = np.concatenate([part.times for part in parts])
        marks = [*self.seizures, *((mark.onset, mark.end) for mark in self.recording.seizures)]
        ictal = np.any([within(times, (a - WINDOW, b + WINDOW)) for a, b in marks], axis=0)
        outside = ~ictal & spectra.live
        quiet = spectra.of(outside) if outside.sum() * STEP >= SUSTAIN else None
        inside = np.flatnonzero(within(times, (start, min(stop, start + MAX_SECONDS))))
        for block in np.array_split(inside, max(round(len(inside) * STEP / seconds), 1)):
            own, (first, last) = spectra.of(block), times[block[[0, -1]]] - start
            yield Block(own, own.maps(), quiet, number, (float(first), float(last)))


@dataclass(frozen=True)
class Examples:
    """The first of `examples` is the analysis's own recording, whose channels the target has."""

    montage: SharedMontage
    examples: tuple[Example, ...]
    notes: Notes

    @property
    def seizures(self) -> list[tuple[Example, Interval]]:
        return [(example, seizure) for example in self.examples for seizure in example.seizures]


def gather(recording: Recording, seizures: Sequence[Any], others: Sequence[Any]) -> Examples:
    marks = _marks(recording, seizures, others)
    excerpts = [restricted(r, own, BACKGROUND_SECONDS) if own else r for r, own in marks.items()]
    live = [live_channels(excerpt) for excerpt in excerpts]
    montage = shared_montage(live[0][0], [channels for channels, _ in live])
    if montage is None:
        raise SeizboardError(
            "A map needs at least 3 electrodes, or 2 bipolar channels, in every recording. "
            "Unmark bad channels, or use recordings that share more."
        )
    count = sum(map(len, marks.values()))
    if count * len(montage.channels) * (MAX_SECONDS + 2 * BACKGROUND_SECONDS) * 1000 > MAX_BYTES:
        raise SeizboardError(f"{count} seizures are too many to learn from at once. Give fewer.")
    notes = [note for _, own in live for note in own]
    notes += unshared(live[0][0], montage, "the other recordings")
    notes += [
        f"{source.name} ends at {source.when(source.duration)}, so the seizure was cut there."
        for source, own in marks.items()
        if any(stop > source.duration + 1 for _, stop in own)
    ]
    marks = {r: [(a, min(b, r.duration)) for a, b in own] for r, own in marks.items()}
    if any(stop - start > MAX_SECONDS for own in marks.values() for start, stop in own):
        notes.append(f"Only the first {MAX_SECONDS:g} s of each seizure were used.")
    examples = [
        Example(source, tuple(own), [c.name for c in channels], montage.transfer(channels))
        for (source, own), (channels, _) in zip(marks.items(), live, strict=True)
    ]
    return Examples(montage, tuple(examples), tuple(dict.fromkeys(notes)))


def restricted(recording: Recording, seizures: Iterable[Interval], context: float) -> Recording:
    """The recording with gaps everywhere but around these seizures."""
    pieces = np.array(_around(recording, seizures, context)) * recording.sfreq
    return replace(recording, spans=tuple((round(first), round(end)) for first, end in pieces))


def _around(recording: Recording, seizures: Iterable[Interval], context: float) -> list[Interval]:
    """Unbroken stretches within `context` seconds of the seizures, none overlapping."""
    wanted: list[Interval] = []
    for start, stop in sorted(seizures):
        low, high = start - context, min(stop, start + MAX_SECONDS) + context
        if wanted and low <= wanted[-1][1]:
            low, high = wanted[-1][0], max(high, wanted.pop()[1])
        wanted.append((low, high))
    pieces = [(max(a, c), min(b, d)) for a, b in wanted for c, d in seconds_of(recording)]
    return [(start, stop) for start, stop in pieces if stop > start]


def _marks(
    recording: Recording, seizures: Sequence[Any], others: Sequence[Any]
) -> dict[Recording, list[Interval]]:
    pairs = [(recording, seizure) for seizure in seizures]
    for other in others:
        if not (isinstance(other, list | tuple) and len(other) == 2):
            other = (None, None)
        if not isinstance(other[0], Recording):
            raise SeizboardError("Give each of `others` as (recording, [start, stop]).")
        pairs.append((other[0], other[1]))
    pairs = pairs or [(recording, mark) for mark in recording.seizures]
    if not pairs:
        raise SeizboardError(
            f"No seizure is marked in {recording.name}. Mark one to learn the target from."
        )
    marks: dict[Recording, list[Interval]] = {recording: []}
    for source, seizure in pairs:
        marks.setdefault(source, []).append(_interval(source, seizure))
    return marks


def seconds_in(event: Any, noun: str = "seizure") -> Interval:
    """The start and the stop of an `Event`, or of a pair of numbers."""
    try:
        ends = (event.onset, event.end) if hasattr(event, "onset") else event
        start, stop = map(float, [] if isinstance(ends, str) else ends)
    except (TypeError, ValueError):
        start = stop = math.nan
    if not math.isfinite(start + stop):
        raise SeizboardError(f"{event!r} is no {noun}. Give its start and stop in seconds.")
    return start, stop


def _interval(recording: Recording, seizure: Any) -> Interval:
    start, stop = seconds_in(seizure)
    held = [min(stop, end) - max(start, first) for first, end in seconds_of(recording)]
    if start < 0 or max(held, default=0) < WINDOW:
        clock = f" ({recording.when(start)})" if recording.start_time and start >= 0 else ""
        raise SeizboardError(
            f"The seizure from {start:g} to {stop:g} s{clock} does not hold {WINDOW:g} s of "
            "unbroken EEG. "
            f"Mark its start and its end, within the {recording.duration:g} s of {recording.name}."
        )
    return start, stop
