import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from seizboard.algorithms.short_spectra import prominence
from seizboard.methods.tracking import rhythms

SFREQ, SIZE = 100, 400
FREQS = rhythms.frequencies(4, 16, SFREQ)


def spectra_of(data, starts=(0,)):
    return rhythms.window_spectra(data, np.array(starts), SIZE, FREQS, np.eye(len(data)))


@pytest.mark.parametrize("size", [SIZE, 402])
def test_power_equals_welch_in_spite_of_an_offset(size):
    data = 1e-5 * np.random.default_rng(0).normal(size=(3, 700)) + 0.3
    along = np.array([0.6, 0.0, -0.8])
    spectra = rhythms.window_spectra(data, np.array([0, 137]), size, FREQS, np.eye(3))
    for start, power in zip([0, 137], spectra.power(along), strict=True):
        pieces = [1e6 * along @ data[:, start + at :][:, : size // 2] for at in (0, 100, size // 2)]
        expected = signal.welch(np.array(pieces), nperseg=size // 2, scaling="spectrum")[1].mean(0)
        np.testing.assert_allclose(power, 10 * np.log10(expected[1 : len(FREQS) + 1]), atol=1e-3)


@given(st.integers(2, 30), st.integers(0, 99), st.sampled_from([1e-7, 1e-4, 10.0]))
def test_each_map_holds_the_largest_eigenvalue_of_the_cospectrum(channels, seed, volts):
    data = np.random.default_rng(seed).normal(size=(channels, SIZE))
    _, cross = signal.csd(data[:, None], data, SFREQ, nperseg=SIZE // 2)
    cospectra = cross.real.transpose(2, 0, 1)[1 : len(FREQS) + 1]
    maps = spectra_of(volts * data).maps()[0].T
    held = np.einsum("fi,fij,fj->f", maps, cospectra, maps)
    np.testing.assert_allclose(held, np.linalg.eigvalsh(cospectra)[:, -1], rtol=0.01)


def test_a_flat_window_has_no_power_and_stays_out_of_the_background():
    data = 1e-5 * np.random.default_rng(0).normal(size=(2, 4000))
    data[:, 1200:] = 1e-3
    power = spectra_of(data, range(0, 3600, 400)).power(np.array([1.0, 0.0]))
    assert np.isnan(power[3:]).all()
    np.testing.assert_array_equal(rhythms.background(power), rhythms.background(power[:3]))


def test_prominence_is_a_peaks_height_over_its_higher_side():
    peak, shoulder = np.zeros((2, len(FREQS)), np.float32)
    peak[12], peak[14:], shoulder[:13] = 7, 2, 20
    assert prominence(peak, FREQS)[[12, 25]] == pytest.approx([5, 0], abs=1e-4)
    assert prominence(shoulder, FREQS).max() == pytest.approx(0, abs=1e-4)


def test_smoothing_averages_power_over_a_hertz_on_each_side():
    power = np.random.default_rng(0).uniform(1, 100, len(FREQS))
    found = rhythms.smoothed(10 * np.log10(power), FREQS)
    assert found[10] == pytest.approx(10 * np.log10(power[8:13].mean()), abs=1e-4)


@given(st.integers(0, 999), st.sampled_from([0.5, 3, 20, 1000]))
def test_the_running_background_equals_sorting_every_span(seed, reach):
    rng = np.random.default_rng(seed)
    times = np.cumsum(rng.choice([1, 1, 1, 1, 50], 60)).astype(float)
    levels = rng.choice([np.nan, *range(9)], (60, 2))
    spans = [levels[(times >= time - reach) & (times < time + reach)] for time in times]
    expected = [rhythms.background(span) for span in spans]
    np.testing.assert_array_equal(rhythms.running_background(levels, times, reach), expected)
