"""Telling scalp electrodes, intracranial contacts and everything else apart by their labels."""

import re
from collections import defaultdict
from collections.abc import Sequence

from seizboard.io.base.source import Signal
from seizboard.io.base.units import is_other_quantity
from seizboard.io.channels.labels import Label
from seizboard.recording.channels import BRAIN_KINDS
from seizboard.recording.electrodes import standard_name

OTHER_KINDS = ("ecg", "eog", "emg", "resp", "stim", "misc")

_SYNONYMS = {"dbs": "seeg", "ekg": "ecg", "heog": "eog", "veog": "eog", "trig": "stim"}
_OTHER_TYPES = re.compile(r"meg\w*|audio|pd|eyegaze|pupil|gsr|ppg|temp|sysclock|adc|dac|ref|other")
_PLAINLY_NOT_BRAIN = {
    "ecg": r"e[ck]g|экг",
    "eog": r"eog|эог",
    "emg": r"emg|эмг|\b(chin|submental|leg|tibial?|delt(oid)?)(?![a-z])",
    "resp": r"\b(resp|thor|abd(o|$)|chest|airflow|flow|nasal|therm|snore|png|cpap|effort)",
    "stim": r"\b(status|d?trig|sti(m|\b)|pho(t|$)|mark|event|sync|annot|mkr?(?![a-z]))",
    "misc": r"s[ap]o2|\b(osat|pleth|puls|heart|temp(erature)?\b(?! ?\d)|e?t?co2|pos(ition)?$|vns$"
    r"|ibi$|bursts$|suppr$|dc ?\d|aux|misc|acc(el|[ _]?[xyz]|$)|gyro|gsr|bat(t|$)|imp(ed|$)|ref_"
    r"|(unused|empty|dummy|none|blank|off|n/?[ac]|gnd|ground|ref)[ _]?\d*$)|^\$|^\W*$|^-+\d+$",
}
# Names that say nothing of where an electrode is: running numbers, and spare inputs.
_ANONYMOUS = re.compile(
    r"(e|ch|chan|channel|el|elec|electrode|exg|bio|in|input|bip|bp|ic|s|src|source)"
)
# Scalp and basal electrodes that have no place on the standard head.
_UNPLACED = re.compile(r"(sp|sph|pg|zy|cb|nph)[12]|[cfpot]p?[1-8z]('|p)", re.IGNORECASE)
_EYES = re.compile(r"[lr]oc|e[12]|[lr](ue|le|oe)|[ilsu]o[12]", re.IGNORECASE)


def stated_kind(word: str) -> str | None:
    """Our kind for a channel type of BIDS or EEGLAB, or None for a word that says nothing."""
    word = word.strip().casefold()
    if word in (*BRAIN_KINDS, *OTHER_KINDS):
        return word
    return "misc" if _OTHER_TYPES.fullmatch(word) else _SYNONYMS.get(word)


def classify(labels: Sequence[Label], signals: Sequence[Signal]) -> list[str]:
    """The kind of each channel. What the source states is believed."""
    stated = [signal.kind for signal in signals]
    kinds = [_plain_kind(label, signal) for label, signal in zip(labels, signals, strict=True)]
    # MNE calls every channel EEG until somebody says otherwise.
    untyped = set(stated) <= {"eeg", "stim"}
    kinds = [
        (plain or given) if not given or (untyped and given == "eeg") else given
        for plain, given in zip(kinds, stated, strict=True)
    ]
    unsure = [label for label, kind in zip(labels, kinds, strict=True) if kind is None]
    strips = contact_strips(unsure)
    implanted = _implant_kind(strips)
    contacts = [label for label in unsure if _strip(label) in strips]
    scalp = [label for label in unsure if label.is_scalp and _strip(label) not in strips]

    def kind_of(label: Label) -> str:
        if _strip(label) in strips:
            return implanted
        if label.is_scalp or _UNPLACED.fullmatch(label.electrode):
            return "eeg"
        if len(contacts) > len(scalp):
            return implanted if label.contact and not _is_spare(label) else "misc"
        if scalp and (len(scalp) >= 8 or 3 * len(scalp) >= len(unsure)):
            return "eog" if _EYES.fullmatch(label.name.split("-")[0]) else "misc"
        return "misc" if set(kinds) & {"eeg", "ecog", "seeg"} and not label.contact else "eeg"

    return [kind or kind_of(label) for label, kind in zip(labels, kinds, strict=True)]


def _plain_kind(label: Label, signal: Signal) -> str | None:
    if label.kind or (label.is_scalp and not label.against):
        return label.kind
    name = label.name.casefold()
    for kind, pattern in _PLAINLY_NOT_BRAIN.items():
        if re.search(pattern, name):
            return kind
    return "misc" if is_other_quantity(signal.unit) and not label.is_scalp else None


def _strip(label: Label) -> str:
    return label.contact[0] if label.contact else ""


def _is_spare(label: Label) -> bool:
    return _strip(label) == "X" or bool(_ANONYMOUS.fullmatch(_strip(label).casefold()))


def numbered_series(labels: Sequence[Label]) -> dict[str, set[int]]:
    """The series that are not scalp names, though some members look it: C1 to C64, or A1 to A8."""
    return {
        strip: numbers
        for strip, numbers in _series(labels).items()
        if sum(not standard_name(f"{strip}{number}") for number in numbers) > 1
        and len(numbers) >= 0.6 * min(max(numbers) - min(numbers), 10)
        and not any(label.electrode.upper() == f"{strip}Z" for label in labels if max(numbers) < 13)
    }


def _series(labels: Sequence[Label]) -> dict[str, set[int]]:
    series = defaultdict(set)
    for label in labels:
        if label.contact and not _UNPLACED.fullmatch(label.electrode):
            series[label.contact[0]].add(label.contact[1])
    return series


def contact_strips(labels: Sequence[Label]) -> dict[str, set[int]]:
    """The grids, strips and shafts among these labels, with the numbers of their contacts."""
    numbered = numbered_series(labels)
    # Shafts named F or P are told from the 10-10 system by the company they keep.
    runs = {s: n for s, n in _series(labels).items() if n >= {1, 2, 3, 4}}
    on_scalp = sum(label.is_scalp and _strip(label) not in numbered | runs for label in labels)
    strips = {
        strip: numbers
        for strip, numbers in numbered.items()
        if len(numbers) >= (4 if on_scalp > 1 else 2)
        and strip != "X"
        and not _ANONYMOUS.fullmatch(strip.casefold())
    }
    if not strips or on_scalp >= 6:
        return strips
    return strips | {s: n for s, n in runs.items() if len(s) == 1 or standard_name(f"{s}1")}


def _implant_kind(strips: dict[str, set[int]]) -> str:
    """Depth shafts have 8 to 20 contacts each; strips have fewer, and grids more."""
    sizes = [max(numbers) for numbers in strips.values()]
    shafts = 2 * sum(size >= 8 for size in sizes) > len(sizes) > 1 and max(sizes) <= 20
    return "seeg" if shafts or any(strip.endswith("'") for strip in strips) else "ecog"
