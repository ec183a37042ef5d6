"""Telling scalp electrodes, intracranial contacts and everything else apart by their labels."""

import re
from collections.abc import Sequence

from seizboard.io.base.source import Signal
from seizboard.io.base.units import is_other_quantity
from seizboard.io.channels.labels import Label
from seizboard.io.channels.series import Series, find_series, is_anonymous
from seizboard.recording.channels import BRAIN_KINDS
from seizboard.words import listed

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
    r"|(analog|digital) ch|(other|not used|time ?stamp)\b"
    r"|(unused|empty|dummy|none|blank|off|n/?[ac]|gnd|ground|ref)[ _]?\d*$)|^\$|^\W*$|^-+\d+$",
}
_EYES = re.compile(r"[lr]oc|e[12]|[lr](ue|le|oe)|[ilsu]o[12]", re.IGNORECASE)


def stated_kind(word: str) -> str | None:
    """Our kind for a channel type of BIDS or EEGLAB, or None for a word that says nothing."""
    word = word.strip().casefold()
    if word in (*BRAIN_KINDS, *OTHER_KINDS):
        return word
    return "misc" if _OTHER_TYPES.fullmatch(word) else _SYNONYMS.get(word)


def classify(labels: Sequence[Label], signals: Sequence[Signal]) -> tuple[list[str], list[str]]:
    """The kind of each channel, and notes on close calls. What the source states is believed."""
    stated = [signal.kind for signal in signals]
    kinds = [_plain_kind(label, signal) for label, signal in zip(labels, signals, strict=True)]
    # MNE calls every channel EEG until somebody says otherwise.
    untyped = set(stated) <= {"eeg", "stim"}
    kinds = [
        (plain or given) if not given or (untyped and given == "eeg") else given
        for plain, given in zip(kinds, stated, strict=True)
    ]
    unsure = {row: labels[row] for row, kind in enumerate(kinds) if kind is None}
    series = find_series(unsure)
    implanted, contacts = _implant_kind(series, labels), series.contacts
    scalp = [row for row, label in unsure.items() if label.is_scalp and row not in contacts]

    def kind_of(row: int) -> str:
        label = labels[row]
        if row in contacts:
            return implanted
        if label.may_be_scalp:
            return "eeg"
        if row in series.spare:
            return "misc"
        if len(contacts) > len(scalp):
            return implanted if label.contact and not is_anonymous(label) else "misc"
        if scalp and (len(scalp) >= 8 or 3 * len(scalp) >= len(unsure) - len(series.spare)):
            return "eog" if _EYES.fullmatch(label.name.split("-")[0]) else "misc"
        return "misc" if set(kinds) & {"eeg", "ecog", "seeg"} and not label.contact else "eeg"

    found = [kind or kind_of(row) for row, kind in enumerate(kinds)]
    return found, _close_calls(series, labels, scalp)


def _close_calls(series: Series, labels: Sequence[Label], scalp: list[int]) -> list[str]:
    prefixes = {*series.strips, *(_strip(labels[row]) for row in series.spare)}
    calls = {
        "Named like scalp electrodes, but taken as contacts of their series": [
            row for row in series.contacts if labels[row].is_scalp
        ],
        "Taken as scalp electrodes, since they stand apart from the series of their letter": [
            row for row in scalp if _strip(labels[row]) in prefixes
        ],
        "Taken as unused inputs, since they are numbered like the recorder's jacks": [
            *series.spare
        ],
    }
    return [
        f"{call}: {listed([labels[row].name for row in sorted(rows)])}."
        for call, rows in calls.items()
        if rows
    ]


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


def _implant_kind(series: Series, labels: Sequence[Label]) -> str:
    """Depth shafts have 8 to 20 contacts each; strips have fewer, and grids more."""
    sizes = [
        max(contact[1] for row in rows if (contact := labels[row].contact))
        for rows in series.strips.values()
    ]
    shafts = 2 * sum(size >= 8 for size in sizes) > len(sizes) > 1 and max(sizes) <= 20
    return "seeg" if shafts or any(strip.endswith("'") for strip in series.strips) else "ecog"
