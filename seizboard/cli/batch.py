"""`seizboard batch`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from seizboard.batch.results import Results
from seizboard.batch.run import plan, plan_stays, run
from seizboard.cli.saved import CHOICES, settings_for
from seizboard.console.inputs import STAY_READING
from seizboard.console.options import AsJson, Scheduler, Workers, with_options
from seizboard.console.printing import print_json
from seizboard.console.terminal import say, show_notes, showing_progress, warn
from seizboard.errors import SeizboardError
from seizboard.registry import method_named, working_methods
from seizboard.workspace.workspace import Workspace


@with_options(chosen=CHOICES, reading=STAY_READING)
def batch(
    folder: Annotated[Path, Argument(metavar="FOLDER", help="Recordings, or a BIDS tree.")],
    output: Annotated[Path, Option("--output", "-o", metavar="DIR", help="Where results go.")],
    settings: Annotated[
        Path | None, Option(metavar="FILE", help="A workspace saved from the dashboard.")
    ] = None,
    stays: Annotated[
        bool, Option("--stays", metavar="", help="Join each patient's files into one recording.")
    ] = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
    as_json: AsJson = False,
    *,
    chosen: dict[str, Any],
    reading: dict[str, Any],
) -> None:
    workspace = Workspace.load(settings) if settings else Workspace()
    methods = _methods(workspace, chosen)
    if stays:
        jobs, notes = plan_stays(folder, output, methods, reading, workspace)
        show_notes(notes)
    else:
        jobs = plan(folder, output, methods, reading, workspace)
    results = Results(output.expanduser())
    with showing_progress():
        rows = run(jobs, results, workers, scheduler)
    failed = [row for row in rows if row["status"] == "failed"]
    for row in failed:
        warn(f"Failed: {row['method']} on {row['recording']}. {row['summary']}")
    if as_json:
        print_json("batch", {"summary": results.summary, "table": rows})
    else:
        earlier = sum(row["resumed"] for row in rows)
        done = f"{len(rows) - len(failed)} of {len(rows)} analyses done"
        say(f"{done}{f', {earlier} of them earlier' if earlier else ''}. See {results.summary}")
    if failed:
        raise SeizboardError(
            f"{len(failed)} of {len(rows)} analyses failed. The same command retries just those."
        )


def _methods(workspace: Workspace, chosen: dict[str, Any]) -> dict[str, dict[str, Any]]:
    inputs = {
        key: method.analysis_class.saved_inputs() for key, method in working_methods().items()
    }
    keys = chosen.get("methods") or [
        key for key in inputs if key in workspace.settings or inputs[key].keys() & chosen.keys()
    ]
    if not keys:
        flags = "".join(f"--{name}, " for names in inputs.values() for name in names)
        raise SeizboardError(f"No method is chosen. Give --method, {flags}or --settings.")
    for key in keys:
        for name in inputs[key]:
            if not (chosen.get(name) or workspace.settings.get(key, {}).get(name)):
                raise SeizboardError(
                    f"{method_named(key).title} needs a {name}. "
                    f"Give --{name}, or name the other methods with --method."
                )
    return {key: settings_for(key, chosen) for key in keys}
