"""Which files a visitor may read: the data folder, their own uploads, and those served by name."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path
from typing import Any

from seizboard.dashboard.same_recordings import already_open
from seizboard.dashboard.uploads import upload_root
from seizboard.errors import SeizboardError
from seizboard.io.read import confined_to, read
from seizboard.io.stay.finding import files_in
from seizboard.recording.recording import Recording


@dataclass(frozen=True)
class Site:
    """What a server offers to every visitor."""

    data: Path = field(default_factory=lambda: Path(os.environ.get("SEIZBOARD_DATA", ".")))
    files: tuple[Path, ...] = ()
    upload_limit_mb: int = 2048
    # Served to this machine alone and without a login, so that every visitor is one person.
    is_personal: bool = False
    # The files of each stay that is served, and whether they are known to be one patient's.
    stays: tuple[tuple[Path, ...], ...] = ()
    one_patient: bool = False


class Access:
    def __init__(self, site: Site, uploads: Path) -> None:
        self.data, self._uploads = site.data.resolve(), uploads
        self._served = {path.resolve() for path in chain(site.files, *site.stays)}

    def root_of(self, path: Path) -> Path:
        """The allowed folder that really holds `path`, after following links."""
        try:
            real = path.resolve()
        except (OSError, ValueError, RuntimeError):
            raise SeizboardError(f"{path.name!r} is not a path that can be opened.") from None
        if real.is_relative_to(self._uploads):
            return self._uploads
        if real.is_relative_to(self.data) and not real.is_relative_to(upload_root()):
            return self.data
        raise SeizboardError(
            f"{path.name} is outside the data folder. Copy it there, or drop it on this page."
        )

    def allows(self, path: Path) -> bool:
        try:
            return bool(self.root_of(path))
        except SeizboardError:
            return False

    def read(self, source: Path | Sequence[Path], **options: Any) -> Recording:
        paths = [source] if isinstance(source, Path) else source
        if options.get("marks"):
            self.root_of(Path(options["marks"]))
        if all(map(self._is_served, paths)):
            return already_open(read(source, **options))
        with confined_to(self._shared_root(paths)):
            return already_open(read(source, **options))

    def read_stay(self, chosen: Sequence[Path], **options: Any) -> Recording:
        """Of these files, and of the recordings in these folders."""
        with confined_to(self._shared_root(chosen)):
            paths = files_in(chosen)
        return self.read(paths, **options)

    def _shared_root(self, paths: Sequence[Path]) -> Path:
        root, *others = set(map(self.root_of, paths))
        if others:
            raise SeizboardError(
                "Some of these files were dropped, and some are in the data folder. "
                "Put all of a stay's files in one of the two."
            )
        return root

    def _is_served(self, path: Path) -> bool:
        return "\0" not in str(path) and Path(os.path.realpath(path)) in self._served
