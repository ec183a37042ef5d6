"""The folder of results, and the receipts in it by which a batch resumes."""

import hashlib
from pathlib import Path
from typing import Any

from seizboard.batch.job import Job, Outcome, stamp
from seizboard.errors import SeizboardError
from seizboard.io.export.events import safe_csv
from seizboard.io.saving.atomic import dump_versioned, load_versioned, write_text, writing
from seizboard.io.saving.sidecar import sidecar_path, sidecar_text

KIND = "receipt"
VERSION = 1
COLUMNS = ["recording", "method", "status", "duration", "events", "summary", "notes"]


class Results:
    def __init__(self, folder: Path, summary: str = "summary.csv") -> None:
        self.folder = folder
        self.summary = folder / summary
        with writing(folder):
            (folder / ".receipts").mkdir(parents=True, exist_ok=True)

    def finished(self, job: Job) -> dict[str, Any] | None:
        """The job's row, if its results are all there and nothing they came from has changed."""
        try:
            receipt = load_versioned(self._receipt(job), KIND, VERSION)
            current = (
                receipt["fingerprint"] == job.fingerprint()
                and str(job.path) in receipt["inputs"]
                and all(stamp(Path(file)) == then for file, then in receipt["inputs"].items())
                and all(self.file(job, ending).exists() for ending in receipt["outputs"])
            )
            return {name: receipt["row"][name] for name in COLUMNS[2:]} if current else None
        except (SeizboardError, KeyError, TypeError, AttributeError):
            return None

    def keep(self, job: Job, outcome: Outcome) -> None:
        """The receipt goes first and comes last, so that an interrupted job is done again."""
        with writing(self.file(job, "")):
            self._receipt(job).unlink(missing_ok=True)
            for ending in job.ENDINGS:
                self._replace(self.file(job, ending), outcome.texts.get(ending))
        if outcome.row["status"] == "done":
            receipt = {
                "fingerprint": job.fingerprint(),
                "inputs": outcome.inputs,
                "outputs": list(outcome.texts),
                "row": outcome.row,
            }
            write_text(self._receipt(job), dump_versioned(KIND, VERSION, receipt))

    def summarise(self, rows: list[dict[str, Any]]) -> None:
        import pandas as pd

        write_text(self.summary, safe_csv(pd.DataFrame(rows, columns=COLUMNS)))

    def _replace(self, path: Path, text: str | None) -> None:
        """With no text, an earlier result is removed, lest it pass for this one."""
        files = {path: text}
        if path.suffix == ".tsv":
            files[sidecar_path(path)] = text and sidecar_text()
        for file, content in files.items():
            if content is None:
                file.unlink(missing_ok=True)
            else:
                file.parent.mkdir(parents=True, exist_ok=True)
                write_text(file, content)

    def file(self, job: Job, ending: str) -> Path:
        return self.folder / job.method / (job.stem + ending)

    def _receipt(self, job: Job) -> Path:
        name = hashlib.sha256(f"{job.method}/{job.stem}".encode(errors="replace")).hexdigest()
        return self.folder / ".receipts" / f"{name[:32]}.json"
