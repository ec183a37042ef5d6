"""The per-patient seizure lists of CHB-MIT and Siena, turned into rows of a table."""

import re
from pathlib import Path

from seizboard.errors import SeizboardError
from seizboard.io.base.file_access import listing
from seizboard.io.base.memo import once
from seizboard.io.base.text import read_text
from seizboard.io.marks.tables import NotListed
from seizboard.recording.recording import Recording

SUMMARY_NAME = re.compile(r"(?:(.*)-summary|seizures-list-(.*))\.txt")

_FILE = re.compile(r'^[ \t"]*File\s+Name\s*:[ \t]*([^\n",;]*)', re.IGNORECASE | re.MULTILINE)
# The seizures' own numbers are ignored, since one published summary has them wrong.
_TIME = re.compile(
    r'^[ \t"]*(?:Seizure\s+(?:\d+\s+)?)?(Start|End)\s+Time\s*:[ \t]*([^\n"]*)',
    re.IGNORECASE | re.MULTILINE,
)
_REGISTRATION = re.compile(r"Registration\s+start\s+time\s*:[ \t]*(.*)", re.IGNORECASE)
_COUNT = re.compile(r"Number\s+of\s+Seizures\s+in\s+File\s*:\s*(\d{1,6})", re.IGNORECASE)


@once
def is_summary(text: str) -> bool:
    return bool(_FILE.search(text) and (_TIME.search(text) or _COUNT.search(text)))


def lists(summary: Path, file_name: str) -> bool:
    return _without_slips(file_name) in _listed_files(summary)


def seems_meant_for(summary: Path, recording: Path) -> bool:
    """Whether it is this patient's list, or that of no file in the folder."""
    patient = SUMMARY_NAME.sub(r"\1\2", summary.name.casefold())
    if patient and re.search(rf"{re.escape(patient)}(?!\d)", recording.name.casefold()):
        return True
    return _lists_only_others(summary)


@once
def _lists_only_others(summary: Path) -> bool:
    listed, beside = _listed_files(summary), listing(summary.parent)
    return bool(listed) and not any(_without_slips(file.name) in listed for file in beside)


def summary_rows(
    text: str, name: str, recording: Recording | None
) -> tuple[list[list[str]], list[str]]:
    """A heading, then the start and end of each seizure of this recording; and the notes."""
    by_file, notes = _blocks_by_file(text), []
    if recording is not None:
        blocks = by_file.get(_without_slips(recording.name), [])
        names = {file for file, _ in blocks}
        if not blocks:
            raise NotListed(
                f"{name} does not list {recording.name}. Give that patient's summary, "
                "and keep the recording's original name."
            )
        slips = sorted(file for file in names if file.casefold() != recording.name.casefold())
        notes += [f"{file} in {name} was taken to mean {recording.name}." for file in slips]
        notes += _start_notes(blocks[0][1], name, recording)
    elif len(by_file) > 1:
        raise SeizboardError(f"{name} covers several recordings. Say which one is meant.")
    else:
        blocks = _files_and_blocks(text)
    rows = [row for file, block in blocks for row in _pairs(block, file, name)]
    return [["clock start", "end"], *rows], notes


@once
def _listed_files(summary: Path) -> set[str]:
    try:
        return set(_blocks_by_file(read_text(summary)))
    except SeizboardError:
        return set()


@once
def _blocks_by_file(text: str) -> dict[str, list[tuple[str, str]]]:
    blocks: dict[str, list[tuple[str, str]]] = {}
    for file, block in _files_and_blocks(text):
        blocks.setdefault(_without_slips(file), []).append((file, block))
    return blocks


def _without_slips(file: str) -> str:
    """Siena's lists have PNO6-1.edf for PN06-1.edf, and PN01.edf and PN11-.edf for a first file."""
    file = file.casefold().removesuffix(".edf")
    if not (siena := re.fullmatch(r"pn ?([o\d]{2})[-_ ]*([\d.]*)", file)):
        return file
    return f"pn{siena[1].replace('o', '0')}-{siena[2] or 1}"


def _start_notes(block: str, name: str, recording: Recording) -> list[str]:
    """Siena's seizures go by the clock, so the list and the file should agree on the start."""
    stated, start = _REGISTRATION.search(block), recording.start_time
    clock = _first_time(stated[1]) if stated else ""
    if not start or not re.fullmatch(r"\d+:\d\d:\d\d", clock):
        return []
    own = f"{start:%H:%M:%S}"
    note = f"{name} has {recording.name} start at {clock}, but the file says {own}, which was used."
    return [note] if clock.zfill(8) != own else []


def _first_time(text: str) -> str:
    """Siena's lists mix colons with points, and follow some times with a remark."""
    clock = re.match(r"(\d{1,2})[.:](\d\d)[.:](\d\d)", text)
    return ":".join(clock.groups()) if clock else text.strip()


def _files_and_blocks(text: str) -> list[tuple[str, str]]:
    _, *parts = _FILE.split(text)
    return list(zip(map(str.strip, parts[::2]), parts[1::2], strict=True))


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
