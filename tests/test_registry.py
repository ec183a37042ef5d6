"""A plug-in gets what a built-in method gets, and a broken one costs one warning."""

import json
import sys
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import seizboard as sb
from seizboard.cli import main
from seizboard.registry import BUILT_IN, GROUP, installed_methods, working_methods
from seizboard.report import render_report

LISTING = "from seizboard.plugin import Method\nMETHOD = Method('Odd', 'Be [odd].', {!r})"


@pytest.fixture
def night(tmp_path, monkeypatch):
    """A 5 Hz wave of 10 µV, whose line is 200 µV a second, five times as tall on C4 at 20-26 s."""
    monkeypatch.chdir(tmp_path)
    data = 1e-5 * np.sin(2 * np.pi * 5 * np.arange(8000) / 200) * np.ones((2, 1))
    data[1, 4000:5200] *= 5
    names = ["C3", "C4"]
    (tmp_path / "eeg").mkdir()
    sb.write_sources(
        "eeg/night.edf", data, 200, names, sb.read(data, sfreq=200, channel_names=names)
    )
    return tmp_path / "eeg/night.edf"


@pytest.fixture
def install(tmp_path, monkeypatch):
    def write(name, code):
        (info := tmp_path / "site/odd-1.dist-info").mkdir(parents=True)
        (info / "METADATA").write_text("Name: odd\nVersion: 1\n")
        (info / "entry_points.txt").write_text(f"[{GROUP}]\n{name} = odd:METHOD\n")
        (info.parent / "odd.py").write_text(code)
        monkeypatch.syspath_prepend(info.parent)
        installed_methods.cache_clear()

    yield write
    sys.modules.pop("odd", None)
    installed_methods.cache_clear()


def test_the_built_in_methods_are_entry_points():
    project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))
    assert project["project"]["entry-points"][GROUP] == {
        key: f"{GROUP}.{key}:METHOD" for key in BUILT_IN
    }


def test_a_plug_in_gets_a_command(plugin, night, capsys):
    assert main(["linelength", str(night), "--json", "-o", "a.svg", "-o", "a.tsv"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert printed["table"][0]["median_uv_per_s"] == pytest.approx(200, rel=0.01)
    assert [(e["onset"], e["duration"], e["channels"]) for e in printed["events"]] == [
        (20, 6, ["C4"])
    ]
    assert "Time (s)" in Path("a.svg").read_text("utf-8")
    assert pd.read_csv("a.tsv", sep="\t").eventType.tolist() == ["line length"]


def test_a_plug_in_gets_a_view_a_report_and_batches(plugin, night):
    workspace, recording = sb.Workspace(), sb.read(night)
    view = sb.view(analysis := workspace.analysis("linelength", recording))
    assert list(view.controls.widgets) == ["threshold", "window"]
    view.controls.widgets["threshold"].value = 4
    names = {}
    exec(view.python(), names)
    assert names["analysis"].threshold == analysis.threshold == 4
    assert "Line length: Stretches over 4 times" in render_report(workspace, recording)
    workspace.save("work.json")
    assert main(["batch", "eeg", "--settings", "work.json", "-o", "out", "--workers", "1"]) == 0
    assert "over 4 times" in pd.read_csv("out/summary.csv").summary[0]
    assert [path.name for path in Path("out/linelength").glob("*.tsv")] == ["night_findings.tsv"]


def test_a_workspace_keeps_the_settings_of_a_missing_plug_in(night):
    workspace, recording = sb.Workspace(), sb.read(night)
    workspace.settings["ripples"] = {"band": [80, 250], "target": {"a": 1}}
    workspace.open(recording).choices["ripples"] = {"examples": [3]}
    workspace.save("work.json")
    sb.Workspace.load("work.json").save("again.json")
    assert Path("again.json").read_text("utf-8") == Path("work.json").read_text("utf-8")
    with pytest.raises(sb.SeizboardError, match="install its plug-in"):
        sb.Workspace.load("again.json").analysis("ripples", recording)


@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("odd", "import no_such_package"),
        ("odd", "METHOD = 3"),
        ("odd", LISTING.format("no_such_package:Odd")),
        ("serve", LISTING.format("seizboard.plugin:Analysis")),
        ("track", LISTING.format("seizboard.plugin:Analysis")),
    ],
)
def test_a_broken_plug_in_costs_one_warning(install, name, code):
    install(name, code)
    with pytest.warns(RuntimeWarning, match=f"plug-in '{name}'") as caught:
        assert list(working_methods()) == list(working_methods()) == list(BUILT_IN)
    assert len(caught) == 1


def test_the_commands_work_beside_a_broken_plug_in(install, night, capsys):
    install("odd", "raise SystemError('at import')")
    assert main(["info", str(night)]) == 0
    assert capsys.readouterr().err.count("Warning: The plug-in 'odd'") == 1
