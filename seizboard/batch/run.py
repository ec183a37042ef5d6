"""Plan a batch, and do what is not yet done."""

from collections.abc import Generator, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

from seizboard import progress
from seizboard.batch import cluster, pools
from seizboard.batch.job import Job, Outcome, work
from seizboard.batch.patients import by_patient
from seizboard.batch.results import Results
from seizboard.errors import SeizboardError
from seizboard.io.export.naming import output_stems
from seizboard.io.read import find_recordings
from seizboard.registry import method_named
from seizboard.workspace.workspace import Workspace

_KILLED = "Its worker died each time, perhaps for lack of memory. Try fewer workers."


def plan(
    folder: Path,
    output: Path,
    settings: dict[str, dict[str, Any]],
    reading: dict[str, Any],
    workspace: Workspace,
) -> list[Job]:
    """A job for each recording and method. `settings` override those of the workspace."""
    stems = recordings_in(folder := folder.expanduser().resolve(), output)
    named = [([path], path.relative_to(folder).as_posix(), stem) for path, stem in stems.items()]
    return _jobs(named, settings, reading, workspace)


def plan_stays(
    folder: Path,
    output: Path,
    settings: dict[str, dict[str, Any]],
    reading: dict[str, Any],
    workspace: Workspace,
) -> tuple[list[Job], list[str]]:
    """As `plan`, with each patient's files as one recording; and how they were told apart."""
    paths = list(recordings_in(folder := folder.expanduser().resolve(), output))
    is_one = reading.get("one_patient")
    patients, notes = ({folder.name: paths}, []) if is_one else by_patient(paths)
    named = [(files, name, name) for name, files in patients.items()]
    return _jobs(named, settings, reading, workspace), notes


def _jobs(
    named: list[tuple[list[Path], str, str]],
    settings: dict[str, dict[str, Any]],
    reading: dict[str, Any],
    workspace: Workspace,
) -> list[Job]:
    shared = {key: _shared(key, workspace.settings.get(key, {})) for key in settings}
    known = {frozenset(map(Path.resolve, r.paths)): r for r in workspace.recordings}
    jobs = []
    for (path, *more), name, stem in named:
        saved = known.get(frozenset(map(Path.resolve, [path, *more])))
        options = (saved.reading if saved else {}) | reading
        for key, given in settings.items():
            own = workspace.open(saved).choices.get(key, {}) if saved else {}
            chosen = shared[key] | own | given
            jobs.append(Job(path, name, stem, key, chosen, options, more_paths=tuple(more)))
    return jobs


def recordings_in(folder: Path, output: Path) -> dict[Path, str]:
    """Each recording under `folder`, and the stem of its results under `output`."""
    folder, output = folder.expanduser().resolve(), output.expanduser().resolve()
    if not folder.is_dir():
        raise SeizboardError(f"{folder} is not a folder. Give a folder of recordings.")
    if folder.is_relative_to(output):
        raise SeizboardError(f"{output} holds the recordings. Give the results their own folder.")
    paths = [path for path in find_recordings(folder) if not path.is_relative_to(output)]
    if not paths:
        raise SeizboardError(f"There is no recording in {folder}. Check the path.")
    return output_stems(paths, folder)


def _shared(key: str, settings: dict[str, Any]) -> dict[str, Any]:
    """Without the examples, onsets and manual choices that belong to one recording."""
    is_tied = method_named(key).analysis_class.belongs_to_recording
    return {name: value for name, value in settings.items() if not is_tied(name)}


def run(
    jobs: Sequence[Job], results: Results, workers: int | None = None, scheduler: str | None = None
) -> list[dict[str, Any]]:
    """The summary's rows. It is written even if the batch is interrupted."""
    rows = {(job.name, job.method): results.finished(job) for job in jobs}
    waiting = [job for job in jobs if rows[job.name, job.method] is None]
    resumed = {at for at, row in rows.items() if row}

    def report(done: int) -> None:
        done += len(resumed)
        progress.report(f"{done} of {len(jobs)} analyses", done / len(jobs))

    try:
        report(0)
        with closing(_outcomes(waiting, workers, scheduler)) as outcomes:
            for count, (job, outcome) in enumerate(outcomes, 1):
                outcome = outcome or Outcome.failure(_KILLED)
                results.keep(job, outcome)
                rows[job.name, job.method] = outcome.row
                report(count)
    finally:
        table = [
            {"recording": name, "method": key, "resumed": (name, key) in resumed}
            | (row or {"status": "waiting"})
            for (name, key), row in rows.items()
        ]
        results.summarise(table)
    return table


def _outcomes(
    jobs: list[Job], workers: int | None, scheduler: str | None
) -> Generator[tuple[Job, Outcome | None], None, None]:
    if scheduler and jobs:
        yield from cluster.on_cluster(work, jobs, scheduler)
    else:
        yield from pools.in_processes(work, jobs, workers or pools.default_workers())
