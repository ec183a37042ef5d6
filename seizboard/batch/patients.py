"""Which of a folder's recordings belong to one patient."""

import re
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from seizboard.words import listed

_BIDS = re.compile(r"sub-[A-Za-z0-9+]+")
# As in chb17a_03.edf and PN00-1.edf.
_NUMBERED = re.compile(r"([A-Za-z]+\d+)[a-z]?[-_]")


def by_patient(paths: Sequence[Path]) -> tuple[dict[str, list[Path]], list[str]]:
    """By BIDS subject, else by folder, else by the start of the name; and a note on any guess."""
    common = next(p for p in paths[0].parents if all(path.is_relative_to(p) for path in paths))
    patients: dict[str, list[Path]] = defaultdict(list)
    guessed: dict[str, None] = {}
    for path in sorted(paths):
        first, *rest = path.relative_to(common).parts
        if subject := _BIDS.match(path.name):
            name = subject[0]
        else:
            prefix = _NUMBERED.match(first)
            name = first if rest else prefix[1] if prefix else common.name
            guessed[name] = None
        patients[name].append(path)
    note = (
        f"Patients were told apart by folder and file name: {listed(list(guessed))}. "
        "If that is wrong, give each patient a folder, or use --one-patient."
    )
    return dict(patients), [note] if guessed else []
