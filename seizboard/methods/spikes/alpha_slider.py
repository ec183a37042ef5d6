"""The α slider, which shows the automatic choice until it is moved."""

from typing import Any

import numpy as np
import panel as pn

from seizboard.ui.widgets._panel_compat import LABEL, report_at_once, together
from seizboard.ui.widgets.theme import WIDGET_CSS


class AlphaSlider(pn.viewable.Viewer):
    def __init__(self, analysis: Any) -> None:
        super().__init__()
        self._analysis, self._following = analysis, False
        look: dict[str, Any] = {"stylesheets": [WIDGET_CSS], "margin": (4, 0)}
        self.slider = pn.widgets.FloatSlider(
            end=1, format="0.00", sizing_mode="stretch_width", **look | {LABEL: "α"}
        )
        self.automatic = pn.widgets.Checkbox(
            value=analysis.alpha is None, align="center", **look | {LABEL: "automatic"}
        )
        report_at_once(self.slider)
        self.slider.param.watch(lambda _: self._lead(False), "value")
        self.automatic.param.watch(lambda event: self._lead(event.new), "value")
        self._layout = pn.Row(
            self.slider, self.automatic, sizing_mode="stretch_width", styles={"gap": "14px"}
        )

    def follow(self, alphas: np.ndarray, point: int) -> None:
        """The sweep's values, and which of them is in use."""
        step, self._following = self._analysis.alpha_step, True
        try:
            with together([self._layout]):
                self.automatic.value = self._analysis.alpha is None
                self.slider.param.update(
                    start=float(alphas[0]),
                    end=float(alphas[-1]),
                    step=step,
                    value=alphas[point].item(),
                )
        finally:
            self._following = False

    def _lead(self, automatic: bool) -> None:
        if not self._following:
            self._analysis.alpha = None if automatic else round(self.slider.value or 0, 4)

    def __panel__(self) -> pn.Row:
        return self._layout
