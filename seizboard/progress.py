"""How long work tells whoever is waiting how far it is, and learns that it should stop."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

Partial = Callable[[], Any]
Listener = Callable[[str, float, Partial | None], None]

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


class Cancelled(Exception):
    """Raised by a listener, out of `report`, when the work is no longer wanted."""


def report(label: str, fraction: float, partial: Partial | None = None) -> None:
    """Say that `fraction` of the step `label` is done. Costs nothing when nobody listens.

    `partial` builds what the calling stage would return if the recording ended here, so that
    a view can show a long result as it arrives.
    """
    if listener := _listener.get():
        listener(label, fraction, partial)


@contextmanager
def listening(listener: Listener | None) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)
