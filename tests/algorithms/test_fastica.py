import numpy as np
import pytest
from sklearn.decomposition import FastICA

from seizboard import SeizboardError, progress
from seizboard.algorithms import fastica as module
from seizboard.algorithms.fastica import fastica


def mixture(seed, channels=4):
    rng, t = np.random.default_rng(seed), np.arange(8000)
    sources = np.array([rng.laplace(size=8000), rng.random(8000), np.sin(t / 7), t % 97 == 0])
    return rng.normal(size=(channels, 4)) @ sources, sources


def worst_match(found, truth):
    return np.abs(np.corrcoef(found, truth)[: len(found), len(found) :]).max(0).min()


@pytest.mark.parametrize("seed", range(5))
def test_recovers_a_known_mixture_as_scikit_learn_does(seed):
    data, sources = mixture(seed)
    found = fastica(data, seed=seed, tolerance=1e-6)
    peer = FastICA(random_state=0, tol=1e-6).fit_transform(data.T).T
    assert found.converged
    assert worst_match(found.unmixing @ data, sources) > 0.995
    assert worst_match(found.unmixing @ data, peer) > 0.9999


def test_dependent_channels_give_as_many_sources_as_the_rank():
    data, _ = mixture(0, channels=7)
    found = fastica(data)
    assert found.mixing.shape == (7, 4)
    np.testing.assert_allclose(found.mixing @ found.unmixing @ data, data, atol=1e-9)


def test_every_start_gives_the_same_order_and_sign():
    data, _ = mixture(1)
    one, other = (fastica(data, seed=seed, tolerance=1e-7).mixing for seed in (0, 1))
    np.testing.assert_allclose(one, other, atol=0.01)


def test_says_when_it_has_not_converged():
    found = fastica(np.random.default_rng(0).normal(size=(12, 6000)), max_iterations=5)
    assert (found.converged, found.iterations) == (False, 5)


def test_a_long_run_reports_and_can_be_cancelled(monkeypatch):
    def cancel(label, fraction, partial):
        raise progress.Cancelled

    monkeypatch.setattr(module, "_QUIET_SECONDS", -1)
    with progress.listening(cancel), pytest.raises(progress.Cancelled):
        fastica(mixture(0)[0])


@pytest.mark.parametrize("data", [np.zeros(9), np.zeros((2, 0)), np.full((2, 9), np.nan)])
def test_bad_input_is_refused(data):
    with pytest.raises(SeizboardError, match="finite samples"):
        fastica(data)
