from types import SimpleNamespace

import numpy as np

from seizboard.methods.onset.simulation import OnsetCase


def test_a_seed_fixes_the_recording_and_a_late_mark_moves_only_the_mark():
    first, late, other = (OnsetCase(**k).simulate() for k in ({}, {"late": 4}, {"seed": 1}))
    assert np.array_equal(first.recording.get_data(), late.recording.get_data())
    assert not np.array_equal(first.recording.get_data(), other.recording.get_data())
    assert late.inputs["onset"] - 4 == first.inputs["onset"] == min(first.onsets.values())


def test_the_seizure_starts_in_the_zone_and_spreads_at_the_given_pace():
    simulation = OnsetCase(spread=3, strips=10).simulate()
    assert len(simulation.recording.channels) == 80
    order = sorted(simulation.onsets, key=simulation.onsets.get)
    assert set(order[:4]) == set(simulation.zone)
    assert 2.4 <= simulation.onsets[order[4]] - simulation.onsets[order[0]] <= 3.6


def test_fast_activity_follows_a_flattening():
    simulation = OnsetCase(pattern="fast", spikes=0).simulate()
    before, during = (simulation.recording.get_data(t, t + 4, simulation.zone) for t in (30, 37))
    assert during.std() < 0.7 * before.std()
    assert np.diff(during).std() > 1.5 * np.diff(before).std()


def test_the_score_tells_a_right_answer_from_a_wrong_one():
    simulation = OnsetCase().simulate()
    right = SimpleNamespace(scores=dict.fromkeys(simulation.zone, 1), initial=simulation.zone)
    wrong = SimpleNamespace(scores={}, initial=["elsewhere"])
    assert [*OnsetCase.score(simulation, right).values()] == [1, 4, 0]
    assert [*OnsetCase.score(simulation, wrong).values()] == [0.5, 0, 1]
