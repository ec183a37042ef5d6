import runpy

import numpy as np
import pytest

import seizboard as sb


@pytest.fixture(scope="module")
def field_scores(shared):
    return runpy.run_path(str(shared / "field_scores.py"))


def test_most_seizures_are_suggested_and_healthy_people_are_left_alone(field_scores, shared):
    figures = field_scores["unaided"](shared / "data", np.random.default_rng(0))
    assert figures["screening_referential_found"] >= 0.85
    assert figures["screening_two_channel_found"] >= 0.85
    assert figures["screening_healthy_per_hour"] <= 0.5


def test_a_right_temporal_seizure_is_placed_there(field_scores, shared):
    clip = field_scores["seizures"](shared / "data", "referential")["PN00"][0]
    (suggestion,) = sb.Screening(clip.read()).result.suggestions
    assert "on the right" in suggestion.reason
    assert {"F8", "T4"} & set(suggestion.event.channels)
