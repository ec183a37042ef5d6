"""Samples stored as a plain matrix of numbers, under a header of key=value lines."""

import re
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate
from pathlib import Path

import numpy as np

from seizboard.errors import SeizboardError
from seizboard.io.base.file_access import DataFile, beside, companion, read_at
from seizboard.io.base.limits import (
    MAX_CHANNELS,
    MAX_PROMISED_BYTES,
    check_limit,
    check_sfreq,
    damaged,
)
from seizboard.io.base.source import CHUNK_BYTES, cut_short
from seizboard.io.base.text import parse_number


@dataclass(frozen=True)
class Matrix:
    """`blocks` are (byte offset, samples), each holding a frame of `width` numbers per sample.

    A matrix that is `by_channel` has one block, in which each channel is stored whole.
    """

    file: DataFile
    dtype: np.dtype
    width: int
    blocks: Sequence[tuple[int, int]]
    gains: np.ndarray
    zero: float = 0
    by_channel: bool = False

    @property
    def samples(self) -> int:
        return sum(samples for _, samples in self.blocks)

    def __call__(self, picks: Sequence[int], first: int, end: int) -> np.ndarray:
        data = np.empty((len(picks), end - first))
        (self._fill_rows if self.by_channel else self._fill_frames)(data, list(picks), first, end)
        if self.zero:
            data -= self.zero
        data *= self.gains[list(picks), None]
        return data

    def _fill_rows(self, data: np.ndarray, picks: list[int], first: int, end: int) -> None:
        size, (offset, samples) = self.dtype.itemsize, self.blocks[0]
        with self.file.opened() as file:
            for row, pick in enumerate(picks):
                at = offset + size * (pick * samples + first)
                data[row] = np.frombuffer(read_at(file, at, size * (end - first)), self.dtype)

    def _fill_frames(self, data: np.ndarray, picks: list[int], first: int, end: int) -> None:
        frame, at = self.width * self.dtype.itemsize, first
        starts = [0, *accumulate(samples for _, samples in self.blocks)]
        with self.file.opened() as file:
            while at < end:
                block = bisect_right(starts, at) - 1
                stop = min(end, starts[block + 1], at + CHUNK_BYTES // frame)
                offset = self.blocks[block][0] + frame * (at - starts[block])
                values = np.frombuffer(read_at(file, offset, frame * (stop - at)), self.dtype)
                data[:, at - first : stop - first] = values.reshape(-1, self.width)[:, picks].T
                at = stop


def whole_file(
    path: Path,
    dtype: str,
    gains: Sequence[float],
    sfreq: float,
    promised: int = 0,
    offset: int = 0,
    by_channel: bool = False,
) -> tuple[Matrix, list[str]]:
    """As many samples as the file holds, with a note if the header `promised` another number."""
    file, frame = DataFile(path), len(gains) * np.dtype(dtype).itemsize
    check_sfreq(path.name, sfreq)
    check_limit(path.name, "bytes of samples", promised * frame, max(MAX_PROMISED_BYTES, file.size))
    samples, extra = divmod(file.size - offset, frame)
    if samples < 1:
        raise SeizboardError(f"{path.name} holds no samples. Copy or export it again.")
    if by_channel and (samples < promised or (extra and not promised)):
        raise damaged(path.name, "it is truncated, and stores one whole channel after another")
    notes = []
    if samples < promised or (extra and not promised):
        notes.append(cut_short(samples / sfreq, promised / sfreq))
    elif promised and (samples > promised or extra):
        notes.append(
            f"{path.name} is longer than its header says. The {promised / sfreq:g} s that the "
            "header describes were read; check that the two belong together."
        )
        samples = promised
    blocks = [(offset, samples)]
    return Matrix(file, np.dtype(dtype), len(gains), blocks, np.array(gains), 0, by_channel), notes


def data_part(header: Path, named: str, *suffixes: str) -> tuple[Path, list[str]]:
    """The file that a header names, or else the one that was renamed along with the header."""
    if found := beside(header, named):
        return found, []
    if found := companion(header, *suffixes):
        # The old name is not repeated, since files are often renamed to remove a patient's.
        return found, [f"{header.name} names another file; {found.name} was used."] if named else []
    raise SeizboardError(
        f"{header.name} is only a header. Put its samples beside it, as {header.stem}{suffixes[0]}."
    )


class Settings:
    """Sections of key=value lines, in any letter case. Lines before any section are in ""."""

    def __init__(self, text: str, name: str) -> None:
        self.name = name
        self._sections: dict[str, list[str]] = {}
        lines = self._sections.setdefault("", [])
        for line in map(str.strip, text.split("\n")):
            if heading := re.fullmatch(r"\[([^\]]*)\]", line):
                lines = self._sections.setdefault(heading[1].strip().casefold(), [])
            elif line and not line.startswith(";"):
                lines.append(line)

    def lines(self, section: str) -> list[str]:
        return self._sections.get(section.casefold(), [])

    def pairs(self, section: str) -> list[tuple[str, str]]:
        parts = (line.partition("=") for line in self.lines(section))
        return [(key.strip(), value.strip().strip('"')) for key, equals, value in parts if equals]

    def text(self, section: str, key: str) -> str:
        values = (value for name, value in self.pairs(section) if name.casefold() == key.casefold())
        return next(values, "")

    def number(self, section: str, key: str, default: float | None = None) -> float:
        """A number that is positive, or else equal to the default."""
        text = self.text(section, key)
        number = parse_number(text) if text else default
        if number is None or not (1e-30 < number < 1e30 or number == default):
            raise damaged(self.name, f"it gives no usable {key}")
        return number

    def channel_count(self, section: str, key: str) -> int:
        count = self.number(section, key)
        check_limit(self.name, "channels", count, MAX_CHANNELS)
        if count % 1:
            raise damaged(self.name, f"it gives no usable {key}")
        return int(count)
