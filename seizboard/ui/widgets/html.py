"""HTML in which text stays text, and the component that shows it and reports clicks."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import panel as pn
import param
from markupsafe import Markup, escape
from panel.custom import JSComponent

from seizboard.ui.widgets.theme import CONTENT_CSS

_VOID_TAGS = {"input", "br"}


def tag(element: str, /, *children: Any, **attributes: Any) -> Markup:
    """An element whose children and attributes are escaped, unless they are Markup already.

    `class_` gives class and `data_action` gives data-action; False and None leave one out.
    """
    written = "".join(
        f' {name.rstrip("_").replace("_", "-")}="{escape("" if value is True else value)}"'
        for name, value in attributes.items()
        if value is not None and value is not False
    )
    closing = "" if element in _VOID_TAGS else f"</{element}>"
    return Markup(f"<{element}{written}>{join(children)}{closing}")


def join(children: Iterable[Any]) -> Markup:
    return Markup("").join(
        join(child) if isinstance(child, list | tuple) else child
        for child in children
        if child is not None
    )


def line(*children: Any, class_: str = "") -> Markup:
    return tag("div", children, class_=f"line {class_}")


def muted(*children: Any) -> Markup:
    return tag("span", children, class_="muted")


def badge(text: str, colour: str) -> Markup:
    return tag("span", text, class_="badge", style=f"color:{colour}")


def key(text: str, colour: str, dashed: bool = False) -> Markup:
    """One entry of a legend."""
    style = f"border-color:{colour}" + ";border-top-style:dotted" * dashed
    return tag("span", tag("i", style=style), text, class_="key")


def button(
    text: str, action: str, value: Any = "", *, pressed: bool | None = None, **attributes: Any
) -> Markup:
    state = None if pressed is None else str(pressed).lower()
    return tag(
        "button", text, data_action=action, data_value=value, aria_pressed=state, **attributes
    )


def choice(action: str, options: Mapping[Any, str], chosen: Any, **attributes: Any) -> Markup:
    """A drop-down list of value -> text."""
    items = [tag("option", text, value=v, selected=v == chosen) for v, text in options.items()]
    return tag("select", items, data_action=action, **attributes)


def checkbox(text: str, action: str, checked: bool, value: Any = "") -> Markup:
    box = tag("input", type="checkbox", checked=checked, data_action=action, data_value=value)
    return tag("p", tag("label", box, " ", text))


def field(label: str, control: Markup) -> Markup:
    return tag("label", label, control, class_="field")


def bullets(items: Sequence[str]) -> Markup:
    return tag("ul", [tag("li", item) for item in items], class_="muted") if items else Markup()


def table(
    header: Sequence[Any],
    rows: Iterable[Sequence[Any]],
    action: str | None = None,
    class_: str | None = None,
) -> Markup:
    """With `action`, a click on a row reports the row's number."""
    body = [
        tag("tr", [tag("td", cell_text(cell)) for cell in row], data_action=action, data_value=i)
        for i, row in enumerate(rows)
    ]
    head = tag("tr", [tag("th", title) for title in header])
    return tag(
        "div", tag("table", tag("thead", head), tag("tbody", body), class_=class_), class_="scroll"
    )


def cell_text(value: Any) -> Any:
    if value is None or value != value:
        return "–"
    if isinstance(value, float):
        return f"{value:.2f}" if abs(value) >= 0.1 or not value else f"{value:.2g}"
    return value


class Html(JSComponent):
    """Shows Markup, and calls `handlers[action]` with the `data-value` and any entered text.

    One of these replaces dozens of Bokeh widgets, each of which slows every layout.
    """

    content = param.String()

    _esm = (Path(__file__).parent / "static/html.js").read_text("utf-8")
    _stylesheets = [CONTENT_CSS]

    def __init__(
        self,
        *children: Any,
        handlers: Mapping[str, Any] | None = None,
        **params: Any,
    ) -> None:
        defaults = {"margin": 0, "sizing_mode": "stretch_width"}
        super().__init__(content=str(join(children)), **defaults | params)
        self.handlers = dict(handlers or {})

    def show_markup(self, *children: Any) -> None:
        self.content = str(join(children))

    def _handle_msg(self, message: Any) -> None:
        if handler := self.handlers.get(message["action"]):
            with pn.io.hold():
                handler(*message["values"])
