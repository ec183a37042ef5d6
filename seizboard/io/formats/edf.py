"""EDF, EDF+ and BDF: samples by range, annotations, and the pauses of discontinuous files."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import timedelta
from pathlib import Path
from typing import BinaryIO

import numpy as np

from seizboard.errors import SeizboardError
from seizboard.io.base import limits
from seizboard.io.base.file_access import DataFile, read_at
from seizboard.io.base.limits import check_limit, damaged
from seizboard.io.base.source import CHUNK_BYTES, Signal, Source, cut_short
from seizboard.io.base.text import decode
from seizboard.io.formats.edf_header import Column, Header, read_header
from seizboard.recording.events import Event

_MAX_ANNOTATED_RECORDS = 20_000_000
_NUMBER = rb"\d{1,20}(?:[.,]\d{0,30})?"
_STAMP = re.compile(rb"([+-]?%b)\x14\x14" % _NUMBER)
_ANNOTATION = re.compile(rb"([+-]?%b)(?:\x15(%b)?)?\x14(.*)" % (_NUMBER, _NUMBER), re.DOTALL)
# Writers round their time stamps, so a smaller step between records is no pause.
_STAMP_JITTER = 0.011


def open_edf(path: Path) -> Source:
    file = DataFile(path)
    header = read_header(file)
    columns = [column for column in header.columns if column.samples and not column.is_text]
    if not columns:
        raise SeizboardError(
            f"{file.name} holds annotations but no signals. Open the recording it belongs to."
        )
    if header.record_seconds <= 0:
        raise damaged(file.name, "its EDF header gives no duration for a data record")
    records, notes = _count_records(file, header)
    source = Source(
        file.name,
        [_signal(column, header) for column in columns],
        _Samples(file, replace(header, patient=""), columns),
        records * header.record_seconds,
        [path],
        start_time=header.start_time,
        notes=[*header.notes, *notes],
        patient=header.patient,
    )
    check_limit(file.name, "days", source.seconds / 86400, limits.MAX_DAYS)
    if any(column.is_text and column.samples for column in header.columns):
        _add_annotations(source, file, header, records)
    return source


def _signal(column: Column, header: Header) -> Signal:
    # BioSemi numbers its scalp electrodes A1, A2 and so on, just as depth contacts are numbered.
    on_cap = column.transducer.startswith("Active Electrode") and re.fullmatch(
        r"[A-H]\d\d?", column.label
    )
    unit = column.unit if column.calibration else "uncalibrated"
    sfreq = round(column.samples / header.record_seconds, 9)
    return Signal(column.label, unit, sfreq, "eeg" if on_cap else None)


def _count_records(file: DataFile, header: Header) -> tuple[int, list[str]]:
    """The size of the file is believed, since a recorder that crashes leaves a stale count."""
    promised = (header.records or 1) * header.record_bytes
    check_limit(file.name, "bytes of samples", promised, max(limits.MAX_PROMISED_BYTES, file.size))
    records = (file.size - header.size) // header.record_bytes
    if not records:
        raise damaged(file.name, "it has an EDF header but not one whole record of samples")
    seconds = records * header.record_seconds
    if header.records == records:
        return records, []
    if header.records and header.records > records:
        return records, [cut_short(seconds, header.records * header.record_seconds)]
    fault = "too low" if header.records else "unknown"
    return records, [f"The header's record count is {fault}; the file holds {seconds:g} s."]


@dataclass(frozen=True)
class _Samples:
    file: DataFile
    header: Header
    columns: list[Column]

    def __call__(self, picks: Sequence[int], first: int, end: int) -> np.ndarray:
        data = np.empty((len(picks), end - first))
        if not data.size:
            return data
        columns = [self.columns[pick] for pick in picks]
        pieces = self._slices if self.header.record_bytes > CHUNK_BYTES else self._records
        with self.file.opened() as file:
            for row, at, digital in pieces(file, columns, first, end):
                gain, offset = columns[row].calibration or (1.0, 0.0)
                part = data[row, at - first : at - first + len(digital)]
                np.multiply(digital, gain, out=part)
                part += offset
        return data

    def _records(
        self, file: BinaryIO, columns: list[Column], first: int, end: int
    ) -> Iterator[tuple[int, int, np.ndarray]]:
        """(row, first sample, digital values), from many whole records at a time."""
        length, size = columns[0].samples, self.header.record_bytes
        last, step = -(-end // length), CHUNK_BYTES // size
        for record in range(first // length, last, step):
            count, start = min(step, last - record), record * length
            content = read_at(file, self.header.size + record * size, count * size)
            block = self._integers(content).reshape(count, -1)
            at = max(first, start)
            for row, column in enumerate(columns):
                values = block[:, column.first : column.first + length].ravel()
                yield row, at, values[at - start : end - start]

    def _slices(
        self, file: BinaryIO, columns: list[Column], first: int, end: int
    ) -> Iterator[tuple[int, int, np.ndarray]]:
        """The same from records too large to read whole: some files have only one."""
        length, width = columns[0].samples, self.header.width
        for record in range(first // length, -(-end // length)):
            low, high = max(first, record * length), min(end, (record + 1) * length)
            base = self.header.size + record * self.header.record_bytes
            for row, column in enumerate(columns):
                offset = base + width * (column.first + low - record * length)
                yield row, low, self._integers(read_at(file, offset, width * (high - low)))

    def _integers(self, content: bytes) -> np.ndarray:
        if self.header.width == 2:
            return np.frombuffer(content, "<i2")
        # Each 24-bit sample is read with the byte before it, which the signed shift drops.
        return np.ndarray(len(content) // 3, "<i4", b"\0" + content, strides=3) >> 8


def _add_annotations(source: Source, file: DataFile, header: Header, records: int) -> None:
    stamps, texts = _scan(file, header, records)
    origin = stamps[0] if math.isfinite(stamps[0]) else 0.0
    unreadable = 0
    for text in texts:
        if not (match := _ANNOTATION.fullmatch(text)):
            unreadable += 1
            continue
        onset, duration = _seconds(match[1]) - origin, _seconds(match[2] or b"0")
        labels = filter(None, match[3].split(b"\x14"))
        source.events += [Event(onset, duration, decode(label)) for label in labels]
        check_limit(file.name, "annotations", len(source.events), limits.MAX_ANNOTATIONS)
    if unreadable:
        source.notes.append(f"Damaged annotations were left out: {unreadable}.")
    if not all(map(_is_utf8, texts)):
        source.notes.append("The annotations are not UTF-8, and were read as Western European.")
    if source.start_time and abs(origin) < limits.MAX_DAYS * 86400:
        source.start_time += timedelta(seconds=origin)
    _add_pauses(source, header, stamps - origin)


def _scan(file: DataFile, header: Header, records: int) -> tuple[np.ndarray, list[bytes]]:
    """When each record starts (NaN if it does not say), and the annotations, still encoded."""
    places = [
        (header.size + header.width * column.first, header.width * column.samples)
        for column in header.columns
        if column.is_text and column.samples
    ]
    check_limit(file.name, "annotated records", records * len(places), _MAX_ANNOTATED_RECORDS)
    room = sum(size for _, size in places)
    check_limit(file.name, "bytes of annotations a record", room, limits.MAX_ANNOTATION_BYTES)
    stamps, step, total = np.full(records, np.nan), header.record_bytes, 0
    texts: list[bytes] = []
    with file.opened() as opened:
        for record in range(records):
            for offset, size in places:
                content = read_at(opened, offset + record * step, size).rstrip(b"\0")
                if offset == places[0][0] and (stamp := _STAMP.match(content)):
                    stamps[record] = _seconds(stamp[1])
                    if stamp.end() == len(content):
                        continue
                total += len(content)
                check_limit(file.name, "bytes of annotations", total, limits.MAX_ANNOTATION_BYTES)
                count = len(texts) + content.count(b"\x14") // 2
                check_limit(file.name, "annotations", count, limits.MAX_ANNOTATIONS)
                found = (match[0] for match in re.finditer(rb"[^\0]+", content))
                texts += (text for text in found if text.strip() and not _STAMP.fullmatch(text))
    return stamps, texts


def _seconds(number: bytes) -> float:
    return float(number.replace(b",", b"."))


def _is_utf8(text: bytes) -> bool:
    return text.decode(errors="ignore").encode() == text


def _add_pauses(source: Source, header: Header, stamps: np.ndarray) -> None:
    stamped = np.flatnonzero(np.isfinite(stamps))
    stored = stamped * header.record_seconds
    jumps = np.diff(stamps[stamped] - stored)
    # Some files that call themselves continuous have pauses too, but smaller slips are noise.
    least = _STAMP_JITTER if header.discontinuous else max(header.record_seconds / 2, _STAMP_JITTER)
    if not header.discontinuous and (jumps < -least).any():
        source.notes.append("The records' time stamps are out of order, and were ignored.")
        return
    resumed = np.flatnonzero(abs(jumps) > least) + 1
    check_limit(source.name, "gaps", len(resumed), limits.MAX_PIECES)
    source.resumptions = [(float(stored[i]), float(stamps[stamped[i]])) for i in resumed]
