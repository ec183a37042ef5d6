"""The Tracking page: the target, the evidence for it window by window, and the seizures found."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from markupsafe import Markup

from seizboard.methods.tracking.result import TrackingResult
from seizboard.methods.tracking.target import phase_titles
from seizboard.methods.tracking.view_learning import Learner
from seizboard.methods.tracking.view_verdicts import VerdictLearner
from seizboard.recording import clock
from seizboard.ui.pages.copy_as_python import script_for
from seizboard.ui.pages.method import MethodView
from seizboard.ui.plots.curves import Curve, Curves
from seizboard.ui.plots.topomap import gallery, map_figure, scalp_map
from seizboard.ui.widgets.html import Html, key, muted

_EVIDENCE = ("rhythm", "rise", "size")
_MAP_PIXELS = 72
_BREAK = Markup("<br>")


class TrackingView(MethodView):
    ABOVE = (("correlation",), ("rise",))
    BELOW = (("rhythm",), ("size",), ("source_maps",), ("sources",), ("spectrogram",))
    TOOLS = ("seizure", "adjust")

    def build(self) -> None:
        viewing = self.viewing
        self.correlation = self.add(
            "correlation", Curves(viewing, 76, "Correlation", axis=False), "Match with the target"
        )
        curve = partial(Curves, viewing, 58, "", axis=False)
        self.add("rise", curve())
        self.add_folded("rhythm", curve, "Rhythm and size")
        self.add_folded("size", curve)
        self.maps = self.add("maps", Html(), "Target", "The framed phase is compared with the EEG.")
        self._matched: tuple[Any, ...] = ()
        self.learner = Learner(self)
        self.verdicts = VerdictLearner(self.learner)
        self.tools.handlers["undo"] = self.undo
        self.watch(viewing, lambda *_: self._draw_maps(), ["cursor"])

    def body(self) -> Sequence[Any]:
        top, *rest = super().body()
        top.append(self.verdicts.html)
        return [top, *rest]

    def keys(self) -> dict[str, Callable[[], Any]]:
        return super().keys() | {"Ctrl+z": self.undo}

    def undo(self) -> None:
        """Take back what was done last: a lesson or a pick, or else a mark or a verdict."""
        if self.verdicts.history.is_latest:
            self.verdicts.undo()
        else:
            self.review.undo()

    def inputs(self) -> Sequence[Any]:
        return [self.section("maps"), self.learner.html, self.learner.controls]

    def reported(self) -> list[str]:
        names = super().reported()
        return [*names[:1], "maps", *names[1:]] if names else []

    def notes(self) -> list[str]:
        learner, result = self.learner, self.result
        own = learner.live is not None and learner.learning.recording is self.recording
        if result is None or result.events or own:
            return super().notes()
        doubt = (
            f"The target was learned in {learner.learning.recording.name}, and holds for that "
            "patient alone."
            if learner.live
            else "A target holds only for the patient that it was learned from."
        )
        notes = super().notes()
        if any(track.target.notes for track in result.tracks):  # Only the first note is in view.
            return [f"{notes[0]} {doubt}", *notes[1:]]
        return [doubt, *notes]

    def python(self) -> str:
        return script_for(self.analysis, self.recipe, **self.learner.python())

    def close(self) -> None:
        super().close()
        self.verdicts.cancel()
        self.learner.close()

    def draw(self, result: TrackingResult) -> None:
        tracks, colours = result.tracks, self.colours
        levels = sorted({level for track in tracks for level in (track.low, track.high)})
        curves = [
            Curve(result.times, t.correlation, colours.series(i)) for i, t in enumerate(tracks)
        ]
        self.correlation.plot(curves, levels, limits=(0.2, 1.03))
        keys = [key(track.target.label, colours.series(i)) for i, track in enumerate(tracks)]
        rule = (
            "An event needs these curves, Rhythm and Size above their lines."
            if tracks[0].evidence
            else ""
        )
        self.legend("correlation", keys, key("thresholds", colours.red, dashed=True), muted(rule))
        for position, name in enumerate(_EVIDENCE):
            shown = [track.evidence[position] for track in tracks if position < len(track.evidence)]
            self.reveal(name, bool(shown))
            if shown and name in self.parts:
                plot, unit = self.parts[name], shown[0].unit
                plot.figure.yaxis.axis_label = f"{shown[0].label.split()[0]}\n({unit})"
                curves = [
                    Curve(result.times, e.values, colours.series(i)) for i, e in enumerate(shown)
                ]
                plot.plot(curves, sorted({evidence.threshold for evidence in shown}))
        self._draw_maps()

    def redraw(self) -> None:
        super().redraw()
        self.learner.draw()

    def erase(self) -> None:
        self._matched = ()
        self.maps.show_markup(muted("None yet."))

    def _draw_maps(self) -> None:
        if (result := self.result) is None:
            return
        window = int(abs(result.times - self.viewing.cursor).argmin())
        matched = tuple(
            (track.target, window, float(track.correlation[window])) for track in result.tracks
        )
        if matched == self._matched:
            return
        self._matched = matched
        self.maps.show_markup([_phases(result, i, window) for i in range(len(result.tracks))])


def _phases(result: TrackingResult, index: int, window: int) -> Markup:
    """The EEG's map in one window, then the target's phases. The one compared with it is framed."""
    track, time = result.tracks[index], result.times[window]
    seen = scalp_map(result.channels, result.best_match(time, index), _MAP_PIXELS)
    # A clock's time goes under its day, so that the caption is no wider than the map.
    start = result._recording.start_time
    when = _BREAK.join(clock.day_and_time(start, time)) if start else clock.when(None, time)
    figures = [map_figure(seen, "EEG at ", when, _BREAK, f"{track.correlation[window]:.2f}")]
    for number, title in enumerate(phase_titles(track.target)):
        name, _, band = title.partition(", ")
        picture = scalp_map(result.channels, track.phase_maps[:, number], _MAP_PIXELS)
        chosen = number == track.phase[window]
        figures.append(map_figure(picture, name, _BREAK, muted(band), chosen=bool(chosen)))
    return gallery(figures)
