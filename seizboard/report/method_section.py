"""What one method found: its answer, detections, plots and parameters."""

from typing import Any

from markupsafe import Markup

from seizboard.report.glance import trend_names
from seizboard.report.parts import Figures, long_table, part
from seizboard.ui.pages.method import MethodView
from seizboard.ui.widgets.html import bullets, muted, tag
from seizboard.words import listed
from seizboard.workspace.review import VERDICTS

# A longer list of spikes would fill pages that nobody reads.
_LISTED_MOMENTS = 10


def method_section(view: MethodView, figures: Figures) -> Markup:
    parts: list[Any] = [tag("h2", f"{view.method.title}: {view.headline()}")]
    parts += [bullets(view.notes()), _detections(view)]
    for name in (name for name in view.reported() if name not in trend_names(view)):
        heading = view.headings.get(name)
        title = Markup(heading.content) if heading else view.eeg.heading(name)
        parts.append(tag("div", tag("div", title), figures.place(view.plots[name]), class_="part"))
    return tag("section", parts, part("Parameters", _parameters(view)))


def _detections(view: MethodView) -> Markup | None:
    findings, recording = view.findings.findings, view.recording
    rows = [
        (
            recording.during(f.event.onset, f.event.end)
            if f.event.duration
            else recording.when(f.event.onset, 2),
            f.event.confidence,
            listed(f.event.channels, 6),
            VERDICTS[f.verdict] + ", adjusted" * (f.event != f.detected),
        )
        for f in findings
    ]
    header = ["Time", "Confidence", "Channels", "Review"]
    if any(finding.event.duration for finding in findings):
        return long_table(header, rows)
    return long_table(header, rows, _LISTED_MOMENTS) if rows else None


def _parameters(view: MethodView) -> Markup:
    analysis, used = view.analysis, view.live.used or ()

    def written(name: str) -> str:
        value, unit = getattr(analysis, name), (analysis.param[name].metadata or {}).get("unit", "")
        if name in analysis.saved_inputs():
            return ", ".join(
                v.label for v in (value if isinstance(value, list | tuple) else [value])
            )
        if name == "others":
            return ", ".join(f"{other.name} at {other.when(onset)}" for other, onset in value)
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
