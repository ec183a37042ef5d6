"""Symmetric FastICA with the tanh nonlinearity (Hyvärinen 1999)."""

import time
from collections.abc import Iterator

import numpy as np

from seizboard import progress
from seizboard.algorithms.whitening import Separation, rotated, whiten
from seizboard.errors import SeizboardError

# A quicker run is one small part of its caller's progress, and says nothing itself.
_QUIET_SECONDS = 0.25
# Samples are taken this many values at a time, so that each block stays in the cache.
_BLOCK_VALUES = 2**17
_STRIDES = (7, 3)
_SAMPLES_PER_SOURCE = 40
_MOMENTUM = 0.85
_DAMPING = 0.4


def fastica(
    data: np.ndarray,
    *,
    components: int | None = None,
    seed: int = 0,
    max_iterations: int = 200,
    tolerance: float = 1e-4,
) -> Separation:
    """Separate `data` (channels, samples) into at most `components` independent sources."""
    if np.ndim(data) != 2 or not np.size(data) or not np.isfinite(data).all():
        raise SeizboardError("ICA needs finite samples as (channels, samples). Leave out any gaps.")
    centred = data - data.mean(1, keepdims=True)
    white = whiten(centred @ centred.T / centred.shape[1], max_rank=components)
    return rotated(white, *fixed_point(white.unmixing @ centred, seed, max_iterations, tolerance))


def fixed_point(
    white: np.ndarray, seed: int, max_iterations: int, tolerance: float
) -> tuple[np.ndarray, int, bool]:
    """Iterate W ← E[g(Wz)zᵀ] − E[g′(Wz)]W on white data; give W, the count, and if it settled.

    Ample data are thinned for the first iterations, which only have to get near. The last ones,
    and the test of convergence, use every sample.
    """
    rank, samples = white.shape
    white = white.astype(np.float32, copy=False)
    rotation = _orthogonal(np.random.default_rng(seed).normal(size=(rank, rank)))
    strides = [stride for stride in _STRIDES if samples >= stride * rank * _SAMPLES_PER_SOURCE]
    began, count = time.monotonic(), 0
    for stride in [*strides, 1]:
        iterates = _iterates(rotation, white if stride == 1 else _thinned(white, stride))
        change = np.inf
        for _ in range(max_iterations - count if stride == 1 else max_iterations // 4):
            rotation, change = next(iterates)
            count += 1
            if change < tolerance:
                break
            if time.monotonic() - began > _QUIET_SECONDS:
                progress.report("FastICA", count / max_iterations)
    return rotation, count, change < tolerance


def _iterates(rotation: np.ndarray, white: np.ndarray) -> Iterator[tuple[np.ndarray, float]]:
    """Each new W, and how far the update turned it.

    On EEG the plain iteration creeps along in some rows and swings to and fro in others. So each
    update starts a little ahead in a row whose last two steps agree, and a little behind in one
    whose steps are opposed. The fixed points are the same.
    """
    start, heading = rotation, np.zeros_like(rotation)
    while True:
        updated = _update(start, white)
        cosines = np.vecdot(updated, start)
        updated[cosines < 0] *= -1
        yield updated, float(1 - np.abs(cosines).min())
        step = updated - rotation
        previous, heading = heading, step / (np.linalg.norm(step, axis=1, keepdims=True) + 1e-30)
        agreement = np.vecdot(heading, previous)[:, None]
        lead = agreement * np.where(agreement > 0, _MOMENTUM, _DAMPING)
        start, rotation = _orthogonal(updated + lead * step), updated


def _thinned(white: np.ndarray, stride: int) -> np.ndarray:
    """Every `stride`-th sample, made white again with the least possible turn."""
    part = np.ascontiguousarray(white[:, ::stride])
    variances, axes = np.linalg.eigh(part @ part.T / part.shape[1])
    # The samples left out may be all that a source has: a lone spike, say.
    return (axes / np.sqrt(np.maximum(variances, 1e-2)) @ axes.T) @ part


def _update(rotation: np.ndarray, white: np.ndarray) -> np.ndarray:
    rank, samples = white.shape
    weights, size = rotation.astype(np.float32), max(_BLOCK_VALUES // rank, 1024)
    moments, squares = np.zeros((rank, rank)), np.zeros(rank)
    for first in range(0, samples, size):
        block = white[:, first : first + size]
        g = weights @ block
        np.tanh(g, out=g)
        moments += g @ block.T
        squares += np.vecdot(g, g)
    return _orthogonal(moments / samples - (1 - squares / samples)[:, None] * rotation)


def _orthogonal(matrix: np.ndarray) -> np.ndarray:
    left, _, right = np.linalg.svd(matrix)
    return left @ right
