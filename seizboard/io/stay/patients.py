"""Whether the files of a stay are one patient's. No message quotes a header."""

import re
from collections.abc import Sequence
from pathlib import Path

from seizboard.errors import SeizboardError
from seizboard.io.base.anonymize import identity
from seizboard.io.base.memo import once
from seizboard.io.base.source import Source

# These tell two patients apart, but do not say who one is.
_SEXES = {"f", "m"}
_BIDS = re.compile(r"sub-([a-z0-9+]+)")
# As in chb17a_03.edf, PN00-1.edf and patient_4/night.edf.
_PATIENT = re.compile(r"(?<![a-z])(chb|pn|pt|pat|patient|subj?|subject)[-_ ]?([0-9]+)")
# What follows the number may be a file's own number, so the start may be a patient's code.
_CODE = re.compile(r"(?!(?:day|night|hour|part|file|run|seg|rec)[0-9])[a-z]+[0-9]+(?=[-_][0-9])")


class SeveralPatients(SeizboardError):
    """`finding` is the message without its cure, for a page that has a cure of its own."""

    def __init__(self, finding: str) -> None:
        super().__init__(finding)
        self.finding = finding

    def __str__(self) -> str:
        return (
            f"{self.finding} Open each patient's files on their own. If they are one patient's "
            "after all, say so with one_patient=True or --one-patient."
        )


def check_one_patient(sources: Sequence[Source], names: Sequence[str], told: bool) -> list[str]:
    """Refuses files that tell of two patients, unless `told` otherwise. A doubt earns a note."""
    paths = [source.files[0] for source in sources]
    headers = [once(identity)(source.patient) for source in sources]
    evidence: dict[str, Sequence[frozenset[object]]] = {
        "the patient's details in their headers": headers,
        "the dates of birth in their headers": [_set(source.born) for source in sources],
        "their BIDS subjects": [_named(_BIDS, path) for path in paths],
        "their names": [_named(_PATIENT, path) for path in paths],
    }
    for what, signs in evidence.items():
        if pair := _at_odds(signs):
            first, second = (names[index] for index in pair)
            finding = f"{first} and {second} seem to be of different patients, by {what}."
            if not told:
                raise SeveralPatients(finding)
            return [f"{finding} They were joined, as you asked."]
    if told or any(all(sign - _SEXES for sign in signs) for signs in evidence.values()):
        return []
    codes = [_set((code := _CODE.match(path.name.casefold())) and code[0]) for path in paths]
    if pair := _at_odds(codes):
        first, second = (names[index] for index in pair)
        return [f"By their names, {first} and {second} may be of different patients. Check that."]
    return ["Not every file says whose it is. They were taken to be one patient's."]


def _set(sign: object) -> frozenset[object]:
    return frozenset([sign] if sign else [])


def _named(pattern: re.Pattern[str], path: Path) -> frozenset[object]:
    """In the file's name, or else in its folder's."""
    match = pattern.search(path.name.casefold()) or pattern.search(path.parent.name.casefold())
    return _set(match and tuple(part.lstrip("0") for part in match.groups()))


def _at_odds(signs: Sequence[frozenset[object]]) -> tuple[int, int] | None:
    """Two files that contradict each other. One that only says less than another does not."""
    fullest = max(range(len(signs)), key=lambda index: len(signs[index]))
    other = next((i for i, sign in enumerate(signs) if not sign <= signs[fullest]), None)
    return None if other is None else (min(fullest, other), max(fullest, other))
