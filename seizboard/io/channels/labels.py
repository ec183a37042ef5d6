"""Channel labels as recorders write them, taken apart into type, electrode and reference."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from seizboard.recording.electrodes import standard_name

_MAX_LENGTH = 64
_PREFIX = re.compile(r"(?:(eeg|ecog|seeg|ieeg|pol)(?:[ _:.-]+|(?<=eeg)(?=[a-z])))+(?=.)", re.I)
_PREFIX_KINDS = {"ecog": "ecog", "seeg": "seeg", "ieeg": "ecog"}
_REFERENCE = re.compile(
    r"(?<=.)(?:[ _:/-]+\(?(?:ref\w{0,6}|le|ar|av[egr]?|average|car|com|org|gnd|rf|a1[+/]?a2|a12"
    r"|m1[+/]?m2)\)?|(?<=[\dz])ref|\s*-)$",
    re.IGNORECASE,
)
_EARS = {"A1", "A2", "M1", "M2"}
# Scalp and basal electrodes that have no place on the standard head.
_UNPLACED = re.compile(r"(sp|sph|pg|zy|cb|nph)[12]|[cfpot]p?[1-8z]('|p)", re.IGNORECASE)
_CONTACT = re.compile(r"([^\W\d_][^\d]*?)[ _-]?(\d{1,3})")


@dataclass(frozen=True)
class Label:
    """`against` is the second electrode of a pair. `kind` is what a prefix says, if anything."""

    electrode: str
    against: str = ""
    kind: str | None = None

    @property
    def name(self) -> str:
        return f"{self.electrode}-{self.against}" if self.against else self.electrode

    @property
    def is_scalp(self) -> bool:
        return bool(standard_name(self.electrode))

    @property
    def may_be_scalp(self) -> bool:
        return self.is_scalp or bool(_UNPLACED.fullmatch(self.electrode))

    @property
    def contact(self) -> tuple[str, int] | None:
        """The strip and the number, if the electrode is named like an intracranial contact."""
        match = _CONTACT.fullmatch(self.electrode)
        return (match[1].upper(), int(match[2])) if match else None


def parse_labels(texts: Sequence[str]) -> tuple[list[Label], list[str]]:
    """The labels, and a note if a reference that they share was dropped from them."""
    if not any(text.strip() for text in texts):
        texts = [f"Ch{number + 1}" for number in range(len(texts))]
    labels = [parse_label(text) for text in texts]
    shared = _shared_references(labels)
    counts = Counter(label.electrode.casefold() for label in labels)
    dropped = [
        i
        for i, label in enumerate(labels)
        if label.against.upper() in shared and counts[label.electrode.casefold()] == 1
    ]
    references = " and ".join(sorted({labels[i].against for i in dropped}))
    for i in dropped:
        labels[i] = replace(labels[i], against="")
    notes = [f"The reference, {references}, was dropped from the channel names."] if dropped else []
    return _with_letter_o(labels), notes


def parse_label(text: str) -> Label:
    text = unicodedata.normalize("NFKC", text[:_MAX_LENGTH])
    text = "".join(c if c.isprintable() else " " for c in re.sub("[‐-―−]", "-", text))
    text, kind = " ".join(text.split()).strip(" ._"), None
    if prefix := _PREFIX.match(text):
        text, kind = text[prefix.end() :], _PREFIX_KINDS.get(prefix[1].lower())
    text = _REFERENCE.sub("", text).strip(" .")
    text = re.sub(r"(?<=.)[ _]\(?eeg\)?$", "", text, flags=re.IGNORECASE)
    return Label(*_electrodes(text), kind=kind)


def _electrodes(text: str) -> tuple[str, str]:
    # MNE tells duplicates apart by a running number.
    numbered = re.fullmatch(r"(.+?)(?:-ref)?-[01]", text, re.IGNORECASE)
    if numbered and all(map(standard_name, numbered[1].split("-"))):
        text = numbered[1]
    parts = [_PREFIX.sub("", part.strip(" .")) for part in re.split(r"\s*[-:]\s*", text)]
    if len(parts) == 2 and all(parts):
        first = _CONTACT.fullmatch(parts[0])
        if first and parts[1].isdecimal() and int(parts[1]) == int(first[2]) + 1:
            return parts[0], first[1] + parts[1]
        if (first or standard_name(parts[0]) or parts[0] in ("01", "02")) and parts[1][0].isalpha():
            return parts[0], parts[1]
    joined = re.fullmatch(r"([a-z]+(?:\d\d?|z))[ _/]?([a-z]+(?:\d\d?|z))", text, re.IGNORECASE)
    if joined and standard_name(joined[1]) and standard_name(joined[2]):
        return joined[1], joined[2]
    return text, ""


def _shared_references(labels: list[Label]) -> set[str]:
    """The ears, or one electrode that most pairs end in, unless the montage is a bipolar one."""
    seconds = Counter(label.against.upper() for label in labels if label.against)
    shared = {name for name, count in seconds.items() if count > 2 and 2 * count > seconds.total()}
    if any(label.is_scalp and label.against.upper() in _EARS for label in labels):
        contacts = [label for label in labels if label.contact and label.contact[0] in "AM"]
        shared |= _EARS if all(label.electrode.upper() in _EARS for label in contacts) else set()
    return shared if 2 * sum(seconds[name] for name in shared) >= seconds.total() else set()


def _with_letter_o(labels: list[Label]) -> list[Label]:
    """Some recordings, CHB-MIT's among them, have a zero in O1 and O2."""
    taken = {label.electrode.upper() for label in labels}
    if 2 * sum(label.is_scalp for label in labels) <= len(labels):
        return labels
    return [
        replace(label, electrode="O" + label.electrode[1])
        if label.electrode in ("01", "02") and "O" + label.electrode[1] not in taken
        else label
        for label in labels
    ]
