"""Symmetric FastICA with the tanh nonlinearity (Hyvärinen 1999)."""

import numpy as np

from seizboard.algorithms.whitening import Separation, rotated, whiten


def fastica(
    data: np.ndarray,
    *,
    components: int | None = None,
    seed: int = 0,
    max_iterations: int = 200,
    tolerance: float = 1e-4,
) -> Separation:
    """Separate `data` (channels, samples) into at most `components` independent sources."""
    centred = data - data.mean(1, keepdims=True)
    white = whiten(centred @ centred.T / centred.shape[1], max_rank=components)
    return rotated(white, *fixed_point(white.unmixing @ centred, seed, max_iterations, tolerance))


def fixed_point(
    white: np.ndarray, seed: int, max_iterations: int, tolerance: float
) -> tuple[np.ndarray, int, bool]:
    """Iterate W ← E[g(Wz)zᵀ] − E[g′(Wz)]W on white data; give W, the count, and if it settled."""
    rank, samples = white.shape
    white = white.astype(np.float32, copy=False)
    rotation = _orthogonal(np.random.default_rng(seed).normal(size=(rank, rank)))
    for iteration in range(1, max_iterations + 1):
        g = np.tanh(rotation.astype(np.float32) @ white)
        slope = 1 - np.einsum("ij,ij->i", g, g) / samples
        previous, rotation = (
            rotation,
            _orthogonal(g @ white.T / samples - slope[:, None] * rotation),
        )
        if np.abs(np.abs((rotation * previous).sum(1)) - 1).max() < tolerance:
            return rotation, iteration, True
    return rotation, max_iterations, False


def _orthogonal(matrix: np.ndarray) -> np.ndarray:
    left, _, right = np.linalg.svd(matrix)
    return left @ right
