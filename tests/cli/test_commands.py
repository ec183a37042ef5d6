import json
import sys
from pathlib import Path
from types import SimpleNamespace

import mne
import numpy as np
import pandas as pd
import pytest

from seizboard import ComponentSelection, SpaceTimeICA, SpikeExtraction, Target, read
from seizboard.cli.simulate import TRUTH_VERSION
from seizboard.io.marks.read import read_events
from seizboard.io.saving.atomic import load_versioned
from seizboard.registry import BUILT_IN, installed_methods
from seizboard.workspace.workspace import Workspace

SAVED = Path(__file__).parents[1] / "saved"


def assert_close(written, expected):
    error = np.abs(written[:, : expected.shape[1]] - np.nan_to_num(expected)).max()
    assert error < 1e-4 * np.nanmax(np.abs(expected))


@pytest.mark.parametrize("key", BUILT_IN)
def test_a_simulation_reads_back_with_its_truth(simulated, key):
    path, truth = simulated(key)
    simulation, written = installed_methods()[key].case_class().simulate(), read(path)
    expected = [(channel.name, channel.kind) for channel in simulation.recording.channels]
    assert [(channel.name, channel.kind) for channel in written.channels] == expected
    assert_close(written.get_data(), simulation.recording.get_data())
    table = path.with_name(f"{key}_spikes.tsv" if key == "spikes" else f"{key}_events.tsv")
    onsets = pytest.approx([event.onset for event in simulation.events], abs=1e-6)
    assert [event.onset for event in read_events(table)] == onsets
    assert [event["onset"] for event in truth["events"]] == onsets


def test_a_simulation_takes_the_cases_sliders_and_keeps_its_format(cli):
    truth = cli("simulate", "onset", "-o", "a.edf", "--late", 4, "--json").json
    assert read("a.edf").seizures[0].onset == truth["events"][0]["onset"] + 4
    first = load_versioned(SAVED / "truth-1.json", "truth", TRUTH_VERSION)
    assert set(first) <= set(json.loads(Path("a_truth.json").read_text("utf-8")))


def test_learn_track_and_score(cli, simulated):
    path, truth = simulated("tracking")
    first = truth["events"][0]
    seizure = f"{first['onset']}-{first['onset'] + first['duration']}"
    learned = cli("learn", path, "--seizure", seizure, "-o", "target.json", "--json").json
    assert Target.load("target.json") == Target.from_dict(learned["target"])
    tracked = cli("track", path, "--target", "target.json", "-o", "found.tsv", "-o", "table.csv")
    assert f"{len(truth['events'])} seizures" in tracked.out
    assert len(pd.read_csv("table.csv")) >= len(truth["events"])
    scores = cli("score", path.with_name("tracking_events.tsv"), "found.tsv", "--json").json
    assert scores["event"]["f1"] == 1
    assert "3 marks of tracking_events.tsv count as 1" in scores["notes"][0]


def test_doubts_about_a_mark_are_said_when_learning_and_when_tracking(cli, simulated):
    path, _ = simulated("tracking")
    assert "no clear rhythm" in cli("learn", path, "--seizure", "5-25", "-o", "target.json").err
    assert "no clear rhythm" in cli("track", path, "--target", "target.json").err


def test_a_source_has_one_number_everywhere(cli, simulated):
    learned = cli("learn", simulated("tracking")[0], "--source", 2, "--json").json
    assert "from S2 " in learned["summary"]
    assert [row["source"] for row in learned["table"] if row["picked"]] == [2]


def test_an_option_without_effect_is_named(cli, simulated):
    said = cli("onset", simulated("onset")[0], "--threshold", 0.5, "--rise", 6).err
    assert "--threshold has no effect" in said
    assert "--rise" not in said


def test_onset_finds_the_zone_and_pools_recordings(cli, simulated):
    path, truth = simulated("onset")
    result = cli("onset", path, "--onset", truth["inputs"]["onset"], "--json").json
    assert result["table"][0]["channel"] in truth["zone"]
    assert "2 of 2 seizures" in cli("onset", path, "--also", path).out


def test_spikes_and_their_source(cli, simulated):
    path, truth = simulated("spikes")
    examples = [event["onset"] for event in truth["events"][:3]]
    cli("spikes", path, "--examples", ",".join(map(str, examples)), "-o", "a.tsv", "-o", "a.edf")
    result = SpikeExtraction(path, examples=examples).result
    assert [e.onset for e in read_events("a.tsv")] == pytest.approx(result.spike_times, abs=1e-6)
    assert_close(read("a.edf").get_data()[:1], result.source[None])


def test_components_write_the_rebuilt_eeg(cli, simulated):
    path, _ = simulated("components")
    result = ComponentSelection(path).result
    assert result.summary in cli("components", path, "-o", "a.fif").out
    assert_close(read("a.fif").get_data(), result.rebuilt())


def test_spacetime_writes_the_ictal_group_first(cli, simulated):
    path, truth = simulated("spacetime")
    channels = truth["zone"][:2]
    cli("spacetime", path, "--channels", ",".join(channels), "-o", "a.edf")
    result, raw = SpaceTimeICA(path, channels=channels).result, mne.io.read_raw("a.edf")
    assert raw.ch_names[:2] == [f"Ictal_{name}" for name in channels]
    assert_close(raw.get_data()[:2], result.components[result.ictal])


def test_a_report_gets_the_recording_and_its_settings(cli, simulated, monkeypatch):
    def render_report(workspace, recording, methods):
        return f"{recording.name} {methods} {workspace.analysis('onset', recording).rise} θ"

    module = SimpleNamespace(render_report=render_report)
    monkeypatch.setitem(sys.modules, "seizboard.report", module)
    workspace = Workspace()
    workspace.analysis("onset", read(simulated("onset")[0])).rise = 9
    workspace.open(read(simulated("spikes")[0]))
    workspace.save("work.json")
    assert "--recording" in cli("report", "work.json", "-o", "a.html", status=1).err
    cli("report", "work.json", "--recording", "onset.edf", "--method", "onset", "-o", "a.html")
    assert Path("a.html").read_text("utf-8") == "onset.edf ['onset'] 9 θ"


def test_the_manuals_session_runs(cli):
    page = (Path(__file__).parents[2] / "docs/command-line.md").read_text("utf-8")
    lines = [line.split()[2:] for line in page.splitlines() if line.startswith("$ seizboard")]
    printed = {words[0]: cli(*words).out for words in lines}
    assert "False alarms: 0" in printed["score"]
    assert Path("contacts.csv").exists()
