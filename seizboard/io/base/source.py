"""What a file holds, before anything is cleaned or inferred."""

from dataclasses import dataclass, field
from datetime import date, datetime
from pathlib import Path

from seizboard.recording.electrodes import Position
from seizboard.recording.events import Event
from seizboard.recording.recording import SampleReader

# Samples are decoded in pieces of this size, which stay in the processor's cache.
CHUNK_BYTES = 2**20


@dataclass(frozen=True)
class Signal:
    """`kind` is given only where the source states it. `position` is right, front, up."""

    label: str
    unit: str
    sfreq: float
    kind: str | None = None
    bad: bool = False
    position: Position | None = None


@dataclass
class Source:
    """Stored time counts the samples in the file; true time also counts its pauses.

    read: (signals of one rate, first stored sample, end) -> a new float array in their units.
    seconds: the stored length.
    resumptions: (stored time, true time) wherever recording went on after a pause.
    events: on true time.
    first_time: where a cropped Raw begins in its acquisition.
    floating: whether the samples can be NaN or infinite.
    packed: whether every read unpacks the file from its start.
    patient, born: only for removing them from free text.
    """

    name: str
    signals: list[Signal]
    read: SampleReader
    seconds: float
    files: list[Path] = field(default_factory=list)
    resumptions: list[tuple[float, float]] = field(default_factory=list)
    events: list[Event] = field(default_factory=list)
    start_time: datetime | None = None
    notes: list[str] = field(default_factory=list)
    first_time: float = 0.0
    floating: bool = False
    patient: str = field(default="", repr=False)
    born: date | None = field(default=None, repr=False)
    packed: bool = False


def cut_short(seconds: float, promised: float | None = None) -> str:
    of = f" of {promised:g} s" if promised else ""
    return f"The file is truncated: the first {seconds:g} s{of} are complete, and were read."
