"""Results in the formats that clinics use. None of them carries a patient's name or birth date."""

import csv
import io
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import accumulate
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from seizboard.errors import SeizboardError
from seizboard.io.base.memo import remembering
from seizboard.io.base.seizure_words import is_seizure_word, names_end, names_seizure
from seizboard.io.base.text import defused
from seizboard.io.export import signals as signal_files
from seizboard.io.export.edf import write_edf
from seizboard.io.export.naming import part_stems
from seizboard.io.marks.find import find_marks
from seizboard.io.marks.pairing import paired_seizures
from seizboard.io.saving.atomic import atomic, check_writable, write_text, writing
from seizboard.io.saving.sidecar import (
    COLUMNS,
    DETECTIONS,
    MARKS,
    held_by,
    sidecar_path,
    sidecar_text,
)
from seizboard.recording.events import BACKGROUND, SEIZURE, Event
from seizboard.recording.recording import Part, Recording

if TYPE_CHECKING:
    import pandas as pd

SIGNAL_SUFFIXES = (".edf", ".fif")
_SEPARATORS = {".tsv": "\t", ".csv": ","}


def szcore_tsv(events: Iterable[Event], recording: Recording) -> str:
    """These events as an SzCORE events.tsv: sorted, and one `bckg` row if there are none."""
    return _event_table(events, recording, "\t")


def safe_csv(dataframe: "pd.DataFrame", separator: str = ",") -> str:
    """The table as CSV in which no text becomes a spreadsheet formula."""
    if any(dataframe.index.names) or dataframe.index.dtype.kind not in "iu":
        dataframe = dataframe.reset_index()
    table = dataframe.astype(object).map(_safe_cell).rename(columns=_safe_cell)
    # Whole numbers beside missing values would otherwise be written as 3.0.
    return table.convert_dtypes().to_csv(index=False, sep=separator, lineterminator="\n")


def write_events(
    path: str | Path,
    events: Iterable[Event],
    recording: Recording,
    *,
    per_file: bool = False,
    as_marks: bool = False,
) -> list[Path]:
    """Write events as .tsv or .csv, with a JSON sidecar, and return the tables written.

    SzCORE's .tsv holds only seizures, so spikes go to a second table, named by `spikes_path`.

    per_file: `path` is a folder, which gets NAME_events.tsv for each file of a stay, on that
        file's own time.
    as_marks: beside its recording, such a table is read as that recording's marks.
    """
    path, holds = Path(path).expanduser(), MARKS if as_marks else DETECTIONS
    if per_file:
        return write_for_each_file(path, _coded(events), recording, holds)
    return write_event_tables(path, _coded(events), recording, holds)


def write_event_tables(
    path: Path, events: Sequence[Event], recording: Recording, holds: str = DETECTIONS
) -> list[Path]:
    return _write_all(_tables(path, events, recording), holds)


def for_each_file(
    events: Iterable[Event], recording: Recording
) -> list[tuple[str, list[Event], Recording]]:
    """Each file's stem, its share of the events on its own time, and its recording."""
    events = sorted(events, key=lambda event: event.onset)
    onsets, reach = [e.onset for e in events], list(accumulate((e.end for e in events), max))
    parts, shares = recording.parts or (Part(recording, 0.0),), []
    for stem, part in zip(part_stems(recording), parts, strict=True):
        near = events[bisect_left(reach, part.start - 1) : bisect_right(onsets, part.stop)]
        shares.append((stem, part.own_events(near), part.recording))
    return shares


def write_for_each_file(
    folder: Path,
    events: Iterable[Event],
    recording: Recording,
    holds: str = DETECTIONS,
    ending: str = "_events.tsv",
) -> list[Path]:
    """Under any other `ending`, the events are not split into seizures and the rest."""
    check_for_each_file(folder, recording, holds, ending)
    tables: list[_Table] = []
    for stem, own, file in for_each_file(events, recording):
        path = folder / (stem + ending)
        tables += _tables(path, own, file) if ending == "_events.tsv" else [(path, own, file)]
    return _write_all(tables, holds)


def check_for_each_file(folder: Path, recording: Recording, holds: str, ending: str) -> None:
    """Makes the folder."""
    if folder.suffix.lower() in _SEPARATORS:
        raise SeizboardError(f"Each file gets its own table. Give a folder, not {folder.name}.")
    with remembering():
        for stem, _, file in for_each_file((), recording):
            path = folder / (stem + ending)
            with writing(path.parent):
                path.parent.mkdir(parents=True, exist_ok=True)
            check_event_table(path, file, holds)


_Table = tuple[Path, Sequence[Event], Recording]


def _tables(path: Path, events: Sequence[Event], recording: Recording) -> list[_Table]:
    if path.suffix.lower() != ".tsv":
        return [(path, events, recording)]
    seizures: _Table = (path, [event for event in events if is_seizure(event)], recording)
    others = [event for event in events if not is_seizure(event)]
    return [seizures, (spikes_path(path), others, recording)] if others else [seizures]


def _write_all(tables: list[_Table], holds: str) -> list[Path]:
    """All or none, as far as can be foreseen."""
    with remembering():
        for path, _, recording in tables:
            check_event_table(path, recording, holds)
        return [write_event_table(*table, holds) for table in tables]


def write_event_table(
    path: Path, events: Iterable[Event], recording: Recording, holds: str = DETECTIONS
) -> Path:
    """Write all these events, of whatever kind, to one table."""
    check_event_table(path, recording, holds)
    write_text(sidecar_path(path), sidecar_text(holds))
    write_text(path, _event_table(events, recording, _SEPARATORS[path.suffix.lower()]))
    return path


def write_table(path: Path, dataframe: "pd.DataFrame", recording: Recording) -> Path:
    check_output(path, recording)
    write_text(path, safe_csv(dataframe, _SEPARATORS[path.suffix.lower()]))
    return path


def write_sources(
    path: str | Path,
    data: np.ndarray,
    sfreq: float,
    names: Sequence[str],
    recording: Recording,
    *,
    start: float = 0.0,
    events: Iterable[Event] = (),
) -> None:
    """Write (sources, samples) that begin `start` seconds into `recording` as .edf or .fif.

    Of the recording, only the start time and the gaps are kept. Its annotations are free text,
    which may name the patient, and are left behind.
    """
    path = Path(path).expanduser()
    if path.suffix.lower() not in SIGNAL_SUFFIXES:
        raise SeizboardError(f"Cannot write sources to {path.name}. End the name in .edf or .fif.")
    signals = signal_files.prepare(data, sfreq, names, recording, start, events)
    write = write_edf if path.suffix.lower() == ".edf" else signal_files.write_fif
    check_output(path, recording)
    with atomic(path) as temporary:
        write(temporary, signals)


def check_output(path: Path, recording: Recording) -> None:
    """Refuse a path that is not writable, or that this recording or its marks were read from."""
    # Marks that could not be read are not among the files, but are as precious.
    with remembering():
        own = [*recording.paths, *recording.files, *map(find_marks, recording.paths)]
    check_writable(path, filter(None, own))


def is_seizure(event: Event) -> bool:
    """Whether the label is SzCORE's code for a seizure, or a word for one. A remark is neither."""
    return _is_code(event.label) or is_seizure_word(event.label)


def _is_code(label: str) -> bool:
    return label.split("_")[0] == SEIZURE and not names_end(label)


def _coded(events: Iterable[Event]) -> list[Event]:
    """Whatever would be read as a seizure, under the only label that SzCORE knows for one."""
    events = list(events)
    labels = {event.label for event in events}
    ends, starts = set(filter(names_end, labels)), set(filter(names_seizure, labels))
    if ends:
        others = [event for event in events if event.label not in starts | ends]
        return [*paired_seizures(events), *others]
    worded = {label for label in starts if not _is_code(label)}
    return [replace(e, label=SEIZURE) if e.label in worded else e for e in events]


def spikes_path(path: Path) -> Path:
    """night_events.tsv and night.tsv both give night_spikes.tsv."""
    return path.with_stem(path.stem.removesuffix("_events") + "_spikes")


def check_event_table(path: Path, recording: Recording, holds: str = DETECTIONS) -> None:
    if path.suffix.lower() not in _SEPARATORS:
        raise SeizboardError(f"Cannot write events to {path.name}. End the name in .tsv or .csv.")
    check_output(path, recording)
    held = held_by(path)
    if path.exists() and held != holds:
        what = f"holds {held}" if held else "was not written by seizboard"
        raise SeizboardError(f"{path.name} {what}, so it is kept. Choose another name.")
    if sidecar_path(path).exists() and not held:
        raise SeizboardError(
            f"Writing {path.name} would replace {sidecar_path(path).name} with its description. "
            "Choose another name."
        )


def _event_table(events: Iterable[Event], recording: Recording, separator: str) -> str:
    events = sorted(events, key=lambda event: (event.onset, event.duration))
    started = f"{recording.start_time:%Y-%m-%d %H:%M:%S}" if recording.start_time else "n/a"
    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator, lineterminator="\n")
    writer.writerow(COLUMNS)
    writer.writerows(
        [
            _decimal(event.onset),
            _decimal(event.duration),
            SEIZURE if is_seizure_word(event.label) else _one_line(event.label),
            _decimal(event.confidence),
            _one_line(",".join(event.channels)),
            started,
            _decimal(recording.duration),
        ]
        for event in events or [Event(0.0, recording.duration, BACKGROUND)]
    )
    return text.getvalue()


def _decimal(number: float | None) -> str:
    if number is None or not np.isfinite(number):
        return "n/a"
    return np.format_float_positional(round(float(number), 6), min_digits=2)


def _one_line(text: str) -> str:
    return defused(" ".join(text.replace("\0", " ").split())) or "n/a"


def _safe_cell(value: Any) -> Any:
    if isinstance(value, list | tuple):
        value = ", ".join(map(str, value))
    return defused(value.replace("\r", " ")) if isinstance(value, str) else value
