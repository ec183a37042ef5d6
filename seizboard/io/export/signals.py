"""Writing signals as EDF+ and FIF."""

import math
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from pathlib import Path

import edfio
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
_EDF_LABEL_LENGTH = 16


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
        return all(np.abs(_finite(row)).max() < _MAX_VOLTS for row in self.data)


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
        if onset <= end:
            shown.append(replace(event, onset=onset, duration=end - onset))
    kinds = {channel.name: channel.kind for channel in recording.channels}
    started = recording.start_time and recording.start_time + timedelta(seconds=start)
    return Signals(data, sfreq, [*names], [kinds.get(n, "eeg") for n in names], started, shown)


def write_edf(path: Path, signals: Signals) -> None:
    length = signals.data.shape[1]
    per_record, record_seconds = _record_size(signals.sfreq, length)
    padding = -length % per_record
    events = signals.events
    if padding:
        events = [*events, Event(length / signals.sfreq, padding / signals.sfreq, "BAD_padding")]
    scale, unit = (1e6, "uV") if signals.in_volts else (1.0, "a.u.")
    rows = (np.pad(_finite(row) * scale, (0, padding)) for row in signals.data)
    started = signals.start_time
    dated = started is not None and 1985 <= started.year <= 2084  # All that EDF's header can hold.
    edfio.Edf(
        [
            _edf_signal(row, per_record / record_seconds, label, unit)
            for row, label in zip(rows, _edf_labels(signals), strict=True)
        ],
        recording=edfio.Recording(
            startdate=started.date() if started and dated else None, equipment_code=FORMAT
        ),
        starttime=started.time() if started else None,
        data_record_duration=record_seconds,
        annotations=[edfio.EdfAnnotation(e.onset, e.duration or None, e.label) for e in events],
    ).write(path)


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
    info = mne.create_info(_unique(signals.names, 64), signals.sfreq, kinds)
    info["description"] = description
    raw = mne.io.RawArray(_finite(signals.data), info, first_samp, verbose="error")
    if signals.start_time:
        raw.set_meas_date(signals.start_time.replace(tzinfo=UTC))
    return raw.set_annotations(to_annotations(signals.events), verbose="error")


def _finite(data: np.ndarray) -> np.ndarray:
    return np.nan_to_num(np.asarray(data, dtype=float), posinf=0, neginf=0)


def _record_size(sfreq: float, length: int) -> tuple[int, float]:
    """Samples and seconds in a data record, whose duration must fit in eight characters.

    The rate comes first, then ending on a whole record, then lasting about a second.
    """

    def seconds(samples: int) -> float:
        return round(samples / sfreq, 6 if samples < 9.9 * sfreq else 5)

    def cost(samples: int) -> tuple[float, bool, float]:
        error = abs(seconds(samples) * sfreq / samples - 1)
        return round(error, 11), length % samples > 0, abs(math.log(samples / sfreq))

    best = min(range(math.ceil(sfreq / 20), math.ceil(20 * sfreq) + 1), key=cost)
    return best, seconds(best)


def _edf_signal(row: np.ndarray, sfreq: float, label: str, unit: str) -> edfio.EdfSignal:
    # Two digits, so that the range is exact in the header's eight characters.
    peak = float(f"{max(1.1 * np.abs(row).max(), 1e-3):.2g}")
    return edfio.EdfSignal(
        row,
        sfreq,
        label=label,
        physical_dimension=unit,
        physical_range=(-peak, peak),
        digital_range=(-32767, 32767),
    )


def _edf_labels(signals: Signals) -> list[str]:
    prefixes = {"eeg": "", "ecog": "ECoG ", "seeg": "SEEG "}
    labels = (
        prefixes[kind] + name for kind, name in zip(signals.kinds, signals.names, strict=True)
    )
    plain = (unicodedata.normalize("NFKD", label).encode("ascii", "ignore") for label in labels)
    printable = ["".join(filter(str.isprintable, text.decode())).strip() for text in plain]
    return _unique(printable, _EDF_LABEL_LENGTH)


def _unique(names: Sequence[str], length: int) -> list[str]:
    short = [name[:length] for name in names]
    return [
        name if name and short.count(name) == 1 else f"{name[: length - 4]}#{number}"
        for number, name in enumerate(short, 1)
    ]
