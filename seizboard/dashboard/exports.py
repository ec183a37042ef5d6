"""What the Export menu offers, and how each file is made."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from seizboard.errors import SeizboardError
from seizboard.io.channels.bids import table_stem
from seizboard.io.export.events import is_seizure, safe_csv, szcore_tsv
from seizboard.io.marks.read import merged_seizures
from seizboard.io.saving.sidecar import DETECTIONS, MARKS, sidecar_path, sidecar_text
from seizboard.recording.events import SPIKE, Event
from seizboard.registry import METHODS
from seizboard.report import render_report
from seizboard.workspace.review import ACCEPTED, VERDICTS, Review
from seizboard.workspace.workspace import Workspace

_TABLES_OF_EVENTS = ("tracking", "spikes")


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
        if self.page in METHODS:
            return self.workspace.events(self.page, self.review.recording)
        accepted = [found.event for found in self.review.decisions if found.verdict == ACCEPTED]
        return [*self.review.marks, *accepted]


@dataclass(frozen=True)
class Download:
    title: str
    pattern: str
    make: Callable[[Request], str]
    pages: tuple[str, ...] = ("recording", *METHODS)

    def file_name(self, request: Request) -> str:
        method = f"_{request.page}" if request.page in METHODS else ""
        name = table_stem(Path(request.review.recording.name).stem)
        return self.pattern.format(name=name, method=method)

    def files(self, request: Request, content: str) -> dict[str, str]:
        """An events table has no room for its format's version, which goes in a sidecar."""
        name = Path(self.file_name(request))
        holds = DETECTIONS if request.page in METHODS else MARKS
        sidecar = {sidecar_path(name).name: sidecar_text(holds)} if name.suffix == ".tsv" else {}
        return {name.name: content} | sidecar


def _seizures(request: Request) -> str:
    seizures = merged_seizures(filter(is_seizure, request.events()))
    return szcore_tsv(seizures, request.review.recording)


def _spikes(request: Request) -> str:
    return szcore_tsv((e for e in request.events() if e.label == SPIKE), request.review.recording)


def _table(request: Request) -> str:
    table = request.analysis.result.to_dataframe()
    if request.page in _TABLES_OF_EVENTS:
        events = map(Event, table["onset"], table.get("duration", [0.0] * len(table)))
        table["review"] = [VERDICTS[request.review.verdict_on(request.page, e)] for e in events]
    return safe_csv(table)


def _report(request: Request) -> str:
    visited = [key for key in METHODS if key in request.review.choices]
    return render_report(request.workspace, request.review.recording, visited)


def _target(request: Request) -> str:
    target = request.analysis.target
    if target is None or isinstance(target, list):
        raise SeizboardError("There is no single target to save. Choose a seizure to learn from.")
    return target.to_json()


DOWNLOADS = {
    "report": Download("Report (HTML)", "{name}_report.html", _report),
    "seizures": Download(
        "Seizures (SzCORE events.tsv)",
        "{name}{method}_events.tsv",
        _seizures,
        ("recording", "tracking", "onset"),
    ),
    "spikes": Download("Spikes (TSV)", "{name}_spikes.tsv", _spikes, ("recording", "spikes")),
    "table": Download("This page's table (CSV)", "{name}{method}.csv", _table, tuple(METHODS)),
    "target": Download("Target (JSON)", "target.json", _target, ("tracking",)),
    "workspace": Download(
        "Save the workspace (JSON)", "{name}_workspace.json", lambda r: r.workspace.to_json()
    ),
}
