import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from seizboard.methods.spikes.checks import MAX_LOPSIDED, Check, peak_shape, regularity
from seizboard.methods.spikes.detection import waveform_lags

LAGS = waveform_lags(200) / 200


def regular(times):
    return regularity(times, np.ones(len(times), bool), np.zeros(len(times)))


@given(st.floats(0.012, 0.07))
def test_a_gaussian_has_its_textbook_width(width):
    duration, lopsided = peak_shape(np.exp(-((LAGS / width) ** 2)), 200)
    assert duration == pytest.approx(2000 * np.sqrt(np.log(2)) * width, rel=0.04)
    assert lopsided == pytest.approx(1)


def test_a_pop_is_lopsided():
    assert peak_shape(np.exp(-np.abs(LAGS) / 0.15) * (LAGS >= 0), 200)[1] > MAX_LOPSIDED


def test_a_heart_is_regular_even_with_missed_beats_and_random_spikes_are_not():
    rng = np.random.default_rng(0)
    beats = np.cumsum(rng.normal(0.85, 0.02, 70))
    assert regular(beats[rng.random(70) < 0.85]) > 0.8
    assert regular(np.cumsum(0.3 + rng.exponential(0.55, 70))) < 0.4
    assert regular(np.arange(70) / 3) == 0


def test_intervals_across_a_join_say_nothing():
    stretch = np.arange(60) // 3
    times = 0.8 * np.arange(60) + 0.25 * stretch
    assert regular(times) < 0.4
    assert regularity(times, np.ones(60, bool), stretch) == 1


@pytest.mark.parametrize(
    ("limits", "needed", "passed"),
    [
        ({"low": 4}, "at least 4", False),
        ({"high": 3}, "at most 3", True),
        ({"low": 1, "high": 2}, "1 to 2", False),
    ],
)
def test_a_check_says_what_it_needs(limits, needed, passed):
    check = Check("Count", 3, "odd", **limits)
    assert (check.needed, check.passed) == (needed, passed)
