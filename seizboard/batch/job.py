"""One method on one recording. A worker only reads, and sends the results back as text."""

import hashlib
import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, ClassVar

from seizboard import __version__
from seizboard.errors import SeizboardError
from seizboard.io.base.memo import remembering
from seizboard.io.export.events import is_seizure, safe_csv, szcore_tsv
from seizboard.io.marks.find import find_marks
from seizboard.io.read import read
from seizboard.recording.events import SEIZURE, SPIKE
from seizboard.recording.recording import Recording
from seizboard.registry import method_named

EVENTS, SPIKES, FINDINGS, TABLE = "_events.tsv", "_spikes.tsv", "_findings.tsv", "_table.csv"


@dataclass(frozen=True)
class Job:
    """`name` is the recording's path within the folder, and `stem` that of its results."""

    # Of every file that such a job may write.
    ENDINGS: ClassVar[tuple[str, ...]] = (EVENTS, SPIKES, FINDINGS, TABLE)

    path: Path
    name: str
    stem: str
    method: str
    settings: dict[str, Any]
    reading: dict[str, Any]
    # The other files of a stay.
    more_paths: tuple[Path, ...] = field(default=(), kw_only=True)

    def tables(self) -> list[Path | None]:
        """The marks beside each file."""
        with remembering():
            return [find_marks(path) for path in (self.path, *self.more_paths)]

    def fingerprint(self) -> str:
        """Changes when anything but the content of the files would change the result."""
        tables = [table and table.name for table in self.tables()]
        causes = [__version__, self.name, self.settings, self.reading, *tables]
        causes += map(str, self.more_paths)
        text = json.dumps(causes, sort_keys=True, default=lambda saved: saved.to_dict())
        return hashlib.sha256(text.encode()).hexdigest()

    def analyse(self, recording: Recording) -> tuple[dict[str, Any], dict[str, str]]:
        """Its part of the summary's row, and its files' texts by ending."""
        result = method_named(self.method).analysis_class(recording, **self.settings).result
        events = getattr(result, "events", None)
        row = {
            "events": None if events is None else len(events),
            "summary": result.summary,
            "notes": " ".join([*recording.notes, *result.notes]),
        }
        return row, _texts(result, recording)


@dataclass(frozen=True)
class Outcome:
    """`row` is its line of the summary, `texts` its files by ending, `inputs` what it read."""

    row: dict[str, Any]
    texts: dict[str, str] = field(default_factory=dict)
    inputs: dict[str, list[int] | None] = field(default_factory=dict)

    @classmethod
    def failure(cls, cause: str) -> "Outcome":
        return cls({"status": "failed", "summary": cause})


def stamp(path: Path) -> list[int] | None:
    """Size and time of change, which tell that a file has changed without reading gigabytes."""
    try:
        status = path.stat()
    except OSError:
        return None
    return [status.st_size, status.st_mtime_ns]


def work(job: Job) -> Outcome:
    try:
        return _analyse(job)
    except SeizboardError as error:
        return Outcome.failure(str(error))
    except Exception as error:  # Whatever one file provokes, the others go on.
        return Outcome.failure(f"Unexpected {type(error).__name__}: {error}")


def _analyse(job: Job) -> Outcome:
    recording = read([job.path, *job.more_paths], **job.reading)
    files = [job.path, *job.more_paths, *recording.files, *job.tables()]
    inputs = {str(file): stamp(file) for file in files if file}
    row, texts = job.analyse(recording)
    return Outcome({"status": "done", "duration": recording.duration} | row, texts, inputs)


def _texts(result: Any, recording: Recording) -> dict[str, str]:
    texts = {TABLE: safe_csv(result.to_dataframe())}
    events, finds = getattr(result, "events", None), getattr(result, "FINDS", None)
    if events is not None:
        others = [event for event in events if not is_seizure(event)]
        # A search for anything else says nothing about seizures, so writes no table that does.
        if finds == SEIZURE:
            texts[EVENTS] = szcore_tsv(filter(is_seizure, events), recording)
        if others or finds != SEIZURE:
            own = others if finds == SEIZURE else events
            texts[SPIKES if finds in (SEIZURE, SPIKE) else FINDINGS] = szcore_tsv(own, recording)
    return texts
