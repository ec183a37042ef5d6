import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from seizboard.methods.tracking.paper import Rule, detect, fit_rule, merged, nearest_maps, unit

PAPER = Rule(0.9, 0.85)


def events(scores, rule=PAPER, spans=None):
    spans = np.zeros(len(scores)) if spans is None else np.array(spans)
    return detect(np.array(scores), np.ones(len(scores), bool), spans, rule).tolist()


@given(st.lists(st.sampled_from([0.5, 0.87, 0.95]), max_size=30))
def test_detection_equals_the_papers_rule_window_by_window(scores):
    expected, inside = [], False
    for i, score in enumerate(scores):
        if inside and score > 0.85:
            expected[-1][1] = i
        elif inside := score > 0.9 and i + 1 < len(scores) and scores[i + 1] > 0.85:
            expected.append([i, i])
    assert events(scores) == expected


def test_lapses_are_bridged_but_do_not_count_towards_the_duration():
    scores = [1, 1, 0, 0, 1, 0, 0, 0, 1, 1]
    assert events(scores, Rule(0.9, 0.85, lapse=2, sustain=3)) == [[0, 4]]
    assert events(scores, Rule(0.9, 0.85, lapse=2, sustain=4)) == []


def test_no_event_crosses_a_gap():
    spans = np.array([0, 0, 1, 1, 1, 1, 1])
    found = events([1, 1, 1, 1, 0, 1, 1], spans=spans)
    assert found == [[0, 1], [2, 3], [5, 6]]
    assert merged(np.array(found), spans, 9).tolist() == [[0, 1], [2, 6]]


def test_the_subspace_finds_a_source_that_is_split_in_two():
    rng, times = np.random.default_rng(0), np.arange(800) / 200
    halves = unit(np.linalg.qr(rng.normal(size=(10, 2)))[0])
    data = halves @ np.sin(2 * np.pi * np.outer([5, 9], times))
    target = unit(halves.sum(1, keepdims=True))
    column, subspace = (nearest_maps(data, target, 0.01, lags)[0] for lags in (200, None))
    assert (column.T @ target).item() == pytest.approx(0.5**0.5, abs=0.02)
    assert (subspace.T @ target).item() == pytest.approx(1)


def test_fitted_thresholds_call_the_seizure_and_nothing_else():
    scores = np.array([0.3, 0.7, 0.7, 0.3, 0.8, 0.65, 0.65, 0.65, 0.6, 0.3])
    ictal = np.isin(range(10), [4, 5, 6, 7])
    rule = fit_rule(scores, np.ones(10, bool), np.zeros(10), ictal, PAPER)
    assert events(scores, rule) == [[4, 7]]
