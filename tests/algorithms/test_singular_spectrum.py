import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from seizboard import SeizboardError
from seizboard.algorithms.singular_spectrum import complexity, omega_svf


def by_svd(x, window, step, dimension, lag=1, floor=None):
    rows, found = window - (dimension - 1) * lag, []
    for at in range(0, len(x) - window + 1, step):
        delays = np.array([x[at + k * lag :][:rows] for k in range(dimension)]).T
        sigma = np.linalg.svd(delays, compute_uv=False)
        shares = sigma[sigma > 0] / sigma.sum()
        k = 1 if floor is None else max((sigma > floor * sigma[0]).sum() // 2, 1)
        svf = 1 - (sigma[k:] ** 2).sum() / ((dimension - k) * rows)
        found.append((2 ** -(shares * np.log2(shares)).sum(), svf))
    return np.transpose(found)


@given(
    st.integers(0, 99),
    st.integers(2, 30),
    st.integers(1, 4),
    st.integers(20, 300),
    st.sampled_from([None, 0.05]),
)
def test_equals_a_plain_svd(seed, dimension, lag, step, floor):
    x = np.random.default_rng(seed).normal(size=1500).cumsum() / 10
    found = omega_svf(x, 200, step, dimension, lag=lag, noise_floor=floor)
    expected = by_svd(x, 200, step, dimension, lag, floor)
    np.testing.assert_allclose([found.omega, found.svf], expected, rtol=1e-7, atol=1e-9)


@pytest.mark.parametrize(
    "x", [np.ones(900), np.sin(np.arange(900)), np.eye(900)[450], np.arange(900) % 2.0]
)
@pytest.mark.parametrize("step", [100, 10])
def test_degenerate_signals_equal_a_plain_svd(x, step):
    found = omega_svf(x, step=step)
    np.testing.assert_allclose([found.omega, found.svf], by_svd(x, 400, step, 20), rtol=1e-5)


def test_a_huge_artefact_leaves_other_windows_exact():
    x = np.random.default_rng(0).normal(size=3000)
    x[50] = 1e9
    np.testing.assert_allclose(omega_svf(x).omega[1:], by_svd(x, 400, 100, 20)[0, 1:])


@pytest.mark.parametrize("compiled", [False, True])
def test_many_long_signals_at_once_equal_a_plain_svd_of_each(compiled):
    signals = np.random.default_rng(0).normal(size=(3, 4000)) * [[1], [1e-3], [50]]
    found = complexity(signals, 100, 10, 20, 2, None, compiled)
    expected = np.stack([by_svd(x, 100, 10, 20, 2) for x in signals], axis=1)
    np.testing.assert_allclose([found.omega, found.svf], expected, rtol=1e-7)


@pytest.mark.parametrize(
    ("settings", "cure"),
    [
        ({"dimension": 1}, "at least 2"),
        ({"lag": 30}, "Lengthen the window"),
        ({"window": 2000}, "Shorten the window"),
        ({"noise_floor": 2}, "share"),
    ],
)
def test_bad_settings_are_refused(settings, cure):
    with pytest.raises(SeizboardError, match=cure):
        omega_svf(np.ones(1000), **settings)
