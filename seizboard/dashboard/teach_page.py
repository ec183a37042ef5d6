"""The teaching page: sliders for the simulation beside the method's, scored against the truth."""

import json
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import panel as pn
import param

from seizboard.dashboard.session import simulate
from seizboard.registry import simulated_methods
from seizboard.ui.pages.background import Background, sentence
from seizboard.ui.pages.method import MethodView
from seizboard.ui.widgets.controls import Controls
from seizboard.ui.widgets.html import Html, button, cell_text, line, muted, tag

_STRIP_HEIGHT = 140


class TeachingPage(pn.viewable.Viewer):
    """`link` holds the settings as a URL's query: it is read at the start, and kept up to date."""

    def __init__(self, link: dict[str, str], changed: Callable[[], None]) -> None:
        super().__init__()
        self.link, self._changed = link, changed
        self._background = Background()
        self.bar = Html(
            handlers={"method": self._choose, "truth": self._flip_truth}, margin=(6, 14, 0, 14)
        )
        self._layout = pn.Column(sizing_mode="stretch_width")
        self._start()

    def close(self) -> None:
        self.view.close()
        self._is_open = False

    def _start(self) -> None:
        self._methods = simulated_methods()
        self.method = self._methods.get(
            self.link.get("method", ""), next(iter(self._methods.values()))
        )
        self.revealed = self.link.get("truth") != "hidden"
        self._problem, self._is_simulating, self._is_open = "", False, True
        self.case = self.method.case_class()
        self._apply_link(self.case, "case.")
        self.simulation = simulate(self.case)
        self.analysis = self.method.analysis_class(
            self.simulation.recording, **self.simulation.inputs
        )
        self._apply_link(self.analysis, "")
        self.view: MethodView = self.method.view_class(self.analysis, truth=self.simulation)
        self.view.truth = self.simulation if self.revealed else None
        self.view.watch(self.case, lambda *_: self._resimulate(), list(self.case.param))
        self.view.watch(self.view.live, lambda *_: self._describe(), ["result", "stale", "problem"])
        self.view.watch(self.analysis, lambda *_: self._describe(), list(self.analysis.param))
        sliders = Controls(self.case, [*sorted(set(self.case.param) - {"name"}, key=self._order)])
        strip = pn.Column(
            self.bar,
            sliders.as_grid(),
            sizing_mode="stretch_width",
            styles={
                "height": f"{_STRIP_HEIGHT}px",
                "overflow": "hidden auto",
                "border-bottom": "1px solid var(--sb-rule)",
            },
        )
        shorter = f":host{{--sb-page:calc(100vh - {44 + _STRIP_HEIGHT}px)}}"
        self._layout.objects = [
            strip,
            pn.Column(self.view, sizing_mode="stretch_width", stylesheets=[shorter]),
        ]
        self._describe()

    def _order(self, name: str) -> tuple[bool, int]:
        return name == "seed", list(self.case.param).index(name)

    def _apply_link(self, owner: param.Parameterized, prefix: str) -> None:
        names = [n for n in owner.param if n != "name" and owner.param[n].precedence != -1]
        for name in sorted(names, key=lambda name: name != "preset"):
            if (text := self.link.get(prefix + name)) is not None:
                try:
                    setattr(owner, name, _decoded(text))
                except (ValueError, TypeError):
                    self._problem += (
                        f"The link's {name}={text} is not allowed, so it was left out. "
                    )

    def _choose(self, key: str) -> None:
        self.close()
        self.link.clear()
        self.link.update(method=key, truth="shown" if self.revealed else "hidden")
        self._start()

    def _flip_truth(self) -> None:
        self.revealed = not self.revealed
        self.view.truth = self.simulation if self.revealed else None
        self._describe()

    def _resimulate(self) -> None:
        """One simulation at a time, and then again if a slider has moved meanwhile."""
        if self._is_simulating:
            return
        self._is_simulating = True
        case, wanted = self.case, self.case.changed()

        def simulated(outcome: Any) -> None:
            if case is not self.case or not self._is_open:
                return
            self._is_simulating = False
            self._problem = sentence(outcome) if isinstance(outcome, Exception) else ""
            if case.changed() != wanted:
                self._resimulate()
            elif not self._problem:
                self.simulation, self.view.recipe = outcome, outcome.recipe
                self.analysis.param.update(recording=outcome.recording, **outcome.inputs)
                self.view.truth = outcome if self.revealed else None
            self._describe()

        self._describe()
        self._background.run(lambda: simulate(type(case)(**wanted)), simulated)

    def _describe(self) -> None:
        methods = [
            button(m.title, "method", key, pressed=m is self.method)
            for key, m in self._methods.items()
        ]
        self.bar.show_markup(
            line(
                tag("span", methods, class_="joined"),
                button("Hide the truth" if self.revealed else "Reveal the truth", "truth"),
                tag("button", "Copy link", data_copy=""),
                tag("span", self._problem, class_="problem"),
                tag("span", class_="spring"),
                self._score(),
            )
        )
        settings = self.analysis.settings()
        values = {f"case.{name}": value for name, value in self.case.changed().items()}
        values |= {n: v for n, v in settings.items() if self.analysis.param[n].precedence != -1}
        self.link.clear()
        self.link.update(method=self.method.key, truth="shown" if self.revealed else "hidden")
        self.link.update({n: v if isinstance(v, str) else json.dumps(v) for n, v in values.items()})
        self._changed()

    def _score(self) -> Any:
        live = self.view.live
        if self._is_simulating or not live.is_current:
            return muted("Working…")
        if live.result is None or not self.revealed:
            return None
        figures = self.case.score(self.simulation, live.result)
        return [
            tag("span", muted(f"{label} "), tag("b", cell_text(value)), data_score=label)
            for label, value in figures.items()
        ]

    def __panel__(self) -> pn.Column:
        return self._layout


def _decoded(text: str) -> Any:
    with suppress(ValueError):
        return json.loads(text)
    return text
