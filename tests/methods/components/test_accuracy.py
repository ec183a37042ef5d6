import runpy

import numpy as np

import seizboard as sb


def test_a_real_seizure_in_another_newborns_background_comes_first(shared):
    neonatal = runpy.run_path(str(shared / "field_scores.py"))["neonatal"]
    figures = neonatal(shared / "data", np.random.default_rng(0))
    assert figures["first_correlation"] >= max(0.65, figures["control_largest"] + 0.15)
    assert figures["best_is_kept"] >= 0.9
    assert figures["selected_of_12"] <= 4


def test_robust_keeps_every_rhythm_in_half_the_components(shared):
    selection = runpy.run_path(str(shared / "scoreboard.py"))["selection"]
    figures = selection(shared / "data", "robust", np.random.default_rng(0))
    assert figures["rhythm_kept"] == figures["seizures"] == 12
    assert figures["median_reduction"] >= 0.5


def test_clear_seizures_have_a_periodic_component_first(shared):
    for baby in (13, 34, 38, 67, 79):
        recording = sb.read(shared / f"data/helsinki/eeg{baby}_seizure.edf")
        epoch = sb.ComponentSelection(recording, montage="neonatal").result.epochs[0]
        assert epoch.measures["periodicity"][epoch.selected[0]] >= 0.55
