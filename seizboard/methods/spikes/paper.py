"""One independent component, held near a template map (Phlypo et al.)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from seizboard.algorithms.whitening import Separation

MAX_ITERATIONS = 200


@dataclass(frozen=True)
class ParetoFront:
    """The two objectives at each α, and the spatial filters that reach them.

    kurtosis: (alphas,), the source's excess kurtosis.
    closeness: (alphas,), the cosine between filter and template, after whitening.
    unmixing, mixing: (alphas, channels), each source's filter and map, at unit variance.
    converged: (alphas,).
    """

    alphas: np.ndarray
    kurtosis: np.ndarray
    closeness: np.ndarray
    unmixing: np.ndarray
    mixing: np.ndarray
    converged: np.ndarray

    @property
    def farthest(self) -> int:
        """The paper's choice: the pair of objectives with the largest Euclidean norm."""
        return int(np.hypot(self.kurtosis, self.closeness).argmax())


def correlation_template(data: np.ndarray) -> np.ndarray:
    """Each channel's summed absolute correlations, with their majority sign, in `data`'s units."""
    correlation = np.atleast_2d(np.corrcoef(data))
    majority = np.where(correlation >= 0, 1, -1).sum(1)
    return np.abs(correlation).sum(1) * np.where(majority >= 0, 1, -1) * data.std(1)


def sweep(
    y: np.ndarray,
    white: Separation,
    template: np.ndarray,
    alphas: np.ndarray,
    tick: Callable[[float], None] = lambda fraction: None,
    tolerance: float = 1e-7,
) -> ParetoFront:
    """Iterate w ← α·(E[y·g(wᵀy)] − E[g′(wᵀy)]·w) + (1−α)·sign(wᵀt)·t for every α at once.

    `y` (rank, samples) is the EEG whitened by `white`, t is the template there, and g is tanh.
    """
    y = (y - y.mean(1, keepdims=True)).astype(np.float32)
    t = white.unmixing @ template
    t = t / np.linalg.norm(t) if t.any() else np.eye(len(t))[0]
    w = np.tile(t, (len(alphas), 1))
    moving = np.arange(len(alphas))
    for _ in range(MAX_ITERATIONS):
        tick(1 - len(moving) / len(alphas))
        before = w[moving]
        w[moving] = _update(before, y, t, alphas[moving, None])
        moving = moving[1 - (before * w[moving]).sum(1) > tolerance]
        if not len(moving):
            break
    power = (w.astype(np.float32) @ y) ** 2
    kurtosis = (power**2).mean(1) / power.mean(1) ** 2 - 3
    converged = ~np.isin(np.arange(len(alphas)), moving)
    return ParetoFront(
        alphas, kurtosis, np.abs(w @ t), w @ white.unmixing, w @ white.mixing.T, converged
    )


def _update(w: np.ndarray, y: np.ndarray, t: np.ndarray, alpha: np.ndarray) -> np.ndarray:
    g = np.tanh(w.astype(np.float32) @ y)
    slope = 1 - np.einsum("ij,ij->i", g, g)[:, None] / y.shape[1]
    ica = g @ y.T / y.shape[1] - slope * w
    # FastICA's step reverses w for a peaked source, which would set it against the template.
    ica *= _sign((ica * w).sum(1, keepdims=True))
    w = alpha * ica + (1 - alpha) * _sign(w @ t)[:, None] * t
    return w / np.linalg.norm(w, axis=1, keepdims=True)


def _sign(x: np.ndarray) -> np.ndarray:
    return np.where(x >= 0, 1, -1)
