"""`seizboard evaluate`."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated, Any

import pandas as pd
from typer import Argument, Option

from seizboard.analysis.parameters import checked
from seizboard.batch.patients import by_patient
from seizboard.batch.run import recordings_in
from seizboard.console.inputs import READING
from seizboard.console.options import AsJson, Scheduler, Workers, param_options, with_options
from seizboard.console.printing import print_json
from seizboard.console.terminal import say, show_notes, show_table, showing_progress, warn
from seizboard.errors import SeizboardError
from seizboard.io.export.events import safe_csv
from seizboard.io.saving.atomic import write_text
from seizboard.methods.tracking.analysis import Tracking
from seizboard.methods.tracking.evaluation import Evaluation, patient_counts
from seizboard.scoring import Counts, intervals

_PARAMETERS = [option for option in param_options(Tracking, READING) if option.name != "target"]
_FIGURES = {
    "sensitivity": "Sensitivity",
    "precision": "Precision",
    "f1": "F1",
    "false_per_day": "False alarms a day",
}


@with_options(parameters=_PARAMETERS, reading=READING)
def evaluate(
    folder: Annotated[
        Path, Argument(metavar="FOLDER", help="Recordings with marked seizures, or a BIDS tree.")
    ],
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="DIR", help="Keep the work here, and resume from it."),
    ] = None,
    one_patient: Annotated[
        bool, Option("--one-patient", help="All the recordings are of one patient.")
    ] = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
    as_json: AsJson = False,
    *,
    parameters: dict[str, Any],
    reading: dict[str, Any],
) -> None:
    for name, value in parameters.items():
        checked(Tracking.param[name], value)
    if not output:
        warn("Note: Nothing is kept. Give --output DIR to keep the work and be able to resume.")
    with TemporaryDirectory() as temporary, showing_progress():
        where = (output or Path(temporary)).expanduser()
        evaluation = Evaluation(where, parameters, reading, workers, scheduler)
        _add_patients(evaluation, folder.expanduser().resolve(), one_patient)
        evaluation.run()
    counts = patient_counts(evaluation.folds)
    seizures = Counter(fold.patient for fold in evaluation.folds)
    patients = [_row(name, seizures[name], [counts[name]]) for name in counts]
    pooled = _row("pooled", seizures.total(), list(counts.values()))
    if output:
        write_text(where / "evaluation.csv", safe_csv(pd.DataFrame([*patients, pooled])))
    show_notes(evaluation.notes)
    for failure in evaluation.failures:
        warn(f"Failed: {failure}")
    if as_json:
        figures = {"settings": parameters, "patients": patients, "pooled": pooled}
        print_json("evaluation", figures | _details(evaluation))
    else:
        say("Each seizure's target, tried on that patient's others. 95% intervals in brackets.")
        show_table([_readable(row) for row in (*patients, pooled)], limit=None)
    if evaluation.failures:
        raise SeizboardError(
            f"These figures include failures: {len(evaluation.failures)}. "
            "Mend the causes above, and run it again."
        )


def _add_patients(evaluation: Evaluation, folder: Path, one_patient: bool) -> None:
    stems = recordings_in(folder, evaluation.output)
    patients, notes = ({folder.name: list(stems)}, []) if one_patient else by_patient(list(stems))
    evaluation.notes += notes
    for patient, paths in patients.items():
        files = [(path, path.relative_to(folder).as_posix(), stems[path]) for path in paths]
        evaluation.add_patient(patient, files)
    if not evaluation.folds:
        show_notes([*evaluation.notes, *evaluation.failures])
        raise SeizboardError(
            f"No seizure is marked in {folder}. Put each recording's marks beside it, "
            "as NAME_events.tsv or NAME_seizures.csv."
        )


def _row(patient: str, seizures: int, counts: Sequence[Counts]) -> dict[str, Any]:
    total = sum(counts, Counts())
    row = {"patient": patient, "seizures": seizures, "hours": total.duration / 3600}
    row |= total.figures()
    for name, interval in intervals(counts).items():
        row[f"{name}_low"], row[f"{name}_high"] = interval or (None, None)
    return row


def _readable(row: dict[str, Any]) -> dict[str, Any]:
    def figure(name: str) -> str:
        if row[name] is None:
            return "-"
        digits = 1 if name == "false_per_day" else 2
        value, low, high = (f"{row[name + end]:.{digits}f}" for end in ("", "_low", "_high"))
        return f"{value} ({low}-{high})"

    size = {"Patient": row["patient"], "Seizures": row["seizures"], "Hours": round(row["hours"], 2)}
    return size | {title: figure(name) for name, title in _FIGURES.items()}


def _details(evaluation: Evaluation) -> dict[str, Any]:
    targets = [
        {
            "patient": fold.patient,
            "recording": fold.source.name,
            "onset": fold.seizure.onset,
            "learned": fold.has_target,
            **fold.counts.figures(),
        }
        for fold in evaluation.folds
    ]
    state = {name: getattr(evaluation, name) for name in ("resumed", "notes", "failures")}
    return {"targets": targets} | state
