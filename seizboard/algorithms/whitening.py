"""Whitening to the estimated rank, and the fixed order and sign of separated components."""

from dataclasses import dataclass

import numpy as np

from seizboard.errors import SeizboardError

# A dependent channel leaves only rounding noise, some 80 dB under the strongest direction.
RANK_TOLERANCE = 1e-8


@dataclass(frozen=True)
class Separation:
    """`unmixing @ data` gives unit-variance sources, and `mixing @ sources` gives the data back.

    mixing: (channels, sources). unmixing: (sources, channels).
    """

    mixing: np.ndarray
    unmixing: np.ndarray
    iterations: int = 0
    converged: bool = True


def whiten(
    covariance: np.ndarray, min_variance: float = 0.0, max_rank: int | None = None
) -> Separation:
    """Principal components that each hold at least `min_variance` of the total, largest first."""
    variances, axes = np.linalg.eigh(covariance)
    variances, axes = variances[::-1], axes[:, ::-1]
    if not variances[0] > 0:
        raise SeizboardError("The signal is flat here. Choose a stretch with activity in it.")
    floor = max(min_variance * variances.sum(), RANK_TOLERANCE * variances[0])
    rank = min(max(int((variances >= floor).sum()), 1), max_rank or len(variances))
    scale, axes = np.sqrt(variances[:rank]), axes[:, :rank]
    return Separation(mixing=axes * scale, unmixing=(axes / scale).T)


def rotated(
    white: Separation, rotation: np.ndarray, iterations: int, converged: bool
) -> Separation:
    """Turn whitened axes by `rotation` (sources, axes), into a fixed order and sign.

    The strongest source comes first and each map's largest entry is positive, so components
    stay in place when a parameter moves a little.
    """
    mixing, unmixing = white.mixing @ rotation.T, rotation @ white.unmixing
    order = np.argsort(-(mixing**2).sum(0), kind="stable")
    sign = np.sign(mixing[np.abs(mixing).argmax(0), np.arange(mixing.shape[1])])
    return Separation(
        (mixing * sign)[:, order], (unmixing * sign[:, None])[order], iterations, converged
    )
