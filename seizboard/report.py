"""One self-contained HTML report: findings, figures, parameters and versions."""

import platform
from collections.abc import Sequence
from datetime import date
from importlib.metadata import version
from typing import Any

from bokeh.embed import components
from bokeh.resources import Resources
from markupsafe import Markup

from seizboard import __version__
from seizboard.recording.recording import Recording
from seizboard.registry import method_named, working_methods
from seizboard.ui.pages.base import mark_text
from seizboard.ui.pages.method import MethodView
from seizboard.ui.pages.recording import size_of
from seizboard.ui.widgets.html import Html, bullets, join, muted, table, tag
from seizboard.ui.widgets.theme import CONTENT_CSS, LIGHT
from seizboard.workspace.review import VERDICTS
from seizboard.workspace.workspace import Workspace

# Fits between the margins of A4 and of Letter.
WIDTH = 700
LISTED_ROWS = 200
_PAGE_CSS = f"""
body {{ {LIGHT.variables()} width: {WIDTH}px; margin: 24px auto; print-color-adjust: exact; }}
h1 {{ font-size: 24px; margin: 0; }}
section {{ margin-top: 24px; padding-top: 12px; border-top: 2px solid var(--sb-rule); }}
.scroll {{ max-height: none; overflow: visible; }}
.sb th {{ position: static; }}
.sb :is(.line button, select, .hint) {{ display: none; }}
.sb h2 {{ break-after: avoid; }}
.part {{ break-inside: avoid; }}
@media print {{ body {{ margin: 0 auto; }} }}
@page {{ margin: 12mm; }}
"""


def render_report(
    workspace: Workspace, recording: Recording, methods: Sequence[str] | None = None
) -> str:
    """By default, the methods that the workspace has settings for, or else all of them."""
    if methods is None:
        methods = [key for key in working_methods() if key in workspace.settings] or [
            *working_methods()
        ]
    views = [
        method_named(key).view_class(workspace.analysis(key, recording), workspace)
        for key in methods
    ]
    try:
        script, places = _embed(views)
        sections = [_section(view, places) for view in views]
    finally:
        for view in views:
            view.close()
    # Only Bokeh's core: `render_js` would add links to Panel's extensions.
    core = Resources(mode="inline", components=["bokeh"]).js_raw if script else []
    libraries = "".join(f"<script>{code}</script>" for code in core)
    head = tag(
        "head",
        Markup('<meta charset="utf-8"><link rel="icon" href="data:,">'),
        tag("title", f"seizboard report: {recording.name}"),
        tag("style", Markup(CONTENT_CSS + _PAGE_CSS)),
    )
    body = [
        _opening(workspace, recording, views),
        sections,
        _versions(),
        Markup(libraries + script),
    ]
    return "<!DOCTYPE html>" + str(tag("html", head, tag("body", body, class_="sb"), lang="en"))


def _embed(views: list[MethodView]) -> tuple[str, dict[int, Markup]]:
    plots = [view.plots[name] for view in views for name in view.reported()]
    figures = [plot.frozen(WIDTH) for plot in plots if not isinstance(plot, Html)]
    if not figures:
        return "", {}
    script, places = components(figures)
    return script, {
        id(figure): Markup(place) for figure, place in zip(figures, places, strict=True)
    }


def _opening(workspace: Workspace, recording: Recording, views: list[MethodView]) -> Markup:
    answers = [(view.method.title, view.headline()) for view in views]
    marks = [(mark_text(m), m.onset, m.end) for m in workspace.open(recording).marks]
    bad = [f"Left out as bad: {', '.join(recording.bads)}."] if recording.bads else []
    return join(
        [
            tag("h1", recording.name),
            tag("p", muted(f"{size_of(recording)}. Report made on {date.today():%Y-%m-%d}.")),
            tag("p", tag("b", "seizboard is a research tool, not a medical device.")),
            bullets([*recording.notes, *bad]),
            [tag("h3", "Findings"), table(["Method", "Result"], answers)] if answers else None,
            [tag("h3", "Marks"), _long_table(["Mark", "From (s)", "To (s)"], marks)]
            if marks
            else None,
        ]
    )


def _section(view: MethodView, places: dict[int, Markup]) -> Markup:
    parts: list[Any] = [tag("h2", f"{view.method.title}: {view.headline()}")]
    parts.append(bullets(view.notes()))
    if findings := view.findings.findings:
        rows = [
            (
                f.event.onset,
                f.event.end,
                f.event.confidence,
                ", ".join(f.event.channels[:6]),
                VERDICTS[f.verdict] + ", adjusted" * (f.event != f.detected),
            )
            for f in findings
        ]
        parts.append(_long_table(["From (s)", "To (s)", "Confidence", "Channels", "Review"], rows))
    for name in view.reported():
        plot, heading = view.plots[name], view.headings.get(name)
        content = Markup(plot.content) if isinstance(plot, Html) else places[id(plot.figure)]
        title = Markup(heading.content) if heading else view.eeg.heading(name)
        parts.append(tag("div", tag("div", title), content, class_="part"))
    parts.append(tag("div", tag("h3", "Parameters"), _parameters(view), class_="part"))
    return tag("section", parts)


def _parameters(view: MethodView) -> Markup:
    analysis, used = view.analysis, view.live.used or ()

    def written(name: str) -> str:
        value, unit = getattr(analysis, name), (analysis.param[name].metadata or {}).get("unit", "")
        if name in analysis.saved_inputs():
            return ", ".join(
                v.label for v in (value if isinstance(value, list | tuple) else [value])
            )
        if name == "others":
            return ", ".join(f"{other.name} at {onset:g} s" for other, onset in value)
        return (
            "automatic"
            if value is None
            else f"{value:g} {unit}"
            if isinstance(value, float)
            else f"{value} {unit}"
        )

    names = [
        "preset",
        *(
            n
            for n in analysis.param
            if n in used and n != "recording" and getattr(analysis, n) not in ([], {})
        ),
    ]
    return tag("p", muted("; ".join(f"{name} = {written(name).strip()}" for name in names)))


def _long_table(header: list[str], rows: Sequence[Sequence[Any]]) -> Markup:
    more = len(rows) - LISTED_ROWS
    remark = (
        tag("p", muted(f"And {more} more, which the exported events hold.")) if more > 0 else None
    )
    return join([table(header, rows[:LISTED_ROWS]), remark])


def _versions() -> Markup:
    libraries = ", ".join(f"{name} {version(name)}" for name in ("mne", "numpy", "scipy", "numba"))
    return tag(
        "section",
        muted(f"seizboard {__version__}, Python {platform.python_version()}, {libraries}."),
    )
