"""The one way in which readers reach files, so that they can be kept inside a folder."""

import os
from bisect import bisect_left
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path, PureWindowsPath
from typing import BinaryIO

from seizboard.errors import SeizboardError
from seizboard.io.base.limits import MAX_HEADER_BYTES
from seizboard.io.base.memo import once
from seizboard.io.base.text import read_text

_folders: ContextVar[tuple[Path, ...]] = ContextVar("folders", default=())


@contextmanager
def confined_to(folder: str | Path) -> Iterator[None]:
    """Within this block, `read` opens no file whose real path is outside `folder`."""
    token = _folders.set((*_folders.get(), Path(os.path.realpath(folder))))
    try:
        yield
    finally:
        _folders.reset(token)


def is_confined() -> bool:
    return bool(_folders.get())


def is_allowed(path: Path) -> bool:
    if "\0" in str(path):
        return False
    return all(Path(os.path.realpath(path)).is_relative_to(folder) for folder in _folders.get())


def allowed(path: Path) -> Path:
    if not is_allowed(path):
        raise SeizboardError(
            f"{path.name!r} leads outside the data folder. Copy the file itself into that folder."
        )
    return path


@once
def listing(folder: Path, hidden: bool = False) -> list[Path]:
    """What a folder holds. Hidden files include the ._ copies that macOS leaves."""
    try:
        entries = sorted(folder.iterdir()) if is_allowed(folder) else []
    except OSError:
        return []
    return [entry for entry in entries if hidden or not entry.name.startswith(".")]


@once
def _sorted_names(folder: Path) -> list[tuple[str, Path]]:
    return sorted((file.name.casefold(), file) for file in listing(folder))


def starting_with(folder: Path, start: str) -> list[Path]:
    """What a folder holds under names that begin so, in any letter case."""
    names, start = _sorted_names(folder), start.casefold()
    first, end = (bisect_left(names, (edge,)) for edge in (start, f"{start}\U0010ffff"))
    return [file for _, file in names[first:end]]


def beside(path: Path, *names: str) -> Path | None:
    """The first of these files that lies next to `path`, in any letter case.

    Only the last part of a name counts: headers hold the folders of the machine that wrote them.
    """
    for name in (PureWindowsPath(name.strip()).name for name in names):
        siblings = starting_with(path.parent, name)
        matches = [file for file in siblings if file.name.casefold() == name.casefold()]
        for file in sorted(matches, key=lambda file: file.name != name):
            if allowed(file).is_file():
                return file
    return None


def companion(path: Path, *suffixes: str) -> Path | None:
    """The file of the same name with one of these endings."""
    return beside(path, *(path.stem + suffix for suffix in suffixes))


def header_text(path: Path) -> str:
    return read_text(allowed(path), MAX_HEADER_BYTES)


class DataFile:
    """A file that is opened anew for each read: safe in threads, and nothing stays in memory."""

    def __init__(self, path: Path) -> None:
        self.name = path.name
        self._real = allowed(path).resolve()
        self._first_seen = self._real.stat()
        self.size = self._first_seen.st_size

    @contextmanager
    def opened(self) -> Iterator[BinaryIO]:
        try:
            with self._real.open("rb", buffering=0) as file:
                now, then = os.fstat(file.fileno()), self._first_seen
                replaced = now.st_ino != then.st_ino and now.st_mtime != then.st_mtime
                if replaced or now.st_size < self.size:
                    raise SeizboardError(f"{self.name} has changed on disk. Open it again.")
                yield file
        except OSError as error:
            raise SeizboardError(
                f"Cannot read {self.name}: {error.strerror}. Check that it is still there."
            ) from None

    def at(self, offset: int, size: int) -> bytes:
        """Up to `size` bytes; fewer where the file ends."""
        with self.opened() as file:
            return read_at(file, offset, size) if 0 <= offset < self.size else b""


def read_at(file: BinaryIO, offset: int, size: int) -> bytes:
    file.seek(offset)
    content = file.read(size)
    # Network drives may answer in parts.
    while len(content) < size and (more := file.read(size - len(content))):
        content += more
    return content
