"""The command of any method in the registry: `seizboard track`, `spikes`, `onset` and so on."""

from pathlib import Path
from typing import Annotated, Any

import typer

from seizboard.cli.sources import SOURCES
from seizboard.console import options
from seizboard.console.inputs import READING, TARGET, marked_seizures, open_recording
from seizboard.console.options import AsJson, Option, RecordingFile
from seizboard.console.printing import print_json, rows_of
from seizboard.console.terminal import say, show_notes, show_table, showing_progress, warn
from seizboard.errors import SeizboardError
from seizboard.io.export import events as export
from seizboard.recording.recording import Recording
from seizboard.registry import Method

_OTHERS = Option(
    "others",
    "--also",
    list[Path],
    "Another recording of this patient, whose marked seizures are added. May be repeated.",
    "Parameters",
    "FILE",
)


def command(method: Method) -> options.Command:
    from_files = {option.name: option for option in (TARGET, _OTHERS)}
    typed = [from_files.get(o.name, o) for o in options.param_options(method.analysis, READING)]
    formats = ".csv for the table, .tsv for SzCORE events"
    formats += ", .edf or .fif for the sources" if method.key in SOURCES else ""
    outputs = typer.Option("--output", "-o", metavar="FILE", help=f"{formats}. May be repeated.")

    @options.with_options(parameters=typed, reading=READING)
    def run(
        file: RecordingFile,
        output: Annotated[list[Path] | None, outputs] = None,
        as_json: AsJson = False,
        *,
        parameters: dict[str, Any],
        reading: dict[str, Any],
    ) -> None:
        if "target" in method.analysis.param and "target" not in parameters:
            raise SeizboardError("There is no target. Save one with `learn`, and give --target.")
        recording = open_recording(file, reading)
        paths = [path.expanduser() for path in output or []]
        for path in paths:  # Before the work, which may be long.
            _check(path, method, recording, formats)
        if "others" in parameters:
            marked = marked_seizures(parameters["others"], reading)
            parameters["others"] = [(other, seizure.onset) for other, seizure in marked]
        analysis = method.analysis(recording, **parameters)
        computation = analysis._run()
        with showing_progress():
            result = computation.result
            written = [each for path in paths for each in _write(path, method, result, recording)]
        idle = parameters.keys() - computation.parameters_read().keys() - {"preset"}
        show_notes(
            [f"{o.flag} has no effect under these settings." for o in typed if o.name in idle]
        )
        _show(method, analysis, as_json)
        for path in written:
            warn(f"Wrote {path}")

    return run


def _check(path: Path, method: Method, recording: Recording, formats: str) -> None:
    signals = export.SIGNAL_SUFFIXES if method.key in SOURCES else ()
    if path.suffix.lower() not in (".csv", ".tsv", *signals):
        raise SeizboardError(f"Cannot write {path.name}. End the name in {formats}.")
    check = export.check_event_table if path.suffix.lower() == ".tsv" else export.check_output
    check(path, recording)


def _write(path: Path, method: Method, result: Any, recording: Recording) -> list[Path]:
    suffix, events = path.suffix.lower(), getattr(result, "events", None)
    if suffix in export.SIGNAL_SUFFIXES:
        data, names, start = SOURCES[method.key](result)
        sfreq = result.sfreq
        export.write_sources(path, data, sfreq, names, recording, start=start, events=events or ())
        return [path]
    if suffix == ".csv" or events is None:
        return [export.write_table(path, result.to_dataframe(), recording)]
    if method.key != "spikes":
        return export.write_events(path, events, recording)
    # An events.tsv is about seizures, of which a search for spikes says nothing.
    path = export.spikes_path(path) if path.stem.endswith("_events") else path
    return [export.write_event_table(path, events, recording)]


def _show(method: Method, analysis: Any, as_json: bool) -> None:
    result = analysis.result
    rows = rows_of(result.to_dataframe())
    show_notes(result.notes)
    if not as_json:
        say(result.summary)
        show_table(rows)
        return
    content = {
        "method": method.key,
        "recording": analysis.recording.name,
        "settings": {k: v for k, v in analysis.settings().items() if k != "others"},
        "summary": result.summary,
        "notes": [*analysis.recording.notes, *result.notes],
        "events": getattr(result, "events", ()),
        "table": rows,
    }
    print_json("result", content)
