"""Work that the files of a stay have in common is done once, while that stay is being opened."""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from typing import Any, ParamSpec, TypeVar

_Arguments = ParamSpec("_Arguments")
_Value = TypeVar("_Value")

_known: ContextVar[dict[Hashable, Any] | None] = ContextVar("known", default=None)


@contextmanager
def remembering() -> Iterator[None]:
    """Nothing is kept beyond this block, since folders change and headers name patients."""
    known = _known.get()
    token = _known.set({} if known is None else known)
    try:
        yield
    finally:
        _known.reset(token)


def remembered(key: Hashable, make: Callable[[], _Value]) -> _Value:
    if (known := _known.get()) is None:
        return make()
    key = make.__code__, key
    if key not in known:
        known[key] = make()
    return known[key]


def once(function: Callable[_Arguments, _Value]) -> Callable[_Arguments, _Value]:
    """Remembered by its arguments. Callers must not change what it returns."""

    @wraps(function)
    def recalled(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Value:
        key = function, arguments, *keywords.items()
        return remembered(key, lambda: function(*arguments, **keywords))

    return recalled
