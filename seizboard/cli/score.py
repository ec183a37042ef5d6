"""`seizboard score`."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from seizboard.console.options import AsJson
from seizboard.console.printing import print_json
from seizboard.console.terminal import say, show_notes, show_table
from seizboard.errors import SeizboardError
from seizboard.io.export.naming import output_stems
from seizboard.io.marks.find import is_marks_file, marked_recording, marked_stem, preference
from seizboard.io.marks.read import Marks, load_marks
from seizboard.io.read import find_recordings, read
from seizboard.recording.events import Event
from seizboard.recording.recording import Recording
from seizboard.scoring import Counts, score_events

_EVENTS = "_events.tsv"
_LONGEST = 100 * 86400


def score(
    reference: Annotated[
        Path,
        Argument(metavar="REFERENCE", help="A table of marks, a marked recording, or a folder."),
    ],
    detections: Annotated[
        Path, Argument(metavar="DETECTIONS", help="An events.tsv, or a folder that mirrors it.")
    ],
    duration: Annotated[
        float | None,
        Option(min=1, metavar="S", help="The recording's length, if neither table gives it."),
    ] = None,
    as_json: AsJson = False,
) -> None:
    notes: list[str] = []
    scored = {
        name: _score(marks, detected, duration, notes)
        for name, (marks, detected) in _pairs(
            reference.expanduser(), detections.expanduser()
        ).items()
    }
    event, sample = (sum(counts, Counts()) for counts in zip(*scored.values(), strict=True))
    each: list[dict[str, Any]] = [
        {"recording": name, "event": by_event.figures(), "sample": by_second.figures()}
        for name, (by_event, by_second) in scored.items()
    ]
    show_notes(notes)
    if as_json:
        pooled = {"event": event.figures(), "sample": sample.figures()}
        print_json("score", pooled | {"recordings": each, "notes": notes})
        return
    say(f"Seizures found: {event.hits} of {event.reference}. False alarms: {event.false}.")
    rows = [{"scoring": "by event"} | event.figures(), {"scoring": "by second"} | sample.figures()]
    show_table(rows)


def _pairs(reference: Path, detections: Path) -> dict[str, tuple[Path, Path | None]]:
    if reference.is_dir() != detections.is_dir():
        raise SeizboardError(
            f"Only one of {reference} and {detections} is a folder. Give two files or two folders."
        )
    if not reference.is_dir():
        return {reference.name: (reference, detections)}
    recordings = output_stems(find_recordings(reference), reference)
    marks = {stem: path for path, stem in recordings.items()} | _tables(reference, detections)
    found = {stem: path for stem in marks if (path := detections / (stem + _EVENTS)).exists()}
    if not found:
        raise SeizboardError(
            f"Nothing in {detections} matches a recording or a table in {reference}. "
            f"Give the folder that mirrors it, with a NAME{_EVENTS} for each recording."
        )
    return {stem: (path, found.get(stem)) for stem, path in sorted(marks.items())}


def _tables(reference: Path, detections: Path) -> dict[str, Path]:
    """Of each recording's tables of marks under `reference`, the one that `read` prefers."""
    tables: dict[str, Path] = {}
    for table in sorted(filter(marked_stem, reference.rglob("*")), key=preference):
        folder = table.parent.relative_to(reference)
        is_result = table.resolve().is_relative_to(detections.resolve())
        if not is_result and not {"derivatives", "sourcedata"} & set(folder.parts):
            tables.setdefault((folder / str(marked_stem(table))).as_posix(), table)
    return tables


def _reference(
    path: Path, notes: list[str]
) -> tuple[Sequence[Event], float | None, Recording | None]:
    """The marks, the recording's length, and the recording itself if the marks depend on it."""
    if not is_marks_file(path):
        recording = read(path)
        return recording.seizures, recording.duration, recording
    opened = None
    # Without its recording, a table has no clock, no pauses and mostly no length.
    if (beside := marked_recording(path)) and not _states_length(path):
        try:
            opened = read(beside)
        except SeizboardError as error:
            notes.append(f"{path.name} was read without its recording. {error}")
    marks = load_marks(path, opened)
    notes.extend(marks.notes)
    return marks.seizures, opened.duration if opened else marks.length, opened


def _states_length(table: Path) -> bool:
    with suppress(SeizboardError):
        return bool(load_marks(table).length)
    return False


def _score(
    reference: Path, detections: Path | None, duration: float | None, notes: list[str]
) -> tuple[Counts, Counts]:
    marks, length, recording = _reference(reference, notes)
    found = load_marks(detections, recording) if detections else Marks((), (), [], None)
    notes.extend(note for note in found.notes if note not in notes)
    detected = found.seizures
    length = length if recording else duration or length or found.length
    if not length or not 0 < length <= _LONGEST:
        raise SeizboardError(
            f"The length of the recording behind {reference.name} is not known. "
            "Give --duration in seconds, or the recording itself as the reference."
        )
    if late := [event for event in (*marks, *detected) if event.onset > length]:
        raise SeizboardError(
            f"An event at {late[0].onset:g} s lies beyond the {length:g} s of {reference.name}. "
            "Check that the two belong to one recording."
        )
    if not detections:
        notes.append(f"{reference.name} has no table of detections, and counts as having none.")
    if not all(mark.duration for mark in marks):
        notes.append(f"Marks in {reference.name} have no end, and count as one second long.")
    by_event, by_second = score_events(marks, detected, length)
    if by_event.reference != len(marks):
        notes.append(
            f"The {len(marks)} marks of {reference.name} count as {by_event.reference}: SzCORE "
            "counts whole seconds, merges events under 90 s apart, and splits those over 5 minutes."
        )
    return by_event, by_second
