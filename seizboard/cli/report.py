"""`seizboard report`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from seizboard.cli.saved import CHOICES, settings_for
from seizboard.console.inputs import STAY_READING, open_recording
from seizboard.console.options import with_options
from seizboard.console.terminal import say, show_notes, showing_progress
from seizboard.errors import SeizboardError
from seizboard.io.export.events import check_output
from seizboard.io.saving.atomic import write_text
from seizboard.recording.recording import Recording
from seizboard.registry import working_methods
from seizboard.workspace.workspace import Workspace


@with_options(chosen=CHOICES, reading=STAY_READING)
def report(
    files: Annotated[
        list[Path],
        Argument(metavar="FILE", help="A recording, a stay's files or folder, or a workspace."),
    ],
    output: Annotated[Path, Option("--output", "-o", metavar="FILE", help="The .html to write.")],
    recording_name: Annotated[
        str | None,
        Option("--recording", metavar="NAME", help="Which one, if the workspace has several."),
    ] = None,
    *,
    chosen: dict[str, Any],
    reading: dict[str, Any],
) -> None:
    if output.suffix.lower() not in (".html", ".htm"):
        raise SeizboardError(f"Cannot write a report to {output.name}. End the name in .html.")
    file = files[0]
    if files[1:] or file.suffix.lower() != ".json":
        workspace, recording = Workspace(), open_recording(files, reading)
        workspace.open(recording)
    elif reading:
        raise SeizboardError(f"A workspace keeps its own corrections. Leave out --{min(reading)}.")
    else:
        workspace = Workspace.load(file)
        recording = _named(workspace, recording_name, file)
    check_output(output.expanduser(), recording)
    for key, method in working_methods().items():
        for name in method.analysis_class.saved_inputs().keys() & chosen.keys():
            workspace.use_input(key, name, chosen.pop(name))
    for key in chosen.get("methods", working_methods()):
        if given := settings_for(key, chosen):
            workspace.analysis(key, recording).param.update(**given)

    from seizboard.report import render_report

    with showing_progress():
        write_text(output, render_report(workspace, recording, chosen.get("methods")))
    say(f"Wrote {output}")


def _named(workspace: Workspace, name: str | None, file: Path) -> Recording:
    show_notes(workspace.problems)
    if not workspace.recordings:
        raise SeizboardError(f"No recording of {file.name} can be opened. Put them back beside it.")
    found = [recording for recording in workspace.recordings if name in (None, recording.name)]
    if len(found) != 1:
        names = ", ".join(recording.name for recording in workspace.recordings)
        raise SeizboardError(f"{file.name} holds {names}. Choose one with --recording.")
    return found[0]
