"""From the opened files of a stay to one recording."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from seizboard.errors import SeizboardError
from seizboard.io.assemble import Draft, drafted, finished
from seizboard.io.base.anonymize import identity, remover
from seizboard.io.base.memo import once, remembered
from seizboard.io.base.source import Source
from seizboard.io.base.units import unit_named
from seizboard.io.channels.selection import select
from seizboard.io.marks.attach import with_found_marks
from seizboard.io.stay.join import joined
from seizboard.io.stay.names import in_name_order, shown_names
from seizboard.io.stay.patients import check_one_patient
from seizboard.io.stay.surveys import surveys
from seizboard.recording.recording import Recording
from seizboard.words import listed

Private = Callable[[str], str]
Types = Mapping[str, str] | str

_remover = once(remover)


def read_stay(sources: list[Source], options: dict[str, Any]) -> tuple[Recording, Private]:
    """The stay, and the function that takes its patient's name out of a text."""
    sources, notes = _each_once(sources)
    sources = in_name_order(sources)
    names = shown_names([source.files[0] for source in sources])
    doubts = check_one_patient(sources, names, options.get("one_patient", False))
    # A name that one header has lost may still be in that file's annotations.
    fullest = max(sources, key=lambda source: len(once(identity)(source.patient)))
    drafts = [
        drafted(source, types, _private(source, fullest))
        for source, types in zip(
            sources, _own_types(sources, options.get("types", {})), strict=True
        )
    ]
    unit = unit_named(options.get("unit", ""))
    shared = {k: v for k, v in options.items() if k in ("sfreq", "channel_names", "unit")}
    files = [
        _file(draft, finished(draft, seen, unit), shared, "marks" not in options)
        for draft, seen in zip(drafts, surveys(drafts), strict=True)
    ]
    if len(files) == 1:
        stay = replace(files[0], notes=[*notes, *files[0].notes])
    else:
        stay = joined(files, names)
        stay.notes[1:1] = [*doubts, *notes]
    given = {key: value for key, value in options.items() if key != "types"}
    return replace(stay, read_options=given | stay.read_options), _private(fullest, fullest)


def _each_once(sources: list[Source]) -> tuple[list[Source], list[str]]:
    """A header and its samples stand for one recording, as do a file and a link to it."""
    kept: dict[Path | tuple[int, int], Source] = {}
    repeats = []
    for source in sources:
        status = source.files[0].stat()
        key = (status.st_dev, status.st_ino) if status.st_ino else source.files[0].resolve()
        if kept.setdefault(key, source) is not source:
            repeats.append(source.name)
    note = f"Given more than once, and read once: {listed([*dict.fromkeys(repeats)])}."
    return list(kept.values()), [note] if repeats else []


def _private(source: Source, fullest: Source) -> Private:
    patient = " ".join(dict.fromkeys([source.patient, fullest.patient]))
    return _remover(patient, source.born or fullest.born)


def _own_types(sources: list[Source], types: Types) -> list[Types]:
    """For each file, the corrections of the channels that it has."""
    if isinstance(types, str) or not types:
        return [types] * len(sources)
    own = [_accepted(source, types) for source in sources]
    # What no file accepts goes to the first, which says why.
    refused = {name: kind for name, kind in types.items() if not any(name in o for o in own)}
    return [own[0] | refused, *own[1:]]


def _accepted(source: Source, types: Mapping[str, str]) -> dict[str, str]:
    def accepts(corrections: Mapping[str, str]) -> bool:
        with suppress(SeizboardError):
            return bool(select(source.signals, corrections, source.name))
        return False

    def accepted() -> dict[str, str]:
        return (
            dict(types) if accepts(types) else {n: k for n, k in types.items() if accepts({n: k})}
        )

    return remembered(tuple(source.signals), accepted)


def _file(draft: Draft, file: Recording, options: dict[str, Any], seek_marks: bool) -> Recording:
    path = draft.source.files[0]
    file = replace(file, path=path, read_options=options | file.read_options)
    return with_found_marks(file, path, draft.private) if seek_marks else file
