from datetime import time
from pathlib import Path

import edfio
import pytest

import seizboard as sb


@pytest.fixture
def halves(simulated, tmp_path):
    """The simulated night in two files, cut in the middle of its last seizure."""
    path, _ = simulated("tracking")
    night = sb.read(path, marks=path.with_name("tracking_events.tsv"))
    cut, paths = round((night.seizures[-1].onset + night.seizures[-1].end) / 2), []
    (tmp_path / "stay").mkdir()
    for name, start, stop in (("b", 0, cut), ("a", cut, night.duration)):
        edf = edfio.read_edf(path)
        edf.starttime = time(10)
        edf.slice_between_seconds(start, stop)
        edf.write(tmp_path / f"stay/{name}.edf")
        paths.append(tmp_path / f"stay/{name}.edf")
    sb.write_events(tmp_path / "stay", night.seizures, sb.read(paths), per_file=True, as_marks=True)
    return path, paths, cut


def test_info(cli, ward):
    paths = ward.three()
    assert "a.edf: day 2 00:00:00-00:00:40" in cli("info", *paths).out
    facts = cli("info", ward.folder, "--json").json
    assert [(part["recording"], part["start"]) for part in facts["parts"]] == [
        ("c.edf", 0),
        ("a.edf", 60),
        ("b.edf", 130),
    ]
    two = ward.file("chb01_1.edf", 0, 10), ward.file("chb02_1.edf", 10, 20)
    assert "--one-patient" in cli("info", *two, status=1).err
    assert cli("info", *two, "--one-patient", "--json").json["duration"] == 20
    Path("empty").mkdir()
    assert "no recording in the folder empty" in cli("info", "empty", status=1).err


def test_a_stay_gives_what_one_file_does(cli, halves):
    whole, paths, cut = halves
    learned = cli("learn", "--stay", *paths, "-o", "t.json", "--json").json["table"]
    assert learned == cli("learn", "stay", "--json").json["table"]
    expected = cli("track", whole, "--target", "t.json", "--json").json["events"]
    found = cli("track", *paths, "--target", "t.json", "--per-file", "out", "--json").json["events"]
    assert found == expected
    (rest,) = sb.read(paths[1], marks="out/a_events.tsv").seizures
    end = expected[-1]["onset"] + expected[-1]["duration"]
    assert (rest.onset, rest.end) == (0, pytest.approx(end - cut))

    words = [
        "batch",
        "stay",
        "--stays",
        "--target",
        "t.json",
        "-o",
        "all",
        "--workers",
        1,
        "--json",
    ]
    (row,) = cli(*words).json["table"]
    assert (row["recording"], row["events"]) == ("stay", len(expected))
    assert cli(*words).json["table"][0]["resumed"]
    cli("report", *paths, "--target", "t.json", "--method", "tracking", "-o", "r.html")
    assert "b.edf to a.edf" in Path("r.html").read_text("utf-8")
