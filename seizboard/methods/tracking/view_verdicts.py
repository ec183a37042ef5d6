"""The strip over the Tracking page that learns from the verdicts, says what changed, and undoes."""

import time
from typing import Any

from markupsafe import Markup

from seizboard import progress
from seizboard.methods.tracking.bar import Judged
from seizboard.methods.tracking.parameters import WINDOW
from seizboard.methods.tracking.relearning import Lesson, relearn
from seizboard.methods.tracking.view_history import History
from seizboard.methods.tracking.view_learning import Learner
from seizboard.methods.tracking.view_ticks import Ticked, accepted, span_of, with_accepted
from seizboard.ui.pages.background import Background, sentence
from seizboard.ui.pages.runner import REPORT_INTERVAL
from seizboard.ui.widgets.html import Html, button, line, muted, tag
from seizboard.workspace.review import REJECTED, Review

_TITLE = "Learn from the accepted seizures too, and raise the thresholds over the rejected ones"


class VerdictLearner:
    """Works on copies, so a lesson that fails or is cancelled leaves the page as it was."""

    def __init__(self, learner: Learner) -> None:
        self.learner, self.view = learner, learner.view
        self.history = History(learner)
        self.html = Html(handlers={"learn": self.learn, "undo": self.undo, "cancel": self.cancel})
        self._background = Background()
        self._job: object | None = None
        self._message = ""
        learner.picked = self._pick
        self.view.watch(self.view.review, lambda *_: self._say(""), ["marks", "decisions"])
        self.view.watch(self.view.analysis, lambda *_: self._describe(), ["target"])
        self._describe()

    def learn(self) -> None:
        learner = self.learner
        if self._job or not learner.targets:
            return
        ticked = with_accepted(learner.reviews, learner.ticked)
        cases = [self._case(review) for review in self._concerned(ticked)]
        earlier, later = learner.twin(learner.ticked), learner.twin(ticked)
        if earlier:
            earlier.source = learner.learning.source
        kept, basis = learner.kept, self._basis()
        job = self._job = object()
        shown = time.monotonic()

        def listen(label: str, fraction: float, partial: Any) -> None:
            nonlocal shown
            if self._job is not job:
                raise progress.Cancelled
            if time.monotonic() > shown + 2 * REPORT_INTERVAL:
                shown = time.monotonic()
                self._background.on_page(lambda: self._show_progress(job, label, fraction))

        def work() -> Lesson:
            with progress.listening(listen):
                return relearn(cases, kept, earlier, later)

        def finish(outcome: Lesson | Exception) -> None:
            if self._job is not job:
                return
            self._job = None
            if isinstance(outcome, Exception):
                self._say(f"Nothing was learned. {sentence(outcome)}")
            elif self._basis() != basis:
                self._say("Nothing was learned, as a verdict or a setting changed. Click again.")
            else:
                self._apply(outcome, ticked)

        self._show_progress(job, "Learning", None)
        self._background.run(work, finish)

    def cancel(self) -> None:
        self._job = None
        self._describe()

    def undo(self) -> None:
        self._job = None
        self._say(self.history.undo())

    def _pick(self, source: int) -> None:
        if source != self.learner.learning.source:
            self.history.remember(f"The target now comes from source S{source}, picked by hand.")
            self.learner.learning.source = source
            self._say("")

    def _apply(self, lesson: Lesson, ticked: Ticked) -> None:
        learner = self.learner
        short = sum(e.duration < WINDOW for review in learner.reviews for e in accepted(review))
        left_out = [f"Too short to learn from, under {WINDOW:g} s: {short}."] * bool(short)
        text = " ".join([*lesson.sentences, *left_out])
        if ticked == learner.ticked and not lesson.levels:
            self._say(text)
            return
        self.history.remember(text)
        learner.use(ticked, lesson.kept, lesson.source)
        self.view.analysis.param.update(**lesson.levels)
        self._say("")

    def _basis(self) -> Any:
        """All that a lesson rests on."""
        learner = self.learner
        work = [(r.recording, r.marks, r.decisions) for r in learner.reviews]
        settings = self.view.analysis.settings() | {"target": learner.kept}
        return work, settings, learner.ticked, learner.learning.settings()

    def _decisions(self, review: Review) -> list[Any]:
        return [each for each in review.decisions if each.method == self.view.method.key]

    def _concerned(self, ticked: Ticked) -> list[Review]:
        used = {self.view.review, *(review for review, _ in ticked)}
        return [r for r in self.learner.reviews if r in used or self._decisions(r)]

    def _case(self, review: Review) -> Judged:
        view = self.view
        shown = view.analysis
        if review is not view.review:
            shown = view.workspace.analysis(view.method.key, review.recording)
        tracking = type(shown)(review.recording, **view.analysis.settings())
        tracking._cache = shown._cache
        seizures = [span_of(e) for e in (*review.marked(), *accepted(review)) if e.duration]
        rejected = [span_of(f.detected) for f in self._decisions(review) if f.verdict == REJECTED]
        return Judged(tracking, seizures, rejected)

    def _say(self, message: str) -> None:
        self._message = message
        self._describe()

    def _show_progress(self, job: object, label: str, fraction: float | None) -> None:
        if self._job is job:
            bar = tag("progress", value=None if fraction is None else f"{fraction:.3f}")
            self.html.show_markup(
                line(button("Cancel", "cancel"), muted(label), bar, class_="strip")
            )

    def _describe(self) -> None:
        if self._job:
            return
        learner, last = self.learner, self.history.last
        has_verdicts = any(map(self._decisions, learner.reviews))
        is_offered = (
            has_verdicts or with_accepted(learner.reviews, learner.ticked) != learner.ticked
        )
        buttons: list[Markup] = []
        if is_offered and learner.targets:
            buttons.append(button("Learn from the verdicts", "learn", title=_TITLE))
        if last:
            title = "Bring back the earlier target and settings"
            buttons.append(button("Undo learning", "undo", title=title))
        text = self._message or last or muted(f"{_TITLE}.")
        words = tag("span", text, role="status", style="flex:1 1 50%")
        self.html.show_markup(
            line(buttons, words, class_="strip") if buttons or self._message else None
        )
