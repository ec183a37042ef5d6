"""The report's first page: trends, seizures, burden, spike rate, and what nobody has checked."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from markupsafe import Markup

from seizboard.io.export.events import is_seizure
from seizboard.recording import clock
from seizboard.recording.events import SPIKE, Interval
from seizboard.recording.recording import Recording
from seizboard.registry import working_methods
from seizboard.report import tallies
from seizboard.report.parts import Figures, long_table, part
from seizboard.report.tallies import Confirmed
from seizboard.ui.pages.base import mark_text
from seizboard.ui.pages.method import MethodView
from seizboard.ui.plots.base import Shade, TimePlot, fill
from seizboard.ui.plots.overview import Overview
from seizboard.ui.widgets.html import bullets, join, key, muted, tag
from seizboard.ui.widgets.theme import palette
from seizboard.ui.widgets.viewport import Viewport
from seizboard.words import listed
from seizboard.workspace.review import ACCEPTED, OPEN, REJECTED, Finding, Review


def trend_names(view: MethodView) -> list[str]:
    """The plots of a surveying method that the first page shows."""
    first = [name for row in view.ABOVE[:1] for name in row] if view.method.surveys else []
    return [name for name in view.reported() if name in first]


def glance(
    review: Review,
    confirmed: Sequence[Confirmed],
    views: Sequence[MethodView],
    survey: MethodView | None,
    figures: Figures,
) -> Markup:
    recording = review.recording
    suggested = _suggested(confirmed, views)
    return join(
        [
            tag("h2", _headline(confirmed, recording)),
            _trends(recording, confirmed, suggested, survey, figures),
            _seizures(confirmed, recording),
            [_spike_rate(view, figures) for view in views if _finds_spikes(view)],
            part("Not reviewed", bullets(_unreviewed(recording, views))),
            _suggestions(suggested, recording),
            _other_marks(review),
        ]
    )


def _finds_spikes(view: MethodView) -> bool:
    return getattr(view.result, "FINDS", None) == SPIKE


def _suggested(
    confirmed: Sequence[Confirmed], views: Sequence[MethodView]
) -> list[tuple[str, Finding]]:
    """Seizures that a method found, and that nobody has confirmed or rejected."""
    found = [
        (view.method.title, finding)
        for view in views
        for finding in view.findings.findings
        if finding.verdict == OPEN
        and is_seizure(finding.event)
        and not any(tallies.overlap(finding.event, each.seizure) for each in confirmed)
    ]
    return sorted(found, key=lambda pair: pair[1].event.onset)


def _headline(confirmed: Sequence[Confirmed], recording: Recording) -> str:
    eeg = clock.length(_seconds(tallies.recorded(recording)))
    if not confirmed:
        return f"No seizure is confirmed in {eeg} of EEG"
    return f"{len(confirmed)} confirmed seizure{'s' * (len(confirmed) > 1)} in {eeg} of EEG"


def _trends(
    recording: Recording,
    confirmed: Sequence[Confirmed],
    suggested: Sequence[tuple[str, Finding]],
    survey: MethodView | None,
    figures: Figures,
) -> Markup:
    colours, viewing = palette(), Viewport(recording, {})
    strip = Overview(viewing, ["Confirmed", "Suggested"])
    shades = [Shade(start, stop, colours.faint) for start, stop in recording.gaps]
    shades += [Shade(s.onset, s.end, colours.blue, by, "Confirmed") for s, by in confirmed]
    shades += [
        Shade(f.event.onset, f.event.end, colours.orange, by, "Suggested") for by, f in suggested
    ]
    strip.shade(shades)
    plots = [survey.plots[name] for name in trend_names(survey)] if survey else []
    for plot in (*plots, strip):
        if isinstance(plot, TimePlot):
            plot.hide_position()
    return part("Trends" if plots else "Timeline", [figures.place(p) for p in (*plots, strip)])


def _seizures(confirmed: Sequence[Confirmed], recording: Recording) -> Markup | None:
    if not confirmed:
        return None
    seizures = [each.seizure for each in confirmed]
    total = sum(seizure.duration for seizure in seizures)
    burden = (
        f"Seizure burden: {clock.length(round(total))} in all, or "
        f"{100 * total / _seconds(tallies.recorded(recording)):.3g}% of the EEG. "
        f"The most in any hour is {clock.length(round(tallies.worst_hour(seizures)))}."
    )
    if endless := sum(not seizure.duration for seizure in seizures):
        burden += f" Marks without an end add nothing to this: {endless}."
    rows = [
        (number, recording.when(s.onset), _length(s.duration), listed(s.channels, 4), basis)
        for number, (s, basis) in enumerate(confirmed, 1)
    ]
    header = ["No.", "Onset", "Length", "Channels", "Confirmed as"]
    return part("Confirmed seizures", tag("p", burden), long_table(header, rows))


def _spike_rate(view: MethodView, figures: Figures) -> Markup:
    recording = view.recording
    searched = recording.without_bad() if view.analysis.reject_by_annotation else recording
    colours, edges = palette(), tallies.hour_edges(recording)
    accepted, waiting = (
        tallies.hourly_rate(
            [f.event.onset for f in view.findings.findings if f.verdict == v], searched
        )
        for v in (ACCEPTED, OPEN)
    )
    title = f"Spike rate by hour, from {view.method.title}"
    if not np.nansum(accepted + waiting):
        return part(title, tag("p", muted(view.headline())))
    plot = TimePlot(Viewport(recording, {}), 110, "Spikes\nan hour", wide=True)
    bars: list[tuple[Any, ...]] = []
    for left, right, low, more in zip(edges, edges[1:], accepted, waiting, strict=False):
        if np.isfinite(low):
            bars += [
                (left, right, 0, low, colours.green),
                (left, right, low, low + more, colours.orange),
            ]
    fill(plot.layer("Quad", "left right bottom top fill_color", line_color=colours.paper), bars)
    plot.set_y(0, 1.1 * np.nanmax(accepted + waiting))
    plot.figure.yaxis.ticker.desired_num_ticks = 3
    plot.hide_position()
    legend = [key("accepted", colours.green), key("not checked", colours.orange)]
    return part(title, legend, muted("For each hour of EEG searched."), figures.place(plot))


def _unreviewed(recording: Recording, views: Sequence[MethodView]) -> list[str]:
    lines = []
    for view in views:
        verdicts = [finding.verdict for finding in view.findings.findings]
        if view.result is None:
            lines.append(f"{view.method.title} gave no result. {view.headline()}")
        elif OPEN in verdicts:
            waiting, accepted, rejected = map(verdicts.count, (OPEN, ACCEPTED, REJECTED))
            lines.append(
                f"{view.method.title}: {waiting} of {len(verdicts)} detections have no verdict "
                f"({accepted} accepted, {rejected} rejected)."
            )
    run = {view.method.key for view in views}
    if idle := [method.title for key, method in working_methods().items() if key not in run]:
        lines.append(f"Not in this report: {', '.join(idle)}.")
    for what, stretches in (("No EEG", recording.gaps), ("Marked BAD", recording.bad_stretches)):
        if stretches:
            times = listed([recording.during(*stretch) for stretch in stretches], 3)
            lines.append(f"{what} for {clock.length(_seconds(stretches))}: {times}.")
    if recording.bads:
        lines.append(f"Left out as bad: {', '.join(recording.bads)}.")
    return [*lines, "A seizure that no method found and nobody marked is not in this report."]


def _suggestions(suggested: Sequence[tuple[str, Finding]], recording: Recording) -> Markup | None:
    events = [(title, finding.event) for title, finding in suggested]
    rows = [
        (recording.when(e.onset), _length(e.duration), listed(e.channels, 4), e.confidence, title)
        for title, e in events
    ]
    header = ["Onset", "Length", "Channels", "Confidence", "Suggested by"]
    return part("Suggested, and not checked", long_table(header, rows)) if rows else None


def _other_marks(review: Review) -> Markup | None:
    rows = [
        (review.recording.when(mark.onset, 1), _length(mark.duration), mark_text(mark))
        for mark in review.marks
        if not is_seizure(mark)
    ]
    return part("Other marks", long_table(["Time", "Length", "Mark"], rows)) if rows else None


def _seconds(stretches: Sequence[Interval]) -> float:
    return sum(stop - start for start, stop in stretches)


def _length(seconds: float) -> str | None:
    return clock.length(round(seconds, 1 if seconds < 10 else 0)) if seconds else None
