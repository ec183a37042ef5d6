"""The options that name input: corrections to the reader, and a patient's other recordings."""

from pathlib import Path
from typing import Any

from seizboard.console.options import Option, items, span
from seizboard.console.terminal import show_notes
from seizboard.errors import SeizboardError
from seizboard.io.read import read
from seizboard.io.stay.finding import files_in
from seizboard.recording.events import Event
from seizboard.recording.recording import Recording


def _types(texts: list[str]) -> dict[str, str] | str:
    if len(texts) == 1 and texts[0].isalpha():
        return texts[0]
    pairs = [item.rpartition("=") for item in items(texts)]
    if not all(name and kind for name, _, kind in pairs):
        raise SeizboardError("--types takes NAME=TYPE pairs, as in G1=ecog,X1=ecg, or one type.")
    return {name.strip(): kind.strip() for name, _, kind in pairs}


_PANEL = "Reading"
READING = [
    Option(
        "unit", "--unit", str, "The unit of the samples, if the file's is wrong.", _PANEL, "UNIT"
    ),
    Option(
        "types",
        "--types",
        list[str],
        "Channel types by name, or one type for all.",
        _PANEL,
        "NAME=TYPE,…",
        _types,
    ),
    Option("bads", "--bads", list[str], "Channels to leave out.", _PANEL, "A,B", items),
    Option(
        "bad_times",
        "--bad-times",
        list[str],
        "Artefacts to leave out, in seconds.",
        _PANEL,
        "START-STOP,…",
        lambda texts: [span(text, "--bad-times") for text in items(texts)],
    ),
    Option(
        "marks",
        "--marks",
        Path,
        "Seizure marks: an events.tsv, a CSV, or a CHB-MIT or Siena list.",
        _PANEL,
        "FILE",
        lambda path: str(path.expanduser().absolute()),
    ),
    Option("sfreq", "--sfreq", float, "The sampling rate of a CSV of samples.", _PANEL, "HZ"),
]
_ONE_PATIENT = "Join a stay's files even if they seem to be of several patients."
# For a command that takes a stay.
STAY_READING = [*READING, Option("one_patient", "--one-patient", bool, _ONE_PATIENT, _PANEL, "")]


def open_recording(paths: Path | list[Path], reading: dict[str, Any]) -> Recording:
    """Several files, or a folder, are a stay."""
    recording = read(files_in([paths] if isinstance(paths, Path) else paths), **reading)
    show_notes(recording.notes)
    return recording


def marked_seizures(paths: list[Path], reading: dict[str, Any]) -> list[tuple[Recording, Event]]:
    """Those of a patient's further recordings. --marks and --bad-times are the first one's."""
    pairs, shared = [], {k: v for k, v in reading.items() if k not in ("marks", "bad_times")}
    for path in paths:
        other = open_recording(path, shared)
        if not other.seizures:
            raise SeizboardError(
                f"No seizure is marked in {other.name}. List its seizures beside it, "
                f"in {other.paths[0].stem}_seizures.csv."
            )
        pairs += [(other, seizure) for seizure in other.seizures]
    return pairs
