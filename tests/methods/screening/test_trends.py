import numpy as np
import pytest
from scipy import signal

import seizboard as sb
from seizboard.methods.screening import scan


def trends_of(data):
    return sb.Screening(sb.read(data, sfreq=200, channel_names=["C3-P3", "C4-P4"])).result.trends


@pytest.fixture
def noise():
    return np.random.default_rng(0).normal(scale=1e-5, size=(2, 200 * 200))


def test_the_spectrogram_has_welchs_density(noise):
    expected = signal.welch(1e6 * noise, 200, nperseg=200)[1][:, 1:21]
    np.testing.assert_allclose(trends_of(noise).power.mean(0), expected, rtol=0.03)


def test_a_10_hz_wave_has_its_own_height_in_the_aeeg_and_shows_on_its_side(noise):
    wave = np.sin(2 * np.pi * 10 * np.arange(noise.shape[1]) / 200)
    trends = trends_of(np.outer([1e-5, 3e-5], wave))
    np.testing.assert_allclose(trends.amplitude.mean(0), [[20, 20], [60, 60]], rtol=0.01)
    np.testing.assert_allclose(trends.asymmetry, 50, atol=0.5)

    left, right = np.median(trends_of(noise + np.outer([0, 3e-5], wave)).rhythmicity, 0)
    assert left < 3 and right > 15


def test_a_long_recording_has_wider_columns_with_the_same_means(noise, monkeypatch):
    fine = trends_of(noise)
    monkeypatch.setattr(scan, "MOST_COLUMNS", 50)
    coarse = trends_of(noise)
    assert (coarse.step, len(coarse.times)) == (4, 50)
    np.testing.assert_allclose(coarse.power, fine.between(0, 200, 50).power, rtol=1e-4)
