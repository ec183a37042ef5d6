"""What numbered labels stand for, judged by their whole series and the company that it keeps.

C3 is a scalp electrode beside Cz, and a contact between C2 and C4 of a shaft that runs to C12.
"""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import pairwise

from seizboard.io.channels.labels import Label

# Names that say nothing of where an electrode is: running numbers, and spare inputs.
_ANONYMOUS = re.compile(
    r"e|s|x|bp|ic|in|(e[ex]g )?(ch|chan|channel)|el|elec|electrode|exg|bio|input|bip|src|source",
    re.IGNORECASE,
)
# Those of them that surgeons give to shafts too: letters, B prime, and the insula.
_ALSO_SHAFTS = ("E", "S", "X", "BP", "IC", "IN")
_LETTERED = re.compile(r"[A-Z][P'’]?")
# French centres write the prime of a left shaft as p. The 10-10 system has CP and TP.
_PRIMED = re.compile(r"[A-EG-Z]p ?\d+")
_MIDLINE_OF_10_10 = {"AFZ", "FCZ", "CPZ", "POZ"}
_LONGEST_SHAFT = 20
# More than a grid's numbers skip where a row of it was cut off.
_LEAP = 12
# So many scalp electrodes are a montage, and not a few beside an implant.
_MONTAGE = 6


@dataclass(frozen=True)
class Series:
    """`strips` gives the rows of each grid, strip or shaft. `spare` rows are unused inputs."""

    strips: dict[str, list[int]]
    spare: set[int]

    @property
    def contacts(self) -> set[int]:
        return {row for rows in self.strips.values() for row in rows}


@dataclass
class _Run:
    """Neighbours in the file that share a prefix, by their numbers."""

    prefix: str
    rows: dict[int, int]
    labels: list[Label]

    @property
    def off_scalp(self) -> int:
        return sum(not label.may_be_scalp for label in self.labels)

    @property
    def counts_from_one(self) -> bool:
        return self.rows.keys() >= {1, 2, 3, 4}


def is_anonymous(label: Label) -> bool:
    return bool(label.contact and _ANONYMOUS.fullmatch(label.contact[0]))


def find_series(labels: Mapping[int, Label]) -> Series:
    """`labels` are those that may be brain channels, by their row in the file."""
    spare = _spare_inputs(labels)
    labels = {row: label for row, label in labels.items() if row not in spare}
    runs = _runs(_gathered(labels))
    counted = {row for r in runs if r.off_scalp or r.counts_from_one for row in r.rows.values()}
    on_scalp = sum(label.is_scalp for row, label in labels.items() if row not in counted)
    names = {label.electrode.upper() for label in labels.values()}
    families = defaultdict(list)
    for run in runs:
        families[run.prefix].append(run)
    plain = {p for p, family in families.items() if _is_plain_strip(family, names, on_scalp)}
    is_cap = on_scalp >= _MONTAGE and bool(names & _MIDLINE_OF_10_10)
    primed = any(_PRIMED.fullmatch(f.labels[0].electrode) for p in plain for f in families[p])
    strips = {}
    for prefix, family in families.items():
        if prefix in plain:
            chosen = _without_scalp(family) if on_scalp > 1 else family
        elif _ANONYMOUS.fullmatch(prefix):
            chosen = family if _is_anonymous_shaft(family, plain, on_scalp) else []
        elif plain and not is_cap:
            chosen = [run for run in family if _passes_for_scalp(run, family, on_scalp, primed)]
        else:
            continue
        if chosen:
            strips[prefix] = [row for run in chosen for row in run.rows.values()]
    return Series(strips, spare)


def _gathered(labels: Mapping[int, Label]) -> Mapping[int, Label]:
    """Without a scalp montage or a repeated name to tell apart, the file's order says nothing."""
    contacts = [label.contact for label in labels.values() if label.contact]
    known = set(contacts)
    counting = {p for p, _ in known if all((p, number) in known for number in (1, 2, 3, 4))}
    prefixes = {row: label.contact[0] if label.contact else "" for row, label in labels.items()}
    others = sum(label.is_scalp and prefixes[row] not in counting for row, label in labels.items())
    if others >= _MONTAGE or len(known) < len(contacts):
        return labels
    return {row: labels[row] for row in sorted(labels, key=lambda row: prefixes[row])}


def _runs(labels: Mapping[int, Label]) -> list[_Run]:
    runs: list[_Run] = []
    before = None
    for row, label in labels.items():
        prefix, number = label.contact or (None, 0)
        if prefix:
            if prefix != before or number in runs[-1].rows:
                runs.append(_Run(prefix, {}, []))
            runs[-1].rows[number] = row
            runs[-1].labels.append(label)
        before = prefix
    return runs


def _numbers(family: Iterable[_Run]) -> set[int]:
    return {number for run in family for number in run.rows}


def _spare_inputs(labels: Mapping[int, Label]) -> set[int]:
    """Recorders call an input that nobody named after its jack, as in C33 to C64.

    So the numbers start late, or else match their place in the file without starting at 1.
    """
    lettered: dict[str, dict[int, int]] = defaultdict(dict)
    for row, label in labels.items():
        if label.contact and re.fullmatch("[A-DF]", label.contact[0]):
            lettered[label.contact[0]][row] = label.contact[1]
    beside_montage = sum(label.is_scalp for label in labels.values()) >= _MONTAGE
    spare = set()
    for letter, numbers in lettered.items():
        odd = {row: n for row, n in numbers.items() if not labels[row].may_be_scalp}
        if len(odd) < 2 or len(numbers) == len(labels) or not (letter == "C" or beside_montage):
            continue
        if 1 not in numbers.values() and all(n == row + 1 for row, n in odd.items()):
            spare |= set(odd)
            continue
        # A shaft may have the same letter, but a grid would count on without such a leap.
        steps = pairwise([0, *sorted(set(numbers.values()))])
        first = next((b for a, b in steps if a <= _LONGEST_SHAFT and b - a > _LEAP), math.inf)
        spare |= {row for row, n in odd.items() if n >= first}
    return spare


def _is_plain_strip(family: list[_Run], names: set[str], on_scalp: int) -> bool:
    """Whether it counts on beyond the scalp's names, as C1 to C64 or A1 to A8 do."""
    prefix, numbers = family[0].prefix, _numbers(family)
    # A cap's own row may be a little longer than the standard's.
    is_row = f"{prefix}Z" in names and max(numbers) < 13 and not _repeats(family)
    return (
        sum(run.off_scalp for run in family) > 1
        and len(numbers) >= max(0.6 * min(max(numbers) - min(numbers), 10), 2 + 2 * (on_scalp > 1))
        and not is_row
        and not _ANONYMOUS.fullmatch(prefix)
    )


def _repeats(family: list[_Run]) -> bool:
    """Whether a name comes twice, once in a run of contacts."""
    twice = sum(len(run.rows) for run in family) > len(_numbers(family))
    return twice and any(run.counts_from_one for run in family)


def _without_scalp(family: list[_Run]) -> list[_Run]:
    """Scalp C3, or the ears' A1 and A2, stand apart in the file from a shaft of their letter."""
    own = [run for run in family if run.off_scalp or run.counts_from_one]
    is_whole = any(len(run.rows) >= 4 for run in own)
    return own if is_whole else family


def _is_anonymous_shaft(family: list[_Run], plain: set[str], on_scalp: int) -> bool:
    prefix, numbers = family[0].prefix, _numbers(family)
    if prefix not in _ALSO_SHAFTS or not numbers >= {1, 2, 3, 4} or max(numbers) > _LONGEST_SHAFT:
        return False
    if len(prefix) > 1:
        # Nihon Kohden has bipolar inputs BP1 to BP4.
        return bool(plain) and (max(numbers) > 4 or family[0].labels[0].electrode[:2] == "Bp")
    if on_scalp < _MONTAGE:
        return bool(plain)
    # Beside a montage X is the usual name of extra inputs, and E1 to E4 may be the eyes.
    return any(map(_LETTERED.fullmatch, plain)) or (prefix != "X" and max(numbers) > 5)


def _passes_for_scalp(run: _Run, family: list[_Run], on_scalp: int, primed: bool) -> bool:
    """Whether, among other strips, this is one too, though F1 to F10 are all scalp names."""
    if primed and _PRIMED.fullmatch(run.labels[0].electrode):
        return True
    is_10_20 = run.prefix == "T" and max(run.rows) <= 6 and on_scalp >= _MONTAGE
    return run.counts_from_one and (not is_10_20 or _repeats(family))
