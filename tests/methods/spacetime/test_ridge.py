import numpy as np
import pytest

from seizboard.methods.spacetime.ridge import clearest_rhythm
from seizboard.synthetic.signals import envelope, shaped_noise

TIMES = np.arange(80 * 256) / 256


def background(seed=0):
    return shaped_noise(1, len(TIMES), 256, np.random.default_rng(seed), (1, 100), slope=1.5)[0]


def chirp(first, last, start=30, stop=50):
    phase = 2 * np.pi * np.cumsum(np.interp(TIMES, [start, stop], [first, last])) / 256
    return np.sin(phase) * envelope(TIMES, start, stop)


@pytest.mark.parametrize(("first", "last"), [(3, 2), (4, 8), (24, 18), (70, 55)])
def test_follows_a_drifting_rhythm(first, last):
    rhythm = clearest_rhythm(background() + 2 * chirp(first, last), 256)
    assert rhythm.interval == pytest.approx((30, 50), abs=2.5)
    truth = np.interp(rhythm.times, [30, 50], [first, last])
    assert np.median(np.abs(rhythm.frequencies / truth - 1)) < 0.06


def test_prefers_a_new_rhythm_to_standing_alpha_mains_and_muscle():
    standing = 2 * np.sin(2 * np.pi * 10 * TIMES) + np.sin(2 * np.pi * 50 * TIMES)
    muscle = shaped_noise(1, len(TIMES), 256, np.random.default_rng(1), (20, 90))[0]
    x = background() + standing + 3 * muscle * envelope(TIMES, 2, 28) + 1.5 * chirp(6, 5)
    assert 5 <= np.median(clearest_rhythm(x, 256).frequencies) <= 6


def test_a_standing_rhythm_is_found_only_when_asked_for():
    x = background() + 2 * np.sin(2 * np.pi * 6 * TIMES)
    assert clearest_rhythm(x, 256) is None
    assert np.median(clearest_rhythm(x, 256, standing=True).frequencies) == 6


def test_the_search_can_be_confined():
    x = background() + 3 * chirp(8, 6) + chirp(15, 12, 60, 72)
    assert clearest_rhythm(x, 256, within=(55, 80)).interval == pytest.approx((60, 72), abs=2)


def test_background_has_no_rhythm():
    assert [clearest_rhythm(background(seed), 256) for seed in range(10)] == [None] * 10
