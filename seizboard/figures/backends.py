"""Loading HoloViews' two back ends on first use, and writing a figure with the one that suits."""

import io
import sys
import threading
from typing import Any

FIGURE_SUFFIXES = (".svg", ".pdf", ".png", ".html")
_PRINT_DPI = 300
# Neither pyplot nor HoloViews' options can be shared between threads.
_lock = threading.RLock()


def load_backends() -> None:
    """Options need their back end loaded. One that the user has chosen stays current."""
    import holoviews as hv

    with _lock:
        chosen = hv.Store.current_backend if hv.Store.renderers else None
        if chosen is None and "ipykernel" in sys.modules:
            # Inline scripts, so that notebooks work offline too.
            hv.extension("bokeh", inline=True, logo=False)
        import holoviews.plotting.bokeh
        import holoviews.plotting.mpl

        hv.Store.set_current_backend(chosen or "bokeh")


def rendered(figure: Any, suffix: str) -> bytes:
    """The content of a file with one of FIGURE_SUFFIXES. The HTML needs no network."""
    import holoviews as hv
    import matplotlib
    from bokeh.embed import file_html
    from bokeh.resources import INLINE

    with _lock:
        if suffix == ".html":
            return file_html(hv.render(figure, backend="bokeh"), INLINE, "seizboard").encode()
        if "ipykernel" not in sys.modules:
            matplotlib.use("agg")  # A windowing back end cannot draw on a server's threads.
        content = io.BytesIO()
        # Text stays text: editable in a drawing program, and never read as a formula.
        with matplotlib.rc_context(
            {"svg.fonttype": "none", "pdf.fonttype": 42, "text.parse_math": False}
        ):
            drawn = hv.render(figure, backend="matplotlib")
            drawn.savefig(content, format=suffix[1:], dpi=_PRINT_DPI, bbox_inches="tight")
        return content.getvalue()
