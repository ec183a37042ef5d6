"""Results share their arrays with the cache, so a change to one would spoil later results."""

import dataclasses
from collections.abc import Callable
from functools import cached_property, wraps
from typing import Any, TypeVar

import numpy as np

from seizboard.recording.recording import Recording

Value = TypeVar("Value")


def read_only(value: Value) -> Value:
    """Lock every array in `value`, through tuples, lists, dicts and dataclasses."""
    waiting: list[Any] = [value]
    seen = set()
    while waiting:
        item = waiting.pop()
        if isinstance(item, float | int | str | Recording | None) or id(item) in seen:
            continue
        seen.add(id(item))
        if isinstance(item, np.ndarray):
            item.flags.writeable = False
        elif isinstance(item, dict):
            waiting += item.values()
        elif isinstance(item, list | tuple):
            waiting += item
        elif dataclasses.is_dataclass(item) and not isinstance(item, type):
            waiting += [getattr(item, field.name) for field in dataclasses.fields(item)]
    return value


def cached_array(function: Callable[[Any], Value]) -> "cached_property[Value]":
    """A `cached_property` whose arrays are read-only."""
    return cached_property(wraps(function)(lambda self: read_only(function(self))))
