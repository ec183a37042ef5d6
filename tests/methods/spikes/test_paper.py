import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from seizboard.algorithms.whitening import whiten
from seizboard.methods.spikes.paper import correlation_template, sweep

ALPHAS = np.arange(1, 20) / 20


def mixture(seed=0):
    """One sparse source among five Gaussian ones."""
    rng = np.random.default_rng(seed)
    sources = rng.normal(size=(6, 6000))
    sources[0] = 0.3 * sources[0] + 8 * (rng.random(6000) < 0.02)
    mixing = rng.normal(size=(6, 6))
    data = mixing @ sources
    return data - data.mean(1, keepdims=True), mixing, sources[0]


def front_of(data, template, alphas=ALPHAS):
    white = whiten(np.cov(data, bias=True))
    return sweep(white.unmixing @ data, white, template, alphas)


def test_the_template_is_the_papers_formula():
    data = mixture()[0]
    data /= data.std(1, keepdims=True)
    expected = [
        sum(abs(c) for c in row) * (1 if sum(1 if c >= 0 else -1 for c in row) >= 0 else -1)
        for row in np.corrcoef(data)
    ]
    assert correlation_template(data) == pytest.approx(expected)


def test_a_high_alpha_recovers_the_source_from_a_rough_template():
    data, mixing, source = mixture()
    front = front_of(data, mixing[:, 0] + 0.8 * mixing[:, 1])
    low, high = (np.corrcoef(front.unmixing[i] @ data, source)[0, 1] for i in (0, -1))
    assert low < 0.9 < 0.97 < high
    assert front.farthest == len(ALPHAS) - 1
    assert front.converged.all()


def test_a_point_of_the_front_is_a_fixed_point_of_the_papers_update():
    data, mixing, _ = mixture()
    template = mixing[:, 0] + mixing[:, 2]
    white = whiten(np.cov(data, bias=True))
    y, t = white.unmixing @ data, white.unmixing @ template
    w = front_of(data, template, np.array([0.8])).unmixing[0] @ white.mixing
    ica = (y * np.tanh(w @ y)).mean(1) - (1 - np.tanh(w @ y) ** 2).mean() * w
    step = 0.8 * np.sign(ica @ w) * ica + 0.2 * np.sign(w @ t) * t / np.linalg.norm(t)
    assert step / np.linalg.norm(step) == pytest.approx(w, abs=2e-3)


@given(st.integers(0, 1000))
def test_the_front_trades_closeness_for_kurtosis(seed):
    data, mixing, _ = mixture(seed)
    front = front_of(data, mixing[:, 0] + 0.5 * mixing[:, 1])
    sources = front.unmixing @ data
    assert sources.std(1) == pytest.approx(1)
    assert front.kurtosis == pytest.approx(stats.kurtosis(sources, axis=1), rel=1e-3)
    assert (np.diff(front.closeness) < 1e-4).all()
    assert front.kurtosis[-1] > front.kurtosis[0]
