from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from timescoring.annotations import Annotation
from timescoring.scoring import EventScoring

from seizboard import Event
from seizboard.scoring import score_events


def write(path, *spans):
    rows = [f"{start}\t{end - start}\tsz\t3600\n" for start, end in spans] or [
        "0\t3600\tbckg\t3600"
    ]
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text("onset\tduration\teventType\trecordingDuration\n" + "".join(rows))


def test_a_hit_a_miss_and_a_false_alarm(cli):
    write("marks.tsv", (100, 160), (1000, 1040))
    write("found.tsv", (130, 170), (2500, 2520))
    scores = cli("score", "marks.tsv", "found.tsv", "--json").json
    assert scores["event"] == {
        "reference": 2,
        "hits": 1,
        "false": 1,
        "sensitivity": 0.5,
        "precision": 0.5,
        "f1": 0.5,
        "false_per_day": 24,
    }
    assert [scores["sample"][name] for name in ("reference", "hits", "false")] == [100, 30, 30]
    assert "Seizures found: 1 of 2. False alarms: 1." in cli("score", "marks.tsv", "found.tsv").out


def test_folders_are_pooled_and_a_missing_table_is_a_miss(cli):
    write("marks/sub-1/a_events.tsv", (100, 160))
    write("marks/sub-1/b_events.tsv")
    write("marks/sub-2/a_events.tsv", (100, 160))
    write("found/sub-1/a_events.tsv", (100, 160))
    write("found/sub-1/b_events.tsv", (500, 520))
    ran = cli("score", "marks", "found", "--json")
    assert (ran.json["event"]["sensitivity"], ran.json["event"]["false_per_day"]) == (0.5, 8)
    assert ran.json["recordings"][1]["event"]["sensitivity"] is None
    assert "no table of detections" in ran.err


def test_typed_tables_need_a_duration_that_holds_them(cli):
    Path("a.csv").write_text("start,end\n100,160\n")
    assert "--duration" in cli("score", "a.csv", "a.csv", status=1).err
    assert "beyond" in cli("score", "a.csv", "a.csv", "--duration", 50, status=1).err
    assert cli("score", "a.csv", "a.csv", "--duration", 600, "--json").json["event"]["f1"] == 1


EDGES = st.lists(st.integers(0, 3600), unique=True, min_size=2, max_size=12).map(sorted)


@given(EDGES, EDGES)
def test_the_figures_are_timescorings(first, second):
    spans = [list(zip(edges[::2], edges[1::2], strict=False)) for edges in (first, second)]
    theirs = EventScoring(*(Annotation(each, 1, 3600) for each in spans))
    ours, _ = score_events(*([Event(a, b - a) for a, b in each] for each in spans), 3600)
    figures = [ours.figures()[name] for name in ("sensitivity", "precision", "f1", "false_per_day")]
    assert figures == pytest.approx(
        [theirs.sensitivity, theirs.precision, theirs.f1, theirs.fpRate]
    )
