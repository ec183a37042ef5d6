"""The pages that a visitor has seen. They stay in the browser, so that going back is instant."""

from collections.abc import Callable, Iterable
from typing import Any

import panel as pn

from seizboard.dashboard.teach_page import TeachingPage
from seizboard.ui.pages.base import View

# Bokeh does not take back a style that is left out, so each is given both ways.
_SHOWN = {
    "height": "var(--sb-page)",
    "position": "relative",
    "inset": "0 0 auto",
    "content-visibility": "visible",
    "opacity": "1",
    "pointer-events": "auto",
}
# Unlike `display: none`, this keeps the page's sizes, so its plots need no new layout or paint.
_AWAY = _SHOWN | {
    "position": "absolute",
    "content-visibility": "hidden",
    "opacity": "0",
    "pointer-events": "none",
}


class Deck(pn.viewable.Viewer):
    def __init__(self, keys: Iterable[str], placeholder: Any) -> None:
        super().__init__()
        self._pages: dict[str, Any] = {}
        # Each page has its sheet from the start: one more would have Bokeh lay out all the others.
        self._sheets = {key: pn.Column(sizing_mode="stretch_width", styles=_AWAY) for key in keys}
        self._shown = pn.Column(placeholder, sizing_mode="stretch_width", styles=_SHOWN)
        self._layout = pn.Column(
            self._shown,
            *self._sheets.values(),
            sizing_mode="stretch_width",
            css_classes=["deck"],
            styles={"position": "relative"},
        )

    def turn_to(self, key: str, build: Callable[[], Any]) -> Any:
        """The page under `key`, which is built if it is new."""
        for other, page in self._pages.items():
            if other != key and isinstance(page, View):
                page.sleep()
        sheet = self._sheets[key]
        if key not in self._pages:
            self._pages[key] = build()
            sheet.objects = [self._pages[key]]
        if sheet is not self._shown:
            self._shown.styles, sheet.styles, self._shown = _AWAY, _SHOWN, sheet
        if isinstance(page := self._pages[key], View):
            page.wake()
        return page

    def forget(self, key: str) -> None:
        """Close this page, if there is one."""
        if key in self._pages:
            page, self._sheets[key].objects = self._pages.pop(key), []
            if isinstance(page, View | TeachingPage):
                page.close()

    def clear(self) -> None:
        for key in list(self._pages):
            self.forget(key)

    def __panel__(self) -> pn.Column:
        return self._layout
