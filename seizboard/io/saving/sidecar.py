"""The JSON beside an exported table of events, which says its version and what it holds."""

from pathlib import Path
from typing import Any

from seizboard import __version__
from seizboard.errors import SeizboardError
from seizboard.io.saving.atomic import dump_versioned, load_versioned

KIND = "events"
VERSION = 1
# Only marks are read with their recording, and a table is overwritten only by its own kind.
DETECTIONS, MARKS, TRUTH = "detections", "marks", "truth"
# For asking who wrote a sidecar, which does not depend on being able to read it.
_ANY_VERSION = 10**9

_COLUMNS = {
    "onset": {"Description": "Start of the event, from the start of the recording", "Units": "s"},
    "duration": {"Description": "Length of the event", "Units": "s"},
    "eventType": {"Description": "sz for a seizure, spike for a spike, bckg if there is no event"},
    "confidence": {"Description": "From 0 to 1, where the method gives one"},
    "channels": {"Description": "The channels that show the event, separated by commas"},
    "dateTime": {"Description": "Start of the recording, by the recorder's clock"},
    "recordingDuration": {"Description": "Length of the recording", "Units": "s"},
}
COLUMNS = tuple(_COLUMNS)


def sidecar_path(table: Path) -> Path:
    return table.with_suffix(".json")


def sidecar_text(holds: str = DETECTIONS) -> str:
    content: dict[str, Any] = {"GeneratedBy": [{"Name": "seizboard", "Version": __version__}]}
    return dump_versioned(KIND, VERSION, {"holds": holds} | content | _COLUMNS)


def held_by(table: Path) -> str | None:
    """What seizboard wrote this table to hold; None if someone else wrote it."""
    try:
        content = load_versioned(sidecar_path(table), KIND, _ANY_VERSION)
    except SeizboardError:
        return None
    return str(content.get("holds", DETECTIONS))


def holds_marks(table: Path) -> bool:
    return held_by(table) in (None, MARKS)


def check_version(table: Path) -> None:
    if held_by(table):
        load_versioned(sidecar_path(table), KIND, VERSION)
