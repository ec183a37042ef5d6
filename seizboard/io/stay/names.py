"""What the names of a stay's files say about their order, and how they are shown."""

import os
import re
from collections.abc import Sequence
from pathlib import Path

from seizboard.io.base.source import Source


def in_name_order(sources: Sequence[Source]) -> list[Source]:
    """With 2 before 10."""

    def key(source: Source) -> tuple[list[str | int], str]:
        pieces = re.split(r"([0-9]+)", str(source.files[0].with_suffix("")).casefold())
        return [int(p) if i % 2 else p for i, p in enumerate(pieces)], str(source.files[0])

    return sorted(sources, key=key)


def are_numbered(names: Sequence[str]) -> bool:
    """Whether they differ only in their numbers, as PN10-3.edf and PN10-4.5.6.edf do."""
    return len({re.sub(r"[0-9][0-9.]*\+?", "#", name.casefold()) for name in names}) == 1


def shown_names(paths: Sequence[Path]) -> list[str]:
    """With their folders, if the names alone do not tell them apart."""
    names = [path.name for path in paths]
    if len(set(names)) == len(names) or len({path.anchor for path in paths}) > 1:
        return names
    common = os.path.commonpath([path.parent for path in paths])
    return [path.relative_to(common).as_posix() for path in paths]
