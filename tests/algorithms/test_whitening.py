import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import ortho_group
from sklearn.decomposition import PCA

from seizboard import SeizboardError
from seizboard.algorithms.whitening import rotated, whiten


@given(st.integers(0, 99), st.integers(1, 6), st.sampled_from([1e-6, 1.0]))
def test_whitens_to_the_rank_as_pca_does(seed, rank, unit):
    rng = np.random.default_rng(seed)
    data = unit * rng.normal(size=(8, rank)) @ rng.normal(size=(rank, 300))
    white = whiten(np.cov(data))
    whitened = white.unmixing @ np.cov(data) @ white.unmixing.T
    np.testing.assert_allclose(whitened, np.eye(rank), atol=1e-8)
    variances = PCA(rank).fit(data.T).explained_variance_
    np.testing.assert_allclose((white.mixing**2).sum(0), variances)


def test_weak_directions_can_be_dropped():
    covariance = np.diag([0.5, 90, 9.5])
    assert whiten(covariance, min_variance=0.01).mixing.shape == (3, 2)
    assert whiten(covariance, max_rank=1).mixing.shape == (3, 1)


def test_order_and_sign_do_not_depend_on_the_solver():
    white, rotation = whiten(np.diag([4.0, 2, 1])), ortho_group.rvs(3, random_state=0)
    shuffled = rotation[[2, 0, 1]] * [[-1], [1], [-1]]
    one, other = rotated(white, rotation, 1, True), rotated(white, shuffled, 1, True)
    np.testing.assert_allclose(one.mixing, other.mixing)
    np.testing.assert_allclose(other.unmixing @ other.mixing, np.eye(3), atol=1e-12)


def test_a_flat_signal_is_refused():
    with pytest.raises(SeizboardError, match="flat"):
        whiten(np.zeros((2, 2)))
