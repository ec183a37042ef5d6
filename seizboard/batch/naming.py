"""Where each recording's results go."""

from collections import Counter
from collections.abc import Iterable
from pathlib import Path

from seizboard.io.channels.bids import table_stem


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
