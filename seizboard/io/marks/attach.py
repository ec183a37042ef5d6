"""The table of seizure marks that belongs to a recording: given by the user, or found beside it."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from seizboard.errors import SeizboardError
from seizboard.io.base.file_access import allowed, is_allowed
from seizboard.io.channels.bids import inherited
from seizboard.io.marks.find import find_marks, near_misses
from seizboard.io.marks.read import load_marks
from seizboard.io.saving.sidecar import holds_marks, sidecar_path
from seizboard.recording.events import Event, to_annotations
from seizboard.recording.recording import Recording


def with_marks(recording: Recording, table: Path, private: Callable[[str], str] = str) -> Recording:
    """The table's seizures take the place of those in the annotations."""
    allowed(sidecar_path(allowed(table)))
    try:
        found = load_marks(table, recording)
    except SeizboardError as error:
        raise SeizboardError(private(str(error))) from None
    seizures, notes = found.seizures, [*recording.notes, *map(private, found.notes)]
    if recording.seizures and seizures and _times(seizures) != _times(recording.seizures):
        notes.append(f"The seizures of {table.name} replace the different ones in the annotations.")
    marks = recording.annotations
    known = [
        Event(float(onset), float(duration), str(text))
        for onset, duration, text in zip(
            marks.onset, marks.duration, marks.description, strict=True
        )
    ]
    texts = {label: private(label) for label in {event.label for event in found.events}}
    added = [
        Event(e.onset, min(e.duration, recording.duration - e.onset), texts[e.label])
        for e in found.events
        if 0 <= e.onset <= recording.duration
    ]
    return replace(
        recording,
        seizures=seizures,
        overrun=found.overrun if seizures else recording.overrun,
        annotations=to_annotations(dict.fromkeys([*known, *added])),
        notes=list(dict.fromkeys(notes)),
        files=tuple(dict.fromkeys([*recording.files, table])),
    )


def with_found_marks(recording: Recording, path: Path, private: Callable[[str], str]) -> Recording:
    """A table that nobody asked for must not keep the recording from opening."""
    try:
        table = _find(path)
        marked = with_marks(recording, table, private) if table else recording
    except SeizboardError as error:
        recording.notes.append(f"The seizure marks beside the recording were not read. {error}")
        return recording
    if not table:
        marked.notes.extend(near_misses(path))
    elif marked.seizures:
        marked.notes.append(f"Seizure marks were read from {table.name}.")
    # A table of stimuli or sleep stages does not deny the seizures in the annotations.
    return marked if marked.seizures else replace(marked, seizures=recording.seizures)


def _find(path: Path) -> Path | None:
    if not is_allowed(path.parent):
        return None
    if table := find_marks(path):
        return table
    table = inherited(path, "events.tsv")
    return table if table and allowed(sidecar_path(table)) and holds_marks(table) else None


def _times(seizures: tuple[Event, ...]) -> list[tuple[int, int]]:
    return [(round(seizure.onset), round(seizure.end)) for seizure in seizures]
