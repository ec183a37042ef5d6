"""The decorator that every numba kernel uses.

Each loop takes about a tenth of a second to compile, and a NumPy call within a kernel up to ten
times that. So a kernel is plain loops over arrays that its caller made, and calls no other.
"""

from collections.abc import Callable
from functools import cache, wraps
from threading import Lock
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])

# Reordering lets sums vectorise; the other fast-math flags would break NaN checks.
_REORDER_SUMS = {"reassoc", "contract"}
_OPTIONS: dict[str, Any] = {"nogil": True, "fastmath": _REORDER_SUMS, "error_model": "numpy"}

_compilers: list[Callable[[], object]] = []


def kernel(arguments: str) -> Callable[[Function], Function]:
    """Compile on first use, release the GIL, and cache on disk where some folder is writable.

    arguments: their types, in numba's notation. Arrays must be writable.
    """

    def decorate(function: Function) -> Function:
        lock, compile_once = Lock(), cache(lambda: _compile(function, f"({arguments},)"))

        def compiled() -> Callable[..., Any]:
            with lock:
                return compile_once()

        _compilers.append(compiled)
        return cast(Function, wraps(function)(lambda *values: compiled()(*values)))

    return decorate


def compile_kernels() -> None:
    """Compile or load the kernels of every module imported so far, so that no result waits."""
    for compiled in _compilers:
        compiled()


def _compile(function: Callable[..., Any], signature: str) -> Callable[..., Any]:
    import numba  # Slow to import, and much of the work needs no kernel.

    try:
        return numba.njit(signature, cache=True, **_OPTIONS)(function)
    except RuntimeError:
        return numba.njit(signature, **_OPTIONS)(function)
