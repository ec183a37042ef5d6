"""The Open page: browse the data folder, tick a stay, drop files, and see what is open."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import panel as pn
from markupsafe import Markup

from seizboard.dashboard.access import Access
from seizboard.dashboard.kept_work import KeptWork
from seizboard.dashboard.session import Stay
from seizboard.dashboard.uploads import OPENABLE
from seizboard.errors import SeizboardError
from seizboard.io.base.memo import remembering
from seizboard.io.formats.identify import stands_for_recording
from seizboard.io.read import confined_to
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
        open_path: Callable[[Path | Stay], None],
        show: Callable[[str], None],
        close: Callable[[str], None],
        kept: KeptWork,
    ) -> None:
        super().__init__()
        self.access, self.upload_limit_mb, self._open_path = access, upload_limit_mb, open_path
        self.workspace, self.kept = Workspace(), kept
        self.sfreq: float | None = None
        self._folder, self._filter = access.data, ""
        # Entries with their sizes, and a remark on them.
        self._listed: list[tuple[Path, int | None]] = []
        self._remark = ""
        # Of the entries that pass the filter, the folders and those that stand for a recording.
        self._tickable: list[Path] = []
        self._ticked: set[Path] = set()
        self._last_ticked: Path | None = None
        handlers: dict[str, Any] = {
            "enter": self._enter,
            "filter": self._set_filter,
            "sfreq": self._set_sfreq,
        }
        handlers |= {"tick": self._tick, "untick": self._untick, "stay": self._open_stay}
        self.html = Html(handlers=handlers | {"show": show, "close": close, "clear": self._clear})

    def describe(self) -> None:
        self._list()
        self._draw()

    def _draw(self) -> None:
        self.html.show_markup(
            tag("div", tag("div", self._browser()), tag("div", self._dropped()), class_="sheet")
        )

    def _enter(self, relative: str) -> None:
        path = self.access.data / relative
        if self.access.allows(path) and path.is_dir():
            self._folder, self._filter, self._ticked = path.resolve(), "", set()
            self.describe()
        else:
            self._open_path(path)

    def _tick(self, name: str, is_ticked: bool | None = None, is_range: bool = False) -> None:
        """A click beside the box turns it over. With Shift, so do all since the last one."""
        if (path := self._folder / name) not in self._tickable:
            return
        other = self._last_ticked if is_range and self._last_ticked in self._tickable else path
        first, last = sorted(self._tickable.index(each or path) for each in (path, other))
        paths = set(self._tickable[first : last + 1])
        is_ticked = path not in self._ticked if is_ticked is None else is_ticked
        self._ticked = self._ticked | paths if is_ticked else self._ticked - paths
        self._last_ticked = path
        self._draw()

    def _untick(self) -> None:
        self._ticked = set()
        self._draw()

    def _stay_paths(self) -> list[Path]:
        return sorted(self._ticked) or [path for path in self._tickable if not path.is_dir()]

    def _open_stay(self) -> None:
        if paths := self._stay_paths():
            self._open_path(Stay(tuple(paths)))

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

    def _list(self) -> None:
        try:
            entries = self._entries()
            self._remark = "" if entries else "No recordings here."
        except SeizboardError as error:
            entries, self._remark = [], str(error)
        if len(entries) > LISTED:
            self._remark = f"The first {LISTED} of {len(entries)}. Filter by name to find others."
        self._listed = [(p, None if p.is_dir() else p.stat().st_size) for p in entries[:LISTED]]
        with confined_to(self.access.data), remembering():
            self._tickable = [p for p in entries if p.is_dir() or _may_be_recording(p)]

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
        tickable = set(self._tickable)
        rows = [self._row(path, size, path in tickable) for path, size in self._listed]
        return [
            tag("h2", "Data folder"),
            line(tag("span", crumbs, class_="joined"), tag("span", class_="spring"), search),
            self._stay_line(),
            tag("p", muted(self._remark)),
            tag("div", tag("table", rows), class_="scroll"),
        ]

    def _stay_line(self) -> Markup:
        count = len(self._stay_paths())
        if self._ticked:
            offer = button(f"Open the {count} ticked as one stay", "stay", pressed=True)
            parts = [offer, button("Untick all", "untick")]
        else:
            offer = button(f"Open all {count} as one stay", "stay")
            advice = "Or tick some." if count > 1 else "Tick a stay's files or folder to join them."
            parts = [offer if count > 1 else Markup(), muted(advice if self._tickable else "")]
        # Of one height, so that the rows do not move under the pointer.
        return tag("div", parts, class_="line", style="margin-top:8px;min-height:26px")

    def _row(self, path: Path, size: int | None, is_tickable: bool) -> Markup:
        tick = {"data_action": "tick", "data_value": path.name} if is_tickable else {}
        box = tag(
            "input",
            type="checkbox",
            checked=path in self._ticked,
            data_range=True,
            aria_label=f"Tick {path.name}",
            **tick,
        )
        return tag(
            "tr",
            tag("td", box if is_tickable else None, style="width:30px;padding-right:0", **tick),
            tag("td", tag("b", f"{path.name}/") if size is None else path.name),
            tag("td", muted("" if size is None else f"{size / 2**20:,.1f} MB"), align="right"),
            data_action="enter",
            data_value=path.relative_to(self.access.data).as_posix(),
        )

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
                muted("A recording, a stay's files, a table of marks, a target or a workspace."),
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


def _may_be_recording(path: Path) -> bool:
    """An archive has thousands of EDFs, so their headers are left unread."""
    return path.suffix.lower() in (".edf", ".bdf") or stands_for_recording(path)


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
