"""Persyst: a .lay header with the comments, and samples in .dat."""

import re
from contextlib import suppress
from datetime import datetime
from itertools import pairwise
from pathlib import Path

from seizboard.errors import SeizboardError
from seizboard.io.base.file_access import header_text
from seizboard.io.base.limits import MAX_ANNOTATIONS, MAX_PIECES, check_limit, damaged
from seizboard.io.base.source import Signal, Source
from seizboard.io.base.text import parse_number
from seizboard.io.base.time_axis import true_time
from seizboard.io.formats._binary import Settings, data_part, whole_file
from seizboard.recording.events import Event

_INFO = "FileInfo"
_DTYPES = {"0": "<i2", "7": "<i4"}
_DATES = ("%m/%d/%Y", "%m/%d/%y", "%d-%m-%Y", "%Y-%m-%d", "%Y.%m.%d", "%d.%m.%Y", "%Y/%m/%d")


def open_persyst(path: Path) -> Source:
    header = Settings(header_text(path), path.name)
    if not header.lines(_INFO):
        raise SeizboardError(f"{path.name} is not a Persyst layout. Export it again.")
    dtype = _DTYPES.get(header.text(_INFO, "DataType"))
    if dtype is None or header.text(_INFO, "FileType").casefold() not in ("", "interleaved"):
        raise SeizboardError(
            f"{path.name} does not describe 16-bit or 32-bit interleaved samples. "
            "Open the recording that it refers to, or export it as EDF."
        )
    sfreq = header.number(_INFO, "SamplingRate")
    labels = _labels(header)
    data, renamed = data_part(path, header.text(_INFO, "File"), ".dat")
    gains = [header.number(_INFO, "Calibration")] * len(labels)
    offset = int(header.number(_INFO, "HeaderLength", 0))
    matrix, notes = whole_file(data, dtype, gains, sfreq, offset=offset)
    details = ("First", "Middle", "Last", "ID", "BirthDate")
    source = Source(
        path.name,
        [Signal(label, "µV", sfreq) for label in labels],
        matrix,
        matrix.samples / sfreq,
        [path, data],
        _resumptions(header, sfreq, matrix.samples),
        notes=[*renamed, *notes],
        patient=" ".join(header.text("Patient", detail) for detail in details),
    )
    _add_start(source, header.text("Patient", "TestDate"), header.text("Patient", "TestTime"))
    _add_comments(source, header.lines("Comments"))
    return source


def _labels(header: Settings) -> list[str]:
    """The map gives each channel's column, and need not list them in order."""
    count = header.channel_count(_INFO, "WaveformCount")
    entries = [line.rpartition("=") for line in header.lines("ChannelMap")]
    labels = {parse_number(column): label for label, _, column in entries}
    if not entries:
        return [f"Ch{column}" for column in range(1, count + 1)]
    if len(entries) != count or set(labels) != set(range(1, count + 1)):
        raise damaged(header.name, f"it has {count} channels but does not map exactly those")
    return [labels[column] for column in range(1, count + 1)]


def _resumptions(header: Settings, sfreq: float, samples: int) -> list[tuple[float, float]]:
    """SampleTimes pairs sample numbers with the time of day. Clips keep their parent's list."""
    pairs = [(parse_number(a), parse_number(b)) for a, b in header.pairs("SampleTimes")]
    times = [(a / sfreq, b) for a, b in pairs if a is not None and b is not None and a < samples]
    check_limit(header.name, "sample times", len(times), 20 * MAX_PIECES)
    resumptions, delay = [], 0.0
    for (stored_before, before), (stored, clock) in pairwise(sorted(times)):
        pause = (clock - before) - (stored - stored_before)
        # The clock starts again at midnight, and drifts a little against the amplifier's.
        pause += 86400 if pause < -43200 else 0
        if abs(pause) > 0.1 + 2e-4 * (stored - stored_before):
            delay += pause
            resumptions.append((stored, stored + delay))
    return resumptions


def _add_start(source: Source, day: str, clock: str) -> None:
    clock = re.sub(r"^(\d\d?)[.:](\d\d)[.:](\d\d)", r"\1:\2:\3", clock)
    for date_format in _DATES:
        for time_format in ("%H:%M:%S", "%H:%M:%S.%f", "%I:%M:%S %p"):
            with suppress(ValueError):
                start = datetime.strptime(f"{day} {clock}", f"{date_format} {time_format}")
                source.start_time = start
                return
    if day or clock:
        source.notes.append("The start in the header is not a date and time, and was left unknown.")


def _add_comments(source: Source, lines: list[str]) -> None:
    check_limit(source.name, "annotations", len(lines), MAX_ANNOTATIONS)
    for fields in (line.split(",", 4) for line in lines):
        if len(fields) == 5 and (at := parse_number(fields[0])) is not None:
            onset = true_time(source.resumptions, at)
            source.events.append(Event(onset, parse_number(fields[1]) or 0.0, fields[4]))
    if unreadable := len(lines) - len(source.events):
        source.notes.append(f"Damaged comments were left out: {unreadable}.")
