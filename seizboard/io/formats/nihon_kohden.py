"""Nihon Kohden: samples in .EEG, labels in .21E, the patient in .PNT and annotations in .LOG."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import accumulate
from pathlib import Path

import numpy as np

from seizboard.errors import SeizboardError
from seizboard.io.base.file_access import DataFile, companion
from seizboard.io.base.limits import (
    MAX_CHANNELS,
    MAX_HEADER_BYTES,
    MAX_PROMISED_BYTES,
    check_limit,
    check_sfreq,
    damaged,
)
from seizboard.io.base.source import Signal, Source, cut_short
from seizboard.io.base.text import decode
from seizboard.io.base.time_axis import pauses, true_time
from seizboard.io.formats._binary import Matrix, Settings
from seizboard.io.formats._code_pages import LANGUAGES, code_page, decoded
from seizboard.recording.events import Event

_SIGNATURE = re.compile(rb"(EEG|QI|DAE)-\w{3,6} +V\d\d\.\d\d")
# The first inputs of every headbox, for when the .21E file is lost.
_JACKS = "Fp1 Fp2 F3 F4 C3 C4 P3 P4 O1 O2 F7 F8 T3 T4 T5 T6 Fz Cz Pz E Pg1 Pg2 A1 A2 T1 T2"
_DC_INPUTS = {*range(42, 74), 76, 77}
_MICROVOLTS_PER_STEP = 3200 / 32768
_DC_MICROVOLTS_PER_STEP = 12002.9e3 / 32768
# Code, name and birth date.
_PATIENT_FIELDS = ((0x604, 0x60E), (0x62E, 0x64A), (0x660, 0x66A))
_MAX_LINES = 2 * MAX_CHANNELS
_LOG_ENTRY = 45
# A log block's fractions of a second, and the rest of its texts, are this many blocks on.
_SUBLOG = 22


@dataclass(frozen=True)
class _Block:
    """A stretch of recording. `codes` number the inputs; each frame ends in one more value."""

    offset: int
    samples: int
    sfreq: int
    codes: tuple[int, ...]
    started: datetime | None


def is_nihon_kohden(start: bytes) -> bool:
    return bool(_SIGNATURE.match(start))


def open_nihon_kohden(path: Path) -> Source:
    file = DataFile(path)
    blocks, notes = _whole_blocks(file)
    codes, sfreq = blocks[0].codes, blocks[0].sfreq
    gains = [_DC_MICROVOLTS_PER_STEP if c in _DC_INPUTS else _MICROVOLTS_PER_STEP for c in codes]
    places = [(block.offset, block.samples) for block in blocks]
    matrix = Matrix(file, np.dtype("<u2"), len(codes) + 1, places, np.array(gains), zero=32768)
    source = Source(path.name, [], matrix, matrix.samples / sfreq, [path], notes=notes)
    _add_times(source, blocks)
    names = _sidecar(source, ".21e", "the labels are the headbox's defaults, and may be wrong")
    patient = _sidecar(source, ".pnt", "the patient's details are unknown")
    log = _sidecar(source, ".log", "there are no annotations")
    settings = names.at(0, MAX_HEADER_BYTES) if names else b""
    details = patient.at(0, 0x700) if patient else b""
    person = [details[first:end].replace(b"\0", b"") for first, end in _PATIENT_FIELDS]
    entries = list(_log(log)) if log else []
    # Together, since one short text could be in any of several code pages.
    is_unicode = b"\0" in settings[:4]
    lines = [] if is_unicode else settings.splitlines()[:_MAX_LINES]
    page = code_page([*lines, *person, *(text for _, text in entries)])
    if page in LANGUAGES:
        source.notes.append(f"The texts were read as {LANGUAGES[page]} ({page}).")
    text = decode(decoded(settings, page).encode() if page in LANGUAGES and lines else settings)
    source.signals = [
        Signal(label, "µV", sfreq, "misc" if code in _DC_INPUTS else None)
        for label, code in zip(_labels(Settings(text, path.name), codes), codes, strict=True)
    ]
    stated = _moment(details[0x40:0x4E].decode("latin-1"), "%Y%m%d%H%M%S")
    source.start_time = source.start_time or stated
    source.patient = " ".join(decoded(field, page) for field in person)
    source.events += [
        Event(true_time(source.resumptions, onset), 0.0, decoded(entry, page))
        for onset, entry in entries
    ]
    return source


def _number(file: DataFile, offset: int, size: int) -> int:
    return int.from_bytes(file.at(offset, size), "little")


def _addresses(file: DataFile, table: int) -> list[int]:
    """A count, then for each block its address and a name."""
    entries = file.at(table + 1, 20 * _number(file, table, 1))
    return [int.from_bytes(entries[at : at + 4], "little") for at in range(0, len(entries), 20)]


def _whole_blocks(file: DataFile) -> tuple[list[_Block], list[str]]:
    controls = _addresses(file, 0x91)
    addresses = dict.fromkeys(at for control in controls for at in _addresses(file, control + 17))
    blocks = [_block(file, address) for address in addresses if 0 < address < file.size - 0x27]
    lost = len(addresses) - len(blocks)
    if blocks and file.at(0, 9) == b"EEG-1200A" and (extension := _number(file, 0x3EE, 4)):
        if len(addresses) > 1:
            raise SeizboardError(f"{file.name} is an EEG-1200 file with pauses. Export it as EDF+.")
        blocks = [_extended(file, blocks[0], extension)]
    promised = sum(block.samples for block in blocks)
    check_limit(file.name, "bytes of samples", 2 * promised, max(MAX_PROMISED_BYTES, file.size))
    blocks = [replace(block, samples=min(block.samples, _room(file, block))) for block in blocks]
    blocks = [block for block in blocks if block.samples > 0 and block.codes]
    if not blocks:
        raise damaged(file.name, "it holds no whole block of samples")
    check_sfreq(file.name, blocks[0].sfreq)
    if any((block.codes, block.sfreq) != (blocks[0].codes, blocks[0].sfreq) for block in blocks):
        raise SeizboardError(
            f"{file.name} changes its channels or its rate part way. Export each part as EDF."
        )
    samples = sum(block.samples for block in blocks)
    return blocks, [cut_short(samples / blocks[0].sfreq)] if lost or samples < promised else []


def _room(file: DataFile, block: _Block) -> int:
    return (file.size - block.offset) // (2 * len(block.codes) + 2)


def _block(file: DataFile, address: int) -> _Block:
    head = file.at(address, 0x27 + 2550)
    sfreq = int.from_bytes(head[0x1A:0x1C], "little") & 0x3FFF
    tenths, size = int.from_bytes(head[0x1C:0x20], "little"), 0x27 + 10 * head[0x26]
    # The start is in binary-coded decimal.
    started = _moment(head[0x14:0x1A].hex(), "%y%m%d%H%M%S")
    return _Block(address + size, tenths * sfreq // 10, sfreq, tuple(head[0x27:size:10]), started)


def _extended(file: DataFile, block: _Block, extension: int) -> _Block:
    """EEG-1200 keeps its real channels behind a chain of pointers; samples fill the rest."""
    address = _number(file, _number(file, extension + 18, 4) + 20, 4)
    count = _number(file, address + 68, 2)
    check_limit(file.name, "channels", count, MAX_CHANNELS)
    table = file.at(address + 72, 10 * count)
    codes = tuple(int.from_bytes(table[at : at + 2], "little") for at in range(0, len(table), 10))
    block = replace(block, offset=address + 72 + 10 * count, codes=codes)
    return replace(block, samples=_room(file, block))


def _moment(digits: str, layout: str) -> datetime | None:
    with suppress(ValueError):
        return datetime.strptime(digits, layout)
    return None


def _add_times(source: Source, blocks: list[_Block]) -> None:
    starts = [0, *accumulate(block.samples / block.sfreq for block in blocks)]
    clocks = [
        (at, block.started) for at, block in zip(starts, blocks, strict=False) if block.started
    ]
    if len(clocks) == len(blocks):
        source.start_time, source.resumptions = pauses(clocks, tolerance=1)
    elif len(blocks) > 1:
        source.events += [Event(at, 0, "boundary") for at in starts[1:-1]]
        source.notes.append("The recording was paused, but does not say for how long.")


def _sidecar(source: Source, suffix: str, loss: str) -> DataFile | None:
    with suppress(SeizboardError):
        path = companion(source.files[0], suffix)
        start = DataFile(path).at(0, 16) if path else b""
        if path and start and (suffix == ".21e" or is_nihon_kohden(start)):
            source.files.append(path)
            return DataFile(path)
    source.notes.append(f"The {suffix.upper()} file is missing or unreadable, so {loss}.")
    return None


def _labels(settings: Settings, codes: tuple[int, ...]) -> list[str]:
    labels = dict(enumerate(_JACKS.split()))
    labels |= {code: f"DC{code - 41:02}" for code in range(42, 74)} | {76: "Mark1", 77: "Mark2"}
    labels |= {code: f"X{code - 25}" for code in range(26, 37)}
    pairs = [*settings.pairs("REFERENCE"), *settings.pairs("ELECTRODE")]
    labels |= {int(code): label for code, label in pairs if re.fullmatch("[0-9]{1,5}", code)}
    return [labels.get(code, f"Ch{code + 1}") for code in codes]


def _log(file: DataFile) -> Iterator[tuple[float, bytes]]:
    """Entries count the time that was recorded, without the pauses."""

    def entries(index: int) -> list[bytes]:
        address = _number(file, 0x92 + 20 * index, 4)
        content = file.at(address + 0x14, _LOG_ENTRY * _number(file, address + 0x12, 1))
        starts = range(0, len(content) - _LOG_ENTRY + 1, _LOG_ENTRY)
        return [content[at : at + _LOG_ENTRY] for at in starts] if address else []

    count = _number(file, 0x91, 1)
    for index in range(count):
        main, rest = entries(index), entries(index + _SUBLOG) if count < _SUBLOG else []
        for entry, more in zip(main, rest if len(rest) == len(main) else [b""] * 255, strict=False):
            if entry[20:26].isdigit():
                onset = 3600 * int(entry[20:22]) + 60 * int(entry[22:24]) + int(entry[24:26])
                fraction = int(more[24:30]) / 1e6 if more[24:30].isdigit() else 0.0
                yield onset + fraction, (entry[:20] + more[:20]).replace(b"\0", b"")
