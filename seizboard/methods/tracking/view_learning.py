"""Where the Tracking page's target comes from: ticked marks, a clicked source, kept targets."""

from collections.abc import Callable
from typing import Any

import numpy as np

from seizboard.methods.tracking.learn import TargetLearning
from seizboard.methods.tracking.learning_result import LearningResult
from seizboard.methods.tracking.target import Target
from seizboard.methods.tracking.view_ticks import Ticked, seizures_in, span_of, store, ticked_in
from seizboard.recording.events import Event
from seizboard.ui.pages.copy_as_python import Code, call, literal
from seizboard.ui.pages.method import MethodView
from seizboard.ui.pages.runner import AnalysisRunner
from seizboard.ui.plots.spectrogram import Spectrogram
from seizboard.ui.plots.topomap import gallery, map_figure, scalp_map, strongest
from seizboard.ui.plots.traces import Rows, Traces
from seizboard.ui.widgets.controls import Controls
from seizboard.ui.widgets.html import Html, button, checkbox, line, muted, tag
from seizboard.ui.widgets.viewport import Viewport
from seizboard.workspace.review import Review

# Sources of unit variance sit this many deviations apart.
_SOURCE_SPACING = 8.0
_LISTED = 30


class Learner:
    """Learns from the ticked seizures of all open recordings, and hands the target to `tracking`.

    Its state is in the workspace: the ticks under each review's `choices["learning"]`, and the
    learning's parameters and the number of kept targets under `settings["learning"]`.
    """

    def __init__(self, view: MethodView) -> None:
        self.view, self.tracking, self.workspace = view, view.analysis, view.workspace
        saved = dict(self.workspace.settings.get("learning", {}))
        kept = saved.pop("kept", 0)
        self._kept = kept if self.ticked else len(self.targets)
        self._handed = self.targets
        self._drawn: LearningResult | None = None
        self._offered: Ticked = []
        self._tick_the_first()
        self.learning = TargetLearning(view.recording, **saved | {"preset": self.tracking.preset})
        self.learning._cache = self.workspace.caches["learning"]
        self.live: AnalysisRunner | None = None
        # Told of a click on a source.
        self.picked: Callable[[int], None] = lambda source: self._set(source=source)
        self.controls = Controls(self.learning, [], skip=["preset"], fold="learning settings")
        handlers = {"tick": self._tick, "keep": self._keep, "drop": self._drop}
        self.html = Html(handlers=handlers)
        self.viewing = Viewport(view.recording, {})
        view.add_folded(
            "source_maps",
            lambda: Html(handlers={"pick": self._pick}),
            "Sources of the marked seizure",
            "Click a map to make it the target.",
        )
        view.add_folded("sources", lambda: Traces(self.viewing, 200, axis=False, wide=True))
        view.add_folded(
            "spectrogram",
            lambda: Spectrogram(self.viewing, 150),
            "Spectrogram of the target's source",
        )
        view.watch(
            view.review, lambda *_: self._marks_changed(), ["marks", "decisions", "recording"]
        )
        view.watch(view.viewing, lambda *_: self._follow_cursor(), ["cursor", "start", "length"])
        view.watch(self.tracking, lambda *_: self._set(preset=self.tracking.preset), ["preset"])
        view.watch(self.learning, self._learning_changed, list(self.learning.param))
        view.watch(self.tracking, lambda *_: self._target_changed(), ["target"])
        self._learn(source=saved.get("source"))

    @property
    def targets(self) -> list[Target]:
        target = self.tracking.target
        return [] if target is None else [target] if isinstance(target, Target) else list(target)

    @property
    def reviews(self) -> list[Review]:
        """The simulated cases are of different patients."""
        return [self.view.review] if self.view.simulated else self.workspace.reviews

    @property
    def kept(self) -> list[Target]:
        """The targets that are tracked beside the learned one."""
        return self.targets[: self._kept]

    @property
    def ticked(self) -> Ticked:
        return ticked_in(self.workspace.reviews)

    @property
    def result(self) -> LearningResult | None:
        return self.live.result if self.live else None

    def python(self) -> dict[str, Code]:
        """The learned target as a call."""
        if not self.result:
            return {}
        parameters = self.learning.settings()
        own, others = parameters.pop("seizures"), parameters.pop("others", [])
        recordings = [self.learning.recording, *(recording for recording, _ in others)]
        named = [Code("recording") if r is self.view.recording else r for r in recordings]
        seizures = [own, *(seizure for _, seizure in others)]
        given = (named, seizures) if others else (named[0], own)
        learned = call("sb.learn_target", given[0], seizure=given[1], **parameters)
        return {"target": Code(literal([*self.kept, learned])) if self.kept else learned}

    def close(self) -> None:
        self.controls.close()
        if self.live:
            self.live.close()
        self.live = None

    def use(self, ticked: Ticked, kept: list[Target], source: int | None) -> None:
        """Learn from these seizures, and track those targets too."""
        learned = [target for target in self.targets[self._kept :] if target not in kept]
        self._kept = len(kept)
        self._store(ticked)
        self._tick_the_first()
        self._track(kept + learned)
        self._learn(source=source)

    def twin(self, ticked: Ticked) -> TargetLearning | None:
        """The learning as it would be from these seizures, with no source picked."""
        if not ticked:
            return None
        twin = TargetLearning(**self.learning.settings() | _inputs(ticked) | {"source": None})
        twin._cache = self.learning._cache
        return twin

    def _store(self, ticked: Ticked) -> None:
        store(self.workspace.reviews, ticked)

    def _tick_the_first(self) -> None:
        if not self.ticked and not self._kept:
            reviews = [self.view.review, *self.reviews]
            self._store([(r, mark) for r in reviews for mark in r.marked() if mark.duration][:1])

    def _marks_changed(self) -> None:
        self._tick_the_first()
        self._learn()

    def _tick(self, position: str, wanted: bool) -> None:
        chosen = self._offered[int(position)]
        self._store([other for other in self.ticked if other != chosen] + [chosen] * wanted)
        self._learn()

    def _keep(self) -> None:
        self._kept = len(self.targets)
        self._store([])
        self._learn()

    def _drop(self, position: str) -> None:
        targets = self.targets
        del targets[int(position)]
        self._kept -= 1
        self._track(targets)

    def _pick(self, source: int | str) -> None:
        if self.result and self.live and self.live.is_current:
            self.picked(int(source))

    def _set(self, **values: Any) -> None:
        if any(getattr(self.learning, name) != value for name, value in values.items()):
            self.learning.param.update(**values)

    def _learn(self, **also: Any) -> None:
        if ticked := self.ticked:
            self._set(**_inputs(ticked))
            self._set(**also)
            if not self.live:
                self.live = AnalysisRunner(self.learning)
                self.view.watch(self.live, lambda *_: self._learned(), ["result", "problem"])
                self.view.wait_for(self.live)
        elif self.live:
            self.live.close()
            self.live = None
            self.view.wait_for(None)
        self._learned()

    def _learning_changed(self, *changes: Any) -> None:
        # Sources are numbered anew by any other change.
        if {change.name for change in changes} - {"source", "fit_thresholds", "refine"}:
            self._set(source=None)
        self._save()

    def _save(self) -> None:
        settings = {
            k: v for k, v in self.learning.settings().items() if k not in ("seizures", "others")
        }
        self.workspace.settings["learning"] = settings | {"kept": self._kept}

    def _learned(self) -> None:
        if self.live is None or self.live.is_current:
            learned = [self.result.target] if self.result else []
            self._track(self.kept + learned)
        self._save()
        self._describe()
        self.draw()

    def _track(self, targets: list[Target]) -> None:
        self._handed = targets
        if targets != self.targets:
            self.tracking.target = targets[0] if len(targets) == 1 else targets or None

    def _target_changed(self) -> None:
        """A target assigned from Python takes the place of the learned one."""
        if self.targets != self._handed:
            self._keep()
        self._save()
        self._describe()

    def _follow_cursor(self) -> None:
        if self.learning.recording is self.view.recording:
            page = self.view.viewing
            self.viewing.param.update(cursor=page.cursor, start=page.start, length=page.length)

    def _describe(self) -> None:
        reviews, ticked = self.reviews, self.ticked
        every = [(r, seizure) for r in reviews for seizure in seizures_in(r) if seizure.duration]
        self._offered, rest = every[:_LISTED], every[_LISTED:]
        boxes = [
            checkbox(_title(*each, len(reviews) > 1), "tick", each in ticked, i)
            for i, each in enumerate(self._offered)
        ]
        if rest:
            used = sum(each in ticked for each in rest)
            boxes.append(tag("p", muted(f"And {len(rest)} more, of which {used} are used.")))
        kept = [
            line(
                tag("span", f"Target {target.label}"),
                button("×", "drop", i, class_="small", title="Stop tracking it"),
            )
            for i, target in enumerate(self.kept)
        ]
        self.html.show_markup(
            tag("h3", "Learn from"),
            boxes or tag("p", muted("Drag across the traces to mark a seizure from start to end.")),
            [tag("p", self.result.summary), [tag("p", muted(note)) for note in self.result.notes]]
            if self.result
            else None,
            kept,
            tag("p", button("Keep it, and learn another", "keep")) if self.result else None,
        )

    def draw(self) -> None:
        result, view = self.result, self.view
        for name in ("source_maps", "sources", "spectrogram"):
            view.reveal(name, result is not None)
        if result is None or result is self._drawn or not view.shows_folded:
            return
        self._drawn = result
        figures = [
            map_figure(
                scalp_map(result.channels, column, 78),
                f"S{i} ",
                muted(strongest(result.channels, column, 1)),
                chosen=i == result.picked,
                data_action="pick",
                data_value=i,
                title=f"Rhythm score {result.scores[i]:.3g}",
            )
            for i, column in enumerate(result.maps.T)
        ]
        view.parts["source_maps"].show_markup(gallery(figures))
        view.legend("source_maps", muted(f"in {self.learning.recording.name}."))
        waves, origin = result.waveforms(*result.span), result.span[0]
        names = [f"S{i}" for i in range(len(waves))]
        colours = [
            view.colours.blue if i == result.picked else view.colours.muted
            for i in range(len(waves))
        ]

        spacing = _SOURCE_SPACING * np.nanstd(waves, axis=1, keepdims=True)
        rows = Rows(waves, result.sfreq, origin, names, spacing, colours=colours)
        self.viewing.fit(self.learning.recording)
        self._follow_cursor()
        view.parts["sources"].extent = result.span
        view.parts["sources"].supply(rows.between, len(waves))
        view.parts["spectrogram"].supply(
            lambda start, stop: (waves[result.picked], result.sfreq), result.span
        )


def _inputs(ticked: Ticked) -> dict[str, Any]:
    first = ticked[0][0]
    own = [list(span_of(seizure)) for review, seizure in ticked if review is first]
    others = [(r.recording, list(span_of(seizure))) for r, seizure in ticked if r is not first]
    return {"recording": first.recording, "seizures": own, "others": others}


def _title(review: Review, seizure: Event, is_named: bool) -> str:
    recording = review.recording
    times = recording.during(seizure.onset, seizure.end)
    return f"{recording.name}, " * is_named + times + ", accepted" * (seizure not in review.marks)
