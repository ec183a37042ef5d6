import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage

from seizboard.methods.spikes.detection import sharpened, standing_out


@given(st.integers(2, 3000), st.sampled_from([4, 8, 16]))
def test_sharpening_is_a_ricker_filter(samples, lobe):
    data = np.random.default_rng(samples).normal(size=(2, samples))
    lags = np.linspace(-4, 4, 4 * lobe + 1)
    ricker = (1 - lags**2) * np.exp(-(lags**2) / 2)
    expected = ndimage.convolve1d(data, ricker - ricker.mean(), mode="mirror")
    np.testing.assert_allclose(sharpened(data, 200, lobe / 200), expected, atol=1e-10)


def test_a_lone_peak_stands_out_and_an_equal_one_in_a_rhythm_does_not():
    x = np.zeros(2000)
    x[300] = 10
    x[1000:1600] = 10 * np.cos(2 * np.pi * np.arange(600) / 20)
    score = standing_out(x, 200, 1.0)
    assert score[300] == 10
    assert score[1000:1600].max() < 3
