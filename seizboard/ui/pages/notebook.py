"""Show a recording or an analysis from the last line of a notebook cell."""

import sys
from typing import Any

import panel as pn

from seizboard.analysis.base import Analysis
from seizboard.errors import SeizboardError
from seizboard.recording.recording import Recording
from seizboard.registry import METHODS
from seizboard.synthetic.case import Simulation
from seizboard.ui.pages.background import at_once_unless_served
from seizboard.ui.pages.base import View
from seizboard.ui.pages.recording import RecordingView


def view(subject: Analysis | Recording, truth: Simulation | None = None) -> View:
    """The live view of an analysis or a recording, with a simulation's `truth` if given.

    Its parts can go in a Panel app of your own: `.plots[name]`, `.answer` and `.controls`.
    """
    _load_panel_in_notebook()
    if isinstance(subject, Recording):
        return RecordingView(subject, truth)
    for method in METHODS.values():
        if isinstance(subject, method.analysis):
            with at_once_unless_served():
                return method.view(subject, truth=truth)
    raise SeizboardError(
        f"There is no view of a {type(subject).__name__}. Give a recording or an analysis."
    )


def mimebundle(subject: Any, include: Any, exclude: Any) -> Any:
    if not any(
        isinstance(subject, kind) for kind in (Recording, *(m.analysis for m in METHODS.values()))
    ):
        return {"text/plain": repr(subject)}
    shown = view(subject)
    _close_when_cell_reruns(shown)
    return shown._repr_mimebundle_(include, exclude)


def _close_when_cell_reruns(shown: View) -> None:
    """Or each rerun would leave one more view redrawing unseen.

    Panel has a hook for cleared outputs, but JupyterLab's pyviz_comms 3.0 never calls it.
    """
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    cell = getattr(shell, "parent_header", {}).get("metadata", {}).get("cellId")
    if shell is None or cell is None:
        return

    def close(running: Any) -> None:
        if running.cell_id == cell:
            shell.events.unregister("pre_run_cell", close)
            shown.close()
            shown.__panel__().forget_outputs()

    shell.events.register("pre_run_cell", close)


def _load_panel_in_notebook() -> None:
    # Inline scripts, so that notebooks work offline too.
    if not pn.extension._loaded and pn.state.curdoc is None:
        pn.extension(inline=True)
