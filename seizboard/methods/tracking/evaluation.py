"""Learn from each of a patient's seizures in turn, track the rest, and score what is found."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, ClassVar

from seizboard import progress
from seizboard.analysis.base import Analysis
from seizboard.batch.job import EVENTS, Job
from seizboard.batch.results import Results
from seizboard.batch.run import run
from seizboard.errors import SeizboardError
from seizboard.io.marks.read import load_marks
from seizboard.io.read import read
from seizboard.methods.tracking.learn import learn_target
from seizboard.methods.tracking.target import Target
from seizboard.recording.events import Event
from seizboard.recording.recording import Recording
from seizboard.scoring import Counts, score_events, score_without

TARGET = "_target.json"
_DOUBT_OF_MARKS = re.compile(r"(?!Seizure marks were read).*(seizure|\bmarks\b)", re.IGNORECASE)


@dataclass(frozen=True)
class LearningJob(Job):
    """A seizure that gives no target is a result, and not a failure to try again."""

    ENDINGS: ClassVar[tuple[str, ...]] = (TARGET,)

    def analyse(self, recording: Recording) -> tuple[dict[str, Any], dict[str, str]]:
        try:
            target = learn_target(recording, **self.settings)
        except SeizboardError as error:
            return {"events": 0, "summary": f"No target. {error}", "notes": ""}, {}
        row = {"events": 1, "summary": "Learned.", "notes": " ".join(target.notes)}
        return row, {TARGET: target.to_json()}


@dataclass(frozen=True)
class MarkedFile:
    """`name` is its path within the folder, and `stem` that of its results."""

    path: Path
    name: str
    stem: str
    seizures: tuple[Event, ...]
    duration: float
    # Seconds in gaps and BAD stretches, where no alarm can be raised.
    missing: float


@dataclass(eq=False)
class Fold:
    """One seizure as the reference, and what its target finds in the patient's `files`."""

    patient: str
    files: Sequence[MarkedFile]
    source: MarkedFile
    number: int
    has_target: bool = False
    counts: Counts = field(default_factory=Counts)

    @property
    def seizure(self) -> Event:
        return self.source.seizures[self.number - 1]

    @property
    def name(self) -> str:
        return f"seizure {self.number} of {self.source.name}"

    @property
    def stem(self) -> str:
        return f"{self.source.stem}_seizure-{self.number}"

    def score(self, file: MarkedFile, found: Sequence[Event] | None) -> None:
        """A file that was not searched has its seizures missed, and adds no time free of alarms."""
        if file is self.source:
            counts = score_without(self.seizure, file.seizures, found or (), file.duration)
        else:
            counts, _ = score_events(file.seizures, found or (), file.duration)
        searched = 0 if found is None else max(counts.duration - file.missing, 0)
        self.counts += Counts(counts.reference, counts.hits, counts.false, searched)


@dataclass
class Evaluation:
    """`settings` are Tracking's. Those that every analysis has also hold for the learning."""

    output: Path
    settings: dict[str, Any]
    reading: dict[str, Any]
    workers: int | None = None
    scheduler: str | None = None
    folds: list[Fold] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)
    resumed: int = 0

    def add_patient(self, patient: str, files: Sequence[tuple[Path, str, str]]) -> None:
        """`files` are (path, name, stem)."""
        marked = list(self._marked(files))
        folds = [
            Fold(patient, marked, file, number + 1)
            for file in marked
            for number in range(len(file.seizures))
        ]
        self.folds += folds
        if len(folds) < 2:
            state = "one marked seizure, and adds false alarms only"
            self.notes.append(f"{patient} has {state if folds else 'no marked seizure'}.")

    def run(self) -> None:
        targets = self._learn()
        searches = [(fold, file) for fold in targets for file in fold.files]
        jobs = [
            Job(
                file.path,
                f"{file.name}, from {fold.name}",
                f"{fold.stem}/{file.stem}",
                "tracking",
                self.settings | {"target": targets[fold]},
                self.reading,
            )
            for fold, file in searches
        ]
        found = self._done(jobs, "summary.csv", EVENTS, lambda path: load_marks(path).seizures)
        for (fold, file), (_, events) in zip(searches, found, strict=True):
            fold.score(file, events)
        for fold in self.folds:
            fold.has_target = fold in targets
            for file in () if fold.has_target else fold.files:
                fold.score(file, None)

    def _marked(self, files: Sequence[tuple[Path, str, str]]) -> Iterator[MarkedFile]:
        for done, (path, name, stem) in enumerate(files):
            progress.report(f"Reading the marks of {name}", done / len(files))
            try:
                recording = read(path, **self.reading)
            except SeizboardError as error:
                self.failures.append(f"{name} is left out. {error}")
                continue
            self.notes += [f"{name}: {n}" for n in recording.notes if _DOUBT_OF_MARKS.match(n)]
            rejects = self.settings.get("reject_by_annotation", True)
            gaps = (recording.without_bad() if rejects else recording).gaps
            missing = sum(stop - start for start, stop in gaps)
            yield MarkedFile(path, name, stem, recording.seizures, recording.duration, missing)

    def _learn(self) -> dict[Fold, Target]:
        shared = {name: value for name, value in self.settings.items() if name in Analysis.param}
        jobs = [
            LearningJob(
                fold.source.path,
                fold.name,
                fold.stem,
                "targets",
                shared | {"seizure": [fold.seizure.onset, fold.seizure.end]},
                self.reading,
            )
            for fold in self.folds
        ]
        targets, learned = {}, self._done(jobs, "targets.csv", TARGET, Target.load)
        for fold, (row, target) in zip(self.folds, learned, strict=True):
            if target:
                targets[fold] = target
            elif row["status"] == "done":
                self.notes.append(f"From {fold.name}, nothing counts as found. {row['summary']}")
        return targets

    def _done(
        self, jobs: Sequence[Job], summary: str, ending: str, load: Callable[[Path], Any]
    ) -> Iterator[tuple[dict[str, Any], Any]]:
        """Each job's row, and what it saved under `ending`, if anything."""
        results = Results(self.output, summary)
        for job, row in zip(jobs, run(jobs, results, self.workers, self.scheduler), strict=True):
            self.resumed += row["resumed"]
            if row["status"] == "failed":
                self.failures.append(f"{job.name} counts as finding nothing. {row['summary']}")
            path = results.file(job, ending)
            yield row, load(path) if path.exists() else None


def patient_counts(folds: Sequence[Fold]) -> dict[str, Counts]:
    """Averaged over each patient's targets, or one with 40 seizures would count 1,560 times."""
    patients: dict[str, list[Counts]] = {}
    for fold in folds:
        patients.setdefault(fold.patient, []).append(fold.counts)
    return {name: sum(counts, Counts()) / len(counts) for name, counts in patients.items()}
