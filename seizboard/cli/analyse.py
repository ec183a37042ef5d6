"""The command of any method in the registry: `seizboard track`, `spikes`, `onset` and so on."""

from pathlib import Path
from typing import Annotated, Any

import typer

from seizboard.analysis.parameters import fact
from seizboard.analysis.result import Result, SourceResult, events_of
from seizboard.batch.job import EVENTS, FINDINGS, SPIKES
from seizboard.console import options
from seizboard.console.inputs import STAY_READING, marked_seizures, open_recording
from seizboard.console.options import AsJson, Option, RecordingFiles
from seizboard.console.printing import print_json, rows_of
from seizboard.console.terminal import say, show_notes, show_table, showing_progress, warn
from seizboard.errors import SeizboardError
from seizboard.figures.backends import FIGURE_SUFFIXES, rendered
from seizboard.io.export import events as export
from seizboard.io.saving.atomic import atomic
from seizboard.io.saving.sidecar import DETECTIONS
from seizboard.recording.events import SEIZURE, SPIKE
from seizboard.recording.recording import Recording
from seizboard.registry import Method
from seizboard.words import listed

_OTHERS = Option(
    "others",
    "--also",
    list[Path],
    "Another recording of this patient, whose marked seizures are added. May be repeated.",
    "Parameters",
    "FILE",
)


def command(method: Method) -> options.Command:
    kind = method.analysis_class
    typed = [
        _OTHERS if o.name == "others" else o for o in options.param_options(kind, STAY_READING)
    ]
    result_class = kind.result_class() or Result
    formats = ", ".join(
        f"{'/'.join(ends)} for {what}" for what, ends in _formats(result_class).items()
    )
    outputs = typer.Option("--output", "-o", metavar="FILE", help=f"{formats}. May be repeated.")
    names = result_class.figures()
    figures = typer.Option(
        "--figure",
        metavar="NAME",
        hidden=not names,
        help=f"Which figure to write: {', '.join(names)}.",
    )

    folder = typer.Option(
        "--per-file",
        metavar="DIR",
        hidden=not result_class.FINDS,
        help="Write a table of events for each file of a stay, on that file's own time.",
    )

    @options.with_options(parameters=typed, reading=STAY_READING)
    def run(
        files: RecordingFiles,
        output: Annotated[list[Path] | None, outputs] = None,
        figure: Annotated[str | None, figures] = None,
        per_file: Annotated[Path | None, folder] = None,
        as_json: AsJson = False,
        *,
        parameters: dict[str, Any],
        reading: dict[str, Any],
    ) -> None:
        for name, parameter in kind.saved_inputs().items():
            if name not in parameters:
                raise SeizboardError(fact(parameter, "missing"))
        recording = open_recording(files, reading)
        paths = [path.expanduser() for path in output or []]
        for path in paths:  # Before the work, which may be long.
            _check(path, result_class, recording, formats)
        if per_file:
            per_file = per_file.expanduser()
            export.check_for_each_file(per_file, recording, DETECTIONS, _ending(result_class))
        if figure and not any(path.suffix.lower() in FIGURE_SUFFIXES for path in paths):
            raise SeizboardError("--figure needs a file to write. Add -o figure.svg.")
        if figure:
            result_class.figure_named(figure)
        if "others" in parameters:
            marked = marked_seizures(parameters["others"], reading)
            parameters["others"] = [(other, seizure.onset) for other, seizure in marked]
        analysis = kind(recording, **parameters)
        computation = analysis._run()
        with showing_progress():
            result = computation.result
            written = [each for path in paths for each in _write(path, result, recording, figure)]
            if per_file:
                events, ending = events_of(result), _ending(result_class)
                tables = export.write_for_each_file(per_file, events, recording, DETECTIONS, ending)
        read = {"preset", *computation.parameters_read()}
        idle = {name for name in parameters if kind.RENAMED.get(name, name) not in read}
        show_notes(
            [f"{o.flag} has no effect under these settings." for o in typed if o.name in idle]
        )
        _show(method, analysis, as_json)
        for path in written:
            warn(f"Wrote {path}")
        if per_file:
            warn(f"Wrote {listed([table.name for table in tables], 3)} in {per_file}")

    return run


def _formats(kind: type[Result]) -> dict[str, tuple[str, ...]]:
    formats: dict[str, tuple[str, ...]] = {"the table": (".csv",), "SzCORE events": (".tsv",)}
    if issubclass(kind, SourceResult):
        formats["the sources"] = export.SIGNAL_SUFFIXES
    return formats | ({"a figure": FIGURE_SUFFIXES} if kind.figures() else {})


def _ending(kind: type[Result]) -> str:
    if not kind.FINDS:
        raise SeizboardError("This method finds no events. Leave out --per-file.")
    return {SEIZURE: EVENTS, SPIKE: SPIKES}.get(kind.FINDS, FINDINGS)


def _check(path: Path, kind: type[Result], recording: Recording, formats: str) -> None:
    if not any(path.suffix.lower() in suffixes for suffixes in _formats(kind).values()):
        raise SeizboardError(f"Cannot write {path.name}. End the name in {formats}.")
    check = export.check_event_table if path.suffix.lower() == ".tsv" else export.check_output
    check(path, recording)


def _write(path: Path, result: Any, recording: Recording, figure: str | None) -> list[Path]:
    suffix, events = path.suffix.lower(), getattr(result, "events", None)
    if suffix in FIGURE_SUFFIXES:
        with atomic(path) as temporary:
            temporary.write_bytes(rendered(result.plot(figure), suffix))
        return [path]
    if suffix in export.SIGNAL_SUFFIXES:
        data, sfreq, names, start = result._sources()
        export.write_sources(path, data, sfreq, names, recording, start=start, events=events or ())
        return [path]
    if suffix == ".csv" or events is None:
        return [export.write_table(path, result.to_dataframe(), recording)]
    if getattr(result, "FINDS", None) == SEIZURE:
        return export.write_events(path, events, recording)
    # An events.tsv is about seizures, of which a search for anything else says nothing.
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
