import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage

from seizboard.methods.spikes import detection, timing


@given(st.integers(1, 500), st.integers(0, 30))
def test_the_matrix_product_is_a_correlation(samples, reach):
    rng = np.random.default_rng(samples)
    data, kernel = rng.normal(size=(2, samples)), rng.normal(size=2 * reach + 1)
    expected = ndimage.correlate1d(data, kernel, mode="constant")
    np.testing.assert_allclose(detection.correlated(data, kernel), expected, atol=1e-4)


@pytest.mark.parametrize("sfreq", [100, 173.6, 200])
def test_a_ramp_has_its_slope(sfreq):
    assert detection.slope(3 * np.arange(99) / sfreq, sfreq)[20:-20] == pytest.approx(3, rel=1e-4)


def test_a_rhythm_is_its_own_background_and_a_run_of_discharges_is_not():
    times, noise = np.arange(4000) / 200, np.random.default_rng(0).normal(size=4000)
    rhythm, run = 10 * np.sin(20 * np.pi * times), 10.0 * (times % 0.4 < 0.05)
    assert np.median(detection.surroundings(noise, 200)) == pytest.approx(1, rel=0.1)
    assert detection.surroundings(noise + rhythm, 200).min() > 7
    assert detection.surroundings(noise + run, 200).max() < 2


def test_periodic_means_steady_and_no_faster_than_four_a_second():
    def periodic(intervals):
        peaks = np.round(200 * np.cumsum(intervals))
        return timing.is_periodic(timing.interval_pairs(peaks, np.empty(0), 200))

    rng = np.random.default_rng(0)
    assert periodic(rng.uniform(0.8, 1.2, 40))
    assert not periodic(0.2 + rng.exponential(1, 40))
    assert not periodic(np.full(40, 0.2))
    assert not periodic(np.ones(5))


def test_peaks_across_a_join_are_no_neighbours():
    pairs = timing.interval_pairs(np.array([0, 100, 300, 350, 450, 500]), np.array([320]), 100)
    assert pairs.T.tolist() == [[1, 2], [0.5, 1]]
