import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from seizboard.methods.spikes.eye_cleaning import EyeRule, eye_activity, eye_fields, likeness
from seizboard.synthetic.head import TEN_TWENTY, directions, eye_field

HOP = 50
DICTIONARY = eye_fields(directions(TEN_TWENTY))
DICTIONARY -= DICTIONARY.mean(0)
NOTHING = np.empty((len(TEN_TWENTY), 0))


def bump(at, width):
    return np.exp(-(((np.arange(20 * HOP) - at) / width) ** 2))


@pytest.mark.parametrize("sideways", [False, True])
def test_the_dictionary_matches_the_eyes_of_a_spherical_head(sideways):
    field = eye_field(TEN_TWENTY, sideways)
    assert likeness(field - field.mean(), DICTIONARY) > 0.95


@given(st.integers(0, 1000), st.floats(0.5, 0.99))
def test_it_equals_an_svd_of_every_window(seed, match):
    rng = np.random.default_rng(seed)
    data = rng.normal(size=(19, 20 * HOP))
    for at in rng.uniform(0, 20 * HOP, 5):
        data += np.outer(DICTIONARY[:, rng.integers(3)] + rng.normal(size=19), bump(at, 20))
    expected, taper = np.zeros_like(data), np.hanning(4 * HOP + 1)[1::2]
    for start in range(0, 19 * HOP, HOP):
        u, s, vt = np.linalg.svd(data[:, start : start + 2 * HOP], full_matrices=False)
        if max(abs(u[:, 0] @ d) / np.linalg.norm(d) for d in DICTIONARY.T) >= match:
            expected[:, start : start + 2 * HOP] += s[0] * np.outer(u[:, 0], vt[0] * taper)
    actual = eye_activity(data, EyeRule(DICTIONARY, HOP, match, NOTHING))
    np.testing.assert_allclose(actual, expected, atol=1e-8)


def test_a_spared_map_stays_while_blinks_go():
    spike_map = DICTIONARY[:, 0] * np.where(np.array(TEN_TWENTY) == "Fp1", 0.4, 1)
    blink, spike = np.outer(DICTIONARY[:, 0], bump(250, 20)), np.outer(spike_map, bump(700, 4))
    greedy = eye_activity(blink + spike, EyeRule(DICTIONARY, HOP, 0.9, NOTHING))
    sparing = eye_activity(blink + spike, EyeRule(DICTIONARY, HOP, 0.9, spike_map[:, None]))
    np.testing.assert_allclose(greedy, blink + spike, atol=1e-6)
    np.testing.assert_allclose(sparing, blink, atol=1e-6)
