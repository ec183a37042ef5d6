import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from seizboard.methods.onset import paper
from seizboard.methods.onset.paper import BANDS, BINS


def test_band_powers_equal_sums_of_scipys_welch_bins():
    x = np.random.default_rng(0).normal(size=640) + 3
    ours = paper.band_powers(x, 128, [*BANDS.values()], window=1.5, step=1 / 16)
    assert ours.shape == (5, 57)
    for point in (0, 1, 30, 56):
        hertz, density = signal.welch(x[8 * point :][:192], 128, nperseg=128)
        sums = [density[(low <= hertz) & (hertz <= high)].sum() for low, high in BANDS.values()]
        np.testing.assert_allclose(ours[:, point], sums, rtol=1e-3)


@pytest.mark.parametrize(("sfreq", "window"), [(100, 0.5), (173.61, 1), (400, 2.25)])
def test_a_sine_has_its_power_at_any_rate_and_window(sfreq, window):
    x = 2 * np.sin(2 * np.pi * 20 * np.arange(round(5 * sfreq)) / sfreq)
    power = paper.band_powers(x, sfreq, [(14, 30), (4, 9)], window, 0.1)
    np.testing.assert_allclose(power[0], 2, rtol=0.01)
    assert power[1].max() < 0.01


def literal_theta_rule(shares, dominant, threshold, first):
    points = shares.shape[1]
    starts = [first]
    for point in range(first, points - 1):
        if ((shares[:, point] - shares[:, starts[-1]]) ** 2).sum() > threshold:
            starts.append(point + 1)
    epileptic = np.zeros(points, bool)
    for start, stop in zip(starts, [*starts[1:], points], strict=True):
        epileptic[start:stop] = (dominant[:, start:stop].mean(1) > 0.5).any()
    return starts, epileptic


@given(st.integers(0, 999), st.floats(0.005, 0.5), st.integers(0, 39))
def test_the_theta_rule_equals_the_papers_steps_taken_literally(seed, threshold, first):
    rng = np.random.default_rng(seed)
    shares = paper.shares(rng.random((3, 5, 40), np.float32) ** 2)
    dominant = rng.random((3, 2, 40)) < 0.4
    found = paper.theta_rule(shares, dominant, [], np.arange(40.0), threshold, first)
    for row in range(3):
        starts, epileptic = literal_theta_rule(shares[row], dominant[row], threshold, first)
        assert np.flatnonzero(found.starts[row]).tolist() == starts
        assert np.array_equal(found.epileptic[row], epileptic)


@pytest.mark.parametrize(
    ("powers", "band", "largest", "peak"),
    [
        ({6: 5}, (4, 9), True, True),
        ({2: 3, 5: 2, 6: 2}, (4, 9), True, False),
        ({6: 3, 15: 2, 20: 2}, (4, 9), False, True),
        ({11: 5}, (4, 9), False, False),
        ({11: 5}, (8, 12), True, True),
    ],
)
def test_a_band_dominates_by_its_sum_or_by_the_peak(powers, band, largest, peak):
    spectra = np.array([powers.get(hertz, 0.0) for hertz in BINS])[None, :, None]
    assert paper.dominance(spectra, band).ravel().tolist() == [largest, peak]


def test_entropy_runs_from_a_tone_to_a_level_spectrum():
    spectra = np.array([BINS == 6, BINS > 0], float)[..., None]
    np.testing.assert_allclose(paper.spectral_entropy(spectra).ravel(), [0, 1])
