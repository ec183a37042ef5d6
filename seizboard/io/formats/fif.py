"""FIF, through MNE, once it is known which files MNE will open and that their tags are sound."""

import gzip
import re
import struct
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import BinaryIO, NamedTuple

import mne
from mne.io.constants import FIFF

from seizboard.errors import SeizboardError
from seizboard.io.base.file_access import DataFile, allowed, beside, listing
from seizboard.io.base.limits import (
    MAX_ANNOTATION_BYTES,
    MAX_CHANNELS,
    MAX_EXPANDED_BYTES,
    MAX_LOADED_BYTES,
    check_limit,
    check_sfreq,
    damaged,
)
from seizboard.io.base.source import Source, cut_short
from seizboard.io.formats.raw import raw_source

_File = BinaryIO | gzip.GzipFile
_START = struct.pack(">iii", FIFF.FIFF_FILE_ID, FIFF.FIFFT_ID_STRUCT, 20)
_MAX_TAGS = 5_000_000
_MAX_PARTS = 500
# The most that deflate can pack into one byte.
_BEST_RATIO = 1032
_loading = ContextVar("loading", default=True)


class _Tag(NamedTuple):
    kind: int
    size: int
    place: int


@dataclass
class _Outline:
    """`following` holds every file that MNE might take for the next part."""

    following: list[Path] = field(default_factory=list)
    expanded: int = 0
    is_continuation: bool = False
    ends_in_buffer: bool = False


@contextmanager
def without_loading() -> Iterator[None]:
    """Within this block, a compressed file's samples are left packed."""
    token = _loading.set(False)
    try:
        yield
    finally:
        _loading.reset(token)


def first_part(path: Path) -> Path:
    """MNE names the parts x.fif, x-1.fif, …, or else x_split-01_eeg.fif, x_split-02_eeg.fif, …"""
    name = re.sub(r"_split-\d+_", "_split-01_", path.name)
    name = re.sub(r"-\d+(?=\.fif(\.gz)?$)", "", name, flags=re.IGNORECASE)
    first = beside(path, name) if name != path.name else None
    return first if first and _outline(path).is_continuation else path


def open_fif(path: Path) -> Source:
    outlines = _outlines(path, (), MAX_EXPANDED_BYTES)
    compressed = path.suffix.lower() == ".gz"
    try:
        raw = mne.io.read_raw_fif(
            path, allow_maxshield="yes", on_split_missing="ignore", verbose="error"
        )
    except Exception:  # MNE raises all sorts, with texts that may quote the header.
        raise SeizboardError(
            f"{path.name} is damaged, or is a FIF file without continuous data. Open the raw file."
        ) from None
    check_limit(path.name, "channels", len(raw.ch_names), MAX_CHANNELS)
    check_sfreq(path.name, raw.info["sfreq"])
    try:
        # Every read of a compressed file would start again from its beginning.
        fits = 8 * len(raw.ch_names) * raw.n_times <= MAX_LOADED_BYTES
        if compressed and fits and _loading.get():
            raw.load_data(verbose="error")
        source = raw_source(raw)
    except Exception:
        raise damaged(path.name, "its channels or samples cannot be read") from None
    source.packed = compressed and not _loading.get()
    last = outlines.get(source.files[-1].name, _Outline())
    if last.ends_in_buffer:
        source.seconds -= raw.buffer_size_sec
        source.notes.append(cut_short(source.seconds))
    elif last.following:
        source.notes.append(f"The part after {source.files[-1].name} is missing, so it ends early.")
    if outlines[path.name].is_continuation:
        source.notes.append("The earlier parts are missing, so times count from this one.")
    return source


def _outlines(path: Path, earlier: tuple[Path, ...], room: int) -> dict[str, _Outline]:
    if path.resolve() in earlier or len(earlier) > _MAX_PARTS:
        raise damaged(path.name, "its parts refer to each other in a circle")
    outlines = {path.name: _outline(path, room)}
    for part in dict.fromkeys(outlines[path.name].following):
        if allowed(part).exists():
            left = room - sum(outline.expanded for outline in outlines.values())
            outlines |= _outlines(part, (*earlier, path.resolve()), left)
    return outlines


def _outline(path: Path, room: int = MAX_EXPANDED_BYTES) -> _Outline:
    """`room` is how many bytes a compressed file may expand to."""
    if not allowed(path).is_file():
        raise damaged(path.name, "a part of it is not a file")
    try:
        with (gzip.open if path.suffix.lower() == ".gz" else open)(path, "rb") as file:
            if file.read(12) != _START:
                raise SeizboardError(f"{path.name} is not a FIF file. Copy or export it again.")
            expanded = _expanded_size(file, path, room) if isinstance(file, gzip.GzipFile) else 0
            return replace(_summarise(file, path), expanded=expanded)
    except (struct.error, EOFError, zlib.error, gzip.BadGzipFile):
        raise damaged(path.name, "its FIF tags are broken") from None


def _expanded_size(file: gzip.GzipFile, path: Path, room: int) -> int:
    """gzip's own figure allows a quick refusal, but it wraps at 4 GB, and so is checked."""
    packed = DataFile(path)
    size = int.from_bytes(packed.at(packed.size - 4, 4), "little")
    # A truncated file ends in any four bytes.
    if not room < size <= _BEST_RATIO * packed.size:
        size = file.seek(room + 1)
    if size > room:
        raise SeizboardError(
            f"{path.name} expands to more than {MAX_EXPANDED_BYTES / 2**20:g} MB, the limit for "
            "compressed FIF. Unpack it, as with gunzip, and open the .fif file."
        )
    return size


def _summarise(file: _File, path: Path) -> _Outline:
    outline, role, named = _Outline(), FIFF.FIFFV_ROLE_NEXT_FILE, False
    for tag in _tags(file, path.name):
        if tag.kind == FIFF.FIFF_DATA_BUFFER:
            file.seek(tag.place + 15 + tag.size)
            outline.ends_in_buffer = not file.read(1)
        elif tag.kind in (FIFF.FIFF_BLOCK_START, FIFF.FIFF_BLOCK_END):
            role, named = FIFF.FIFFV_ROLE_NEXT_FILE, False
        elif tag.kind == FIFF.FIFF_REF_ROLE:
            role = _integer(file, tag)
            outline.is_continuation |= role == FIFF.FIFFV_ROLE_PREV_FILE
        elif role == FIFF.FIFFV_ROLE_NEXT_FILE and tag.kind == FIFF.FIFF_REF_FILE_NAME:
            outline.following.append(path.parent / _content(file, tag).decode("latin-1"))
            named = True
        elif role == FIFF.FIFFV_ROLE_NEXT_FILE and tag.kind == FIFF.FIFF_REF_FILE_NUM and not named:
            stem = re.escape(re.sub(r"(-\d+)?\..*", "", path.name))
            pattern = rf"{stem}(\..*)?-{_integer(file, tag)}\..*"
            siblings = listing(path.parent, hidden=True)
            outline.following += [part for part in siblings if re.fullmatch(pattern, part.name)]
    return outline


def _tags(file: _File, name: str) -> Iterator[_Tag]:
    """In the order of the file's directory, which MNE prefers, or else of their chain."""
    directory = _integer(file, _Tag(0, 4, 36))
    if directory > 0 and (found := _tag(file, directory, name)):
        for kind, _, _, place in struct.iter_unpack(">4i", _content(file, found[0])):
            if place < 0:
                continue
            if not (found := _tag(file, place, name)) or found[0].kind != kind:
                raise damaged(name, "its FIF directory does not match its tags")
            yield found[0]
        return
    place = 0
    for _ in range(_MAX_TAGS):
        if place < 0 or not (found := _tag(file, place, name)):
            return
        tag, following = found
        if 0 < following <= place or (place == 0 and following):
            break
        yield tag
        place = following or place + 16 + tag.size
    raise damaged(name, "its FIF tags run in a circle")


def _tag(file: _File, place: int, name: str) -> tuple[_Tag, int] | None:
    file.seek(max(place, 0))
    head = file.read(16)
    if len(head) < 16 or place < 0:
        return None
    kind, _, size, following = struct.unpack(">4i", head)
    limit = MAX_LOADED_BYTES if kind == FIFF.FIFF_DATA_BUFFER else MAX_ANNOTATION_BYTES
    check_limit(name, "bytes in one FIF tag", size % 2**32, limit - 1)
    return _Tag(kind, size, place), following


def _content(file: _File, tag: _Tag) -> bytes:
    file.seek(tag.place + 16)
    return file.read(tag.size)


def _integer(file: _File, tag: _Tag) -> int:
    return int(struct.unpack(">i", _content(file, tag))[0])
