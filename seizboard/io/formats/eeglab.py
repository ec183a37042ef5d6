"""EEGLAB: a MATLAB .set file, old or 7.3, with the samples inside it or in .fdt."""

import math
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

from seizboard.errors import SeizboardError
from seizboard.io.base.limits import MAX_CHANNELS, check_limit, check_sfreq, damaged
from seizboard.io.base.source import Signal, Source
from seizboard.io.channels.types import stated_kind
from seizboard.io.formats._binary import data_part, whole_file
from seizboard.io.formats._matlab import load_matlab
from seizboard.io.formats.raw import array_source
from seizboard.recording.electrodes import Position
from seizboard.recording.events import Event

_FIELDS = ["data", "nbchan", "pnts", "trials", "srate", "chanlocs", "event", "subject"]


def open_eeglab(path: Path) -> Source:
    content = load_matlab(path, ["EEG", *_FIELDS])
    fields = content["EEG"] if isinstance(content.get("EEG"), dict) else content
    count, sfreq = _number(fields.get("nbchan")), _number(fields.get("srate"))
    if not count or count < 1 or not sfreq or "data" not in fields:
        raise SeizboardError(f"{path.name} is not one EEGLAB data set. Save it again from EEGLAB.")
    if (_number(fields.get("trials")) or 1) > 1:
        raise SeizboardError(f"{path.name} is cut into epochs. Open the continuous data set.")
    check_limit(path.name, "channels", count, MAX_CHANNELS)
    check_sfreq(path.name, sfreq)
    source = _samples(path, fields, int(count), sfreq)
    places = _records(fields.get("chanlocs"), "labels")
    if places and len(places) != count:
        raise damaged(path.name, f"it has {count:g} channels but describes {len(places)}")
    source.signals = [
        _signal(place, i, sfreq) for i, place in enumerate(places or [{}] * int(count))
    ]
    source.events = [
        e for mark in _records(fields.get("event"), "latency") if (e := _event(mark, sfreq))
    ]
    source.patient = _text(fields.get("subject"))
    if any(event.label == "boundary" and event.onset > 0 for event in source.events):
        source.notes.append("Stretches were cut out in EEGLAB; times count only what is left.")
    return source


def _samples(path: Path, fields: dict[str, Any], count: int, sfreq: float) -> Source:
    data, promised = fields["data"], max(int(_number(fields.get("pnts")) or 0), 0)
    if isinstance(data, str):
        part, renamed = data_part(path, data, ".fdt", ".dat")
        # The older .dat holds the transposed matrix.
        by_channel = part.suffix.lower() == ".dat"
        matrix, notes = whole_file(part, "<f4", [1.0] * count, sfreq, promised, 0, by_channel)
        seconds, files = matrix.samples / sfreq, [path, part]
        return Source(path.name, [], matrix, seconds, files, notes=renamed + notes, floating=True)
    if not isinstance(data, np.ndarray) or np.atleast_2d(data).shape[:-1] != (count,):
        raise damaged(path.name, f"its data are not a matrix of {count} channels")
    if data.dtype.kind not in "fiu":
        raise damaged(path.name, "its data are not real numbers")
    source = array_source(np.atleast_2d(data), sfreq, path.name)
    source.files.append(path)
    return source


def _records(struct: Any, key: str) -> list[dict[str, Any]]:
    """The elements of a struct array, which arrives as a list for each field, or bare if alone."""
    if isinstance(struct, list):
        return [element for element in struct if isinstance(element, dict)]
    if not isinstance(struct, dict) or key not in struct:
        return []
    if not _is_list(struct[key]):
        return [struct]
    columns = {name: column for name, column in struct.items() if _is_list(column)}
    return [
        {name: column[i] for name, column in columns.items() if i < len(column)}
        for i in range(len(struct[key]))
    ]


def _is_list(value: Any) -> bool:
    return isinstance(value, list) or (isinstance(value, np.ndarray) and value.ndim > 0)


def _number(value: Any) -> float | None:
    if isinstance(value, np.ndarray) and value.size == 1:
        value = value.item()
    return float(value) if isinstance(value, Real) and math.isfinite(value) else None


def _text(value: Any) -> str:
    number = _number(value)
    return str(value) if isinstance(value, str) else "" if number is None else f"{number:g}"


def _signal(place: dict[str, Any], index: int, sfreq: float) -> Signal:
    label = _text(place.get("labels")) or f"Ch{index + 1}"
    return Signal(
        label, "µV", sfreq, stated_kind(_text(place.get("type"))), False, _position(place)
    )


def _position(place: dict[str, Any]) -> Position | None:
    """EEGLAB's axes are front, left and up, usually in millimetres."""
    front, left, up = (_number(place.get(axis)) for axis in "XYZ")
    if front is None or left is None or up is None or not 0 < math.hypot(front, left, up) < 1e6:
        return None
    return -left / 1e3, front / 1e3, up / 1e3


def _event(mark: dict[str, Any], sfreq: float) -> Event | None:
    latency, label = _number(mark.get("latency")), _text(mark.get("type"))
    if latency is None:
        return None
    # A boundary's duration is that of the samples which were removed.
    samples = 0 if label == "boundary" else _number(mark.get("duration")) or 0
    return Event(max(latency - 1, 0) / sfreq, samples / sfreq if samples > 1 else 0.0, label)
