import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from seizboard.recording.convolution import Resampling, convolved


@given(st.integers(1, 1500), st.integers(1, 20000))
def test_convolution_equals_the_literal_sums(count, length):
    rng = np.random.default_rng(0)
    data, taps = rng.normal(size=(2, length + count - 1)), rng.normal(size=count)
    expected = [np.convolve(row, taps, "valid") for row in data]
    np.testing.assert_allclose(convolved(data, taps), expected, atol=1e-10)


@pytest.mark.parametrize(("up", "down"), [(25, 32), (1, 5), (2, 5), (25, 256), (499, 500), (1, 99)])
@pytest.mark.parametrize(("first", "end"), [(100, 101), (37, 1203)])
def test_resampling_equals_scipys(up, down, first, end):
    data = np.random.default_rng(0).normal(size=(2, 2600 * down // up))
    taps = signal.firwin(20 * down + 1, 1 / down, window=("kaiser", 5.0))
    for phase in range(up):
        taps[phase::up] /= up * taps[phase::up].sum()
    expected = signal.resample_poly(data, up, down, axis=1, window=taps)[:, first:end]
    resample = Resampling(up, down)
    source = data.take(range(*resample.source_range(first, end)), axis=1, mode="wrap")
    np.testing.assert_allclose(resample(source, first, end), expected, atol=1e-12)
