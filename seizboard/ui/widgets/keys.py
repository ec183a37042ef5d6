"""Keyboard shortcuts."""

from collections.abc import Callable, Mapping
from typing import Any

import panel as pn
import param
from panel.custom import JSComponent


class Keys(JSComponent):
    """Calls `handlers[key]`, with keys spelled as browsers do: "ArrowLeft", "a", "Ctrl+z".

    In a notebook they act only while the pointer is over the layout that holds this component.
    """

    keys = param.List()

    _esm = """
    const isOutOfSight = (node) =>
      Boolean(node) && (getComputedStyle(node).opacity === "0" ||
        isOutOfSight(node.parentElement ?? node.getRootNode().host))

    export function render({ model, el, view }) {
      view.after_resize = () => view.finish()  // It has no size to lay out.
      const listen = (event) => {
        const typing = event.composedPath()[0].matches?.(
          "input:not([type=checkbox]), select, textarea, [role=slider], [contenteditable=true]")
        const owner = el.getRootNode().host.getRootNode().host
        const inNotebook = document.querySelector(".jp-Notebook, #notebook")
        if (typing || event.altKey || (inNotebook && !owner.matches(":hover"))) return
        if (isOutOfSight(owner)) return
        const key = (event.ctrlKey || event.metaKey ? "Ctrl+" : "") + event.key
        if (!model.keys.includes(key)) return
        event.preventDefault()
        event.stopPropagation()
        model.send_msg(key)
      }
      window.addEventListener("keydown", listen, true)
      el.dataset.keys = model.keys.join(" ")
      model.on("remove", () => window.removeEventListener("keydown", listen, true))
    }
    """

    def __init__(self, handlers: Mapping[str, Callable[[], Any]]) -> None:
        super().__init__(keys=list(handlers), margin=0, width=0, height=0)
        self.handlers = handlers

    def _handle_msg(self, key: Any) -> None:
        if handler := self.handlers.get(key):
            with pn.io.hold():
                handler()
