"""Marks and verdicts, saved on the server as they are made, for when a tab or the server dies."""

import hashlib
import os
import secrets
import shutil
import sys
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from weakref import WeakKeyDictionary

from seizboard.errors import SeizboardError
from seizboard.io.marks.find import is_marks_file
from seizboard.io.saving.atomic import load_versioned, write_text, writing
from seizboard.recording.recording import Recording
from seizboard.workspace import file
from seizboard.workspace.review import Review

# From the start and the middle of a file: its header, and samples that no other file shares.
_SAMPLED_BYTES = 2**16


def state_folder() -> Path:
    if chosen := os.environ.get("SEIZBOARD_STATE"):
        return Path(chosen)
    usual = "Library/Application Support" if sys.platform == "darwin" else ".local/state"
    base = os.environ.get("LOCALAPPDATA" if os.name == "nt" else "XDG_STATE_HOME")
    return Path(base or Path.home() / usual) / "seizboard"


@dataclass(frozen=True)
class Offer:
    review: Review
    saved: datetime
    path: Path


class KeptWork:
    """One owner's. Each opening of a recording has a file, so none overwrites another's work.

    A file is a workspace of one recording, in a folder named by that recording's content.
    """

    def __init__(self, owner: str) -> None:
        self.folder = state_folder() / _hashed(owner.encode())
        self._paths: WeakKeyDictionary[Review, Path] = WeakKeyDictionary()
        self._kept: WeakKeyDictionary[Review, tuple[object, object]] = WeakKeyDictionary()

    def keep(self, review: Review) -> None:
        state = review.marks, review.decisions
        if self._kept.get(review) == state or not (review.has_work or review in self._kept):
            return
        if review not in self._kept:
            self.offer(review)  # Takes over the file that holds this very work, if there is one.
        with writing(self.folder):
            path = self._path(review)
            if review.has_work:
                for folder in (self.folder.parent, self.folder, path.parent):
                    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
                bare = Review(marks=review.marks, decisions=review.decisions)
                reference = file.Reference.to(review.recording, None)
                write_text(path, file.dump({}, [(reference, bare)], {}))
            else:
                path.unlink(missing_ok=True)
        self._kept[review] = state

    def offer(self, review: Review) -> Offer | None:
        """The latest work on this recording that `review` does not hold."""
        try:
            others = set(self._path(review).parent.glob("[!.]*.json")) - {self._path(review)}
            paths = {path: path.stat().st_mtime for path in others}
        except OSError:
            return None
        for path in sorted(paths, key=paths.__getitem__, reverse=True):
            with suppress(SeizboardError, IndexError, OSError):
                _, work, _ = file.parse(load_versioned(path, file.KIND, file.VERSION))
                kept = work[0][1]
                if _work(kept) != _work(review):
                    return Offer(kept, datetime.fromtimestamp(paths[path]), path)
                # As after a reload: this opening goes on where that one stopped.
                path.replace(self._path(review))
                self._kept[review] = review.marks, review.decisions
        return None

    def restore(self, offer: Offer, review: Review) -> None:
        review.take_up(offer.review)
        self.keep(review)
        self.discard(offer)

    def discard(self, offer: Offer) -> None:
        with writing(offer.path):
            offer.path.unlink(missing_ok=True)

    def count(self) -> int:
        """The recordings for which work is kept."""
        return len({path.parent for path in self.folder.glob("*/*.json")})

    def clear(self) -> None:
        """Work that is still open is kept again at its next change."""
        with writing(self.folder), suppress(FileNotFoundError):
            shutil.rmtree(self.folder)

    def _path(self, review: Review) -> Path:
        if review not in self._paths:
            name = f"{secrets.token_hex(8)}.json"
            self._paths[review] = self.folder / _identity(review.recording) / name
        return self._paths[review]


def _work(review: Review) -> tuple[set[object], set[object]]:
    return set(review.marks), set(review.decisions)


def _identity(recording: Recording) -> str:
    """The same wherever its files are moved or uploaded, and whatever is corrected."""
    parts = []
    for path in (path for path in recording.files if not is_marks_file(path)):
        with path.open("rb") as opened:
            size, start = path.stat().st_size, opened.read(_SAMPLED_BYTES)
            opened.seek(size // 2)
            parts.append(_hashed(b"%d%b%b" % (size, start, opened.read(_SAMPLED_BYTES))))
    return _hashed(" ".join(sorted(parts)).encode())


def _hashed(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:32]
