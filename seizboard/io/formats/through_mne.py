"""Formats that only MNE reads."""

import re
from dataclasses import replace
from pathlib import Path

import mne

from seizboard.errors import SeizboardError
from seizboard.io.base.file_access import is_confined
from seizboard.io.base.source import Source
from seizboard.io.formats.raw import raw_source

_BLACKROCK = tuple(f".ns{number}" for number in range(1, 7))
# Recordings that are folders.
MNE_FOLDERS = (".mff", ".mefd", ".ds")
# Endings that surely are recordings. MNE is asked about others too, such as .dat and .raw.
MNE_ENDINGS = (".gdf", ".cnt", ".cdt", ".nedf", ".nxe", ".ahdr", ".sqd", ".con", *_BLACKROCK)


def open_through_mne(path: Path, refusal: str) -> Source:
    """`refusal` is the error if MNE cannot read it either."""
    ending = path.suffix.lower()
    is_known = ending in (*MNE_ENDINGS, *MNE_FOLDERS)
    # MNE follows whatever paths a header names, and has no limits on what it allocates.
    if is_confined():
        raise SeizboardError(
            f"{path.name} can be read only through MNE, which a visitor's files are not given to. "
            "Name it when starting `seizboard serve`, or export it as EDF."
            if is_known
            else refusal
        )
    readers = dict.fromkeys(_BLACKROCK, mne.io.read_raw_nsx) | {".raw": mne.io.read_raw_egi}
    try:
        source = raw_source(readers.get(ending, mne.io.read_raw)(path, verbose="error"))
    except Exception as error:  # MNE raises all sorts, with texts that may quote the header.
        if is_known and (package := _missing_package(error)):
            refusal = f"MNE needs {package} to read {path.name}. Run: pip install {package}"
        elif is_known:
            refusal = (
                f"MNE cannot read {path.name}. Check that it is whole and has all its parts, or "
                "read it with MNE's own function and options, and give seizboard the Raw."
            )
        raise SeizboardError(refusal) from None
    return replace(
        source,
        name=path.name,
        # "EEG" is only MNE's default, so the labels decide.
        signals=[replace(s, kind=None) if s.kind == "eeg" else s for s in source.signals],
        files=list(dict.fromkeys([path, *source.files])),
        notes=["This format was read by MNE, which may close up pauses without saying so."],
    )


def _missing_package(error: Exception) -> str | None:
    if isinstance(error, ModuleNotFoundError) and error.name:
        return error.name.partition(".")[0]
    advice = re.search(r"pip install ([\w-]+)", str(error))
    return advice[1] if advice else None
