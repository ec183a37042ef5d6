import numpy as np
import pytest

from seizboard.methods.spacetime.search import broad_rise, narrow_rise
from seizboard.synthetic.signals import envelope, shaped_noise

SFREQ = 256
TIMES = np.arange(80 * SFREQ) / SFREQ


def noise(seed=0, channels=1, band=(1, 100), slope=1.5):
    return shaped_noise(channels, len(TIMES), SFREQ, np.random.default_rng(seed), band, slope=slope)


def chirp(first, last, start=30, stop=50):
    phase = 2 * np.pi * np.cumsum(np.interp(TIMES, [start, stop], [first, last])) / SFREQ
    return np.sin(phase) * envelope(TIMES, start, stop)


@pytest.mark.parametrize("seed", range(10))
def test_finds_a_rise_of_any_length_place_and_map(seed):
    rng = np.random.default_rng(seed)
    length, channels = rng.uniform(8, 60), rng.integers(1, 5)
    start = np.clip(rng.uniform(-10, 90 - length), 0, 80 - length)
    burst = noise(99, band=(3, 12), slope=0) * (start <= TIMES) * (start + length > TIMES)
    data = noise(seed, channels) + 2 * np.c_[[1, *rng.uniform(-1, 1, channels - 1)]] * burst
    gains = 10.0 ** rng.uniform(-6, 2, (channels, 1))
    rise = broad_rise(gains * data, SFREQ, 30)
    assert rise.interval == pytest.approx((start, start + length), abs=1.5)
    assert rise.contrast > 2


@pytest.mark.parametrize(("first", "last"), [(3, 2), (7, 5), (24, 18), (70, 55)])
def test_a_narrow_band_finds_a_drifting_rhythm(first, last):
    rise = narrow_rise(noise() + 2 * chirp(first, last), SFREQ, 100)
    assert rise.interval == pytest.approx((30, 50), abs=2.5)


def test_prefers_a_new_rhythm_to_standing_alpha_mains_and_muscle():
    standing = 2 * np.sin(2 * np.pi * 10 * TIMES) + np.sin(2 * np.pi * 50 * TIMES)
    muscle = noise(1, band=(35, 90), slope=0) * envelope(TIMES, 2, 28)
    data = noise() + standing + 3 * muscle + 1.5 * chirp(6, 5)
    assert narrow_rise(data, SFREQ, 30).interval == pytest.approx((30, 50), abs=2.5)


def test_a_rise_hidden_under_shared_background_is_found_on_its_map():
    data = 5 * noise(1) + 0.5 * noise(2, 2) + np.outer([1, 0], chirp(7, 5))
    assert not broad_rise(data[:1], SFREQ, 30).stands_out
    assert broad_rise(data, SFREQ, 30).interval == pytest.approx((30, 50), abs=2.5)


def test_a_mark_is_measured_where_it_is():
    data = noise() + 3 * noise(1, band=(3, 12), slope=0) * envelope(TIMES, 30, 50)
    on, off = (broad_rise(data, SFREQ, 30, marked) for marked in [(30, 50), (55, 75)])
    assert on.ratio > 5 > 1.2 > off.ratio
    assert broad_rise(data, SFREQ, 30, (2, 80)) is None


def test_background_has_no_contrast():
    assert max(broad_rise(noise(seed, 2), SFREQ, 30).contrast for seed in range(10)) < 1.2
