from pathlib import Path

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from timescoring.annotations import Annotation
from timescoring.scoring import EventScoring, SampleScoring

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


def test_a_fraction_of_a_second_is_cut_off():
    assert score_events([Event(100.6, 20.8)], [], 3600)[1].reference == 21


HUNDREDTHS = st.lists(st.integers(0, 90_000), unique=True, min_size=2, max_size=12).map(sorted)


@given(HUNDREDTHS, HUNDREDTHS, st.floats(900, 901))
def test_the_counts_are_those_of_szcores_masks(first, second, duration):
    tables = [
        [Event(a / 100, (b - a) / 100) for a, b in zip(edges[::2], edges[1::2], strict=False)]
        for edges in (first, second)
    ]
    # A second counts if an event covers its last instant.
    ticks = np.arange(int(duration)) + 1
    masks = [
        Annotation([any(e.onset < t <= e.end for e in each) for t in ticks], 1) for each in tables
    ]
    for ours, scoring in zip(
        score_events(*tables, duration), (EventScoring, SampleScoring), strict=True
    ):
        theirs = scoring(*masks)
        assert (ours.reference, ours.hits, ours.false) == (theirs.refTrue, theirs.tp, theirs.fp)
        assert ours.figures()["false_per_day"] == pytest.approx(theirs.fpRate)


def test_workbooks_and_tse_files_are_references(cli):
    write("found/a_events.tsv", (100, 160))
    write("found/b_events.tsv")
    Path("marks").mkdir()
    Path("marks/b.tse").write_text("version = tse_v1.0.0\n0 100 bckg 1\n100 3600 bckg 1\n")
    book = openpyxl.Workbook()
    for row in [("start", "end", "sure"), (100, 160, "yes"), (900, 920, "no")]:
        book.active.append(row)
    book.save("marks/a_seizures.xlsx")
    ran = cli("score", "marks", "found", "--json")
    assert [ran.json["event"][count] for count in ("reference", "hits", "false")] == [2, 1, 0]
    assert "'sure'" in ran.err
    assert (
        cli("score", "marks/b.tse", "marks/a_seizures.xlsx", "--json").json["event"]["false"] == 2
    )
