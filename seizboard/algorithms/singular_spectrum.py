"""Ω (Roberts et al. 1999) and the singular value fraction (Kember & Fowler 1993) of windows."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from seizboard.algorithms._checks import check_counts, checked_signal, window_count
from seizboard.algorithms._numba import kernel
from seizboard.algorithms.eigenvalues import LANES, eigenvalues
from seizboard.errors import SeizboardError


@dataclass(frozen=True)
class Complexity:
    """One value of each for every window."""

    omega: np.ndarray
    svf: np.ndarray


def omega_svf(
    x: ArrayLike,
    window: int = 400,
    step: int = 100,
    dimension: int = 20,
    *,
    lag: int = 1,
    noise_floor: float | None = None,
) -> Complexity:
    """Ω and SVF of each whole window of `x`. `window`, `step` and `lag` count samples.

    With σ the singular values of a window's N × d delay matrix, Ω = 2^H, where H is the entropy
    in bits of σ/Σσ, and SVF = 1 − Σ_{i>k} σᵢ² / ((d − k)·N). k is 1 or, given a `noise_floor`,
    half the number of σ above that share of the largest. A window of zeros has Ω = SVF = 1.

    SVF depends on amplitude: scale the whole of `x` to unit variance first.
    """
    x = checked_signal(x)
    count = window_count(len(x), window, step)
    check_counts(2, dimension=dimension)
    check_counts(1, lag=lag)
    if noise_floor is not None and not 0 <= noise_floor < 1:
        raise SeizboardError(f"noise_floor is {noise_floor!r}. Give a share from 0 up to 1.")
    rows = window - (dimension - 1) * lag
    if rows < 1:
        raise SeizboardError(
            f"{dimension} delays at a lag of {lag} do not fit in a window of {window} samples. "
            "Lengthen the window, or lower the dimension or the lag."
        )
    scale = np.abs(x).max() or 1.0
    squares = _squared_singular_values(x / scale, count, int(step), rows, int(dimension), int(lag))
    squares = np.sort(np.maximum(squares, 0), axis=1)[:, ::-1]
    sigma = np.sqrt(squares)
    shares = sigma / np.maximum(sigma.sum(1, keepdims=True), np.finfo(float).tiny)
    entropy = -(shares * np.log2(np.where(shares > 0, shares, 1))).sum(1)
    k = np.ones(count, int)
    if noise_floor is not None:
        k = np.maximum((sigma > noise_floor * sigma[:, :1]).sum(1) // 2, 1)
    tail = (squares * (np.arange(dimension) >= k[:, None])).sum(1) * scale**2
    return Complexity(2**entropy, 1 - tail / ((dimension - k) * rows))


@kernel
def _squared_singular_values(
    x: np.ndarray, count: int, step: int, rows: int, dimension: int, lag: int
) -> np.ndarray:
    """(windows, dimension), unsorted: the eigenvalues of each delay matrix's Gram matrix."""
    squares = np.empty((count, dimension))
    grams = np.zeros((dimension, dimension, LANES))
    for first in range(0, count, LANES):
        for lane in range(LANES):
            _fill_gram(grams, lane, x[min(first + lane, count - 1) * step :], rows, lag)
        squares[first : first + LANES] = eigenvalues(grams).T[: count - first]
    return squares


@kernel
def _fill_gram(grams: np.ndarray, lane: int, x: np.ndarray, rows: int, lag: int) -> None:
    """The lower triangle. Down a diagonal, each sum differs from the last only at its ends."""
    dimension = len(grams)
    for offset in range(dimension):
        later = x[offset * lag :]
        total = 0.0
        for t in range(rows):
            total += x[t] * later[t]
        grams[offset, 0, lane] = total
        for j in range(1, dimension - offset):
            for t in range(np.uint64((j - 1) * lag), np.uint64(j * lag)):
                entering = t + np.uint64(rows)
                total += x[entering] * later[entering] - x[t] * later[t]
            grams[offset + j, j, lane] = total
