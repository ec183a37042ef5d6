"""From the signals of a source to named brain channels, with the rest set aside."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from seizboard.errors import SeizboardError
from seizboard.io.base.source import Signal
from seizboard.io.channels.labels import Label, parse_labels
from seizboard.io.channels.series import find_series
from seizboard.io.channels.types import OTHER_KINDS, classify
from seizboard.recording.channels import BRAIN_KINDS, Channel, channel_named
from seizboard.recording.electrodes import on_standard_head, standard_name
from seizboard.words import listed

_SMALLEST_HEAD_METRES = 0.01


@dataclass(frozen=True)
class Selection:
    """`rows` says which signal each channel is. `types` holds the corrections, by name."""

    channels: list[Channel]
    rows: list[int]
    set_aside: dict[str, str]
    types: dict[str, str]
    notes: list[str]
    # The name of every signal.
    names: list[str]


def select(signals: Sequence[Signal], types: Mapping[str, str] | str, name: str) -> Selection:
    labels, notes = parse_labels([signal.label for signal in signals])
    guessed, close_calls = classify(labels, signals)
    # Even where they are said to be EEG, A1 to A32 have no place on the standard head.
    strips = find_series(dict(enumerate(labels))).strips.values()
    numbered = {row for rows in strips if not all(labels[r].is_scalp for r in rows) for row in rows}
    # Names follow from the file alone, so that they stay the same under any correction.
    plain = [_channel(labels[row], kind, row in numbered) for row, kind in enumerate(guessed)]
    names = _unique([channel.name for channel in plain], [bool(c.position) for c in plain])
    corrected = _corrections(types, names, signals, guessed, name)
    kinds = [corrected.get(row, kind) for row, kind in enumerate(guessed)]
    rows = [row for row, kind in enumerate(kinds) if kind in BRAIN_KINDS]
    if not rows:
        raise SeizboardError(
            f"{name} has no brain channels, only {listed(names)}. "
            f"If one is EEG, say so, as in types={{{names[0]!r}: 'eeg'}}."
        )
    channels = [
        replace(
            _channel(labels[row], kinds[row], row in numbered),
            name=names[row],
            bad=signals[row].bad,
        )
        for row in rows
    ]
    set_aside = {names[row]: kind for row, kind in enumerate(kinds) if kind not in BRAIN_KINDS}
    if set_aside:
        notes.append(f"Set aside as not brain channels: {listed(list(set_aside))}.")
    if repeats := [names[row] for row in rows if names[row] != plain[row].name]:
        notes.append(f"Duplicate labels were numbered: {listed(repeats)}.")
    inferred = [row for row in rows if not (signals[row].kind or labels[row].kind)]
    if contacts := [row for row in inferred if kinds[row] != "eeg" and row not in corrected]:
        notes.append(
            f"Taken as intracranial ({kinds[contacts[0]]}) from their labels: "
            f"{listed([names[row] for row in contacts])}. Correct the types if they are not."
        )
    notes += [] if isinstance(types, str) else close_calls
    placed = _placed(channels, [signals[row] for row in rows])
    corrections = {names[row]: kind for row, kind in corrected.items()}
    return Selection(placed, rows, set_aside, corrections, notes, names)


def checked_kind(kind: object) -> str:
    if not isinstance(kind, str) or kind.lower() not in (*BRAIN_KINDS, *OTHER_KINDS):
        raise SeizboardError(
            f"There is no channel type {kind!r}. "
            f"Choose from {', '.join((*BRAIN_KINDS, *OTHER_KINDS))}."
        )
    return kind.lower()


def _channel(label: Label, kind: str, is_numbered: bool) -> Channel:
    if kind == "eeg" and label.is_scalp and not is_numbered:
        channel = channel_named(label.name)
        if channel.position:
            return channel
        # Against something that is no scalp electrode, and so is drawn at the first.
        first = channel_named(label.electrode)
        return replace(first, name=f"{first.name}-{standard_name(label.against) or label.against}")
    pair = (label.electrode, label.against) if label.against else None
    return Channel(label.name or "unnamed", kind, pair=pair)


def _unique(names: Sequence[str], on_scalp: Sequence[bool]) -> list[str]:
    """A scalp electrode keeps its name before a contact, since its name is what places it."""
    taken, unique = {name.casefold() for name in names}, list(names)
    counts: dict[str, int] = {}
    for row in sorted(range(len(names)), key=lambda row: not on_scalp[row]):
        key = names[row].casefold()
        counts[key] = counts.get(key, 0) + 1
        if counts[key] > 1:
            while (numbered := f"{names[row]} ({counts[key]})").casefold() in taken:
                counts[key] += 1
            unique[row] = numbered
    return unique


def _corrections(
    types: Mapping[str, str] | str,
    names: list[str],
    signals: Sequence[Signal],
    kinds: list[str],
    recording: str,
) -> dict[int, str]:
    if isinstance(types, str):
        return {row: checked_kind(types) for row, kind in enumerate(kinds) if kind in BRAIN_KINDS}
    rows = {signal.label.casefold(): row for row, signal in enumerate(signals)}
    rows |= {Channel(name).key.casefold(): row for row, name in enumerate(names)}
    rows |= {name.casefold(): row for row, name in enumerate(names)}
    corrected = {}
    for name, kind in types.items():
        row = rows.get(str(name).casefold(), rows.get(Channel(str(name)).key.casefold()))
        if row is None:
            raise SeizboardError(
                f"{recording} has no channel {name!r}. Choose from {', '.join(names)}."
            )
        corrected[row] = kind if kind == kinds[row] else checked_kind(kind)
    return corrected


def _placed(channels: list[Channel], signals: list[Signal]) -> list[Channel]:
    """With the positions that the source gives, those on the scalp brought onto our head."""
    given = {i: signal.position for i, signal in enumerate(signals) if signal.position}
    # EEGLAB's and BIDS's points on a unit sphere are directions, and no measurements.
    is_head = any(math.hypot(*at) > _SMALLEST_HEAD_METRES for at in given.values())
    measured = dict(given) if is_head else {}
    scalp = {i: given.pop(i) for i in list(given) if channels[i].kind == "eeg"}
    # MNE puts a bipolar channel at its first electrode, where we want the midpoint.
    scalp = {i: at for i, at in scalp.items() if not (channels[i].pair and channels[i].position)}
    given |= dict(zip(scalp, on_standard_head(list(scalp.values())), strict=True))
    return [
        replace(c, position=given.get(i, c.position), measured=measured.get(i))
        for i, c in enumerate(channels)
    ]
