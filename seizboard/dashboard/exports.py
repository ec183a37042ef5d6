"""What the Export menu offers, and how each file is made."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from seizboard.analysis.result import Result
from seizboard.errors import SeizboardError
from seizboard.figures.backends import rendered
from seizboard.io.channels.bids import table_stem
from seizboard.io.export.events import is_seizure, safe_csv, szcore_tsv
from seizboard.io.marks.pairing import merged_seizures
from seizboard.io.saving.sidecar import DETECTIONS, MARKS, sidecar_path, sidecar_text
from seizboard.recording.events import SEIZURE, SPIKE, Event
from seizboard.registry import working_methods
from seizboard.report import render_report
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
    make: Callable[[Request], str]

    def file_name(self, request: Request) -> str:
        method = f"_{request.page}" if request.page in working_methods() else ""
        name = table_stem(Path(request.review.recording.name).stem)
        return self.pattern.format(name=name, method=method)

    def files(self, request: Request, content: str) -> dict[str, str]:
        """An events table has no room for its format's version, which goes in a sidecar."""
        name = Path(self.file_name(request))
        holds = DETECTIONS if request.page in working_methods() else MARKS
        sidecar = {sidecar_path(name).name: sidecar_text(holds)} if name.suffix == ".tsv" else {}
        return {name.name: content} | sidecar


def _seizures(request: Request) -> str:
    seizures = merged_seizures(filter(is_seizure, request.events()))
    return szcore_tsv(seizures, request.review.recording)


def _spikes(request: Request) -> str:
    return szcore_tsv((e for e in request.events() if e.label == SPIKE), request.review.recording)


def _table(request: Request) -> str:
    result = request.analysis.result
    table = result.to_dataframe()
    if getattr(result, "ROWS_ARE_EVENTS", False):
        events = map(Event, table["onset"], table.get("duration", [0.0] * len(table)))
        table["review"] = [VERDICTS[request.review.verdict_on(request.page, e)] for e in events]
    return safe_csv(table)


def _report(request: Request) -> str:
    visited = [key for key in working_methods() if key in request.review.choices]
    return render_report(request.workspace, request.review.recording, visited)


def _saved_input(name: str, request: Request) -> str:
    value = getattr(request.analysis, name)
    if value is None or isinstance(value, list | tuple):
        raise SeizboardError(f"There is no single {name} to save. Choose a seizure to learn from.")
    return value.to_json()


def _figure(name: str, request: Request) -> str:
    return rendered(request.analysis.result.plot(name), ".svg").decode()


def downloads_on(page: str) -> dict[str, Download]:
    """The Export menu of a page, which follows from what its method gives."""
    method = working_methods().get(page)
    if not method and page != "recording":
        return {}
    result = method and (method.analysis_class.result_class() or Result)
    offered = {"report": Download("Report (HTML)", "{name}_report.html", _report)}
    if not result or result.FINDS == SEIZURE:
        title = "Seizures (SzCORE events.tsv)"
        offered["seizures"] = Download(title, "{name}{method}_events.tsv", _seizures)
    if not result or result.FINDS == SPIKE:
        offered["spikes"] = Download("Spikes (TSV)", "{name}_spikes.tsv", _spikes)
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
