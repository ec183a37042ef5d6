"""A file's samples travel to another process as the file's path, and are opened again there."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from seizboard.errors import SeizboardError
from seizboard.io.base.source import Source
from seizboard.io.formats.identify import open_file
from seizboard.recording.recording import SampleReader


@dataclass(eq=False)
class FileSamples:
    """`layout` tells whether the file found there is the one that was read."""

    path: Path
    sfreq: float | None
    layout: tuple[Any, ...]
    read: SampleReader | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return FileSamples, (self.path, self.sfreq, self.layout)

    def __call__(self, picks: Sequence[int], first: int, end: int) -> np.ndarray:
        if self.read is None:
            source = open_file(self.path, self.sfreq)
            if _layout(source) != self.layout:
                raise SeizboardError(f"{self.path} has changed since it was read. Read it again.")
            self.read = source.read
        return self.read(picks, first, end)


def open_portably(path: Path, sfreq: float | None) -> Source:
    source = open_file(path, sfreq)
    return replace(source, read=FileSamples(path, sfreq, _layout(source), source.read))


def _layout(source: Source) -> tuple[Any, ...]:
    return source.seconds, source.start_time, [signal.sfreq for signal in source.signals]
