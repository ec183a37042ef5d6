"""`seizboard learn`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from seizboard.console.inputs import STAY_READING, marked_seizures, open_recording
from seizboard.console.options import AsJson, AsStay, Option, param_options, span, with_options
from seizboard.console.printing import print_json, rows_of
from seizboard.console.terminal import say, show_notes, show_table, showing_progress, warn
from seizboard.errors import SeizboardError
from seizboard.io.export.events import check_output
from seizboard.methods.tracking.learn import TargetLearning

_SEIZURES = Option(
    "seizures",
    "--seizure",
    list[str],
    "A seizure in the first recording, in seconds. May be repeated. By default, those marked.",
    "Parameters",
    "START-STOP",
    lambda texts: [list(span(text, "--seizure")) for text in texts],
)
_OWN = [
    o for o in param_options(TargetLearning, STAY_READING) if o.name not in ("seizures", "others")
]


@with_options(parameters=[_SEIZURES, *_OWN], reading=STAY_READING)
def learn(
    files: Annotated[
        list[Path],
        typer.Argument(metavar="FILE", help="One patient's recordings. A folder is a stay."),
    ],
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="The .json to save the target in."),
    ] = None,
    stay: AsStay = False,
    as_json: AsJson = False,
    *,
    parameters: dict[str, Any],
    reading: dict[str, Any],
) -> None:
    recording = open_recording(files if stay else files[0], reading)
    if output:
        if output.suffix.lower() != ".json":
            raise SeizboardError(f"Cannot save a target as {output.name}. End the name in .json.")
        check_output(output.expanduser(), recording)
    others = [(r, [s.onset, s.end]) for r, s in marked_seizures([] if stay else files[1:], reading)]
    with showing_progress():
        result = TargetLearning(recording, others=others, **parameters).result
    if output:
        result.target.save(output)
    show_notes(result.notes)
    rows = rows_of(result.to_dataframe())
    if as_json:
        facts = {"summary": result.summary, "notes": result.notes, "target": result.target}
        print_json("learning", facts | {"table": rows})
    else:
        say(result.summary)
        show_table(rows)
    warn(f"Wrote {output}" if output else "Note: The target was not saved. Give --output FILE.")
