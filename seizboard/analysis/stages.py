"""Cached stages, each keyed on exactly the parameters that it read.

A stage runs on a `Snapshot`, which stands in for the analysis: it holds the parameter values of one
moment and records which of them are read. So a result never mixes two slider positions, and no
list of dependencies can fall out of date.
"""

import dataclasses
import inspect
import threading
from collections.abc import Callable, Mapping
from typing import Any, Generic, TypeVar, overload

import numpy as np

from seizboard.analysis.read_only import read_only
from seizboard.analysis.result import Result
from seizboard.errors import SeizboardError
from seizboard.recording.recording import Recording
from seizboard.words import listed

Value = TypeVar("Value")

# Enough to flip between the presets and back without recomputing.
ENTRIES_PER_STAGE = 3
# Older entries of a stage are dropped once it holds this much; the newest always stays.
BYTES_PER_STAGE = 128 * 2**20


class stage(Generic[Value]):
    """Decorates a method of an analysis into a cached, read-only attribute."""

    def __init__(self, function: Callable[[Any], Value]) -> None:
        self.function = function
        # A subclass's stage is cached apart from the one that it overrides.
        self.name = f"{function.__module__}.{function.__qualname__}"
        self.__doc__ = function.__doc__

    @overload
    def __get__(self, analysis: None, owner: type) -> "stage[Value]": ...
    @overload
    def __get__(self, analysis: object, owner: type) -> Value: ...
    def __get__(self, analysis: Any, owner: type) -> Any:
        return self if analysis is None else analysis._run().evaluate(self)

    def __set__(self, analysis: Any, value: Any) -> None:
        raise AttributeError(
            f"{self.function.__name__} is computed. Change the parameters instead."
        )


@dataclasses.dataclass(frozen=True)
class Entry:
    reads: dict[str, Any]
    value: Any
    size: int


class StageCache:
    def __init__(self) -> None:
        self._entries: dict[str, list[Entry]] = {}
        self._lock = threading.Lock()

    def find(self, name: str, values: Mapping[str, Any]) -> Entry | None:
        with self._lock:
            entries = self._entries.get(name, [])
            for position, entry in enumerate(entries):
                if agree(entry.reads, values):
                    entries.insert(0, entries.pop(position))
                    return entry
        return None

    def take_from(self, other: "StageCache", values: Mapping[str, Any]) -> None:
        """Add what `other` has computed that holds for these values too."""
        with other._lock:
            offered = [(name, entry) for name, each in other._entries.items() for entry in each]
        for name, entry in offered:
            is_of_same = entry.reads.get("recording") is values["recording"]
            if is_of_same and agree(entry.reads, values) and not self.find(name, values):
                self.add(name, entry)

    def add(self, name: str, entry: Entry) -> None:
        with self._lock:
            entries = [entry, *self._entries.get(name, [])][:ENTRIES_PER_STAGE]
            while len(entries) > 1 and sum(kept.size for kept in entries) > BYTES_PER_STAGE:
                entries.pop()
            self._entries[name] = entries


class Snapshot:
    """The `self` of a stage: the analysis at one moment, with a record of what is read."""

    def __init__(self, owner: type, values: dict[str, Any], cache: StageCache) -> None:
        self._owner, self._values, self._cache = owner, values, cache
        self._stack: list[tuple[str, dict[str, Any]]] = [("", {})]
        self._given: dict[str, Entry] | None = None

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        """Lets a stage call `super()`."""
        return self._owner

    def _run(self) -> "Snapshot":
        return self

    def __getattr__(self, name: str) -> Any:
        name = getattr(self._owner, "RENAMED", {}).get(name, name)
        if name in self._values:
            value = self._stack[-1][1][name] = self._values[name]
            return self._screened(value)
        attribute = inspect.getattr_static(self._owner, name)
        if isinstance(attribute, stage):
            return self.evaluate(attribute)
        return attribute.__get__(self, self._owner) if hasattr(attribute, "__get__") else attribute

    def _screened(self, value: Any) -> Any:
        """No stage sees a BAD stretch, in its own recording or in one that comes in a list."""
        if isinstance(value, Recording):
            is_cut = value.bad_stretches and self.reject_by_annotation
            return value.without_bad() if is_cut else value
        if (
            type(value) in (list, tuple)
            and value
            and isinstance(value[0], Recording | list | tuple)
        ):
            return type(value)(map(self._screened, value))
        return value

    def _noted(self, compute: Callable[[Any], Value]) -> Value:
        """A result, or the reason why there is none, says what was left out as BAD."""
        recording = self._stack[-1][1]["recording"] = self._values["recording"]
        bad = recording.bad_stretches
        note = _note_on(recording) if bad and self.reject_by_annotation else ""
        try:
            result = compute(self)
        except SeizboardError as error:
            if note and note not in str(error):
                raise SeizboardError(f"{error} {note}") from None
            raise
        if isinstance(result, Result):
            vars(result)["_recording"] = recording
            if note and note not in (notes := vars(result).get("notes", (note,))):
                vars(result)["notes"] = type(notes)([*notes, note])
        return result

    def evaluate(self, wanted: stage[Value]) -> Value:
        entry = (self._given or {}).get(wanted.name) or self._cache.find(wanted.name, self._values)
        if entry is None:
            reads: dict[str, Any] = {}
            self._stack.append((wanted.name, reads))
            try:
                is_result = wanted.function.__name__ == "result"
                value = self._noted(wanted.function) if is_result else wanted.function(self)
            finally:
                self._stack.pop()
                self._stack[-1][1].update(reads)
            entry = Entry(reads, read_only(value), _size(value))
            if self._given is None:
                self._cache.add(wanted.name, entry)
            else:
                self._given[wanted.name] = entry
        self._stack[-1][1].update(entry.reads)
        return entry.value

    def parameters_read(self) -> dict[str, Any]:
        """Everything that the stages evaluated so far depend on."""
        return dict(self._stack[0][1])

    def is_superseded(self, values: Mapping[str, Any]) -> bool:
        """Whether the stage now running has read a parameter that has changed since."""
        return not agree(self._stack[-1][1], values)

    def preview(self, partial: Any) -> "Snapshot":
        """A run in which the stage now running has ended with `partial`. It caches nothing."""
        preview = Snapshot(self._owner, self._values, self._cache)
        preview._given = {self._stack[-1][0]: Entry({}, partial, 0)}
        return preview


def _note_on(recording: Recording) -> str:
    stretches = recording.bad_stretches
    seconds = sum(stop - start for start, stop in stretches)
    times = listed([recording.during(*stretch) for stretch in stretches], 3)
    return (
        f"Left out as BAD: {round(seconds, 1):g} s, at {times}. "
        "Turn off reject_by_annotation to analyse them."
    )


def agree(reads: Mapping[str, Any], values: Mapping[str, Any]) -> bool:
    return all(value is values[name] or value == values[name] for name, value in reads.items())


def _size(value: Any) -> int:
    """Bytes in the arrays of a stage's value; a long list is estimated from its first item."""
    if isinstance(value, np.ndarray):
        return value.nbytes
    if isinstance(value, dict):
        value = list(value.values())
    if isinstance(value, list | tuple):
        return len(value) * _size(value[0]) if len(value) > 64 else sum(map(_size, value))
    if dataclasses.is_dataclass(value):
        return sum(_size(getattr(value, field.name)) for field in dataclasses.fields(value))
    return 8
