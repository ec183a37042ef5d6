"""Which file beside a recording holds its marks, and which only seem to."""

import re
from pathlib import Path

from seizboard.io.base.file_access import allowed, is_allowed, listing, starting_with
from seizboard.io.base.memo import once
from seizboard.io.channels.bids import table_stem
from seizboard.io.formats.identify import is_recording_file
from seizboard.io.marks.files import MARK_SUFFIXES
from seizboard.io.marks.mne_files import FIF_ENDINGS
from seizboard.io.marks.physionet import SUMMARY_NAME, lists, seems_meant_for
from seizboard.io.saving.sidecar import holds_marks, sidecar_path

# What follows the recording's name, in order of preference.
ENDINGS = (
    *(
        f"_{word}{suffix}"
        for suffix in (".tsv", ".csv", ".xlsx", ".txt")
        for word in ("events", "seizures", "marks", "annotations")
    ),
    ".csv_bi",
    ".tse_bi",
    ".tse",
    *FIF_ENDINGS,
)
_MISNAMED = (
    r"[\W_]*(seizures?|sz|marks?|events?|annot\w*|labels?)([\W_]*(list|times))?"
    r"\.(tsv|csv|txt|xlsx?|ods)|\.(xlsx?|ods)"
)


def find_marks(recording_path: str | Path) -> Path | None:
    """The file of marks beside a recording, if any. Exported detections never pass for marks."""
    path = Path(recording_path)
    stems = dict.fromkeys([table_stem(path.stem.casefold()), path.stem.casefold()])
    beside = {file.name.casefold(): file for file in _named_after(path)}
    for name in (stem + ending for stem in stems for ending in ENDINGS):
        if (file := beside.get(name)) and _holds_marks(file):
            return file
    return next((file for file in _summaries(path.parent) if lists(allowed(file), path.name)), None)


def _named_after(path: Path) -> list[Path]:
    return starting_with(path.parent, table_stem(path.stem.casefold()))


@once
def _summaries(folder: Path) -> list[Path]:
    return [file for file in listing(folder) if SUMMARY_NAME.fullmatch(file.name.casefold())]


def _holds_marks(file: Path) -> bool:
    allowed(sidecar_path(file))
    return allowed(file).is_file() and holds_marks(file)


def near_misses(path: Path) -> list[str]:
    """A note for each list of seizures that seems meant for this recording, and was not found."""
    notes, stem = [], table_stem(path.stem.casefold())
    for file in sorted({*_summaries(path.parent), *_named_after(path)}):
        name = file.name.casefold()
        is_summary, is_misnamed = (
            SUMMARY_NAME.fullmatch(name),
            name.startswith(stem) and re.fullmatch(_MISNAMED, name[len(stem) :]),
        )
        if not (
            (is_summary or is_misnamed) and is_allowed(file) and is_allowed(sidecar_path(file))
        ):
            continue
        if is_summary and seems_meant_for(file, path):
            notes.append(
                f"{file.name} does not list {path.name}, so no seizures were read from it. "
                "If it should, give the recording the name that it has there."
            )
        elif is_misnamed and file != path and holds_marks(file):
            notes.append(
                f"{file.name} was not read. If it lists this recording's seizures, give it as the "
                f"marks, or save it as {table_stem(path.stem)}_seizures.csv."
            )
    return notes


def is_marks_file(path: Path) -> bool:
    """Whether this is of a kind that holds marks, and not a table of samples."""
    if path.name.lower().endswith(FIF_ENDINGS):
        return True
    return path.suffix.lower() in MARK_SUFFIXES and not is_recording_file(path)


def preference(table: Path) -> int:
    """Where the table's ending stands in `ENDINGS`; beyond them if it has none."""
    name = table.name.lower()
    return next((i for i, ending in enumerate(ENDINGS) if name.endswith(ending)), len(ENDINGS))


def marked_stem(table: Path) -> str | None:
    """The name of the recording that a table is named after, without its ending."""
    rank = preference(table)
    return table.name[: -len(ENDINGS[rank])] if rank < len(ENDINGS) else None


def marked_recording(table: Path) -> Path | None:
    """The recording beside a table that is named after it."""
    stem = (marked_stem(table) or "").casefold()
    named = (
        f
        for f in listing(table.parent)
        if stem in (f.stem.casefold(), table_stem(f.stem.casefold()))
    )
    return next((file for file in named if is_recording_file(file)), None)
