"""Run work off the event loop, and hand what it gives back to the page's own thread."""

import asyncio
import logging
import threading
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Any

import panel as pn
from bokeh.document import Document
from panel.io.state import set_curdoc

from seizboard.errors import SeizboardError

_log = logging.getLogger("seizboard")
_at_once = ContextVar("at_once", default=False)


@contextmanager
def at_once_unless_served() -> Iterator[None]:
    """A notebook cell waits for its first result, which is then in the saved output too."""
    token = _at_once.set(_served_document() is None)
    try:
        yield
    finally:
        _at_once.reset(token)


def _served_document() -> Document | None:
    document = pn.state.curdoc
    return document if document and document.session_context else None


class Background:
    """Made on the page's thread. With no event loop, as in a script, work runs at once."""

    def __init__(self) -> None:
        document = _served_document()
        self._document = weakref.ref(document) if document else None
        self._loop: asyncio.AbstractEventLoop | None = None
        self._follow_caller()

    def _follow_caller(self) -> None:
        """Jupyter runs cells and sliders on two loops. Drawing on the one that asked keeps a
        slider's next message from cutting in."""
        with suppress(RuntimeError):
            self._loop = asyncio.get_running_loop()

    @property
    def is_immediate(self) -> bool:
        return self._loop is None or _at_once.get()

    def on_page(self, callback: Callable[[], Any]) -> None:
        """Call back on the page's thread. Safe from any thread, and after the page has closed."""
        self._follow_caller()
        if self._loop is None or _at_once.get():
            callback()
        elif not self._loop.is_closed():
            self._loop.call_soon_threadsafe(self._deliver, callback)

    def later(self, seconds: float, callback: Callable[[], Any]) -> None:
        if self._loop:
            self._loop.call_later(seconds, self._deliver, callback)

    def run(self, work: Callable[[], Any], then: Callable[[Any], None]) -> None:
        """`then` gets what `work` returned, or the exception that it raised."""

        def job() -> None:
            try:
                outcome = work()
            except Exception as error:
                outcome = error
            self.on_page(lambda: then(outcome))

        if self.is_immediate:
            job()
        else:
            threading.Thread(target=job, daemon=True).start()

    def _deliver(self, callback: Callable[[], Any]) -> None:
        if self._document is None:
            callback()
            return
        document = self._document()
        if document is None or document.session_context is None:
            return

        def locked() -> None:
            with set_curdoc(document), pn.io.hold(document):
                callback()

        def schedule() -> None:
            document.add_next_tick_callback(locked)

        # Panel drops what changes after a page was sent and before the browser has drawn it.
        with set_curdoc(document):
            schedule() if pn.state.loaded else pn.state.onload(schedule)


def sentence(error: Exception) -> str:
    """What to tell the user. A fault of ours goes to the log, never onto the page."""
    if isinstance(error, SeizboardError):
        return str(error)
    if isinstance(error, MemoryError):
        return "There is not enough memory for this. Use fewer channels or a shorter stretch."
    _log.error("Unexpected failure", exc_info=error)
    return (
        f"Seizboard failed here ({type(error).__name__}), and logged the details. "
        "Try other settings, and please report it."
    )
