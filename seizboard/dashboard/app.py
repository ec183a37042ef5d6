"""The dashboard: one visitor's header, pages and messages."""

import json
import threading
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

import panel as pn

from seizboard.dashboard.access import Access, Site
from seizboard.dashboard.client import Client
from seizboard.dashboard.deck import Deck
from seizboard.dashboard.exports import Request, downloads_on
from seizboard.dashboard.header import header, pages
from seizboard.dashboard.kept_work import KeptWork
from seizboard.dashboard.open_page import OpenPage
from seizboard.dashboard.prompt import Prompt
from seizboard.dashboard.session import Session, Stay, to_open
from seizboard.dashboard.teach_page import TeachingPage
from seizboard.dashboard.toast import Toast
from seizboard.dashboard.uploads import Uploads
from seizboard.dashboard.warming import prepare_other_pages
from seizboard.errors import SeizboardError
from seizboard.io.stay.patients import SeveralPatients
from seizboard.progress import Cancelled, listening
from seizboard.registry import method_named, working_methods
from seizboard.ui.pages.background import Background, sentence
from seizboard.ui.pages.base import View
from seizboard.ui.pages.recording import RecordingView
from seizboard.ui.widgets.html import Html, button, tag
from seizboard.ui.widgets.theme import DARK, palette
from seizboard.workspace.workspace import Workspace

# By then the first page is painted, so preparing the others does not hold it up.
_READING_SECONDS = 1.0


class Dashboard(pn.viewable.Viewer):
    """The whole dashboard for one visitor, to serve with Panel: `Dashboard().servable()`.

    `site` says which files it offers, and `page` which page it opens on.
    """

    def __init__(self, site: Site | None = None, page: str = "recording") -> None:
        super().__init__()
        self.site, self.page = site or Site(), page
        self.query = {
            name: values[0].decode(errors="replace")
            for name, values in pn.state.session_args.items()
        }
        self.view: Any = None
        self._user = pn.state.user
        self._background = Background()
        self._lesson: dict[str, str] = {}
        self._will_remember = self._has_begun = self._has_warned = False
        self._undecided: Path | None = None
        self._colours = palette()
        # Nothing is read until the browser says hello, bringing whatever it kept over a reload.
        handlers = {"hello": self._hello, "offer": self._offer, "chunk": self._chunk}
        self.client = Client(handlers | {"full": self._storage_is_full})
        actions = {"page": self._visit, "recording": self._switch, "download": self._download}
        self.header = Html(
            handlers=actions | {"theme": self._flip_theme},
            styles={"z-index": "20", "position": "relative"},
        )
        self.toast = Toast()
        self.content = Deck(
            [*pages(), "open", "problem"], Html(tag("p", "Opening…", class_="sheet muted"))
        )
        if pn.state.curdoc and pn.state.curdoc.session_context:
            pn.state.on_session_destroyed(lambda context: self.close())

    def turn_to(self, page: str) -> None:
        self.page = page if page in (*pages(), "open") else "recording"
        self.content.forget("problem")
        try:
            if self.page == "open":
                self.opening.workspace = self.session.files
                self.opening.describe()
            self.view = self.content.turn_to(self.page, self._build)
        except Exception as error:
            self.content.forget(self.page)
            self.view = self.content.turn_to("problem", partial(self._problem_page, error))
        self.header.show_markup(header(self.page, self.session, self._colours is DARK))
        self._changed()

    def close(self) -> None:
        if self._has_begun:
            self._has_begun = False
            self._keep()
            self.content.clear()
            self.view = None
            self.uploads.close()

    def _visit(self, page: str) -> None:
        self.toast.dismiss_message()
        self.turn_to(page)

    def _build(self) -> Any:
        if self.page == "open":
            return self.opening
        if self.page == "teach":
            return TeachingPage(self._lesson, self._changed)
        review, truth = self.session.subject(self.page)
        view: View
        if self.page == "recording":
            view = RecordingView(review, truth, self.session.access.read)
        else:
            workspace = self.session.workspace
            analysis = workspace.analysis(self.page, review.recording)
            view = method_named(self.page).view_class(analysis, workspace, truth)
            view.watch(analysis, self._changed, list(analysis.param))
        if not truth:
            Prompt(view, self.kept, self._visit)
        view.watch(review, self._changed, list(review.param))
        view.watch(view.viewing, self._changed, list(view.viewing.param))
        return view

    def _problem_page(self, error: Exception) -> Html:
        can_reset = self.page in working_methods()
        reset = button("Reset this page's settings", "reset") if can_reset else None
        problem = tag("div", tag("h2", sentence(error), class_="problem"), reset)
        return Html(tag("div", problem, class_="sheet"), handlers={"reset": self._reset_page})

    def _reset_page(self) -> None:
        self.session.workspace.settings.pop(self.page, None)
        self.session.subject(self.page)[0].choices.pop(self.page, None)
        self.turn_to(self.page)

    def _switch(self, position: str, page: str | None = None) -> None:
        self.content.clear()
        self.session.position = max(int(position), 0)
        self.turn_to(page or self.page)

    def _close_recording(self, position: str) -> None:
        review = self.session.files.reviews[int(position)]
        if review.has_work and not self._keep():
            self.toast.problem("Its marks could not be kept. Save the workspace from Export first.")
            if self.session.has_unsaved_work:
                return
        self.content.clear()
        self.session.files.close(review)
        if paths := review.recording.paths:
            self._free_upload(paths[0])
        self.turn_to("open")

    def _free_upload(self, path: Path) -> None:
        in_use = [each for recording in self.session.files.recordings for each in recording.paths]
        self.uploads.discard(path.parent, in_use)

    def _hello(self, token: str, state: str, browser: str = "") -> None:
        if self._has_begun:
            return
        self._has_begun = True
        self.uploads = Uploads(token, self.site.upload_limit_mb * 2**20)
        self.session = Session(Access(self.site, self.uploads.folder))
        self.kept = KeptWork(self._owner(browser or token))
        show = partial(self._switch, page="recording")
        self.opening = OpenPage(
            self.session.access,
            self.site.upload_limit_mb,
            lambda path: self._open([path]),
            show,
            self._close_recording,
            self.kept,
        )
        self._lesson = {k: v for k, v in self.query.items() if k not in ("page", "theme")}
        self._background.run(partial(self._restore, state), self._begin)

    def _owner(self, browser: str) -> str:
        """Whose kept work this visitor may see. Without a login, only a browser can be known."""
        if self._user:
            return f"user {self._user}"
        return "own" if self.site.is_personal else f"browser {browser}"

    def _restore(self, state: str) -> None:
        """A server restarted on other files shows those, beside whatever the tab had open."""
        saved = json.loads(state) if state else {}
        if saved:
            self.session.restore(saved)
        if saved.get("served") != self._served():
            for path in self.site.files:
                self.session.adopt(self.session.access.read(path))
            for paths in self.site.stays:
                stay = self.session.access.read(paths, one_patient=self.site.one_patient)
                self.session.adopt(stay)
            served = [*self.site.files, *map(list, self.site.stays)]
            sources = [recording.source for recording in self.session.files.recordings]
            self.session.position = next((i for i, s in enumerate(sources) if s in served), 0)

    def _served(self) -> list[str]:
        stays = ["/".join(path.name for path in paths) for paths in self.site.stays]
        return [*(path.name for path in self.site.files), *stays]

    def _begin(self, outcome: Exception | None) -> None:
        self.turn_to(self.query.get("page", self.page))
        self._background.later(_READING_SECONDS, prepare_other_pages)
        if problem := sentence(outcome) if outcome else " ".join(self.session.files.problems):
            self.toast.problem(problem)

    def _changed(self, *_: Any) -> None:
        if not self._will_remember:
            self._will_remember = True
            self._background.later(0.1, self._remember)

    def _remember(self, theme: str | None = None) -> None:
        self._will_remember = False
        state = json.dumps(self.session.state() | {"served": self._served()})
        self.client.remember(state, not self._keep() and self.session.has_unsaved_work)
        query = {"page": self.page} | (self._lesson if self.page == "teach" else {})
        if (theme or ("dark" if self._colours is DARK else "default")) == "dark":
            query["theme"] = "dark"
        self.client.set_query(urlencode(query), reload=theme is not None)

    def _keep(self) -> bool:
        try:
            for review in self.session.files.reviews:
                self.kept.keep(review)
        except SeizboardError:
            if not self._has_warned:
                self.toast.problem(
                    "The server cannot keep your marks as you make them. "
                    "Save the workspace from Export before you leave."
                )
            self._has_warned = True
            return False
        return True

    def _storage_is_full(self) -> None:
        self.toast.problem(
            "This tab cannot keep so much over a reload. Save the workspace from Export."
        )

    def _flip_theme(self) -> None:
        self._remember("default" if self._colours is DARK else "dark")

    def _open(self, paths: Sequence[Path | Stay], problems: tuple[str, ...] = ()) -> None:
        """One after another, since marks and workspaces need the recordings before them."""
        path, rest = paths[0], paths[1:]

        def opened(outcome: Any) -> None:
            failed = isinstance(outcome, Exception)
            if failed and isinstance(path, Stay):
                self._offer_other_ways(path, rest, outcome)
                return
            failures = (*problems, sentence(outcome)) if failed else problems
            message = ""
            if not failed:
                self.content.clear()
                message = self.session.adopt(outcome)
                place = outcome.place if isinstance(outcome, Workspace) else {}
                page = place.get("page", self.page)
                self.turn_to("recording" if page in ("open", "teach") else page)
            if rest:
                self._open(rest, failures)
                return
            self._free_upload(path.paths[0] if isinstance(path, Stay) else path)
            self.toast.problem(" ".join(failures)) if failures else self.toast.say(message)

        self.toast.working(f"Opening {path.name}")
        self._background.run(partial(self.session.load, path, self.opening.sfreq), opened)

    def _offer_other_ways(self, stay: Stay, rest: Sequence[Path | Stay], error: Exception) -> None:
        text, answers = sentence(error), {}
        if isinstance(error, SeveralPatients):
            text, joined = error.finding, replace(stay, one_patient=True)
            answers["They are one patient's"] = partial(self._open, [joined, *rest])
        if not any(path.is_dir() for path in stay.paths):
            answers["Open each on its own"] = partial(self._open, [*stay.paths, *rest])
        self._ask(text, answers, stay.paths[0], is_problem=True)

    def _ask(
        self, text: str, answers: dict[str, Any], about: Path, is_problem: bool = False
    ) -> None:
        def answer(action: Callable[[], None]) -> None:
            self._undecided = None
            action()

        self._give_up_undecided()
        self._undecided = about
        actions = {label: partial(answer, action) for label, action in answers.items()}
        self.toast.ask(text, actions | {"Cancel": self._give_up_undecided}, is_problem)

    def _give_up_undecided(self) -> None:
        """Dropped files that await an answer would otherwise count against the limit for good."""
        if self._undecided:
            self._free_upload(self._undecided)
        self._undecided = None

    def _open_dropped(self, recordings: list[Path], saved: list[Path]) -> None:
        if len(recordings) < 2:
            self._open([*recordings, *saved])
            return
        answers = {
            "Open as one stay": partial(self._open, [Stay(tuple(recordings)), *saved]),
            "Open each on its own": partial(self._open, [*recordings, *saved]),
        }
        question = f"Are these {len(recordings)} recordings one patient's stay?"
        self._ask(question, answers, recordings[0])

    def _offer(self, files: list[dict[str, Any]]) -> None:
        self._give_up_undecided()
        self._upload(partial(self.uploads.begin, files))

    def _chunk(self, content: str) -> None:
        if self.uploads.is_running:
            self._upload(partial(self.uploads.receive, content))

    def _upload(self, step: Any) -> None:
        try:
            step()
            if wanted := self.uploads.wanted():
                self.toast.working("Uploading", self.uploads.fraction, self.uploads.abandon)
                self.client.ask_for(*wanted)
            else:
                self._open_dropped(*to_open(self.uploads.finish()))
        except SeizboardError as error:
            self.toast.problem(str(error))

    def _download(self, kind: str) -> None:
        review, _ = self.session.subject(self.page)
        twin = self.session.workspace.copy()
        twin.place = {"page": self.page, "recording": review.recording.name}
        download, request = (
            downloads_on(self.page, review.recording)[kind],
            Request(twin, twin.open(review.recording), self.page),
        )
        cancelled = threading.Event()

        def stop_if_unwanted(*_: Any) -> None:
            if cancelled.is_set() or not self._has_begun:
                raise Cancelled

        def make() -> str | bytes:
            with listening(stop_if_unwanted):
                return download.make(request)

        def made(outcome: Any) -> None:
            if cancelled.is_set():
                return
            if isinstance(outcome, Exception):
                self.toast.problem(sentence(outcome))
                return
            self.toast.say("")
            if kind == "workspace":
                self.session.note_saved(twin)
                self._changed()
            for name, content in download.files(request, outcome).items():
                self.client.download(name, content)

        self.toast.working(f"Preparing {download.file_name(request)}", cancel=cancelled.set)
        self._background.run(make, made)

    def __panel__(self) -> pn.Column:
        page = f"{self._colours.variables()}background:var(--sb-paper);--sb-page:calc(100vh - 44px)"
        return pn.Column(
            self.header,
            self.content,
            self.toast,
            self.client,
            sizing_mode="stretch_width",
            styles={"height": "100vh", "overflow": "hidden auto"},
            stylesheets=[f":host{{{page}}}"],
        )
