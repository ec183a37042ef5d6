"""SOBI (Belouchrani et al. 1997): separate sources by their covariances at many lags."""

import math
from collections.abc import Iterable
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from seizboard.algorithms._checks import check_counts
from seizboard.algorithms._numba import kernel
from seizboard.algorithms.whitening import Separation, rotated, whiten
from seizboard.errors import SeizboardError

MAX_SWEEPS = 1000
# A rotation by fewer radians than this is not worth making.
TOLERANCE = 1e-6
# Covariances of a few seconds each fix no angle even this well.
_COARSE_TOLERANCE = 1e-3


def sobi(data: ArrayLike, lags: int = 200, min_variance: float = 0.01) -> Separation:
    """Separate `data` (channels, samples) into sources that are uncorrelated at lags 0 to `lags`.

    Each channel's mean is removed, and principal components that hold less than `min_variance`
    of the total are dropped. `lags` counts samples.
    """
    samples = _checked(data)
    check_counts(1, lags=lags)
    if not 0 <= min_variance <= 1:
        raise SeizboardError(f"min_variance is {min_variance!r}. Give a share from 0 to 1.")
    if lags >= samples.shape[1]:
        raise SeizboardError(
            f"{lags} lags do not fit in {samples.shape[1]} samples. Give fewer lags or more data."
        )
    samples = samples - samples.mean(1, keepdims=True)
    white = whiten(samples @ samples.T / samples.shape[1], min_variance)
    return sobi_of_blocks([samples], white, int(lags))


def sobi_of_blocks(blocks: Iterable[np.ndarray], white: Separation, lags: int) -> Separation:
    """One separation for the covariances of several zero-mean blocks, all taken together."""
    size = len(white.unmixing)
    matrices = np.empty((size * (size + 1) // 2, 0))
    for block in blocks:
        covariances = lagged_covariances(white.unmixing @ block, lags)
        matrices = _condensed(np.hstack([matrices, covariances]))
    return _diagonalised(matrices, white, TOLERANCE)


def sobi_of_covariances(covariances: np.ndarray, white: Separation) -> Separation:
    """The separation that makes (count, size, size) covariances of whitened data most diagonal."""
    rows, columns = np.triu_indices(len(white.unmixing))
    matrices = _condensed(np.ascontiguousarray(covariances[:, rows, columns].T, float))
    return _diagonalised(matrices, white, _COARSE_TOLERANCE)


def lagged_covariances(data: np.ndarray, lags: int) -> np.ndarray:
    """(pairs, lags + 1): the upper triangle, row by row, of each symmetrised covariance.

    By right-angle convolution: with the later samples as the imaginary part, and the whole turned
    by a quarter of a bin, transforms of half the usual length suffice.
    """
    samples = data.shape[1]
    lags = min(lags, samples - 1)
    length = fft.next_fast_len(max((samples + lags + 1) // 2, 2 * lags), real=True)
    turn, later = _quarter_turn(length), data[:, length:]
    folded = np.zeros((len(data), length), complex)
    folded.real[:, :samples], folded.imag[:, : later.shape[1]] = data[:, :length], later
    spectra = fft.fft(folded * turn, overwrite_x=True)
    conjugates = spectra.conj()
    cospectra = np.concatenate([(row * conjugates[i:]).real for i, row in enumerate(spectra)])
    weights = turn[: lags + 1] / (length * (samples - np.arange(lags + 1)))
    return (fft.rfft(cospectra)[:, : lags + 1] * weights).real


@lru_cache(4)
def _quarter_turn(length: int) -> np.ndarray:
    return np.exp(0.5j * np.pi / length * np.arange(length))


def _checked(data: ArrayLike) -> np.ndarray:
    try:
        samples = None if np.iscomplexobj(data) else np.asarray(data, dtype=float)
    except (TypeError, ValueError):
        samples = None
    if samples is None or samples.ndim != 2 or not samples.size:
        raise SeizboardError("The data are not real numbers as (channels, samples). Give those.")
    if not np.isfinite(samples).all():
        raise SeizboardError("The data hold NaN or infinity. Give a stretch without gaps.")
    return samples


def _condensed(matrices: np.ndarray) -> np.ndarray:
    """At most as many matrices as each has entries, with the very same joint diagonaliser.

    The criterion sees the matrices only through the sums of products of their entries.
    """
    pairs, count = matrices.shape
    if count <= pairs:
        return matrices
    products = matrices @ matrices.T
    products.flat[:: pairs + 1] += 1e-12 * products.trace() + 1e-300
    return np.linalg.cholesky(products)


def _diagonalised(matrices: np.ndarray, white: Separation, tolerance: float) -> Separation:
    size = len(white.unmixing)
    rotation = np.eye(size)
    sweeps = _jacobi(matrices, _pair_numbers(size), rotation, MAX_SWEEPS, tolerance)
    return rotated(white, rotation, sweeps or MAX_SWEEPS, sweeps > 0)


@lru_cache(32)
def _pair_numbers(size: int) -> np.ndarray:
    """Where each entry of a symmetric matrix lies in its upper triangle, taken row by row."""
    numbers, upper = np.empty((size, size), np.uint64), np.triu_indices(size)
    numbers[upper] = numbers.T[upper] = np.arange(len(upper[0]))
    return numbers


@kernel("f8[:, ::1], u8[:, ::1], f8[:, ::1], i8, f8")
def _jacobi(
    matrices: np.ndarray, row: np.ndarray, rotation: np.ndarray, max_sweeps: int, tolerance: float
) -> int:
    """Cardoso and Souloumiac's rotations of (pairs, matrices) and of `rotation`'s rows, in place.

    Gives the number of sweeps, or 0 if they did not settle.
    """
    size, count = len(row), matrices.shape[1]
    for sweep in range(1, max_sweeps + 1):
        settled = True
        for p in range(size - 1):
            for q in range(p + 1, size):
                pp, qq, pq = row[p, p], row[q, q], row[p, q]
                on, off = 0.0, 0.0
                for k in range(count):
                    spread, coupling = matrices[pp, k] - matrices[qq, k], 2 * matrices[pq, k]
                    on += spread * spread - coupling * coupling
                    off += 2 * spread * coupling
                angle = math.atan2(off, on) / 4
                if abs(angle) <= tolerance:
                    continue
                settled = False
                c, s = math.cos(angle), math.sin(angle)
                for k in range(count):
                    a, b, x = matrices[pp, k], matrices[qq, k], matrices[pq, k]
                    shift = s * s * (b - a) + 2 * c * s * x
                    matrices[pp, k], matrices[qq, k] = a + shift, b - shift
                    matrices[pq, k] = c * s * (b - a) + (c * c - s * s) * x
                for i in range(size):
                    u, v = rotation[p, i], rotation[q, i]
                    rotation[p, i], rotation[q, i] = c * u + s * v, c * v - s * u
                    if i != p and i != q:
                        ip, iq = row[i, p], row[i, q]
                        for k in range(count):
                            a, b = matrices[ip, k], matrices[iq, k]
                            matrices[ip, k], matrices[iq, k] = c * a + s * b, c * b - s * a
        if settled:
            return sweep
    return 0
