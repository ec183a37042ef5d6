"""Keep an analysis's result up to date without blocking the page. The newest request wins."""

import time
from typing import Any

import param

from seizboard.analyses.base import Analysis
from seizboard.analyses.stages import Run, agree
from seizboard.progress import Cancelled, Partial, listening
from seizboard.views.background import Background, sentence

# Work that ends sooner than this feels instant, and shows no progress bar.
PATIENCE = 0.25
PREVIEW_INTERVAL = 2.0


class Live(param.Parameterized):
    result = param.Parameter(doc="The latest result; None before the first and after a problem.")
    problem = param.String(doc="Why there is no result, and what to do.")
    stale = param.Boolean(doc="Whether `result` is behind the parameters, or only partial.")
    progress = param.Parameter(doc="(label, fraction) while costly work runs.")
    used = param.Parameter(doc="The names of the parameters that the result depends on.")

    def __init__(self, analysis: Analysis) -> None:
        super().__init__()
        self.analysis = analysis
        self._background = Background()
        self._run: Run | None = None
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

    def _compute(self, run: Run) -> Any:
        if self._background.is_immediate:
            return run.result
        next_report = time.monotonic() + PATIENCE
        next_preview = time.monotonic() + PREVIEW_INTERVAL

        def listen(label: str, fraction: float, partial: Partial | None) -> None:
            nonlocal next_report, next_preview
            # A stage goes on if only later stages are affected: its value is still needed.
            if self._cancelled or run.is_superseded(self._latest):
                raise Cancelled
            now = time.monotonic()
            if now >= next_report:
                next_report = now + PATIENCE
                self._background.on_page(lambda: self._report(run, label, fraction))
            if partial and now >= next_preview:
                self._preview(run, partial)
                spent = time.monotonic() - now
                next_preview = now + max(PREVIEW_INTERVAL, 10 * spent)

        with listening(listen):
            return run.result

    def _preview(self, run: Run, partial: Partial) -> None:
        with listening(None):
            try:
                result = run.preview(partial()).result
            except ValueError:  # Too little has been read to say anything yet.
                return

        def show() -> None:
            self._shown = None
            self.param.update(result=result, problem="", stale=True)

        self._background.on_page(show)

    def _report(self, run: Run, label: str, fraction: float | None) -> None:
        if self._run is run and not self._cancelled and (fraction is not None or not self.progress):
            self.param.update(progress=(label, fraction), stale=True)

    def _finish(self, run: Run, outcome: Any) -> None:
        self._run = None
        if not isinstance(outcome, Cancelled):
            self._shown = run.parameters_read()
            failed = isinstance(outcome, Exception)
            behind = self.stale and not agree(self._shown, self._latest)
            self.param.update(
                result=None if failed else outcome,
                problem=sentence(outcome) if failed else "",
                used=None if failed else frozenset(self._shown),
                stale=behind,
                progress=self.progress if behind else None,
            )
        self._start()
