"""Which format a file is in, and which file stands for a recording made of several."""

import os
import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path, PureWindowsPath

from seizboard.errors import SeizboardError
from seizboard.io.base.file_access import DataFile, companion, header_text, is_allowed, listing
from seizboard.io.base.source import Source
from seizboard.io.formats._binary import Settings
from seizboard.io.formats.brainvision import open_brainvision
from seizboard.io.formats.csv import holds_samples, open_table
from seizboard.io.formats.edf import open_edf
from seizboard.io.formats.edf_header import is_edf, read_header
from seizboard.io.formats.eeglab import open_eeglab
from seizboard.io.formats.fif import first_part, open_fif
from seizboard.io.formats.nicolet import open_nicolet
from seizboard.io.formats.nihon_kohden import is_nihon_kohden, open_nihon_kohden
from seizboard.io.formats.persyst import open_persyst
from seizboard.io.formats.through_mne import MNE_ENDINGS, MNE_FOLDERS, open_through_mne

_EDF = (".edf", ".bdf", ".rec", ".edf+", ".bdf+")
_FIF = (".fif", ".fif.gz")
_TABLES = (".csv", ".tsv", ".txt")
_HEADERS: dict[str, Callable[[Path], Source]] = {
    ".vhdr": open_brainvision,
    ".lay": open_persyst,
    ".set": open_eeglab,
    ".head": open_nicolet,
}
# For each lesser part, the endings of the file that can lead it.
_LEADERS = {
    ".eeg": (".vhdr",),
    ".seg": (".vhdr",),
    ".vmrk": (".vhdr",),
    ".dat": (".lay", ".vhdr", ".set"),
    ".fdt": (".set",),
    ".data": (".head",),
    ".21e": (".eeg",),
    ".pnt": (".eeg",),
    ".log": (".eeg",),
}
_NAMED_PARTS = {
    ".vhdr": [("Common Infos", "DataFile"), ("Common Infos", "MarkerFile")],
    ".lay": [("FileInfo", "File")],
}
_NOT_RAW = re.compile(r"[-_](epo|ave|cov|eve|fwd|inv|ica|proj|src|trans|bem|sol|annot)\.fif")
_NOT_RAW_FOLDERS = ("sourcedata", "derivatives", "code", "stimuli")
# ".gz" stands for .fif.gz.
RECORDING_SUFFIXES = (*_EDF, ".fif", ".gz", *_HEADERS, *_LEADERS, *_TABLES, ".json", ".csv_bi")


def open_file(path: Path, sfreq: float | None) -> Source:
    """The first of the source's files is the one that stands for the recording."""
    if path.is_dir() and _ending(path) in MNE_FOLDERS:
        return open_through_mne(path, "")
    if not path.is_file():
        fault = "is a folder or a device, not a file" if path.exists() else "does not exist"
        raise SeizboardError(f"{path} {fault}. Give the path of a recording.")
    if not path.stat().st_size and _ending(path) not in (".vmrk", ".21e", ".pnt", ".log"):
        raise SeizboardError(f"{path.name} is empty. Copy or export it again.")
    path = _leader(path)
    start, ending = DataFile(path).at(0, 256), _ending(path)
    if start.startswith((b"version https://git-lfs", b"/annex/objects/", b"../.git/annex")):
        raise SeizboardError(f"{path.name} only points to a file in Git. Fetch the data first.")
    if is_nihon_kohden(start) and ending not in (".pnt", ".log"):
        return open_nihon_kohden(path)
    if ending in _HEADERS:
        return _HEADERS[ending](path)
    if ending in _FIF:
        return open_fif(path)
    if ending in _TABLES:
        return open_table(path, sfreq)
    if ending in _EDF or is_edf(start):
        return open_edf(path)
    if ending in _LEADERS:
        refusal = (
            f"{path.name} cannot be read without its {' or '.join(_LEADERS[ending])} file. Put "
            "that beside it or, if there is none, export the recording as EDF."
        )
        # Curry and BCI2000 write .dat too.
        if ending != ".dat":
            raise SeizboardError(refusal)
    else:
        refusal = (
            f"{path.name} is not EDF, BDF, BrainVision, EEGLAB, FIF, Nihon Kohden, Persyst, "
            "Nicolet or CSV. Unpack it if it is an archive, or export it as EDF."
        )
    return open_through_mne(path, refusal)


def find_recordings(folder: str | Path) -> list[Path]:
    """One path for each recording in a folder and those below it.

    Hidden folders are skipped, and so are the folders of a BIDS data set that hold no raw data.
    A damaged file is listed too, so that opening it can say what is wrong.
    """
    found = []
    for parent, folders, names in os.walk(folder):
        is_bids = "dataset_description.json" in names or any(n.startswith("sub-") for n in folders)
        skipped = _NOT_RAW_FOLDERS if is_bids else ()
        shown = [n for n in folders if not n.startswith(".") and n.lower() not in skipped]
        folders[:] = [name for name in shown if not name.lower().endswith(MNE_FOLDERS)]
        found += [Path(parent, name) for name in shown if name not in folders]
        found += [path for path in listing(Path(parent)) if stands_for_recording(path)]
    return sorted(found)


def is_recording_file(path: str | Path) -> bool:
    """Whether this file exists, and is a recording or a part of one."""
    path = Path(path)
    with suppress(SeizboardError, OSError):
        if not is_allowed(path) or not path.is_file():
            return False
        ending = _ending(path)
        if ending in {*_EDF, *_FIF, *_HEADERS, *_LEADERS, *MNE_ENDINGS} - {".log", ".dat"}:
            return True
        start = DataFile(path).at(0, 256)
        if ending in _TABLES:
            return holds_samples(path)
        return is_edf(start) or is_nihon_kohden(start) or _leader(path) != path
    return False


def _ending(path: Path) -> str:
    return ".fif.gz" if path.name.lower().endswith(".fif.gz") else path.suffix.lower()


def _leader(path: Path) -> Path:
    ending = _ending(path)
    if ending in _FIF:
        return first_part(path)
    if ending not in _LEADERS or (ending == ".eeg" and is_nihon_kohden(DataFile(path).at(0, 16))):
        return path
    headers = (file for file in listing(path.parent) if _ending(file) in _LEADERS[ending])
    naming = (header for header in headers if _names(header, path))
    return companion(path, *_LEADERS[ending]) or next(naming, path)


def _names(header: Path, part: Path) -> bool:
    with suppress(SeizboardError):
        for section, key in _NAMED_PARTS.get(_ending(header), []):
            named = Settings(header_text(header), header.name).text(section, key)
            if PureWindowsPath(named).name.casefold() == part.name.casefold():
                return True
    return False


def stands_for_recording(path: Path) -> bool:
    ending = _ending(path)
    try:
        if not is_allowed(path) or not path.is_file():
            return False
        if ending in _EDF:
            return not all(column.is_text for column in read_header(DataFile(path)).columns)
        if ending in _FIF:
            return not _NOT_RAW.search(path.name.lower()) and first_part(path) == path
        if ending in _TABLES:
            return holds_samples(path)
        if ending == ".eeg":
            start = DataFile(path).at(0, 256)
            return is_nihon_kohden(start) or (is_edf(start) and _leader(path) == path)
        if ending in (".data", ".head"):
            return ending == ".data" and companion(path, ".head") is not None
    except (SeizboardError, OSError):
        return ending in (*_EDF, *_FIF)
    return ending in (*_HEADERS, *MNE_ENDINGS)
