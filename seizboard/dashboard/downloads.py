"""What the Export menu offers, and how each file is made."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from seizboard.analyses.review import ACCEPTED, Review
from seizboard.analyses.workspace import Workspace
from seizboard.dashboard.report import render_report
from seizboard.errors import SeizboardError
from seizboard.methods import METHODS
from seizboard.recording.events import SPIKE, Event
from seizboard.recording.export import is_seizure, safe_csv, szcore_tsv
from seizboard.recording.sidecar import sidecar_path, sidecar_text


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
    ending: str
    make: Callable[[Request], str]
    pages: tuple[str, ...] = ("recording", *METHODS)

    def file_name(self, request: Request) -> str:
        return f"{Path(request.review.recording.name).stem}_{self.ending.format(page=request.page)}"

    def files(self, request: Request, content: str) -> dict[str, str]:
        """An events table has no room for its format's version, which goes in a sidecar."""
        name = Path(self.file_name(request))
        sidecar = {sidecar_path(name).name: sidecar_text()} if name.suffix == ".tsv" else {}
        return {name.name: content} | sidecar


def _seizures(request: Request) -> str:
    return szcore_tsv(filter(is_seizure, request.events()), request.review.recording)


def _spikes(request: Request) -> str:
    return szcore_tsv((e for e in request.events() if e.label == SPIKE), request.review.recording)


def _report(request: Request) -> str:
    visited = [key for key in METHODS if key in request.review.choices]
    return render_report(request.workspace, request.review.recording, visited)


def _target(request: Request) -> str:
    target = request.analysis.target
    if target is None or isinstance(target, list):
        raise SeizboardError("There is no single target to save. Choose a seizure to learn from.")
    return target.to_json()


DOWNLOADS = {
    "report": Download("Report (HTML)", "report.html", _report),
    "seizures": Download(
        "Seizures (SzCORE events.tsv)", "events.tsv", _seizures, ("recording", "tracking", "onset")
    ),
    "spikes": Download("Spikes (TSV)", "spikes.tsv", _spikes, ("recording", "spikes")),
    "table": Download(
        "This page's table (CSV)",
        "{page}.csv",
        lambda r: safe_csv(r.analysis.result.to_dataframe()),
        tuple(METHODS),
    ),
    "target": Download("Target (JSON)", "target.json", _target, ("tracking",)),
    "workspace": Download(
        "Save the workspace (JSON)", "workspace.json", lambda r: r.workspace.to_json()
    ),
}
