from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from seizboard import SeizboardError
from seizboard.recording.channels import channel_named
from seizboard.recording.recording import from_array
from seizboard.recording.stream import Stream


def recording(data, sfreq=500.0, names=("C3", "C4")):
    return from_array(data, sfreq, map(channel_named, names), "test")


@given(st.sampled_from([128, 200, 256, 500]), st.floats(0.3, 9))
def test_blocks_equal_the_whole(sfreq, seconds):
    noise = recording(np.random.default_rng(0).normal(size=(2, 5003)))
    stream = Stream(noise, sfreq=sfreq, band=(1, 40), notch=[50], average=True)
    blocks = np.hstack([stream.read(*block) for block in stream.blocks(seconds)])
    np.testing.assert_allclose(blocks, stream.read(), atol=1e-12)


def test_keeps_the_band_in_phase_and_removes_offset_and_mains():
    def rhythm(times):
        return np.sin(2 * np.pi * 7 * times)

    times = np.arange(10000) / 500
    noisy = rhythm(times) + 3000 + np.sin(2 * np.pi * 50 * times)
    stream = Stream(recording(np.tile(noisy, (2, 1))), sfreq=200, band=(1, None), notch=[50])
    expected = rhythm(np.arange(1000, 3000) / 200)
    np.testing.assert_allclose(stream.between(5, 15)[0], expected, atol=0.02)


def test_no_filter_crosses_a_gap():
    data = np.zeros((2, 3000))
    data[:, 1000:1100] = np.nan
    data[:, 1100:] = np.random.default_rng(0).normal(size=(2, 1900))
    gapped = replace(recording(data), spans=((0, 1000), (1100, 3000)))
    filtered = Stream(gapped, sfreq=250, band=(1, 40)).read()
    assert (filtered[:, :500] == 0).all()
    assert np.isnan(filtered[:, 500:550]).all()
    assert np.isfinite(filtered[:, 550:]).all()


def test_bipolar_channels_are_never_average_referenced():
    data = np.random.default_rng(0).normal(size=(2, 500))
    stream = Stream(recording(data, names=["F4-C4", "C4-P4"]), average=True)
    np.testing.assert_array_equal(stream.read(), data)


def test_an_empty_band_is_refused():
    with pytest.raises(SeizboardError, match="high-pass of 40 Hz"):
        Stream(recording(np.zeros((2, 500))), band=(40, 30))
