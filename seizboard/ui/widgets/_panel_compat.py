"""What needs Panel's private names: above all, sending a view's changes together and in order."""

import asyncio
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, nullcontext
from typing import Any

import panel as pn
from bokeh.document import Document
from bokeh.models import Plot
from bokeh.models.ui.ui_element import UIElement
from panel.io.model import diff
from panel.io.notebook import block_comm, patch_inline_stylesheets, send

# What a widget calls its caption, which changed in Panel 1.9.
LABEL = "label" if "label" in pn.widgets.Widget.param else "name"
_RETRY_SECONDS = 0.3
# For each notebook output that is not drawn yet, the messages that wait for it.
_waiting: dict[Any, list[Any]] = {}


class Page(pn.Row):
    """A Row that shows sooner in a notebook."""

    def forget_outputs(self) -> None:
        """Free the models behind the notebook outputs that showed this page."""
        for root in list(self._models):
            if shown := pn.state._views.pop(root, None):
                self._cleanup(shown[1])

    def _render_model(self, doc: Document | None = None, comm: Any = None) -> Any:
        root = super()._render_model(doc, comm)
        # Panel does this next, but then Bokeh walks the whole document after every model.
        if doc is not None and pn.config.inline:
            with doc.models.freeze():
                for model in root.select({"type": UIElement}):
                    patch_inline_stylesheets(model)
        return root


def report_at_once(widget: Any) -> None:
    widget._debounce = 1


def load_panel_in_notebook() -> None:
    # Inline scripts, so that notebooks work offline too.
    if not pn.extension._loaded and pn.state.curdoc is None:
        pn.extension(inline=True)


@contextmanager
def together(parts: Iterable[pn.viewable.Viewable]) -> Iterator[None]:
    """In a notebook, changes to Bokeh figures go out only when they are sent from here."""
    roots = {root for part in parts for root in part._models} & pn.state._views.keys()
    outputs = [pn.state._views[root][2:] for root in roots if pn.state._views[root][3]]
    outermost = bool(outputs) and not pn.state._hold
    with pn.io.hold(), block_comm() if outermost else nullcontext():
        yield
    for document, comm in outputs:
        if message := diff(document):
            _waiting.setdefault(comm, []).append(message)
            if len(_waiting[comm]) == 1:
                _send_when_shown(document, comm)


def _send_when_shown(document: Document, comm: Any) -> None:
    """An output drops what comes before it is drawn, as when Run All sets a parameter at once."""
    if comm._comm and _is_drawn(document):
        for message in _waiting.pop(comm):
            send(comm, message)
        return
    try:
        asyncio.get_running_loop().call_later(_RETRY_SECONDS, _send_when_shown, document, comm)
    except RuntimeError:  # No kernel is running, so nothing will be shown.
        del _waiting[comm]


def _is_drawn(document: Document) -> bool:
    """The browser reports each figure's size once it has laid it out."""
    figures = [model for model in document.models if isinstance(model, Plot)]
    sized = (figure._property_values.get("inner_width") for figure in figures)
    return not figures or any(sized)


def when_drawn(figure: Plot, callback: Callable[[], None]) -> None:
    """Call now, unless a server has sent `figure` and the browser has not laid it out yet.

    Bokeh's slider fails, and the page with it, if its value changes before it is drawn.
    """
    is_served = figure.document is not None and figure.document.session_context is not None
    if not is_served or figure._property_values.get("inner_width"):
        callback()
        return

    waiting = [callback]

    def drawn(attribute: str, old: Any, new: Any) -> None:
        if waiting:
            waiting.pop()()

    figure.on_change("inner_width", drawn)
