"""Scores that leave out the learned seizure, and their intervals."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from seizboard.recording.events import Event
from seizboard.scoring import DAY, Counts, intervals, score_without

events = st.builds(Event, st.floats(0, 3000), st.floats(1, 400))


@given(st.lists(events, min_size=1, max_size=6))
def test_finding_every_mark_is_perfect_whichever_is_left_out(marks):
    counts = score_without(marks[0], marks, marks, 3600)
    assert (counts.hits, counts.false) == (counts.reference, 0)


def test_the_learned_seizure_and_those_merged_with_it_are_never_scored():
    marks = [Event(100, 20), Event(200, 20), Event(300, 20), Event(1000, 20), Event(2000, 20)]
    assert score_without(marks[0], marks, marks[:3], 3000) == Counts(2, 0, 0, 2940)
    found = [marks[3], Event(2500, 5)]
    assert score_without(marks[2], marks, found, 3000) == Counts(2, 1, 1, 2940)


def test_one_patient_gets_jeffreys_intervals():
    found = intervals([Counts(10, 7, 4, 2 * DAY)])
    assert found["sensitivity"] == pytest.approx(stats.beta(7.5, 3.5).interval(0.95), abs=0.01)
    assert found["false_per_day"] == pytest.approx(stats.gamma(4.5, 0, 0.5).interval(0.95), 0.05)
    perfect = intervals([Counts(3, 3, 0, DAY)])
    assert (perfect["sensitivity"][1], perfect["false_per_day"][0]) == (1, 0)
    assert intervals([Counts(0, 0, 0, DAY)])["sensitivity"] is None


def test_pooled_intervals_cover_the_truth_when_patients_differ():
    rng, covered = np.random.default_rng(1), 0
    for _ in range(100):
        patients = [Counts(6, rng.binomial(6, p), 0, DAY) for p in rng.beta(1.4, 0.6, 10)]
        low, high = intervals(patients)["sensitivity"]
        covered += low <= 0.7 <= high
    assert covered >= 93
