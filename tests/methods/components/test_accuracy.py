import runpy

import numpy as np

import seizboard as sb


def test_robust_keeps_every_rhythm_in_half_the_components(shared):
    selection = runpy.run_path(str(shared / "scoreboard.py"))["selection"]
    figures = selection(shared / "data", "robust", np.random.default_rng(0))
    assert figures["rhythm_kept"] == figures["seizures"] == 12
    assert figures["median_reduction"] >= 0.5


def test_clear_seizures_have_a_periodic_component(shared):
    for baby in (34, 38, 67, 79):
        recording = sb.read(shared / f"data/helsinki/eeg{baby}_seizure.edf")
        epoch = sb.ComponentSelection(recording, montage="neonatal").result.epochs[0]
        assert epoch.reasons[epoch.selected[0]] == "periodic"
