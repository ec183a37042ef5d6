"""The per-patient seizure lists of CHB-MIT and Siena, turned into rows of a table."""

import re
from pathlib import Path

from seizboard.errors import SeizboardError
from seizboard.recording.core import Recording
from seizboard.recording.event_tables import is_about
from seizboard.recording.tables import read_text

_FILE = re.compile(r'^[ \t"]*File\s+Name\s*:[ \t]*([^\n",;]*)', re.IGNORECASE | re.MULTILINE)
# The seizures' own numbers are ignored, since one published summary has them wrong.
_TIME = re.compile(
    r'^[ \t"]*(?:Seizure\s+(?:\d+\s+)?)?(Start|End)\s+Time\s*:[ \t]*([^\n"]*)',
    re.IGNORECASE | re.MULTILINE,
)
_COUNT = re.compile(r"Number\s+of\s+Seizures\s+in\s+File\s*:\s*(\d{1,6})", re.IGNORECASE)


def is_summary(text: str) -> bool:
    return bool(_FILE.search(text) and (_TIME.search(text) or _COUNT.search(text)))


def lists(summary: Path, file_name: str) -> bool:
    try:
        listed = _FILE.findall(read_text(summary))
    except SeizboardError:
        return False
    return file_name.casefold() in (name.strip().casefold() for name in listed)


def summary_rows(text: str, name: str, recording: Recording | None) -> list[list[str]]:
    """A heading, then the start and end of each seizure of this recording."""
    _, *parts = _FILE.split(text)
    blocks = [(file.strip(), block) for file, block in zip(parts[::2], parts[1::2], strict=True)]
    if recording is not None:
        blocks = [(file, block) for file, block in blocks if is_about(file, recording)]
        if not blocks:
            raise SeizboardError(
                f"{name} does not list {recording.name}. Give that patient's summary, "
                "and keep the recording's original name."
            )
    elif len({file for file, _ in blocks}) > 1:
        raise SeizboardError(f"{name} covers several recordings. Say which one is meant.")
    rows = [row for file, block in blocks for row in _pairs(block, file, name)]
    return [["clock start", "end"], *rows]


def _pairs(block: str, file: str, name: str) -> list[list[str]]:
    found = _TIME.findall(block)
    edges = [edge.casefold() for edge, _ in found]
    count = int(stated[1]) if (stated := _COUNT.search(block)) else len(found) // 2
    times = [time.strip() for _, time in found]
    if edges != ["start", "end"] * count or not all(time[:1].isdigit() for time in times):
        raise SeizboardError(
            f"The entry for {file} in {name} lacks a seizure's start or end. "
            "Download it again, or correct it."
        )
    return [[start, end] for start, end in zip(times[::2], times[1::2], strict=True)]
