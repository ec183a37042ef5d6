"""Sliders drawn from Params: the few that matter first, the rest folded away."""

from collections.abc import Collection, Sequence
from typing import Any

import panel as pn
import param
from bokeh.models import PrintfTickFormatter
from bokeh.models.ui.tooltips import Tooltip

from seizboard.analysis.parameters import is_former
from seizboard.ui.widgets._panel_compat import LABEL, report_at_once, together
from seizboard.ui.widgets.html import Html, button
from seizboard.ui.widgets.theme import WIDGET_CSS

_LOOK: dict[str, Any] = {
    "stylesheets": [WIDGET_CSS],
    "sizing_mode": "stretch_width",
    "margin": (4, 0),
}


class Controls(pn.viewable.Viewer):
    def __init__(
        self,
        owner: param.Parameterized,
        main: Sequence[str],
        skip: Collection[str] = (),
        fold: str = "more settings",
    ) -> None:
        super().__init__()
        self.owner, self._fold_text = owner, fold
        self.widgets: dict[str, Any] = {}
        self._rows: dict[str, pn.Row] = {}
        self._used: Collection[str] | None = None
        self._watchers: list[Any] = []
        self._folded = [name for name in adjustable(owner) if name not in {*main, *skip}]
        self._more = pn.Column(sizing_mode="stretch_width")
        self._fold = Html(
            handlers={"fold": self._toggle}, margin=(6, 0), visible=bool(self._folded)
        )
        rows = map(self._row, main)
        self._layout = pn.Column(*rows, self._fold, self._more, sizing_mode="stretch_width")
        self._label_fold()

    def show_only(self, used: Collection[str] | None) -> None:
        """Hide the sliders that have no effect under the present settings."""
        self._used = used
        for name, row in self._rows.items():
            row.visible = used is None or name in used or name == "preset"

    def as_grid(self) -> pn.Column:
        """The sliders side by side, in place of the usual column."""
        grid = "display:grid;grid-template-columns:repeat(auto-fill,minmax(190px,1fr));gap:0 20px"
        return pn.Column(
            *self._rows.values(),
            sizing_mode="stretch_width",
            margin=(0, 14),
            stylesheets=[f":host{{{grid}}}"],
        )

    def close(self) -> None:
        for watcher in self._watchers:
            self.owner.param.unwatch(watcher)

    def _toggle(self) -> None:
        rows = [] if self._more.objects else [self._row(name) for name in self._folded]
        self.show_only(self._used)
        self._more.objects = rows
        self._label_fold()

    def _label_fold(self) -> None:
        text = f"{self._fold_text.capitalize()} {'▴' if self._more.objects else '▾'}"
        self._fold.show_markup(button(text, "fold"))

    def _row(self, name: str) -> pn.Row:
        if name not in self._rows:
            parameter = self.owner.param[name]
            text = " ".join((parameter.doc or "").replace("`", "").split())
            tip = Tooltip(content=text, position="right", stylesheets=["div{max-width:260px}"])
            icon = pn.widgets.TooltipIcon(value=tip, margin=(4, 0, 0, 8), align="start")
            self._rows[name] = pn.Row(self._control(name), icon, sizing_mode="stretch_width")
        return self._rows[name]

    def _control(self, name: str) -> Any:
        """Linked by hand, as `from_param` leaves a watcher on the owner that cannot be removed."""
        parameter = self.owner.param[name]
        widget = self.widgets[name] = _widget(parameter)
        # Panel waits 50 ms to gather a drag's events, which `AnalysisRunner` does without waiting.
        report_at_once(widget)
        optional = parameter.allow_None and not isinstance(parameter, param.Selector)
        automatic = pn.widgets.Checkbox(**{LABEL: f"{parameter.label}: automatic"}, **_LOOK)
        following = False

        def follow(*_: Any) -> None:
            nonlocal following
            value, following = getattr(self.owner, name), True
            with together([widget]):
                if optional:
                    automatic.value, widget.visible = value is None, value is not None
                if value is not None or not optional:
                    widget.value = value
            following = False

        def lead(*_: Any) -> None:
            if not following:
                setattr(self.owner, name, None if automatic.value else widget.value)

        follow()
        self._watchers.append(self.owner.param.watch(follow, name))
        widget.param.watch(lead, "value")
        automatic.param.watch(lead, "value")
        return pn.Column(automatic, widget, sizing_mode="stretch_width") if optional else widget

    def __panel__(self) -> pn.Column:
        return self._layout


def adjustable(owner: param.Parameterized) -> list[str]:
    """The Params that get a control: neither inputs, nor manual choices, nor former ones."""
    return [
        name
        for name, parameter in owner.param.objects().items()
        if name != "name" and parameter.precedence != -1 and not is_former(parameter)
    ]


def _widget(parameter: Any) -> Any:
    unit = (parameter.metadata or {}).get("unit")
    look = _LOOK | {LABEL: parameter.label + (f" ({unit})" if unit else "")}
    if parameter.name == "preset":
        return pn.widgets.RadioButtonGroup(options=["paper", "robust"], **look)
    if isinstance(parameter, param.Selector):
        options = {
            "none" if v is None else str(text): v for text, v in parameter.get_range().items()
        }
        return pn.widgets.Select(options=options, **look)
    if isinstance(parameter, param.Boolean):
        return pn.widgets.Checkbox(**look)
    if isinstance(parameter, param.String):
        return pn.widgets.TextInput(**look)
    is_numeric = isinstance(parameter, param.Number | param.Range)
    start, end = parameter.get_soft_bounds() if is_numeric else (None, None)
    if start is None or end is None:
        return pn.widgets.LiteralInput(**look)
    look |= {"start": start, "end": end, "format": PrintfTickFormatter(format="%.4g")}
    if isinstance(parameter, param.Integer):
        return pn.widgets.IntSlider(step=parameter.step or 1, value=start, **look)
    look["step"] = parameter.step or (end - start) / 100
    if isinstance(parameter, param.Range):
        return pn.widgets.RangeSlider(value=(start, end), **look)
    return pn.widgets.FloatSlider(value=start, **look)
