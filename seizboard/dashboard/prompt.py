"""The line over a page that offers kept work, or says where to begin."""

from collections.abc import Callable

from seizboard.dashboard.kept_work import KeptWork, Offer
from seizboard.errors import SeizboardError
from seizboard.registry import working_methods
from seizboard.ui.pages.base import View
from seizboard.ui.pages.method import MethodView
from seizboard.ui.widgets.html import button, line, tag


class Prompt:
    """It lives as long as its `view`."""

    def __init__(self, view: View, kept: KeptWork, visit: Callable[[str], None]) -> None:
        self.view, self.kept = view, kept
        view.prompt.handlers = {
            "restore": lambda: self._answer(lambda offer: kept.restore(offer, view.review)),
            "discard": lambda: self._answer(kept.discard),
            "page": visit,
        }
        view.watch(view.review, lambda *_: self._describe(), ["marks"])
        # The offer may have been answered on another page.
        view.watch(view, lambda *_: self._renew(), ["visits"])
        if isinstance(view, MethodView):
            view.watch(view.live, lambda *_: self._describe(), ["problem"])
        self._renew()

    def _answer(self, action: Callable[[Offer], None]) -> None:
        try:
            if self._offer:
                action(self._offer)
        except SeizboardError as error:
            self.view.prompt.show_markup(tag("p", str(error), class_="problem"))
            return
        self._renew()

    def _renew(self) -> None:
        self._offer = self.kept.offer(self.view.review)
        self._describe()

    def _describe(self) -> None:
        parts = self._offering(self._offer) if self._offer else self._leading()
        self.view.prompt.show_markup(line(parts, class_="prompt strip") if parts else None)

    def _offering(self, offer: Offer) -> list[str]:
        counts = f"marks: {len(offer.review.marks)}, verdicts: {len(offer.review.decisions)}"
        return [
            f"Your work of {offer.saved:%d %b, %H:%M} on this recording was kept ({counts}).",
            button("Restore", "restore"),
            button("Clear", "discard", data_confirm="Delete that work for good?"),
        ]

    def _leading(self) -> list[str]:
        view = self.view
        survey = next((method for method in working_methods().values() if method.surveys), None)
        if not survey or view.review.marked():
            return []
        if isinstance(view, MethodView) and (view.method is survey or not view.live.problem):
            return []
        return [
            f"No seizure is marked. {survey.title} suggests where to look.",
            button(f"Go to {survey.title}", "page", survey.key),
        ]
