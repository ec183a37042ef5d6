"""What the Export menu offers, and how each file is made."""

import io
import zipfile
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from seizboard.analysis.result import Result
from seizboard.errors import SeizboardError
from seizboard.figures.backends import rendered
from seizboard.io.export.events import for_each_file, is_seizure, safe_csv, szcore_tsv
from seizboard.io.export.naming import export_stem
from seizboard.io.marks.pairing import merged_seizures
from seizboard.io.saving.sidecar import DETECTIONS, MARKS, sidecar_path, sidecar_text
from seizboard.recording.events import SEIZURE, SPIKE, Event
from seizboard.recording.recording import Recording
from seizboard.registry import working_methods
from seizboard.workspace.review import ACCEPTED, VERDICTS, Review
from seizboard.workspace.workspace import Workspace


@dataclass(frozen=True)
class Request:
    """`workspace` is a copy, as the file is made off the page's thread."""

    workspace: Workspace
    review: Review
    page: str

    @property
    def analysis(self) -> Any:
        return self.workspace.analysis(self.page, self.review.recording)

    def events(self) -> list[Event]:
        """A method's page gives its detections as reviewed; the others, marks and accepted ones."""
        if self.page in working_methods():
            return self.workspace.events(self.page, self.review.recording)
        accepted = [found.event for found in self.review.decisions if found.verdict == ACCEPTED]
        return [*self.review.marks, *accepted]


@dataclass(frozen=True)
class Download:
    title: str
    pattern: str
    make: Callable[[Request], str | bytes]

    def file_name(self, request: Request) -> str:
        return _named(self.pattern, export_stem(request.review.recording), request)

    def files(self, request: Request, content: str | bytes) -> dict[str, str | bytes]:
        return _with_sidecar(self.file_name(request), content, request)


def _named(pattern: str, stem: str, request: Request) -> str:
    method = f"_{request.page}" if request.page in working_methods() else ""
    return pattern.format(name=stem, method=method)


def _with_sidecar(name: str, content: str | bytes, request: Request) -> dict[str, str | bytes]:
    """An events table has no room for its format's version, which goes in a sidecar."""
    if not name.endswith(".tsv"):
        return {name: content}
    holds = DETECTIONS if request.page in working_methods() else MARKS
    return {name: content, sidecar_path(Path(name)).as_posix(): sidecar_text(holds)}


Chooser = Callable[[Request], Iterable[Event]]


def _seizures(request: Request) -> Iterable[Event]:
    return merged_seizures(filter(is_seizure, request.events()))


def _spikes(request: Request) -> Iterable[Event]:
    return (event for event in request.events() if event.label == SPIKE)


def _events(choose: Chooser, request: Request) -> str:
    return szcore_tsv(choose(request), request.review.recording)


def _events_by_file(choose: Chooser, pattern: str, request: Request) -> bytes:
    """One archive, since a browser would not save hundreds of files."""
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for stem, events, file in for_each_file(choose(request), request.review.recording):
            table = _named(pattern, stem, request), szcore_tsv(events, file)
            for name, text in _with_sidecar(*table, request).items():
                archive.writestr(name, text)
    return content.getvalue()


def _event_downloads(
    kind: str, form: str, pattern: str, choose: Chooser, is_stay: bool
) -> dict[str, Download]:
    whole = Download(f"{kind.capitalize()} ({form})", pattern, partial(_events, choose))
    by_file = Download(
        f"Each file's {kind} (ZIP)",
        pattern.replace(".tsv", ".zip"),
        partial(_events_by_file, choose, pattern),
    )
    return {kind: whole} | ({f"{kind} by file": by_file} if is_stay else {})


def _table(request: Request) -> str:
    result = request.analysis.result
    table = result.to_dataframe()
    if getattr(result, "ROWS_ARE_EVENTS", False):
        events = map(Event, table["onset"], table.get("duration", [0.0] * len(table)))
        table["review"] = [VERDICTS[request.review.verdict_on(request.page, e)] for e in events]
    return safe_csv(table)


def _report(request: Request) -> str:
    from seizboard.report import render_report  # Slow to import, and seldom wanted.

    visited = [key for key in working_methods() if key in request.review.choices]
    return render_report(request.workspace, request.review.recording, visited)


def _saved_input(name: str, request: Request) -> str:
    value = getattr(request.analysis, name)
    if value is None or isinstance(value, list | tuple):
        raise SeizboardError(f"There is no single {name} to save. Choose a seizure to learn from.")
    return value.to_json()


def _figure(name: str, request: Request) -> str:
    return rendered(request.analysis.result.plot(name), ".svg").decode()


def downloads_on(page: str, recording: Recording | None = None) -> dict[str, Download]:
    """The Export menu of a page, which follows from what its method gives."""
    method = working_methods().get(page)
    if not method and page != "recording":
        return {}
    result = method and (method.analysis_class.result_class() or Result)
    offered = {"report": Download("Report (HTML)", "{name}_report.html", _report)}
    is_stay = bool(recording and recording.parts)
    if not result or result.FINDS == SEIZURE:
        pattern = "{name}{method}_events.tsv"
        offered |= _event_downloads("seizures", "SzCORE events.tsv", pattern, _seizures, is_stay)
    if not result or result.FINDS == SPIKE:
        offered |= _event_downloads("spikes", "TSV", "{name}_spikes.tsv", _spikes, is_stay)
    if method and result:
        offered["table"] = Download("This page's table (CSV)", "{name}{method}.csv", _table)
        for name in result.figures():
            title, pattern = (
                f"Figure: {name.replace('_', ' ')} (SVG)",
                f"{{name}}{{method}}_{name}.svg",
            )
            offered[f"figure {name}"] = Download(title, pattern, partial(_figure, name))
        for name in method.analysis_class.saved_inputs():
            offered[name] = Download(
                f"{name.capitalize()} (JSON)", f"{name}.json", partial(_saved_input, name)
            )
    offered["workspace"] = Download(
        "Save the workspace (JSON)", "{name}_workspace.json", lambda r: r.workspace.to_json()
    )
    return offered
