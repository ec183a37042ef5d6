"""The decorator that every numba kernel uses."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

# Reordering lets sums vectorise; the other fast-math flags would break NaN checks.
_REORDER_SUMS = {"reassoc", "contract"}


def kernel(function: Function) -> Function:
    """Compile on first use, release the GIL, and cache on disk where some folder is writable."""
    options: dict[str, Any] = {"nogil": True, "fastmath": _REORDER_SUMS, "error_model": "numpy"}
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:
        return cast(Function, numba.njit(**options)(function))
