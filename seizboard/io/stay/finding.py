"""The files of a stay, from the files and folders that someone names."""

from collections.abc import Iterable
from pathlib import Path

from seizboard.errors import SeizboardError
from seizboard.io.base.memo import remembering
from seizboard.io.formats.identify import find_recordings
from seizboard.io.formats.through_mne import MNE_FOLDERS


def files_in(paths: Iterable[Path]) -> list[Path]:
    """A folder stands for every recording in it and below it, unless it is a recording itself."""
    files = []
    with remembering():
        for path in paths:
            is_folder = path.is_dir() and not path.name.lower().endswith(MNE_FOLDERS)
            if not (found := find_recordings(path) if is_folder else [path]):
                raise SeizboardError(
                    f"There is no recording in the folder {path.name or path}. Choose another."
                )
            files += found
    return files
