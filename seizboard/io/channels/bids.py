"""What the tables of a BIDS tree say about a recording's channels and electrodes."""

import json
import math
import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from seizboard.errors import SeizboardError
from seizboard.io.base.file_access import allowed, header_text, is_allowed, listing, starting_with
from seizboard.io.base.memo import once
from seizboard.io.base.source import Signal, Source
from seizboard.io.base.text import is_missing, parse_number, split_rows
from seizboard.io.base.units import unit_named
from seizboard.io.channels.labels import parse_label
from seizboard.io.channels.types import stated_kind
from seizboard.recording.electrodes import Position, on_standard_head, standard_position

_NAME = re.compile(r"(sub-[^_]+(?:_[^_]+-[^_]+)*)_i?eeg\..+", re.IGNORECASE)
_IMPLANTED = ("ecog", "seeg")
_METRES = {"m": 1.0, "cm": 1e-2, "mm": 1e-3}
# Systems whose axes are front, left and up.
_NOSE_FIRST = ("ctf", "eeglab", "4dbti", "kityokogawa")


def table_stem(stem: str) -> str:
    """How a recording's tables begin: sub-1_eeg.edf has sub-1_events.tsv."""
    return re.sub(r"_i?eeg$", "", stem)


# From the folder of a recording up through its session and subject to the root.
_LEVELS = 4


def add_bids(source: Source) -> None:
    """Apply the channels and electrodes tables, if there are any. A broken one earns a note."""
    for kind, apply in (("channels", _add_channels), ("electrodes", _add_electrodes)):
        try:
            if table := inherited(source.files[0], f"{kind}.tsv"):
                apply(source, table)
                source.files.append(table)
        except SeizboardError as error:
            source.notes.append(f"The BIDS table of {kind} was not used. {error}")


def inherited(recording: Path, ending: str) -> Path | None:
    """The nearest file with this ending whose entities the recording shares, the most first."""
    if not (match := _NAME.fullmatch(recording.name)):
        return None
    own = frozenset(match[1].casefold().split("_"))
    for folder in _folders(recording):
        tables = _tables(folder, ending)
        if fitting := [own] if own in tables else [shared for shared in tables if shared < own]:
            return allowed(tables[max(fitting, key=len)])
    return None


@once
def _tables(folder: Path, ending: str) -> dict[frozenset[str], Path]:
    """By their entities."""
    tables: dict[frozenset[str], Path] = {}
    for file in listing(folder):
        *entities, last = file.name.casefold().split("_")
        if last == ending:
            tables.setdefault(frozenset(e for e in entities if not e.startswith("space-")), file)
    return tables


def _folders(recording: Path) -> list[Path]:
    """Upwards to the data set's root. A file outside any data set has only its own folder."""
    folders = list(recording.parents)[:_LEVELS]
    for level, folder in enumerate(folders):
        if not is_allowed(folder):
            return folders[:level]
        if folder.name.casefold().startswith("sub-"):
            return folders[: level + 2]
    return folders[:1]


def _entries(table: Path, signals: list[Signal]) -> list[dict[str, str] | None]:
    """The row of the table for each signal, by its label as written or else as cleaned."""
    heading, *rows = split_rows(header_text(table), table.name) or [[]]
    while "name" not in (columns := [cell.casefold() for cell in heading]):
        if not rows:
            raise SeizboardError(f"{table.name} has no column headed 'name'. Correct its heading.")
        heading = rows.pop(0)
    entries = [dict(zip(columns, row, strict=False)) for row in rows]
    exact = {entry.get("name", ""): entry for entry in entries}
    cleaned = {parse_label(name).name.casefold(): entry for name, entry in exact.items()}
    found = [
        exact.get(signal.label) or cleaned.get(parse_label(signal.label).name.casefold())
        for signal in signals
    ]
    if not any(found):
        raise SeizboardError(
            f"{table.name} names none of the channels. Check that it belongs here."
        )
    return found


def _add_channels(source: Source, table: Path) -> None:
    entries = _entries(table, source.signals)
    source.signals = [
        _described(signal, entry) if entry else signal
        for signal, entry in zip(source.signals, entries, strict=True)
    ]
    if unlisted := entries.count(None):
        source.notes.append(f"{table.name} omits {unlisted} of the channels.")
    if bad := sum(signal.bad for signal in source.signals):
        source.notes.append(f"{table.name} marks {bad} of the channels as bad.")


def _described(signal: Signal, entry: dict[str, str]) -> Signal:
    """The file's own unit comes first: tables often give the unit that a converter worked in."""
    listed = entry.get("units", "")
    return replace(
        signal,
        kind=stated_kind(entry.get("type", "")) or signal.kind,
        bad=signal.bad or entry.get("status", "").casefold() == "bad",
        unit=listed if unit_named(listed) and not unit_named(signal.unit) else signal.unit,
    )


def _add_electrodes(source: Source, table: Path) -> None:
    system, scale = _coordinates(table)
    entries = _entries(table, source.signals)
    positions = [_position(entry or {}, system.startswith(_NOSE_FIRST), scale) for entry in entries]
    positions = [
        # Contacts marked on a photograph have no third coordinate, but a scalp electrode needs it.
        None if entry and is_missing(entry.get("z", "")) and signal.kind not in _IMPLANTED else at
        for at, entry, signal in zip(positions, entries, source.signals, strict=True)
    ]
    if unplaced := sum(
        bool(entry) and not at for entry, at in zip(entries, positions, strict=True)
    ):
        source.notes.append(
            f"{table.name} has no usable position for {unplaced} of its electrodes."
        )
    if _contradicts_labels(source.signals, positions):
        raise SeizboardError(
            f"The positions in {table.name} are far from where the labels put them. "
            "Check its coordsystem.json."
        )
    source.signals = [
        replace(signal, position=position or signal.position)
        for signal, position in zip(source.signals, positions, strict=True)
    ]


def _coordinates(table: Path) -> tuple[str, float]:
    """The name of the system, and metres in its unit: millimetres unless it says otherwise."""
    name = table.name.casefold().replace("electrodes.tsv", "coordsystem.json")
    file = next((f for f in starting_with(table.parent, name) if f.name.casefold() == name), None)
    try:
        stated = (
            {k.casefold().lstrip("i"): v for k, v in json.loads(header_text(file)).items()}
            if file
            else {}
        )
    except (json.JSONDecodeError, AttributeError, RecursionError):
        raise SeizboardError("Its coordsystem.json is not a JSON object. Correct it.") from None
    system, unit = (str(stated.get(f"eegcoordinate{k}")).casefold() for k in ("system", "units"))
    return system, _METRES.get(unit, 1e-3)


def _position(entry: dict[str, str], nose_first: bool, scale: float) -> Position | None:
    x, y, z = (parse_number(entry.get(axis, "")) for axis in "xyz")
    if x is None or y is None or not 0 < math.hypot(x, y, z or 0) < 1e6:
        return None
    x, y = (-y, x) if nose_first else (x, y)
    return scale * x, scale * y, scale * (z or 0)


def _contradicts_labels(signals: list[Signal], positions: list[Position | None]) -> bool:
    pairs = [
        (position, standard)
        for signal, position in zip(signals, positions, strict=True)
        if position and signal.kind in (None, "eeg")
        if (standard := standard_position(parse_label(signal.label).name))
    ]
    if len(pairs) < 4 or 2 * len(pairs) < sum(map(bool, positions)):
        return False
    measured = np.array(on_standard_head([position for position, _ in pairs]))
    errors = np.linalg.norm(measured - [standard for _, standard in pairs], axis=1)
    return bool(np.median(errors) > 0.06)
