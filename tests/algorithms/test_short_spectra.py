import numpy as np
import pytest
from scipy import signal

from seizboard.algorithms.short_spectra import fourier_bins


@pytest.mark.parametrize("size", [50, 173, 256])
def test_the_bins_are_the_ffts_whatever_the_offset(size):
    data = np.random.default_rng(0).normal(scale=2e-5, size=(3, 600)) + 0.1
    starts, taper = np.array([0, 7, 300]), signal.get_window("hann", size)
    pieces = np.array([data[:, at : at + size] - 0.1 for at in starts])
    pieces -= pieces.mean(2, keepdims=True)
    expected = 1e6 * np.sqrt(2) * np.fft.rfft(pieces * taper)[..., 1:21] / taper.sum()
    found = fourier_bins(data, starts, size, 20)
    np.testing.assert_allclose(found[:, 0] - 1j * found[:, 1], expected, atol=1e-3)
