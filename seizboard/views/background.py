"""Run work off the event loop, and hand what it gives back to the page's own thread."""

import asyncio
import logging
import threading
import weakref
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import panel as pn
from panel.io.state import set_curdoc

from seizboard.errors import SeizboardError

_log = logging.getLogger("seizboard")


class Background:
    """Made on the page's thread. With no event loop, as in a script, work runs at once."""

    def __init__(self) -> None:
        document = pn.state.curdoc
        served = document is not None and document.session_context is not None
        self._document = weakref.ref(document) if document and served else None
        self._loop: asyncio.AbstractEventLoop | None = None
        with suppress(RuntimeError):
            self._loop = asyncio.get_running_loop()

    @property
    def is_immediate(self) -> bool:
        return self._loop is None

    def on_page(self, callback: Callable[[], Any]) -> None:
        """Call back on the page's thread. Safe from any thread, and after the page has closed."""
        if self._loop is None:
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

        if self._loop is None:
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

        document.add_next_tick_callback(locked)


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
