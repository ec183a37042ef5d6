import io
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import edfio
import numpy as np
import pandas as pd
import param
import pytest

from seizboard import progress
from seizboard.analysis.base import Analysis
from seizboard.analysis.stages import stage
from seizboard.cli import main
from seizboard.console import terminal
from seizboard.registry import Method, installed_methods

COMMANDS = (
    "serve info screen learn track spikes components spacetime onset score report batch simulate"
)


def write_edf(path, labels=("C3", "C4", "Cz"), **fields):
    noise = np.random.default_rng(0).normal(0, 30, (len(labels), 2560))
    signals = [
        edfio.EdfSignal(row, 256, label=label, physical_dimension="uV")
        for row, label in zip(noise, labels, strict=True)
    ]
    edfio.Edf(signals, **fields).write(path)
    return path


class Sixth(Analysis):
    PAPER = {"depth": 3}
    depth = param.Integer(2, bounds=(1, 9), metadata={"unit": "mm"}, doc="How [deep] to look.")
    band = param.Range((4.0, 9.0), bounds=(1, 50))
    order = param.Selector(objects=[1, 2])
    smooth = param.Boolean(True)
    sfreq = param.Number(100)
    channels = param.List(item_type=str, precedence=-1)
    times = param.List(precedence=-1)

    @stage
    def result(self):
        progress.report("Digging [bold]", 0.5)
        table = pd.DataFrame({"[red]name": self.recording.channel_names, "value": np.nan})
        return SimpleNamespace(summary="[/] found", notes=(), to_dataframe=lambda: table)


@pytest.fixture
def sixth(monkeypatch, tmp_path):
    monkeypatch.setitem(
        installed_methods(), "sixth", Method("Sixth", "Dig.", "sixth:Sixth", key="sixth")
    )
    monkeypatch.setitem(sys.modules, "sixth", SimpleNamespace(Sixth=Sixth))
    return write_edf(tmp_path / "a.edf", ["[b]X1", "=X2", "X3"])


@pytest.mark.parametrize("words", [["--help"], ["--version"], ["serve", "--help"], ["simulate"]])
def test_help_imports_nothing_heavy(words):
    command = [sys.executable, "-X", "importtime", "-m", "seizboard", *words]
    ran = subprocess.run(
        command, capture_output=True, encoding="utf-8", errors="replace", check=True
    )
    imported = {line.rpartition("|")[2].strip() for line in ran.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"numpy", "scipy", "mne", "param", "panel", "pandas", "numba"}


@pytest.mark.parametrize("name", COMMANDS.split())
def test_every_command_is_listed_and_has_help(cli, name):
    assert name in cli().out
    assert f"seizboard {name}" in cli(name, "--help").out


def test_a_new_method_gets_its_command_and_help_from_its_params(cli, sixth):
    assert "How [deep] to look. (1 to 9 mm; default 2; paper 3)" in " ".join(
        cli("sixth", "--help").out.replace("│", " ").split()
    )
    options = "--preset paper --band 2.5-7 --order 2 --no-smooth --analysis-sfreq 64"
    lists = "--channels 1,X3 --times 1.5,2 --times 4"
    printed = cli("sixth", sixth, "--json", *options.split(), *lists.split()).json
    assert printed["settings"] == {
        "preset": "paper",
        "band": [2.5, 7],
        "order": 2,
        "smooth": False,
        "sfreq": 64,
        "channels": ["1", "X3"],
        "times": [1.5, 2, 4],
    }
    assert printed["table"][2] == {"[red]name": "X3", "value": None}


def test_users_text_stays_text(cli, sixth):
    out = cli("sixth", sixth, "-o", "table.csv").out
    assert all(text in out for text in ("[/] found", "[red]name", "[b]X1"))
    assert "'=X2" in Path("table.csv").read_text()
    error = cli("info", "[bold]\x1b[2J\n.edf", status=1).err
    assert "[bold]" in error
    assert "\x1b" not in error


def test_progress_goes_to_stderr(cli, sixth, monkeypatch):
    monkeypatch.setattr(terminal, "LOG_SECONDS", 0)
    assert "Digging [bold]: 50%" in cli("sixth", sixth, "--json").err


def test_a_terminal_gets_a_bar(monkeypatch):
    screen = type("Screen", (io.StringIO,), {"isatty": lambda self: True})()
    monkeypatch.setattr(sys, "stderr", screen)
    monkeypatch.setenv("TERM", "xterm")
    with terminal.showing_progress():
        progress.report("Digging [bold]", 0.5)
    assert "Digging [bold]" in screen.getvalue()
    assert "50%" in screen.getvalue()


@pytest.mark.parametrize(
    ("words", "status", "cause"),
    [
        ("sixth absent.edf", 1, "absent.edf"),
        ("sixth a.edf --depth 10", 1, "a whole number from 1 to 9 mm"),
        ("sixth a.edf --depth deep", 2, "--depth"),
        ("sixth a.edf --band 4", 1, "two numbers"),
        ("sixth a.edf --preset best", 2, "'robust', 'paper'"),
        ("sixth a.edf --bads Zz", 1, "Zz"),
        ("sixth a.edf --types X3=,ecg", 1, "NAME=TYPE"),
        ("sixth a.edf -o a.xlsx", 1, ".csv"),
        ("sixth a.edf -o absent/a.csv", 1, "folder that exists"),
        ("sixth", 2, "FILE"),
        ("sixt", 2, "sixth"),
        ("track a.edf", 1, "target"),
        ("simulate onset -o b.edf --snr 99", 1, "snr"),
        ("simulate onset -o a.edf", 1, "never overwritten"),
    ],
)
def test_an_error_is_one_line(cli, sixth, words, status, cause):
    ran = cli(*words.split(), status=status)
    (line,) = [line for line in ran.err.splitlines() if not line.startswith("Note: ")]
    assert line.startswith("Error: ")
    assert cause in line
    assert not ran.out


def test_info_applies_corrections_and_names_no_patient(cli, tmp_path):
    patient = edfio.Patient(name="Secret")
    write_edf(
        tmp_path / "a.edf", patient=patient, annotations=[edfio.EdfAnnotation(1, 0, "Secret")]
    )
    Path("typed.csv").write_text("start;end\n2,5;7\n")
    corrections = ["--types", "Cz=ecg", "--bads", "C4", "--marks", "typed.csv"]
    facts = cli("info", "a.edf", "--json", *corrections)
    assert [(c["name"], c["bad"]) for c in facts.json["channels"]] == [("C3", False), ("C4", True)]
    shown = cli("info", "a.edf", *corrections)
    assert "2.5-7 s" in shown.out
    assert "Secret" not in facts.out + facts.err + shown.out + shown.err


def test_a_table_of_samples_takes_its_rate_and_unit(cli):
    noise = np.random.default_rng(0).normal(0, 30, (400, 2))
    pd.DataFrame(noise, columns=["C3", "C4"]).to_csv("samples.csv", index=False)
    assert (
        cli("info", "samples.csv", "--sfreq", 200, "--unit", "uV", "--json").json["duration"] == 2
    )


def test_serve_passes_its_options_on(cli, monkeypatch):
    calls = []
    server = SimpleNamespace(serve=lambda files, **options: calls.append((files, options)))
    monkeypatch.setitem(sys.modules, "seizboard.dashboard.server", server)
    cli("serve")
    cli("serve", "a.edf", "--port", 5010, "--no-browser", "--origin", "ward", "--upload-limit", 5)
    usual = {"data": None, "port": None, "address": "127.0.0.1", "origins": [], "auth": None}
    usual |= {"behind_proxy": False, "stay": False, "one_patient": False}
    given = {"port": 5010, "origins": ["ward"], "upload_limit_mb": 5, "show": False}
    assert calls == [
        ([], usual | {"upload_limit_mb": 2048, "show": True}),
        ([Path("a.edf")], usual | given),
    ]


@pytest.mark.parametrize(
    ("platform", "word", "expected"),
    [
        ("win32", "[1]/*.edf", ["[1]/a.edf", "[1]/b.edf"]),
        ("win32", "*/?.bdf", ["[1]/c.bdf"]),
        ("win32", "*.absent", ["*.absent"]),
        ("linux", "*/*.edf", ["*/*.edf"]),
    ],
)
def test_wildcards_are_expanded_on_windows(platform, word, expected, tmp_path, monkeypatch):
    (tmp_path / "[1]").mkdir()
    for name in ("b.edf", "a.edf", "c.bdf"):
        (tmp_path / "[1]" / name).touch()
    given = []
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("seizboard.cli._app", lambda _: lambda words, **_: given.extend(words))
    monkeypatch.setattr(sys, "argv", ["seizboard", "learn", word])
    monkeypatch.setattr(sys, "platform", platform)
    assert main() == 0
    assert [word.replace("\\", "/") for word in given] == ["learn", *expected]
