import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyriemann.geometry.ajd import rjd
from scipy import signal

from seizboard import SeizboardError
from seizboard.algorithms.sobi import lagged_covariances, sobi, sobi_of_blocks
from seizboard.algorithms.whitening import whiten
from seizboard.methods.tracking.paper import unit


def mixture(samples=4000, count=5, seed=0):
    rng = np.random.default_rng(seed)
    resonances = [[1, -1.9 * np.cos(angle), 0.9] for angle in np.linspace(0.2, 2, count)]
    sources = np.array([signal.lfilter([1], a, rng.normal(size=samples)) for a in resonances])
    mixing = rng.normal(size=(count + 3, count))
    data = mixing @ (sources / sources.std(1, keepdims=True))
    return data - data.mean(1, keepdims=True), mixing


def literal_covariances(x, lags):
    n = x.shape[1]
    lagged = np.array([x[:, k:] @ x[:, : n - k].T / (n - k) for k in range(lags + 1)])
    return (lagged + lagged.transpose(0, 2, 1)) / 2


def worst_match(found, truth):
    return np.abs(unit(found).T @ unit(truth)).max(0).min()


def test_recovers_a_known_mixture():
    data, mixing = mixture()
    separation = sobi(data, lags=30, min_variance=0)
    assert separation.converged
    assert separation.mixing.shape == mixing.shape
    assert worst_match(separation.mixing, mixing) > 0.995


@pytest.mark.parametrize(("lags", "blocks"), [(5, 1), (200, 1), (40, 4)])
def test_agrees_with_pyriemann(lags, blocks):
    data, _ = mixture(800 * blocks)
    white, pieces = whiten(np.cov(data, bias=True)), np.split(data, blocks, axis=1)
    rotation, _ = rjd(np.vstack([literal_covariances(white.unmixing @ x, lags) for x in pieces]))
    ours = sobi(data, lags, 0) if blocks == 1 else sobi_of_blocks(pieces, white, lags)
    assert worst_match(ours.mixing, white.mixing @ rotation) > 1 - 1e-8


@given(st.integers(1, 6), st.integers(2, 90), st.integers(1, 89), st.integers(0, 99))
def test_covariances_equal_the_literal_sums(channels, samples, lags, seed):
    x, lags = np.random.default_rng(seed).normal(size=(channels, samples)), min(lags, samples - 1)
    expected = literal_covariances(x, lags)[:, *np.triu_indices(channels)].T
    np.testing.assert_allclose(lagged_covariances(x, lags), expected, atol=1e-10)


@given(st.integers(1, 7), st.integers(-8, 8), st.integers(0, 99))
def test_sources_are_white_and_rebuild_the_data_at_any_scale(count, exponent, seed):
    data = mixture(400, count, seed)[0] * 10.0**exponent
    separation = sobi(data, lags=20, min_variance=0)
    sources = separation.unmixing @ data
    np.testing.assert_allclose(sources @ sources.T / 400, np.eye(count), atol=1e-7)
    np.testing.assert_allclose(separation.mixing @ sources, data, atol=1e-7 * data.std())


def test_directions_under_the_variance_share_are_dropped():
    data = np.random.default_rng(0).normal(size=(3, 5000)) * [[1], [0.2], [0.05]]
    assert sobi(data).mixing.shape == (3, 2)


@pytest.mark.parametrize(
    ("data", "options", "cause"),
    [
        (np.ones(500), {}, "channels, samples"),
        ("text", {}, "channels, samples"),
        (np.full((2, 500), np.nan), {}, "NaN"),
        (np.ones((2, 500)), {}, "flat"),
        (np.eye(3), {}, "do not fit"),
        (np.eye(300), {"lags": 1.5}, "whole number"),
        (np.eye(300), {"min_variance": 2}, "share"),
    ],
)
def test_bad_input_is_named(data, options, cause):
    with pytest.raises(SeizboardError, match=cause):
        sobi(data, **options)
