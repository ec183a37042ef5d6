import json
import runpy
from itertools import product
from pathlib import Path

import numpy as np
import pytest

import seizboard as sb


@pytest.fixture(scope="module")
def scoreboard(shared):
    return runpy.run_path(str(shared / "scoreboard.py"))


def test_robust_ranks_the_clinicians_zone_and_is_silent_before_the_seizure(scoreboard, shared):
    figures = scoreboard["onset"](shared / "data", "robust", np.random.default_rng(0))
    assert figures["pt01_sz1_14ch_30s_auc"] >= 0.95
    assert figures["pt01_sz1_14ch_30s_fired_before_seizure"] == 0
    assert figures["pt01_sz1_84ch_3s_auc"] >= 0.85


@pytest.mark.parametrize("mark", [6, 14])
def test_a_shifted_mark_gives_the_same_zone(shared, mark):
    name = "pt01_sz1_14ch_30s.edf"
    zone = json.loads((shared / "data/ecog/labels.json").read_text())[name]["zone"]
    result = sb.OnsetZone(sb.read(shared / "data/ecog" / name), onset=mark).result
    assert set(sorted(result.scores, key=result.scores.get)[-len(zone) :]) == set(zone)
    assert set() < set(result.initial) <= set(zone)


def test_five_scalp_seizures_pool_to_the_right_temporal_region(scoreboard, shared):
    seizures = []
    for number in range(1, 6):
        (quiet, names, sfreq), (ictal, _, _) = (
            scoreboard["load"](shared / f"data/siena/PN00-{number}_{part}.edf")
            for part in ("baseline", "ictal")
        )
        data = scoreboard["splice"](quiet, ictal, sfreq)
        seizures.append((scoreboard["recording"](data, names, sfreq), 60))
    result = sb.OnsetZone(seizures[0][0], onset=60, others=seizures[1:]).result
    assert result.initial[0] == max(result.scores, key=result.scores.get) == "F8"


def test_a_focal_discharge_after_a_wide_flattening_ranks_as_well_as_by_the_index(shared):
    made = runpy.run_path(str(Path(__file__).with_name("real_onsets.py")))
    kinds, onset, auc = made["KINDS"], made["onset"], made["auc"]
    default, index = [], []
    for kind, seed in product(kinds[2::2], (200, 202, 203)):
        case = onset(shared / "data", kind, seed)
        analysis = sb.OnsetZone(case.recording, **case.inputs)
        for rule, aucs in [("agreement", default), ("index", index)]:
            analysis.rule = rule
            aucs.append(auc(analysis.result.scores, case.zone, case.recording.channel_names))
        assert not set(case.zone) & set(analysis.result.seizures[0].left_out)
    assert np.mean(default) >= max(np.mean(index), 0.9)


def test_no_zone_is_named_in_the_patients_seizure_free_minutes(shared):
    paths = sorted(shared.glob("data/siena/*_baseline.edf"))
    assert [sb.OnsetZone(sb.read(path), onset=40).result.initial for path in paths] == 17 * [()]
