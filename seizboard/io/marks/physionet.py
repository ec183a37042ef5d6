"""The per-patient seizure lists of CHB-MIT and Siena, turned into rows of a table."""

import re
from pathlib import Path

from seizboard.errors import SeizboardError
from seizboard.io.base.text import read_text
from seizboard.recording.recording import Recording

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
        blocks = _files_and_blocks(read_text(summary))
    except SeizboardError:
        return False
    return any(_is_about(file, file_name) for file, _ in blocks)


def summary_rows(text: str, name: str, recording: Recording | None) -> list[list[str]]:
    """A heading, then the start and end of each seizure of this recording."""
    blocks = _files_and_blocks(text)
    if recording is not None:
        blocks = [(file, block) for file, block in blocks if _is_about(file, recording.name)]
        if not blocks:
            raise SeizboardError(
                f"{name} does not list {recording.name}. Give that patient's summary, "
                "and keep the recording's original name."
            )
    elif len({file for file, _ in blocks}) > 1:
        raise SeizboardError(f"{name} covers several recordings. Say which one is meant.")
    rows = [row for file, block in blocks for row in _pairs(block, file, name)]
    return [["clock start", "end"], *rows]


def _is_about(listed: str, file_name: str) -> bool:
    """Siena lists a patient's only recording, PN01-1.edf, as PN01.edf."""
    only = re.sub(r"^(PN\d\d)-1\.", r"\1.", file_name)
    return listed.casefold() in (file_name.casefold(), only.casefold())


def _first_time(text: str) -> str:
    """Siena's lists mix colons with points, and follow some times with a remark."""
    clock = re.match(r"(\d{1,2})[.:](\d\d)[.:](\d\d)", text)
    return ":".join(clock.groups()) if clock else text.strip()


def _files_and_blocks(text: str) -> list[tuple[str, str]]:
    _, *parts = _FILE.split(text)
    # One of Siena's lists has the letter O for a zero.
    files = [re.sub(r"^PNO", "PN0", file.strip()) for file in parts[::2]]
    return list(zip(files, parts[1::2], strict=True))


def _pairs(block: str, file: str, name: str) -> list[list[str]]:
    found = _TIME.findall(block)
    edges = [edge.casefold() for edge, _ in found]
    count = int(stated[1]) if (stated := _COUNT.search(block)) else len(found) // 2
    times = [_first_time(text) for _, text in found]
    if edges != ["start", "end"] * count or not all(time[:1].isdigit() for time in times):
        raise SeizboardError(
            f"The entry for {file} in {name} lacks a seizure's start or end. "
            "Download it again, or correct it."
        )
    return [[start, end] for start, end in zip(times[::2], times[1::2], strict=True)]
