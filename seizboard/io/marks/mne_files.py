"""Annotations that MNE saved as text or FIF, as the rows that its CSV would have."""

import re
import struct
from datetime import datetime, timedelta
from pathlib import Path

import mne

from seizboard.errors import SeizboardError
from seizboard.io.base.text import MAX_TEXT_BYTES, is_comment
from seizboard.io.marks.columns import Rows

FIF_ENDINGS = ("-annot.fif", "_annot.fif")

# The byte at which a FIF file says where its directory of tags is, if it has one.
_DIRECTORY_POINTER = 52
_HEADINGS = re.compile(r"^# (onset, duration, description.*)", re.MULTILINE)
_ORIGIN = re.compile(r"^# orig_time : (.*)", re.MULTILINE)


def is_mne_text(start: str) -> bool:
    return bool(_HEADINGS.search(start))


def text_rows(text: str, name: str) -> Rows:
    titles = [title.strip() for title in _HEADINGS.findall(text)[0].split(",")]
    rows = []
    for line in text.split("\n"):
        if line.strip(" ,") and not is_comment(line.split(",")[0].strip()):
            # MNE quotes no comma in a description.
            cells = line.split(",")
            end = 3 + max(len(cells) - len(titles), 0)
            rows.append([c.strip() for c in (*cells[:2], ",".join(cells[2:end]), *cells[end:])])
    origin = _ORIGIN.search(text)
    return [titles, *_dated(rows, origin[1].strip(" ,") if origin else None, name)]


def fif_rows(path: Path) -> Rows:
    try:
        if path.stat().st_size > MAX_TEXT_BYTES:
            raise SeizboardError(
                f"{path.name} is over {MAX_TEXT_BYTES >> 20} MB. Save the annotations alone."
            )
        _check_tags(path.read_bytes())
        with mne.utils.use_log_level("error"):
            marks = mne.read_annotations(path)
        rows = [
            [f"{mark['onset']:.6f}", f"{mark['duration']:.6f}", str(mark["description"]), names]
            for mark, names in zip(marks, map(":".join, marks.ch_names), strict=True)
        ]
    except SeizboardError:
        raise
    except Exception:  # MNE raises all sorts.
        raise SeizboardError(
            f"{path.name} is missing, damaged or without annotations. Save them again from MNE."
        ) from None
    origin = marks.orig_time.isoformat() if marks.orig_time else None
    return [["onset", "duration", "description", "ch_names"], *_dated(rows, origin, path.name)]


def _check_tags(content: bytes) -> None:
    """MNE saves annotations as one tag after another. It would follow a circle of tags for ever."""
    place, (directory,) = 0, struct.unpack_from(">i", content, _DIRECTORY_POINTER)
    while place < len(content):
        size, following = struct.unpack_from(">Ii", content, place + 8)
        place += 16 + size
        if directory > 0 or following > 0 or place > len(content):
            raise ValueError("The tags do not follow each other.")


def _dated(rows: Rows, origin: str | None, name: str) -> Rows:
    if origin is None:
        return rows
    try:
        start = datetime.fromisoformat(origin)
        return [[str(start + timedelta(seconds=float(onset))), *rest] for onset, *rest in rows]
    except (ValueError, OverflowError):
        raise SeizboardError(
            f"The orig_time or an onset in {name} is not a time. Save it again from MNE."
        ) from None
