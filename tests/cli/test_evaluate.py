"""`seizboard evaluate`, on patients whose seizures and false alarms are known."""

import numpy as np
import pandas as pd
import pytest

from seizboard.methods.tracking.simulation import TrackingCase


def patient_file(path, marks, seed=0):
    """The case's three seizures, of which `marks` chooses, 400 s apart in a quiet recording."""
    case, quiet = TrackingCase(seed=seed).simulate(), TrackingCase(seed=seed + 9, snr=0).simulate()
    raw, cuts = case.recording.to_mne(), [(0, 100), (100, 200), (200, 300)]
    data, filler = raw.get_data(), quiet.recording.get_data()
    parts = [part for a, b in cuts for part in (data[:, 128 * a : 128 * b], filler)]
    path.parent.mkdir(parents=True, exist_ok=True)
    type(raw)(np.hstack(parts), raw.info).save(path)
    rows = [f"{case.events[i].onset + 300 * i}\t{case.events[i].duration}\tsz" for i in marks]
    table = path.with_name(path.name.replace("_eeg.fif", "_events.tsv"))
    table.write_text("\n".join(["onset\tduration\teventType", *rows, ""]))
    return table


def test_it_scores_the_other_seizures_and_resumes(cli, tmp_path):
    # In sub-a one seizure is unmarked, and so a false alarm. sub-b has a mark on nothing.
    patient_file(tmp_path / "db/sub-a/eeg/sub-a_run-1_eeg.fif", [0, 1])
    table = patient_file(tmp_path / "db/sub-b/eeg/sub-b_run-1_eeg.fif", [0, 1, 2], seed=1)
    table.write_text(table.read_text() + "1100\t30\tsz\n")
    words = ["evaluate", "db", "-o", "out", "--workers", 1, "--json"]
    first = cli(*words).json
    a, b = first["patients"]
    assert (a["patient"], a["seizures"]) == ("sub-a", 2)
    assert (a["reference"], a["hits"], a["false"], a["precision"]) == (1, 1, 1, 0.5)
    assert a["false_per_day"] == pytest.approx(86400 / 1170, rel=0.01)
    real = [row for row in first["targets"] if row["patient"] == "sub-b" and row["onset"] < 1000]
    assert [(row["reference"], row["hits"], row["false"]) for row in real] == [(3, 2, 0)] * 3
    assert first["pooled"]["sensitivity"] == pytest.approx((a["hits"] + b["hits"]) / 4)
    assert b["sensitivity_low"] < b["sensitivity"] < b["sensitivity_high"]
    assert list(pd.read_csv("out/evaluation.csv").patient) == ["sub-a", "sub-b", "pooled"]

    again = cli(*words).json
    assert (first["resumed"], again["pooled"]) == (0, first["pooled"])
    assert again["resumed"] == 6 + sum(row["learned"] for row in first["targets"])
    assert "1.00 (" in cli(*words[:-1]).out


def test_a_damaged_file_is_named_and_a_useless_mark_finds_nothing(cli, tmp_path):
    table = patient_file(tmp_path / "db/sub-a_run-1_eeg.fif", [0])
    table.write_text(table.read_text() + "1100.2\t1\tsz\n")
    (tmp_path / "db/sub-a_run-2_eeg.edf").write_bytes(b"0       " + b"x" * 300)
    run = cli("evaluate", "db", "--workers", 1, "--json", status=1)
    assert "sub-a_run-2_eeg.edf is left out" in run.err
    assert "From seizure 2 of sub-a_run-1_eeg.fif, nothing counts as found" in run.err
    useless = run.json["targets"][1]
    assert (useless["learned"], useless["reference"], useless["hits"]) == (False, 1, 0)


def test_it_refuses_before_any_work(cli, tmp_path):
    patient_file(tmp_path / "db/sub-a_run-1_eeg.fif", [])
    assert "No seizure is marked" in cli("evaluate", "db", status=1).err
    assert "high" in cli("evaluate", "db", "--high", 7, status=1).err
