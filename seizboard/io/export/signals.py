"""Signals on their way out, as a Raw or a FIF file."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from pathlib import Path

import mne
import numpy as np

from seizboard.errors import SeizboardError
from seizboard.recording.events import Event, to_annotations
from seizboard.recording.recording import TRUE_TIME, Recording, set_positions

FORMAT = "seizboard-sources-1"
# Anything larger is no voltage from a brain, but a source scaled to unit variance or the like.
_MAX_VOLTS = 0.1
# Beyond this MNE splits a FIF file into parts, which could not be moved into place at once.
_MAX_FIF_BYTES = 2_100_000_000


@dataclass(frozen=True)
class Signals:
    """`data` may hold NaN, which is written as zero. Times count from its first sample."""

    data: np.ndarray
    sfreq: float
    names: list[str]
    kinds: list[str]
    start_time: datetime | None
    events: list[Event]

    @property
    def in_volts(self) -> bool:
        return all(np.abs(finite(row)).max() < _MAX_VOLTS for row in self.data)


def prepare(
    data: np.ndarray,
    sfreq: float,
    names: Sequence[str],
    recording: Recording,
    start: float,
    events: Iterable[Event],
) -> Signals:
    data = np.atleast_2d(data)
    if data.ndim != 2 or not data.size or len(data) != len(names) or not sfreq > 0:
        raise SeizboardError(
            f"Cannot write data of shape {data.shape} at {sfreq:g} Hz under {len(names)} names. "
            "Give (sources, samples), with a name for each source."
        )
    gaps = [Event(first, last - first, "BAD_gap") for first, last in recording.gaps]
    length = data.shape[1] / sfreq
    shown = []
    for event in [*events, *gaps]:
        onset, end = max(event.onset - start, 0), min(event.end - start, length)
        if onset < end or (onset == end and not event.duration):
            shown.append(replace(event, onset=onset, duration=end - onset))
    kinds = {channel.name: channel.kind for channel in recording.channels}
    started = recording.start_time and recording.start_time + timedelta(seconds=start)
    return Signals(data, sfreq, [*names], [kinds.get(n, "eeg") for n in names], started, shown)


def write_fif(path: Path, signals: Signals) -> None:
    if 4 * signals.data.size > _MAX_FIF_BYTES:
        raise SeizboardError("These sources exceed the 2 GB of one FIF file. Write them as .edf.")
    # FIF's range of dates.
    dated = signals.start_time and 1902 <= signals.start_time.year <= 2037
    raw = _raw(signals if dated else replace(signals, start_time=None), FORMAT)
    # MNE insists on a lower-case ending.
    raw.save(path.with_suffix(".fif"), verbose="error")
    path.with_suffix(".fif").replace(path)


def to_raw(signals: Signals, recording: Recording, start: float) -> mne.io.RawArray:
    """Like a Raw cropped at `start`, so that it lines up with the recording's own."""
    dated = replace(signals, start_time=recording.start_time)
    raw = _raw(dated, TRUE_TIME, round(start * signals.sfreq))
    set_positions(raw, recording.channels)
    return raw


def _raw(signals: Signals, description: str, first_samp: int = 0) -> mne.io.RawArray:
    kinds = signals.kinds if signals.in_volts else "misc"
    info = mne.create_info(unique_names(signals.names, 64), signals.sfreq, kinds)
    info["description"] = description
    raw = mne.io.RawArray(finite(signals.data), info, first_samp, verbose="error")
    if signals.start_time:
        raw.set_meas_date(signals.start_time.replace(tzinfo=UTC))
    return raw.set_annotations(to_annotations(signals.events), verbose="error")


def finite(data: np.ndarray) -> np.ndarray:
    return np.nan_to_num(np.asarray(data, dtype=float), posinf=0, neginf=0)


def unique_names(names: Sequence[str], length: int) -> list[str]:
    short = [name[:length] for name in names]
    return [
        name if name and short.count(name) == 1 else f"{name[: length - 4]}#{number}"
        for number, name in enumerate(short, 1)
    ]
