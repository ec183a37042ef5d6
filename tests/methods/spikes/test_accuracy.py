import runpy

import numpy as np
import pytest

import seizboard as sb


@pytest.mark.parametrize("seed", [0, 1, 2])
def test_spikes_added_to_real_eeg_are_found(shared, seed):
    section = runpy.run_path(str(shared / "scoreboard.py"))["spikes"]
    figures = section(shared / "data", "robust", np.random.default_rng(seed))
    assert figures["f1_unaided"] >= 0.85
    assert figures["f1_with_3_examples"] >= 0.9


def test_real_eeg_without_spikes_gives_next_to_none(shared):
    paths = [*shared.glob("data/siena/*_baseline.edf"), *shared.glob("data/helsinki/*_non*.edf")]
    counts = [len(sb.SpikeExtraction(sb.read(path)).result.spike_times) for path in paths]
    assert len(counts) > 20
    assert sum(counts) <= 10


def test_recorded_discharges_are_counted_and_rhythmic_delta_is_not(shared):
    section = runpy.run_path(str(shared / "field_scores.py"))["discharges"]
    figures = section(shared / "data", np.random.default_rng(0))
    assert figures["marked_f1"] >= 0.88 > figures["control_f1"]
    assert figures["periodic_clips_called"] >= 0.8
    assert figures["delta_clips_called"] <= 0.2


def test_the_artefacts_of_healthy_children_are_no_focus(shared):
    results = [sb.SpikeExtraction(path).result for path in shared.glob("data/healthy/child_*.edf")]
    assert len(results) > 10
    assert [result.summary for result in results if result.foci] == []
