"""`seizboard simulate METHOD`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from seizboard.analysis.parameters import refusal
from seizboard.console import options
from seizboard.console.options import AsJson
from seizboard.console.printing import jsonable, print_json
from seizboard.console.terminal import say
from seizboard.io.channels.bids import table_stem
from seizboard.io.export import events as export
from seizboard.io.saving.atomic import check_writable, dump_versioned, write_text
from seizboard.io.saving.sidecar import TRUTH
from seizboard.recording.events import Event
from seizboard.registry import Method
from seizboard.synthetic.case import Simulation

TRUTH_VERSION = 1


def command(method: Method) -> options.Command:
    @options.with_options(parameters=options.param_options(method.case_class))
    def run(
        output: Annotated[
            Path, typer.Option("--output", "-o", metavar="FILE", help="The .edf to write.")
        ],
        as_json: AsJson = False,
        *,
        parameters: dict[str, Any],
    ) -> None:
        case = method.case_class()
        for name, value in parameters.items():
            try:
                setattr(case, name, value)
            except ValueError as error:
                raise refusal(case.param[name], value, error) from None
        simulation = case.simulate()
        truth = _truth(method, case, simulation)
        written = _write(output.expanduser(), simulation, truth)
        if as_json:
            print_json("simulation", truth | {"files": written})
        else:
            say(f"Wrote {', '.join(map(str, written))}")

    return run


def _truth(method: Method, case: Any, simulation: Simulation) -> dict[str, Any]:
    weights = () if simulation.topography is None else simulation.topography
    truth = {
        "method": method.key,
        "case": {name: getattr(case, name) for name in case.param if name != "name"},
        "inputs": simulation.inputs,
        "events": simulation.events,
        "topography": dict(zip(simulation.recording.channel_names, weights, strict=False)),
        "onsets": simulation.onsets,
        "zone": simulation.zone,
    }
    return jsonable(truth)


def _write(path: Path, simulation: Simulation, truth: dict[str, Any]) -> list[Path]:
    """The recording is annotated with what a clinician marked; the truth stays beside it."""
    recording = simulation.recording
    stem = table_stem(path.stem)
    truth_path = path.with_name(f"{stem}_truth.json")
    table = path.with_name(f"{stem}_events.tsv")
    check_writable(truth_path)
    export.check_event_table(table, recording, TRUTH)
    onset = simulation.inputs.get("onset")
    marks = recording.seizures if onset is None else [Event(onset)]
    data, names = recording.get_data(), recording.channel_names
    export.write_sources(path, data, recording.sfreq, names, recording, events=marks)
    tables = export.write_event_tables(table, simulation.events, recording, TRUTH)
    write_text(truth_path, dump_versioned("truth", TRUTH_VERSION, truth))
    return [path, *tables, truth_path]
