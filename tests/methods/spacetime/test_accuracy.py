import json
import runpy

import numpy as np

import seizboard as sb


def test_robust_isolates_a_rhythm_added_to_real_eeg(shared):
    spacetime = runpy.run_path(str(shared / "scoreboard.py"))["spacetime"]
    figures = spacetime(shared / "data", "robust", np.random.default_rng(0))
    assert figures["correlation_ictal_group"] >= 0.93
    assert figures["groups"] <= 8


def test_a_real_seizure_is_recovered_from_healthy_eeg(shared):
    scores = runpy.run_path(str(shared / "field_scores.py"))
    figures = scores["isolation"](shared / "data", np.random.default_rng(0))
    assert figures["correlation"] >= max(0.9, figures["raw_channel"] + 0.15)


def test_healthy_people_are_seldom_told_of_a_seizure(shared):
    # The call does not depend on FastICA or on the other channels' curves, so they are kept small.
    quick = {"max_iterations": 10, "ensemble_size": 1, "lz_step": 10}
    paths = sorted(shared.glob("data/healthy/*.edf"))[::3]
    called = [sb.SpaceTimeICA(sb.read(p), **quick).result.seizure is not None for p in paths]
    assert len(called) > 10 and sum(called) <= 2


def test_a_real_intracranial_seizure_goes_to_the_ictal_group(shared):
    name = "pt01_sz1_14ch_30s.edf"
    labels = json.loads((shared / "data/ecog/labels.json").read_text())[name]
    result = sb.SpaceTimeICA(sb.read(shared / "data/ecog" / name)).result
    assert result.channels[0].name in labels["zone"]
    # Without the drift, which is residual by design.
    ictal, raw = result.components[result.ictal, 0], result.ensemble.data[0]
    before, during = result.times < labels["quiet_until"], result.times > labels["onset"]
    assert ictal[before].var() < 0.2 * raw[before].var()
    assert ictal[during].var() > 0.6 * raw[during].var()
