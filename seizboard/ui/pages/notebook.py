"""Show a recording or an analysis from the last line of a notebook cell."""

import sys
from typing import Any

from seizboard.analysis.base import Analysis
from seizboard.errors import SeizboardError
from seizboard.recording.recording import Recording
from seizboard.registry import method_of
from seizboard.synthetic.case import Simulation
from seizboard.ui.pages.background import at_once_unless_served
from seizboard.ui.pages.base import View
from seizboard.ui.pages.recording import RecordingView
from seizboard.ui.widgets._panel_compat import load_panel_in_notebook
from seizboard.workspace.review import review_of


def view(subject: Analysis | Recording, truth: Simulation | None = None) -> View:
    """The live view of an analysis or a recording, with a simulation's `truth` if given.

    Its parts can go in a Panel app of your own: `.plots[name]`, `.answer` and `.controls`.
    """
    load_panel_in_notebook()
    if isinstance(subject, Recording):
        return RecordingView(review_of(subject), truth)
    if method := method_of(subject):
        with at_once_unless_served():
            return method.view_class(subject, truth=truth)
    raise SeizboardError(
        f"There is no view of a {type(subject).__name__}. Give a recording or an analysis."
    )


def mimebundle(subject: Any, include: Any, exclude: Any) -> Any:
    if not (isinstance(subject, Recording) or method_of(subject)):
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
