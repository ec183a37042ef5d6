"""What a package needs to add a method. The manual's "Add a method" shows how."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from seizboard.registry import Method

# Resolved on first use: a plug-in is listed without NumPy, and computes without Panel.
_HOMES = {
    "Analysis": "analysis.base",
    "Case": "synthetic.case",
    "Curve": "ui.plots.curves",
    "Curves": "ui.plots.curves",
    "MethodView": "ui.pages.method",
    "Result": "analysis.result",
    "Simulation": "synthetic.case",
    "number": "analysis.parameters",
    "stage": "analysis.stages",
}

__all__ = [
    "Analysis",
    "Case",
    "Curve",
    "Curves",
    "Method",
    "MethodView",
    "Result",
    "Simulation",
    "number",
    "stage",
]

if TYPE_CHECKING:
    from seizboard.analysis.base import Analysis
    from seizboard.analysis.parameters import number
    from seizboard.analysis.result import Result
    from seizboard.analysis.stages import stage
    from seizboard.synthetic.case import Case, Simulation
    from seizboard.ui.pages.method import MethodView
    from seizboard.ui.plots.curves import Curve, Curves


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'seizboard.plugin' has no attribute {name!r}")
    return getattr(import_module(f"seizboard.{_HOMES[name]}"), name)
