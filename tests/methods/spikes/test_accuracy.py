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
