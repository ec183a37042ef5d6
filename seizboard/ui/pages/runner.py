"""Keep an analysis's result up to date without blocking the page. The newest request wins."""

import math
import time
from collections.abc import Callable
from typing import Any

import param

from seizboard.analysis.base import Analysis
from seizboard.analysis.stages import Snapshot, agree
from seizboard.progress import Cancelled, Partial, listening
from seizboard.ui.pages.background import Background, sentence
from seizboard.ui.pages.sharing import Job, shared

# Work that ends sooner than this feels instant, and shows no progress bar.
PATIENCE = 0.12
REPORT_INTERVAL, PREVIEW_INTERVAL = 0.25, 2.0


class _Pace:
    """Lets a recurring update take a tenth of the time at most, so clicks always get through."""

    def __init__(self, interval: float) -> None:
        self._interval, self._began = interval, 0.0
        self._next = time.monotonic() + interval

    def begin(self) -> bool:
        if time.monotonic() < self._next:
            return False
        self._began, self._next = time.monotonic(), math.inf
        return True

    def ending(self, update: Callable[[], None]) -> Callable[[], None]:
        def timed() -> None:
            update()
            self._next = self._began + max(self._interval, 10 * (time.monotonic() - self._began))

        return timed


def _preview(run: Snapshot, partial: Partial) -> Any:
    with listening(None):
        try:
            return run.preview(partial()).result
        except ValueError:  # Too little has been read to say anything yet.
            return None


class AnalysisRunner(param.Parameterized):
    result = param.Parameter(doc="The latest result; None before the first and after a problem.")
    problem = param.String(doc="Why there is no result, and what to do.")
    stale = param.Boolean(doc="Whether `result` is not the one that the parameters call for.")
    partial = param.Boolean(doc="Whether `result` covers only the start of the recording.")
    progress = param.Parameter(doc="(label, fraction) while costly work runs.")
    used = param.Parameter(doc="The names of the parameters that the result depends on.")

    def __init__(self, analysis: Analysis) -> None:
        super().__init__()
        self.analysis = analysis
        self._background = Background()
        self._run: Snapshot | None = None
        self._shown: dict[str, Any] | None = None
        self._latest = analysis._values()
        self._cancelled = False
        self._watcher = analysis.param.watch(self._changed, list(analysis.param), precedence=9)
        self._start()

    @property
    def is_current(self) -> bool:
        return self._shown is not None and agree(self._shown, self._latest)

    def cancel(self) -> None:
        self._cancelled = True
        self.param.update(progress=None, stale=True)

    def resume(self) -> None:
        self._cancelled, self._shown = False, None
        self._start()

    def close(self) -> None:
        self._cancelled = True
        self.analysis.param.unwatch(self._watcher)

    def _changed(self, *_: Any) -> None:
        self._latest, self._cancelled = self.analysis._values(), False
        self._background.on_page(self._start)

    def _start(self) -> None:
        if self._run or self._cancelled:
            return
        if self.is_current:
            self.param.update(progress=None, stale=False)
            return
        run = self._run = self.analysis._run()
        self._background.later(PATIENCE, lambda: self._report(run, "Computing", None))
        self._background.run(lambda: self._compute(run), lambda outcome: self._finish(run, outcome))

    def _compute(self, run: Snapshot) -> Any:
        if self._background.is_immediate:
            return run.result
        reports, previews = _Pace(REPORT_INTERVAL), _Pace(PREVIEW_INTERVAL)
        job = Job(type(self.analysis), run._values)

        def listen(label: str, fraction: float, partial: Partial | None) -> None:
            # A stage goes on if only later stages are affected: its value is still needed.
            if self._cancelled or run.is_superseded(self._latest):
                raise Cancelled
            if job.is_waiting and not agree(job.values, self._latest):
                raise Cancelled
            job.reached = label, fraction
            if reports.begin():
                self._background.on_page(reports.ending(lambda: self._report(run, label, fraction)))
            if partial and previews.begin():
                result = _preview(run, partial)
                self._background.on_page(previews.ending(lambda: self._show_partial(result)))

        with listening(listen), shared(self.analysis, job):
            return run.result

    def _show_partial(self, result: Any) -> None:
        if result is not None:
            self._shown = None
            self.param.update(result=result, problem="", stale=True, partial=True)

    def _report(self, run: Snapshot, label: str, fraction: float | None) -> None:
        if self._run is run and not self._cancelled and (fraction is not None or not self.progress):
            self.param.update(progress=(label, fraction), stale=True)

    def _finish(self, run: Snapshot, outcome: Any) -> None:
        self._run = None
        if isinstance(outcome, Cancelled) and self._background.is_immediate:
            raise outcome  # Whoever asked for this in a script or a report has given up.
        if not isinstance(outcome, Cancelled):
            self._shown = run.parameters_read()
            failed = isinstance(outcome, Exception)
            behind = self.stale and not agree(self._shown, self._latest)
            self.param.update(
                result=None if failed else outcome,
                problem=sentence(outcome) if failed else "",
                used=None if failed else frozenset(self._shown),
                stale=behind,
                partial=False,
                progress=self.progress if behind else None,
            )
        self._start()
