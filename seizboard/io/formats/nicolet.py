"""Nicolet as the EPILEPSIAE database has it: a .head header, and samples in .data."""

from datetime import datetime
from pathlib import Path

from seizboard.io.base.file_access import header_text
from seizboard.io.base.limits import damaged
from seizboard.io.base.source import Signal, Source
from seizboard.io.formats._binary import Settings, data_part, whole_file

_DTYPES: dict[float, str] = {2: "<i2", 4: "<i4"}


def open_nicolet(path: Path) -> Source:
    header = Settings(header_text(path), path.name)
    count, sfreq = header.channel_count("", "num_channels"), header.number("", "sample_freq")
    labels = header.text("", "elec_names").strip("[]").split(",")
    dtype = _DTYPES.get(header.number("", "sample_bytes", 2))
    if len(labels) != count:
        raise damaged(path.name, f"it has {count} channels but names {len(labels)}")
    if dtype is None:
        raise damaged(path.name, "its sample_bytes is neither 2 nor 4")
    data, _ = data_part(path, "", ".data")
    gains = [header.number("", "conversion_factor")] * count
    matrix, notes = whole_file(data, dtype, gains, sfreq, int(header.number("", "num_samples", 0)))
    try:
        start = datetime.fromisoformat(header.text("", "start_ts")).replace(tzinfo=None)
    except ValueError:
        start = None
        notes.append("The start in the header is not a date and time, and was left unknown.")
    signals = [Signal(label, "µV", sfreq) for label in labels]
    seconds = matrix.samples / sfreq
    return Source(data.name, signals, matrix, seconds, [data, path], start_time=start, notes=notes)
