"""The header of an EDF or BDF file, read as leniently as real exports require."""

import re
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta

from seizboard.errors import SeizboardError
from seizboard.io.base.anonymize import MONTHS
from seizboard.io.base.file_access import DataFile
from seizboard.io.base.limits import MAX_CHANNELS, check_limit, damaged
from seizboard.io.base.text import decode, parse_number

_SIGNAL_FIELDS = {
    "label": 16,
    "transducer": 80,
    "unit": 8,
    "physical_min": 8,
    "physical_max": 8,
    "digital_min": 8,
    "digital_max": 8,
    "filters": 80,
    "samples": 8,
}
# What EDF+ writes in place of a date that it withholds.
_NO_DATE = datetime(1985, 1, 1)


@dataclass(frozen=True)
class Column:
    """One signal's part of each data record. `calibration` is gain and offset, if they are sane."""

    label: str
    transducer: str
    unit: str
    calibration: tuple[float, float] | None
    first: int
    samples: int

    @property
    def is_text(self) -> bool:
        return bool(re.fullmatch(r"[EB]DF[ _]Annotations?", self.label, re.IGNORECASE))


@dataclass(frozen=True)
class Header:
    """`width` is the bytes in a sample. `records` is what the header promises, if anything."""

    size: int
    width: int
    columns: list[Column]
    records: int | None
    record_seconds: float
    discontinuous: bool
    start_time: datetime | None
    notes: list[str]
    patient: str = field(repr=False)

    @property
    def record_bytes(self) -> int:
        return self.width * (self.columns[-1].first + self.columns[-1].samples)


def is_edf(start: bytes) -> bool:
    version = start[:8].strip(b" \0")
    return version in (b"0", b"\xffBIOSEMI") or (
        len(start) >= 256 and bool(re.fullmatch(rb"(\d\d\D\d\d\D\d\d){2}", start[168:184]))
    )


def read_header(file: DataFile) -> Header:
    fixed = file.at(0, 256)
    if not is_edf(fixed):
        page = " but a web page" if fixed.lstrip().startswith(b"<") else ""
        raise SeizboardError(
            f"{file.name} is not an EDF or BDF file{page}. Download or export it again."
        )
    count = _whole(fixed[252:256])
    if not count:
        raise damaged(file.name, "its EDF header gives no number of signals")
    check_limit(file.name, "channels", count, MAX_CHANNELS)
    size = 256 * (count + 1)
    if file.size < size:
        raise damaged(file.name, "it ends inside its EDF header")
    start_time, notes = _start_time(_text(fixed[168:176]), _text(fixed[176:184]), fixed[88:168])
    header = Header(
        size=size,
        width=3 if fixed[0] == 255 or fixed[192:197] in (b"24BIT", b"BDF+C", b"BDF+D") else 2,
        columns=_columns(file.at(256, size - 256), count, file.name),
        records=_whole(fixed[236:244]) or None,
        record_seconds=parse_number(_text(fixed[244:252])) or 0.0,
        discontinuous=fixed[195:197].upper() == b"+D",
        start_time=start_time,
        notes=notes,
        patient=_text(fixed[8:88]),
    )
    # A header that says it is padded is believed only if the samples then fill the file exactly.
    stated = _whole(fixed[184:192]) or 0
    padded = stated > size and stated + (header.records or 0) * header.record_bytes == file.size
    return replace(header, size=stated) if padded else header


def _text(content: bytes) -> str:
    return decode(content.replace(b"\0", b" ")).strip()


def _whole(content: bytes) -> int | None:
    number = parse_number(_text(content))
    return int(number) if number is not None and number >= 0 and number.is_integer() else None


def _columns(content: bytes, count: int, name: str) -> list[Column]:
    fields, at = {}, 0
    for key, width in _SIGNAL_FIELDS.items():
        fields[key] = [content[at + i * width : at + (i + 1) * width] for i in range(count)]
        at += count * width
    columns, first = [], 0
    for i, (label, transducer, unit, *ranges, _, length) in enumerate(
        zip(*fields.values(), strict=True)
    ):
        samples = _whole(length)
        if samples is None:
            raise damaged(name, f"its EDF header gives no sample count for signal {i + 1}")
        # Japanese systems write the micro sign in Shift JIS.
        unit = unit.replace(b"\x83\xca", b"u")
        texts = _text(label), _text(transducer), _text(unit)
        columns.append(Column(*texts, _calibration(ranges), first, samples))
        first += samples
    return columns


def _calibration(ranges: list[bytes]) -> tuple[float, float] | None:
    numbers = [parse_number(_text(number)) for number in ranges]
    known = [number for number in numbers if number is not None and abs(number) < 1e12]
    if len(known) < 4:
        return None
    low, high, digital_low, digital_high = known
    if low == high or abs(digital_high - digital_low) < 1:
        return None
    gain = (high - low) / (digital_high - digital_low)
    return gain, low - gain * digital_low


def _start_time(day: str, clock: str, recording: bytes) -> tuple[datetime | None, list[str]]:
    parts = [int(part) for part in re.findall(r"[0-9]{1,2}", clock)]
    if len(parts) != 3 or parts[0] > 24 or max(parts) > 60:
        return None, ["The start time in the header is not a time, and was left unknown."]
    since_midnight = timedelta(hours=parts[0], minutes=parts[1], seconds=parts[2])
    notes = []
    if parts[0] == 24 or 60 in parts:
        notes.append(f"The start time overflows the clock, and was taken as {since_midnight}.")
    midnight = _date(day, _text(recording))
    if midnight is None:
        notes.append("The start date in the header is not a date, and was left unknown.")
    start = (midnight or _NO_DATE) + since_midnight
    return None if start == _NO_DATE else start, notes


def _date(short: str, recording: str) -> datetime | None:
    """EDF+ repeats the date with its century, which counts unless the two disagree."""
    dates = []
    if match := re.fullmatch(r"(\d\d?)\D+(\d\d?)\D+(\d\d?)", short):
        day, month, year = map(int, match.groups())
        with suppress(ValueError):
            dates.append(datetime(year + (1900 if year >= 85 else 2000), month, day))
    if match := re.match(r"startdate (\d\d?)-(\w{3})-([12]\d{3})", recording.casefold()):
        with suppress(ValueError):
            long = datetime(int(match[3]), MONTHS.index(match[2]) + 1, int(match[1]))
            if not dates or f"{long:%y%m%d}" == f"{dates[0]:%y%m%d}":
                return long
    return dates[0] if dates else None
