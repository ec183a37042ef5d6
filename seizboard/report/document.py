"""The report as a whole. What a person confirmed comes first, apart from what was suggested."""

import platform
from collections.abc import Sequence
from contextlib import ExitStack, closing
from datetime import date
from importlib.metadata import version

from markupsafe import Markup

from seizboard import __version__
from seizboard.recording.recording import Recording
from seizboard.registry import method_named, working_methods
from seizboard.report.glance import glance
from seizboard.report.method_section import method_section
from seizboard.report.parts import LISTED_ROWS, WIDTH, Figures, part
from seizboard.report.seizure_page import DISPLAY, seizure_page
from seizboard.report.tallies import confirmed_seizures
from seizboard.ui.pages.method import MethodView
from seizboard.ui.pages.recording import size_of
from seizboard.ui.widgets.html import bullets, join, muted, tag
from seizboard.ui.widgets.theme import CONTENT_CSS, LIGHT
from seizboard.workspace.review import Review
from seizboard.workspace.workspace import Workspace

_PAGE_CSS = f"""
body {{ {LIGHT.variables()} width: {WIDTH}px; margin: 24px auto; print-color-adjust: exact; }}
h1, .sb h2.title {{ font-size: 24px; margin: 0; }}
section {{ margin-top: 24px; padding-top: 12px; border-top: 2px solid var(--sb-rule); }}
.scroll {{ max-height: none !important; overflow: visible; }}
.sb th {{ position: static; }}
.sb :is(.line button, select, .hint) {{ display: none; }}
.sb h2 {{ break-after: avoid; }}
.part {{ break-inside: avoid; }}
/* Bokeh leaves unseen boxes beyond a plot's edge, for which a printer would shrink the page. */
section, .part {{ overflow-x: clip; }}
.timed td:nth-child(-n+2) {{ white-space: nowrap; }}
.part:has(tr:nth-child(12)) {{ break-inside: auto; }}
.sb tr {{ break-inside: avoid; }}
.beside {{ display: flex; justify-content: space-between; }}
@media print {{
  body {{ margin: 0 auto; }}
  .page {{ break-before: page; margin-top: 0; padding-top: 0; border: 0; }}
}}
@page {{ margin: 12mm; }}
"""


def render_report(
    workspace: Workspace, recording: Recording, methods: Sequence[str] | None = None
) -> str:
    """By default, the methods that the workspace has settings for, or else all of them."""
    known = working_methods()
    if methods is None:
        methods = [key for key in known if key in workspace.settings] or [*known]
    keys = [method_named(key).key for key in methods]
    surveying = [key for key, method in known.items() if method.surveys][:1]
    workspace = workspace.copy()  # Its views must not move the reader's page.
    review = workspace.open(recording)
    shown = {name: value for name, value in review.viewing.items() if name in DISPLAY}
    with ExitStack() as stack:
        views = {}
        for key in dict.fromkeys([*keys, *surveying]):
            review.viewing = dict(shown)  # Each turns to what it has found.
            view = known[key].view_class(workspace.analysis(key, review.recording), workspace)
            views[key] = stack.enter_context(closing(view))
        body = _body(
            review, [views[key] for key in keys], views[surveying[0]] if surveying else None
        )
    head = tag(
        "head",
        Markup('<meta charset="utf-8"><link rel="icon" href="data:,">'),
        tag("title", f"seizboard report: {recording.name}"),
        tag("style", Markup(CONTENT_CSS + _PAGE_CSS)),
    )
    return "<!DOCTYPE html>" + str(tag("html", head, tag("body", body, class_="sb"), lang="en"))


def _body(review: Review, views: Sequence[MethodView], survey: MethodView | None) -> Markup:
    recording, confirmed, figures = review.recording, confirmed_seizures(review), Figures()
    made = f"{size_of(recording)}. Report made on {date.today():%Y-%m-%d}."
    parts = [
        tag("h1", recording.name),
        tag(
            "p",
            muted(made),
            tag("br"),
            tag("b", "seizboard is a research tool, not a medical device."),
        ),
        glance(review, confirmed, views, survey, figures),
        [
            seizure_page(i, each, review, figures)
            for i, each in enumerate(confirmed[:LISTED_ROWS], 1)
        ],
        tag(
            "section",
            tag("h2", "What the methods suggested", class_="title"),
            tag("p", muted("From here on, nothing is confirmed unless its row says accepted.")),
            part("Notes on the recording", bullets(recording.notes)) if recording.notes else None,
            class_="page",
        ),
        [method_section(view, figures) for view in views],
        _versions(),
    ]
    return figures.embedded(join(parts))


def _versions() -> Markup:
    libraries = ", ".join(f"{name} {version(name)}" for name in ("mne", "numpy", "scipy", "numba"))
    return tag(
        "section",
        muted(f"seizboard {__version__}, Python {platform.python_version()}, {libraries}."),
    )
