"""Tie a manual choice to the decomposition it was made on, so it is never applied to another."""

from collections.abc import Iterable
from numbers import Integral
from typing import Any

import numpy as np

from seizboard.errors import SeizboardError

# Forgives another machine's rounding, but not two components that have changed places.
_TOLERANCE = 5e-3


def signature(mixing: np.ndarray) -> list[float]:
    """A few numbers that change when any column of `mixing` changes its shape or its place."""
    unit = (mixing / np.linalg.norm(mixing, axis=0)).ravel()
    probes = np.cos(np.outer([1, 2, 3], np.arange(1.0, unit.size + 1) ** 1.5))
    return [round(float(value), 4) for value in probes @ unit / np.sqrt(mixing.shape[1])]


def was_made_on(choice: Any, mixing: np.ndarray, cure: str) -> bool:
    try:
        made_on = np.array(choice["made_on"], dtype=float).reshape(3)
    except (KeyError, TypeError, ValueError, IndexError):
        raise SeizboardError(
            f"A manual choice does not say which decomposition it was made on. {cure}"
        ) from None
    return bool(np.allclose(made_on, signature(mixing), rtol=0, atol=_TOLERANCE))


def checked_indices(values: Any, count: int, noun: str) -> list[int]:
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise SeizboardError(f"{values!r} is not a list. Give a list of {noun} numbers.")
    values = list(values)
    for value in values:
        if (
            isinstance(value, bool)
            or not isinstance(value, Integral)
            or not 0 <= int(value) < count
        ):
            raise SeizboardError(f"There is no {noun} {value}. Choose from 0 to {count - 1}.")
    return [int(value) for value in values]
