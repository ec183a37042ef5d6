"""Which file beside a recording holds its marks."""

import re
from pathlib import Path

from seizboard.io.channels.bids import table_stem
from seizboard.io.marks.physionet import lists
from seizboard.io.saving.sidecar import holds_marks


def find_marks(recording_path: str | Path) -> Path | None:
    """The file of marks beside a recording, if any. Exported detections never pass for marks."""
    path = Path(recording_path)
    try:
        beside = {file.name.casefold(): file for file in sorted(path.parent.iterdir())}
    except OSError:
        return None
    stem = table_stem(path.stem.casefold())
    for ending in ("_events.tsv", "_events.csv", "_seizures.csv", "_marks.csv", ".csv_bi"):
        if (file := beside.get(stem + ending)) and file.is_file() and holds_marks(file):
            return file
    for name, file in beside.items():
        if re.fullmatch(r".*-summary\.txt|seizures-list-.*\.txt", name) and lists(file, path.name):
            return file
    return None
