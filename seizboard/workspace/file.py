"""The saved form of a workspace: versioned JSON that refers to its recordings."""

import json
import math
import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path, PureWindowsPath
from typing import Any

from seizboard.analysis.parameters import fact
from seizboard.errors import SeizboardError
from seizboard.io.read import read
from seizboard.io.saving.atomic import dump_versioned
from seizboard.recording.events import Event
from seizboard.recording.recording import Recording
from seizboard.registry import working_methods
from seizboard.workspace.review import ACCEPTED, REJECTED, Finding, Review

KIND = "workspace"
# Version 2 added stays. A workspace without one is written as version 1, for earlier releases.
VERSION = 2
_READ_OPTIONS = {"sfreq", "channel_names", "unit", "types", "bads", "marks", "one_patient"}

Opener = Callable[..., Recording]
Settings = dict[str, dict[str, Any]]


@dataclass(frozen=True)
class Location:
    path: str
    relative_path: str | None

    @classmethod
    def of(cls, path: Path, folder: Path | None) -> "Location":
        relative = None
        with suppress(ValueError):  # There is no relative path between Windows drives.
            relative = Path(os.path.relpath(path, folder)).as_posix() if folder else None
        return cls(str(path.absolute()), relative)

    def guesses(self) -> tuple[str | None, str, str]:
        """Where it may be now: moved with the workspace, where it was, or put beside it."""
        return self.relative_path, self.path, PureWindowsPath(self.path).name


@dataclass(frozen=True)
class Reference:
    """How to find a recording again, and know that it is the same one."""

    name: str
    duration: float
    path: str | None
    relative_path: str | None
    read_options: dict[str, Any]
    # The files of a stay, which has no path of its own.
    parts: tuple[Location, ...] = ()

    @classmethod
    def to(cls, recording: Recording, folder: Path | None) -> "Reference":
        name, duration, options = recording.name, recording.duration, recording.read_options
        files = tuple(Location.of(path, folder) for path in recording.paths)
        if recording.path:
            return cls(name, duration, files[0].path, files[0].relative_path, options)
        return cls(name, duration, None, None, options, files)

    @property
    def has_files(self) -> bool:
        return bool(self.path or self.parts)

    def describes(self, recording: Recording) -> bool:
        return recording.name == self.name and math.isclose(recording.duration, self.duration)

    def corrected(self, recording: Recording, opener: Opener) -> Recording:
        """With the saved corrections of unit, types and bad channels."""
        options = {k: v for k, v in self.read_options.items() if k in ("unit", "types", "bads")}
        if not options:
            return recording
        if recording.source:
            return opener(recording.source, **recording.read_options | options)
        return read(recording, bads=options.get("bads"))

    def open(self, folder: Path, opener: Opener) -> Recording:
        cause = "It was given as an array or an MNE Raw, not as a path."
        for source in self._sources(folder):
            try:
                recording = opener(source, **self.read_options)
            except SeizboardError as error:
                cause = str(error)
                continue
            if self.describes(recording):
                return recording
            what = "stay" if self.parts else "file"
            cause = f"The {what} there lasts {recording.duration:g} s, not {self.duration:g} s."
        raise SeizboardError(
            f"Cannot reopen {self.name}. {cause} Its marks are kept for when you open it."
        )

    def _sources(self, folder: Path) -> list[Path] | list[list[Path]]:
        if not self.parts:
            guesses = [self.relative_path, self.path, self.path and self.name]
            return [folder / path for path in guesses if path]
        ways = zip(*(part.guesses() for part in self.parts), strict=True)
        found = [[folder / path for path in way] for way in ways if all(way)]
        # Where any file is left, the error should name one that is not.
        return [paths for paths in found if any(map(os.path.lexists, paths))] or found


Work = list[tuple[Reference, Review]]


def dump(settings: Settings, work: Work, place: dict[str, str]) -> str:
    recordings = [
        {key: value for key, value in asdict(reference).items() if key != "parts" or value}
        | {
            "marks": [asdict(mark) for mark in review.marks],
            "decisions": [asdict(decision) for decision in review.decisions],
            "choices": review.choices,
            "viewing": review.viewing,
        }
        for reference, review in work
    ]
    content = {
        "settings": _converted(settings, lambda kind, value: value.to_dict()),
        "recordings": recordings,
    }
    needs_2 = any(each.parts or "one_patient" in each.read_options for each, _ in work)
    return dump_versioned(KIND, 2 if needs_2 else 1, content | {"place": place})


def parse(content: dict[str, Any]) -> tuple[Settings, Work, dict[str, str]]:
    try:
        json.dumps(content, allow_nan=False)  # Refuses infinite times and settings.
        work = [(_reference(entry), _review(entry)) for entry in content["recordings"]]
        place = {key: str(value) for key, value in content.get("place", {}).items()}
        return (
            _converted(content["settings"], lambda kind, saved: kind.from_dict(saved)),
            work,
            place,
        )
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        raise SeizboardError(
            f"This workspace is damaged ({type(error).__name__}: {error}). Open an earlier copy."
        ) from None


def _converted(settings: Settings, convert: Callable[[Any, Any], Any]) -> Settings:
    """With `convert(class, value)` applied to each saved input of each installed method."""
    methods, converted = (
        working_methods(),
        {key: dict(values.items()) for key, values in settings.items()},
    )
    for key in converted.keys() & methods.keys():
        for name, parameter in methods[key].analysis_class.saved_inputs().items():
            kind, value = fact(parameter, "saved_as"), converted[key].get(name)
            if isinstance(value, list | tuple):
                converted[key][name] = [convert(kind, item) for item in value]
            elif value is not None:
                converted[key][name] = convert(kind, value)
    return converted


def _reference(entry: dict[str, Any]) -> Reference:
    path, relative = (entry[name] and str(entry[name]) for name in ("path", "relative_path"))
    options = dict(entry["read_options"])
    if unknown := set(options) - _READ_OPTIONS:
        raise ValueError(f"no reading option {unknown.pop()!r}")
    parts = tuple(
        Location(str(part["path"]), str(part["relative_path"]) if part["relative_path"] else None)
        for part in entry.get("parts", ())
    )
    return Reference(str(entry["name"]), float(entry["duration"]), path, relative, options, parts)


def _review(entry: dict[str, Any]) -> Review:
    review = Review(
        marks=tuple(map(_event, entry["marks"])), decisions=tuple(map(_finding, entry["decisions"]))
    )
    review.choices = {key: dict(values) for key, values in entry["choices"].items()}
    review.viewing = dict(entry["viewing"])
    return review


def _finding(entry: dict[str, Any]) -> Finding:
    if entry["verdict"] not in (ACCEPTED, REJECTED):
        raise ValueError(f"no verdict {entry['verdict']!r}")
    detected, event = _event(entry["detected"]), _event(entry["event"])
    return Finding(str(entry["method"]), detected, event, entry["verdict"])


def _event(entry: dict[str, Any]) -> Event:
    return Event(
        float(entry["onset"]),
        float(entry["duration"]),
        str(entry["label"]),
        None if entry["confidence"] is None else float(entry["confidence"]),
        tuple(map(str, entry["channels"])),
    )
