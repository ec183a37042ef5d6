"""The pages that a visitor has seen. They stay in the browser, so that going back is instant."""

from collections.abc import Callable, Hashable
from typing import Any

import panel as pn

from seizboard.dashboard.teach_page import TeachingPage
from seizboard.ui.pages.base import View

# Bokeh does not take back a style that is left out, so each is given both ways.
_SHOWN = {
    "height": "var(--sb-page)",
    "position": "relative",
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
    def __init__(self, placeholder: Any) -> None:
        super().__init__()
        self._pages: dict[Hashable, tuple[Any, pn.Column]] = {}
        self._layout = pn.Column(
            placeholder,
            sizing_mode="stretch_width",
            css_classes=["deck"],
            styles={"position": "relative"},
        )

    def turn_to(self, key: Hashable, build: Callable[[], Any]) -> Any:
        """The page under `key`, which is built if it is new."""
        for other, (page, sheet) in self._pages.items():
            if other != key:
                sheet.styles = _AWAY
                if isinstance(page, View):
                    page.sleep()
        if key not in self._pages:
            page = build()
            self._pages[key] = page, pn.Column(page, sizing_mode="stretch_width", styles=_SHOWN)
            self._layout.objects = [sheet for _, sheet in self._pages.values()]
        page, sheet = self._pages[key]
        sheet.styles = _SHOWN
        if isinstance(page, View):
            page.wake()
        return page

    def forget(self, key: Hashable) -> None:
        """Close this page, if there is one. It leaves the browser when the next is built."""
        if key in self._pages:
            page, sheet = self._pages.pop(key)
            sheet.styles = _AWAY
            if isinstance(page, View | TeachingPage):
                page.close()

    def clear(self) -> None:
        for key in list(self._pages):
            self.forget(key)

    def __panel__(self) -> pn.Column:
        return self._layout
