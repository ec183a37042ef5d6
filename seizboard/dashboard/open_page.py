"""The Open page: browse the data folder, drop files, and see what is open."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import panel as pn
from markupsafe import Markup

from seizboard.dashboard.access import Access
from seizboard.dashboard.kept_work import KeptWork
from seizboard.dashboard.uploads import OPENABLE
from seizboard.errors import SeizboardError
from seizboard.ui.pages.recording import size_of
from seizboard.ui.widgets.html import Html, bullets, button, field, line, muted, tag
from seizboard.workspace.review import Review
from seizboard.workspace.workspace import Workspace

LISTED = 500


class OpenPage(pn.viewable.Viewer):
    def __init__(
        self,
        access: Access,
        upload_limit_mb: int,
        open_path: Callable[[Path], None],
        show: Callable[[str], None],
        close: Callable[[str], None],
        kept: KeptWork,
    ) -> None:
        super().__init__()
        self.access, self.upload_limit_mb, self._open_path = access, upload_limit_mb, open_path
        self.workspace, self.kept = Workspace(), kept
        self.sfreq: float | None = None
        self._folder, self._filter = access.data, ""
        handlers = {"enter": self._enter, "filter": self._set_filter, "sfreq": self._set_sfreq}
        self.html = Html(handlers=handlers | {"show": show, "close": close, "clear": self._clear})

    def describe(self) -> None:
        self.html.show_markup(
            tag("div", tag("div", self._browser()), tag("div", self._dropped()), class_="sheet")
        )

    def _enter(self, relative: str) -> None:
        path = self.access.data / relative
        if self.access.allows(path) and path.is_dir():
            self._folder, self._filter = path.resolve(), ""
            self.describe()
        else:
            self._open_path(path)

    def _clear(self) -> None:
        try:
            self.kept.clear()
        except SeizboardError as error:
            self.html.show_markup(tag("p", str(error), class_="sheet problem"))
        else:
            self.describe()

    def _set_filter(self, text: str) -> None:
        self._filter = text
        self.describe()

    def _set_sfreq(self, text: str) -> None:
        self.sfreq = float(text) if text else None

    def _entries(self) -> list[Path]:
        try:
            paths = [
                path
                for path in self._folder.iterdir()
                if not path.name.startswith(".")
                and path.name.isprintable()
                and self._filter.casefold() in path.name.casefold()
                and self.access.allows(path)
                and (path.is_dir() or (path.is_file() and path.suffix.lower() in OPENABLE))
            ]
        except OSError as error:
            raise SeizboardError(f"Cannot list this folder: {error.strerror}.") from None
        return sorted(paths, key=lambda path: (not path.is_dir(), path.name.casefold()))

    def _browser(self) -> list[Markup]:
        here = self._folder.relative_to(self.access.data)
        crumbs = [
            button(p.name or self.access.data.name or "/", "enter", p.as_posix())
            for p in [*here.parents[::-1], here]
        ]
        search = tag(
            "input",
            type="search",
            placeholder="Filter by name",
            value=self._filter,
            data_action="filter",
        )
        try:
            entries = self._entries()
            remark = "" if entries else "No recordings here."
        except SeizboardError as error:
            entries, remark = [], str(error)
        if len(entries) > LISTED:
            remark = f"The first {LISTED} of {len(entries)}. Filter by name to find the others."
        rows = [
            tag(
                "tr",
                tag("td", tag("b", f"{path.name}/") if path.is_dir() else path.name),
                tag(
                    "td",
                    muted("" if path.is_dir() else f"{path.stat().st_size / 2**20:,.1f} MB"),
                    align="right",
                ),
                data_action="enter",
                data_value=(here / path.name).as_posix(),
            )
            for path in entries[:LISTED]
        ]
        return [
            tag("h2", "Data folder"),
            line(tag("span", crumbs, class_="joined"), tag("span", class_="spring"), search),
            tag("p", muted(remark)),
            tag("div", tag("table", rows), class_="scroll"),
        ]

    def _dropped(self) -> list[Any]:
        rate = tag("input", type="number", min=1, step="any", value=self.sfreq, data_action="sfreq")
        drop = tag(
            "div",
            tag(
                "p",
                tag("b", "Drop files anywhere on the page"),
                ", or ",
                tag("button", "Choose files", data_emit="choose"),
            ),
            tag(
                "p",
                muted("A recording with all its parts, a table of marks, a target or a workspace."),
            ),
            tag(
                "p", muted(f"Up to {self.upload_limit_mb:,} MB in all. Only this tab can see them.")
            ),
            field("Sampling rate (Hz), for a table of samples without times", rate),
            class_="card drop",
        )
        cards = [_card(i, review) for i, review in enumerate(self.workspace.reviews)]
        problems = [tag("p", problem, class_="problem") for problem in self.workspace.problems]
        nothing = tag("p", muted("None yet, so each page shows a simulated case."))
        return [
            tag("h2", "Your files"),
            drop,
            tag("h2", "Open recordings"),
            cards or nothing,
            problems,
            self._kept(),
        ]

    def _kept(self) -> Markup | None:
        if not (count := self.kept.count()):
            return None
        warning = "Delete the marks and verdicts that are kept for you? Saved workspaces stay."
        return line(
            muted(f"Recordings whose marks and verdicts are kept for you: {count}"),
            button("Clear them", "clear", data_confirm=warning),
        )

    def __panel__(self) -> Html:
        return self.html


def _card(index: int, review: Review) -> Markup:
    recording = review.recording
    warning = "Close it? Its marks and verdicts will be offered when you open it again."
    heading = line(
        tag("b", recording.name),
        muted(size_of(recording)),
        tag("span", class_="spring"),
        button("Show", "show", index),
        button("Close", "close", index, data_confirm=warning if review.has_work else None),
    )
    return tag("div", heading, bullets(recording.notes), class_="card")
