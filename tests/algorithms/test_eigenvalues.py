import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from seizboard.algorithms.eigenvalues import eigenvalues


def check(matrices):
    expected = np.linalg.eigvalsh(matrices)
    found = np.sort(eigenvalues(np.tril(matrices).transpose(1, 2, 0).copy()).T)
    assert (np.abs(found - expected) <= 1e-13 * expected[:, -1:]).all()


@given(st.integers(2, 40), st.integers(1, 50), st.integers(1, 70), st.integers(0, 99))
def test_equals_lapack_at_any_rank_and_scale(size, rank, count, seed):
    rng = np.random.default_rng(seed)
    factors = rng.normal(size=(count, size, rank)) * 10 ** rng.uniform(-8, 0, (count, 1, rank))
    check(factors @ factors.mT * 10 ** rng.uniform(-100, 100, (count, 1, 1)))


def test_equals_lapack_on_zeros_and_repeated_values():
    blocks = np.kron(np.eye(3), [[2.0, 1], [1, 2]])
    check(np.array([np.zeros((6, 6)), np.eye(6), np.ones((6, 6)), np.diag([0, 1.0] * 3), blocks]))
