"""BrainVision: a .vhdr header, .vmrk markers, and samples in .eeg or .dat."""

import math
import re
from contextlib import suppress
from datetime import datetime
from pathlib import Path

import numpy as np

from seizboard.errors import SeizboardError
from seizboard.io.base.file_access import allowed, header_text
from seizboard.io.base.limits import (
    MAX_ANNOTATIONS,
    MAX_TABLE_BYTES,
    check_limit,
    check_sfreq,
    damaged,
)
from seizboard.io.base.source import Signal, Source
from seizboard.io.base.text import parse_number, read_text
from seizboard.io.base.time_axis import pauses, true_time
from seizboard.io.formats._binary import Settings, data_part, whole_file
from seizboard.io.formats.raw import array_source
from seizboard.recording.electrodes import HEAD_RADIUS, Position
from seizboard.recording.events import Event
from seizboard.recording.recording import SampleReader

_COMMON, _BINARY, _ASCII = "Common Infos", "Binary Infos", "ASCII Infos"
_DTYPES = {"INT_16": "i2", "UINT_16": "u2", "INT_32": "i4", "IEEE_FLOAT_32": "f4"}


def open_brainvision(path: Path) -> Source:
    header = Settings(header_text(path), path.name)
    if not header.lines(_COMMON):
        raise SeizboardError(f"{path.name} is not a BrainVision header. Export it again.")
    if "FREQ" in header.text(_COMMON, "DataType").upper():
        raise SeizboardError(f"{path.name} holds spectra. Export the continuous EEG instead.")
    sfreq = _sfreq(header.number(_COMMON, "SamplingInterval"))
    check_sfreq(path.name, sfreq)
    signals, gains = _signals(header, sfreq)
    data, renamed = data_part(path, header.text(_COMMON, "DataFile"), ".eeg", ".dat", ".seg")
    is_text = header.text(_COMMON, "DataFormat").upper() == "ASCII"
    read, samples, notes = (_text_samples if is_text else _samples)(header, data, gains, sfreq)
    source = Source(path.name, signals, read, samples / sfreq, [path, data], floating=True)
    source.notes += [*renamed, *notes]
    try:
        markers, renamed = data_part(path, header.text(_COMMON, "MarkerFile"), ".vmrk")
        entries = Settings(header_text(markers), markers.name).pairs("Marker Infos")
    except SeizboardError:
        source.notes.append("The marker file (.vmrk) is missing or unreadable: no annotations.")
        return source
    if not markers.stat().st_size:
        source.notes.append(f"{markers.name} is empty, so there are no annotations.")
    source.files.append(markers)
    source.notes += renamed
    _add_markers(source, [entry for _, entry in entries], sfreq)
    return source


def _sfreq(microseconds: float) -> float:
    """The interval is rounded in the header: 3333.33 µs stands for 300 Hz."""
    exact = 1e6 / microseconds
    return float(round(exact)) if math.isclose(exact, round(exact), rel_tol=2e-6) else exact


def _fields(entry: str, count: int) -> list[str]:
    fields = [field.replace(r"\1", ",").strip() for field in entry.split(",")]
    return (fields + [""] * count)[:count]


def _signals(header: Settings, sfreq: float) -> tuple[list[Signal], list[float]]:
    entries = {key.casefold(): entry for key, entry in header.pairs("Channel Infos")}
    places = {key.casefold(): entry for key, entry in header.pairs("Coordinates")}
    count = header.channel_count(_COMMON, "NumberOfChannels")
    if set(entries) != {f"ch{number + 1}" for number in range(count)}:
        raise damaged(header.name, f"it has {count} channels but does not list exactly those")
    signals, gains = [], []
    for key in (f"ch{number + 1}" for number in range(count)):
        label, _, resolution, unit = _fields(entries[key], 4)
        gain = parse_number(resolution or "1")
        if gain is None or not 1e-30 < abs(gain) < 1e30:
            raise damaged(header.name, f"it gives no usable resolution for channel {key[2:]}")
        # Many writers leave the unit out, which the format defines as microvolts.
        signals.append(Signal(label, unit or "µV", sfreq, position=_position(places.get(key, ""))))
        gains.append(gain)
    return signals, gains


def _position(entry: str) -> Position | None:
    """From a radius (1 on an ideal head, or millimetres) and two angles in degrees."""
    radius, theta, phi = map(parse_number, _fields(entry, 3))
    if not radius or theta is None or phi is None or not 0 < radius < 1e3:
        return None
    radius = HEAD_RADIUS if radius == 1 else radius / 1e3
    theta, phi = math.radians(theta), math.radians(phi)
    flat = radius * math.sin(theta)
    return flat * math.cos(phi), flat * math.sin(phi), radius * math.cos(theta)


def _by_channel(header: Settings) -> bool:
    orientation = header.text(_COMMON, "DataOrientation").upper()
    if orientation not in ("", "MULTIPLEXED", "VECTORIZED"):
        raise damaged(header.name, "its DataOrientation is neither MULTIPLEXED nor VECTORIZED")
    return orientation == "VECTORIZED"


def _samples(
    header: Settings, data: Path, gains: list[float], sfreq: float
) -> tuple[SampleReader, int, list[str]]:
    dtype = _DTYPES.get(header.text(_BINARY, "BinaryFormat").upper())
    if dtype is None:
        raise damaged(header.name, f"its BinaryFormat is none of {', '.join(_DTYPES)}")
    order = ">" if header.text(_BINARY, "UseBigEndianOrder").upper() == "YES" else "<"
    promised = int(header.number(_COMMON, "DataPoints", 0))
    offset = int(header.number(_BINARY, "DataOffset", 0))
    matrix, notes = whole_file(
        data, order + dtype, gains, sfreq, promised, offset, _by_channel(header)
    )
    return matrix, matrix.samples, notes


def _text_samples(
    header: Settings, data: Path, gains: list[float], sfreq: float
) -> tuple[SampleReader, int, list[str]]:
    lines = read_text(allowed(data), MAX_TABLE_BYTES).split("\n")
    lines = lines[int(header.number(_ASCII, "SkipLines", 0)) :]
    skipped = int(header.number(_ASCII, "SkipColumns", 0))
    comma = "." if header.text(_ASCII, "DecimalSymbol") == "," else " "
    try:
        cells = (line.replace(",", comma).split()[skipped:] for line in lines if line.strip())
        values = np.array([np.array(row, dtype=float) for row in cells])
    except ValueError:
        raise damaged(data.name, "its rows are not all numbers, or differ in length") from None
    values = values if _by_channel(header) else values.T
    if values.ndim != 2 or len(values) != len(gains):
        raise damaged(data.name, f"it does not hold the {len(gains)} channels of its header")
    with np.errstate(over="ignore"):
        scaled = values * np.array(gains)[:, None]
    return array_source(scaled, sfreq, data.name).read, values.shape[1], []


def _add_markers(source: Source, entries: list[str], sfreq: float) -> None:
    check_limit(source.name, "annotations", len(entries), MAX_ANNOTATIONS)
    marks, clocks, unreadable = [], [], 0
    for kind, text, place, length, _, stamp in (_fields(entry, 6) for entry in entries):
        sample, samples = parse_number(place), parse_number(length) or 0
        if sample is None:
            unreadable += 1
            continue
        at = max(sample - 1, 0) / sfreq
        if kind.casefold() != "new segment":
            label = text if kind.casefold() in ("", "comment") else f"{kind}/{text}".rstrip("/")
            marks.append((at, samples / sfreq if samples > 1 else 0.0, label))
        elif moment := _moment(stamp):
            clocks.append((at, moment))
        elif at:
            marks.append((at, 0.0, "boundary"))
    if unreadable:
        source.notes.append(f"Damaged markers were left out: {unreadable}.")
    source.start_time, source.resumptions = pauses(sorted(clocks), tolerance=1 / sfreq)
    for at, duration, label in marks:
        onset = true_time(source.resumptions, at)
        last = true_time(source.resumptions, at + duration - 1 / sfreq) + 1 / sfreq
        source.events.append(Event(onset, last - onset if duration else 0.0, label))


def _moment(stamp: str) -> datetime | None:
    if re.fullmatch(r"[12]\d{13,19}", stamp):
        with suppress(ValueError):
            return datetime.strptime(stamp.ljust(20, "0"), "%Y%m%d%H%M%S%f")
    return None
