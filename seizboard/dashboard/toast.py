"""The message in the corner: work under way, what was done, or what went wrong."""

from collections.abc import Callable
from typing import Any

import panel as pn

from seizboard.ui.widgets.html import Html, button, line, tag


class Toast(pn.viewable.Viewer):
    def __init__(self) -> None:
        super().__init__()
        self._cancel: Callable[[], None] | None = None
        self._is_working = False
        self._answers: dict[str, Callable[[], None]] = {}
        self.html = Html(
            handlers={"dismiss": self._dismiss, "answer": self._answer},
            styles={"z-index": "30", "position": "relative"},
        )

    def say(self, text: str) -> None:
        self._show(tag("span", text), button("OK", "dismiss")) if text else self._show()

    def problem(self, text: str) -> None:
        self._show(tag("span", text, class_="problem", role="alert"), button("OK", "dismiss"))

    def working(
        self, text: str, fraction: float | None = None, cancel: Callable[[], None] | None = None
    ) -> None:
        self._show(
            tag("span", text),
            tag("progress", value=fraction),
            cancel and button("Cancel", "dismiss"),
        )
        self._cancel, self._is_working = cancel, True

    def ask(
        self, text: str, answers: dict[str, Callable[[], None]], is_problem: bool = False
    ) -> None:
        question = tag("p", text, class_="problem" if is_problem else None, role="alert")
        self._show(tag("div", question, line([button(each, "answer", each) for each in answers])))
        self._answers, self._is_working = answers, True

    def dismiss_message(self) -> None:
        """Work under way stays in view, and so does a question."""
        if not self._is_working:
            self.say("")

    def _show(self, *parts: Any) -> None:
        self._cancel, self._is_working, self._answers = None, False, {}
        self.html.show_markup(tag("div", parts, class_="toast") if parts else None)

    def _answer(self, text: str) -> None:
        if answer := self._answers.get(text):
            self._show()
            answer()

    def _dismiss(self) -> None:
        if self._cancel:
            self._cancel()
        self.say("")

    def __panel__(self) -> Html:
        return self.html
