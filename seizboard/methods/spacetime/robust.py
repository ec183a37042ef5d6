"""Turn space-time filters so that a few of them hold a seizure that ICA has spread over many.

FastICA looks for sources that are not Gaussian. A rhythm alone is flatter than Gaussian and a
burst is more peaked, so a rhythm that fills about half of the stretch is all but invisible to it.
Knowing when the seizure is, or at what frequency, gives the missing directions.
"""

import numpy as np
from scipy import linalg

from seizboard.algorithms.whitening import Separation
from seizboard.methods.spacetime.paper import SpaceTimeSeparation

# Chance alone raises some direction's power by nearly this factor.
_LEAST_RISE = 2.0
# Directions nearly as good as the best are the same rhythm at another phase.
NEAR_BEST = 0.7
# Seconds over which a rhythm's phase is taken to hold.
_COHERENCE = 0.5
_BLOCK = 8192


def slow_axes(sources: np.ndarray, fastest: float, sfreq: float) -> np.ndarray:
    """(axes, sources): the mixtures whose mean frequency is at most `fastest` hertz."""
    lagged = (sources[:, 1:] @ sources[:, :-1].T).astype(float) / sources.shape[1]
    likeness, axes = np.linalg.eigh((lagged + lagged.T) / 2)
    least = np.cos(2 * np.pi * min(fastest / sfreq, 0.5))
    return axes[:, likeness >= min(least, likeness[-1])].T


def rising_axes(sources: np.ndarray, inside: np.ndarray, outside: np.ndarray) -> np.ndarray:
    """(axes, sources): the mixtures whose power rises most from `outside` to `inside`.

    Both give a weight for each sample.
    """
    usual = _covariance(sources, outside) + 1e-4 * np.eye(len(sources))
    rises, axes = linalg.eigh(_covariance(sources, inside), usual)
    return axes[:, rises >= min(_LEAST_RISE, NEAR_BEST * rises[-1])].T[::-1]


def rhythmic_axes(sources: np.ndarray, frequencies: np.ndarray, sfreq: float) -> np.ndarray:
    """(axes, sources): the mixtures that keep closest to `frequencies`, hertz at each sample."""
    carrier = np.exp(-2j * np.pi * np.cumsum(frequencies) / sfreq).astype(np.complex64)
    size = round(_COHERENCE * sfreq)
    pieces = [slice(first, first + size) for first in range(0, sources.shape[1], size)]
    amplitudes = np.array([sources[:, piece] @ carrier[piece] for piece in pieces])
    shares, axes = np.linalg.eigh((amplitudes.conj().T @ amplitudes).real.astype(float))
    return axes[:, shares >= 0.5 * shares[-1]].T[::-1]


def turn_towards(
    ica: SpaceTimeSeparation, axes: np.ndarray
) -> tuple[SpaceTimeSeparation, np.ndarray]:
    """Put `axes` in place of the filters most like them, and say which those are.

    The other filters move as little as keeps all sources uncorrelated.
    """
    axes = np.linalg.qr(axes.T)[0].T
    replaced = linalg.qr(axes, mode="r", pivoting=True)[1][: len(axes)]
    turned = np.isin(np.arange(axes.shape[1]), replaced)
    rotation = np.eye(len(turned)) - axes.T @ axes
    left, _, right = np.linalg.svd(rotation[~turned], full_matrices=False)
    rotation[~turned] = left @ right
    rotation[replaced] = axes * np.copysign(1, axes[np.arange(len(axes)), replaced])[:, None]
    old = ica.separation
    new = Separation(
        old.mixing @ rotation.T, rotation @ old.unmixing, old.iterations, old.converged
    )
    sources = rotation.astype(np.float32) @ ica.sources
    return SpaceTimeSeparation(new, sources, ica.dimension, ica.lag), turned


def _covariance(sources: np.ndarray, weights: np.ndarray) -> np.ndarray:
    total, used = np.zeros((len(sources), len(sources))), np.flatnonzero(weights)
    for first in range(0, len(used), _BLOCK):
        part = used[first : first + _BLOCK]
        weighted = sources[:, part] * np.sqrt(weights[part], dtype=np.float32)
        total += weighted @ weighted.T
    return total / weights.sum()
