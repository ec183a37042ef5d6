"""How exported files are named after their recordings."""

import os
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

from seizboard.io.channels.bids import table_stem
from seizboard.recording.recording import Recording


def export_stem(recording: Recording) -> str:
    """A stay's is a-to-b, which cannot pass for that of a.edf."""
    if not recording.parts:
        return table_stem(Path(recording.name).stem)
    first, *_, last = recording.paths
    return "-to-".join(table_stem(path.stem)[:100] for path in (first, last))


def part_stems(recording: Recording) -> list[str]:
    """One for each file of a stay, with folders only if its names repeat."""
    paths = recording.paths
    stems = [table_stem(path.stem) for path in paths] or [export_stem(recording)]
    if len({stem.casefold() for stem in stems}) == len(stems):
        return stems
    return [*output_stems(paths, Path(os.path.commonpath([p.parent for p in paths]))).values()]


def output_stems(recordings: Iterable[Path], folder: Path) -> dict[Path, str]:
    """Paths that mirror the tree, without the ending: sub-1/eeg/sub-1_run-1 for its _eeg.edf."""
    relative = {path: path.absolute().relative_to(folder.absolute()) for path in recordings}
    stems = {path: table_stem(file.with_suffix("").as_posix()) for path, file in relative.items()}
    uses = Counter(stem.casefold() for stem in stems.values())
    # night.edf and night.vhdr would share their results, so they keep their endings.
    return {
        path: stem if uses[stem.casefold()] == 1 else relative[path].as_posix()
        for path, stem in stems.items()
    }
