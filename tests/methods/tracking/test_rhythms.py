from itertools import pairwise, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from seizboard.methods.tracking import rhythms

SFREQ, SIZE = 100, 400
FREQS = rhythms.frequencies(4, 16, SFREQ)


def spectra_of(data, starts=(0,)):
    return rhythms.window_spectra(data, np.array(starts), SIZE, FREQS, np.eye(len(data)))


def test_power_equals_welch_in_spite_of_an_offset():
    data = 1e-5 * np.random.default_rng(0).normal(size=(3, 700)) + 0.3
    along = np.array([0.6, 0.0, -0.8])
    for start, power in zip([0, 137], spectra_of(data, [0, 137]).power(along), strict=True):
        piece = 1e6 * along @ data[:, start : start + SIZE]
        _, expected = signal.welch(piece, SFREQ, nperseg=SIZE // 2, scaling="spectrum")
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


def test_prominence_is_a_peaks_height_over_a_falling_spectrum():
    power = -10 * np.log10(FREQS)[None]
    power[0, 12] += 7
    assert rhythms.prominence(power, FREQS)[0, [12, 25]] == pytest.approx([7, 0], abs=1e-4)


@given(st.integers(0, 99))
def test_ridge_equals_trying_every_path(seed):
    merit = np.random.default_rng(seed).normal(size=(5, 4))
    paths = [p for p in product(range(4), repeat=5) if all(abs(a - b) < 2 for a, b in pairwise(p))]
    best = [max(merit[range(5), p].mean() for p in paths if p[2] == f) for f in range(4)]
    np.testing.assert_allclose(rhythms.ridge(merit, 2)[2], best)
