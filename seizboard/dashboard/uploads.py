"""Files that a visitor drops: written to disk chunk by chunk, capped, and private."""

import atexit
import base64
import hashlib
import re
import shutil
import tempfile
import threading
from collections import Counter
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from seizboard.errors import SeizboardError
from seizboard.io.marks.files import MARK_SUFFIXES
from seizboard.io.read import RECORDING_SUFFIXES

CHUNK_BYTES = 4 * 2**20
# A fortnight of hourly files, each with a table and its sidecar.
MAX_FILES = 1024
# Uploads outlive their tab by this many seconds, so that a reload finds them.
GRACE = 600.0

OPENABLE = {*RECORDING_SUFFIXES, *MARK_SUFFIXES, ".json"}
_lock = threading.Lock()
_tabs: Counter[Path] = Counter()
_deletions: dict[Path, threading.Timer] = {}


@cache
def upload_root() -> Path:
    root = Path(tempfile.mkdtemp(prefix="seizboard-uploads-")).resolve()
    atexit.register(shutil.rmtree, root, ignore_errors=True)
    return root


def delete_uploads() -> None:
    """Every visitor's."""
    shutil.rmtree(upload_root(), ignore_errors=True)
    upload_root.cache_clear()


@dataclass
class _File:
    index: int
    path: Path
    size: int
    received: int = 0


class Uploads:
    """One visitor's folder. Its name is a hash, so a saved path does not give the token away."""

    def __init__(self, token: str, limit: int) -> None:
        self.folder = upload_root() / hashlib.sha256(token.encode()).hexdigest()[:32]
        self.limit = limit
        self._files: list[_File] = []
        with _lock:
            _tabs[self.folder] += 1
            if deletion := _deletions.pop(self.folder, None):
                deletion.cancel()
            self.folder.mkdir(exist_ok=True)

    def begin(self, offered: list[dict[str, Any]]) -> None:
        """Accept a set of files, which get a folder of their own, or refuse them all."""
        if self._files:
            raise SeizboardError("An upload is still running. Drop these when it has ended.")
        names = [_checked_name(file["name"]) for file in offered]
        if len(names) > MAX_FILES or len({name.casefold() for name in names}) < len(names):
            raise SeizboardError(f"Drop up to {MAX_FILES} files at a time, each with its own name.")
        sizes = [max(int(file["size"]), 0) for file in offered]
        total = sum(sizes) + sum(path.stat().st_size for path in self.folder.glob("*/*"))
        if total > self.limit:
            raise SeizboardError(
                f"That would make {total / 2**20:,.0f} MB of uploads, and the limit is "
                f"{self.limit / 2**20:,.0f} MB. Close an uploaded recording, or put this one in "
                "the data folder."
            )
        batch = Path(tempfile.mkdtemp(dir=self.folder))
        self._files = [
            _File(int(file["index"]), batch / name, size)
            for file, name, size in zip(offered, names, sizes, strict=True)
        ]

    def wanted(self) -> tuple[int, int, int] | None:
        """The next chunk as (file, start, size); None when all have come."""
        if file := self._unfinished():
            return file.index, file.received, min(CHUNK_BYTES, file.size - file.received)
        return None

    def receive(self, content: str) -> None:
        if not (file := self._unfinished()):
            return
        try:
            chunk = base64.b64decode(content)
            if not 0 < len(chunk) <= file.size - file.received:
                raise OSError(0, "the browser could not read it")
            with file.path.open("ab") as output:
                output.write(chunk)
        except OSError as error:
            self.abandon()
            raise SeizboardError(
                f"Uploading {file.path.name} failed: {error.strerror}. Drop it again."
            ) from None
        file.received += len(chunk)

    @property
    def is_running(self) -> bool:
        return bool(self._files)

    @property
    def fraction(self) -> float:
        return sum(f.received for f in self._files) / max(sum(f.size for f in self._files), 1)

    def finish(self) -> list[Path]:
        paths, self._files = [file.path for file in self._files], []
        for path in paths:
            path.touch()
        return paths

    def abandon(self) -> None:
        if self._files:
            shutil.rmtree(self._files[0].path.parent, ignore_errors=True)
        self._files = []

    def discard(self, batch: Path, in_use: list[Path]) -> None:
        """Delete a set of uploaded files unless one of them is open."""
        if batch.parent == self.folder and not any(path.parent == batch for path in in_use):
            shutil.rmtree(batch, ignore_errors=True)

    def close(self) -> None:
        self.abandon()
        with _lock:
            _tabs[self.folder] -= 1
            if _tabs[self.folder] <= 0:
                del _tabs[self.folder]
                deletion = _deletions[self.folder] = threading.Timer(GRACE, _delete, [self.folder])
                deletion.daemon = True
                deletion.start()

    def _unfinished(self) -> _File | None:
        return next((file for file in self._files if file.received < file.size), None)


def _delete(folder: Path) -> None:
    with _lock:
        if _deletions.pop(folder, None):
            shutil.rmtree(folder, ignore_errors=True)


def _checked_name(name: str) -> str:
    if re.search(r"[/\\:\x00-\x1f]", name) or name.startswith(".") or len(name.encode()) > 240:
        raise SeizboardError(f"Cannot store a file named {name!r}. Rename it and drop it again.")
    if Path(name).suffix.lower() not in OPENABLE:
        raise SeizboardError(
            f"{name} is not a kind of file that seizboard opens. Drop a recording with all its "
            "parts, a table of marks, a target or a workspace."
        )
    return name
