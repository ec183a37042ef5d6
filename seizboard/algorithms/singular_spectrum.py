"""Ω (Roberts et al. 1999) and the singular value fraction (Kember & Fowler 1993) of windows."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from seizboard.algorithms._checks import check_counts, checked_signal, window_count
from seizboard.errors import SeizboardError

# Gram matrices are made this many values at a time, so that a long signal needs little memory.
_BLOCK_VALUES = 2**17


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
    window_count(len(x), window, step)
    check_counts(2, dimension=dimension)
    check_counts(1, lag=lag)
    if noise_floor is not None and not 0 <= noise_floor < 1:
        raise SeizboardError(f"noise_floor is {noise_floor!r}. Give a share from 0 up to 1.")
    if window <= (dimension - 1) * lag:
        raise SeizboardError(
            f"{dimension} delays at a lag of {lag} do not fit in a window of {window} samples. "
            "Lengthen the window, or lower the dimension or the lag."
        )
    found = complexity(x[None], int(window), int(step), int(dimension), int(lag), noise_floor)
    return Complexity(found.omega[0], found.svf[0])


def complexity(
    signals: np.ndarray, window: int, step: int, dimension: int, lag: int, noise_floor: float | None
) -> Complexity:
    """`omega_svf` of each row, as (signals, windows). The arguments are not checked."""
    scale = np.abs(signals).max() or 1.0
    windows = sliding_window_view(signals / scale, window, axis=1)[:, ::step]
    size = max(_BLOCK_VALUES // (len(signals) * dimension**2), 1)
    blocks = (windows[:, first : first + size] for first in range(0, windows.shape[1], size))
    rising = np.hstack([np.linalg.eigvalsh(_grams(block, dimension, lag)) for block in blocks])
    squares = np.maximum(rising[..., ::-1], 0)
    sigma = np.sqrt(squares)
    k = np.ones(squares.shape[:2], int)
    if noise_floor is not None:
        k = np.maximum((sigma > noise_floor * sigma[..., :1]).sum(2) // 2, 1)
    tail = (squares * (np.arange(dimension) >= k[..., None])).sum(2) * scale**2
    rows = window - (dimension - 1) * lag
    return Complexity(omega_of(sigma), 1 - tail / ((dimension - k) * rows))


def omega_of(sigma: np.ndarray) -> np.ndarray:
    """Ω of the singular values along the last axis."""
    shares = sigma / np.maximum(sigma.sum(-1, keepdims=True), np.finfo(float).tiny)
    return 2 ** -(shares * np.log2(np.where(shares > 0, shares, 1))).sum(-1)


def _grams(windows: np.ndarray, dimension: int, lag: int) -> np.ndarray:
    """The lower triangle of XᵀX for each window's delay matrix X. Its eigenvalues are the σ²."""
    *shape, length = windows.shape
    reach = (dimension - 1) * lag
    delayed = sliding_window_view(windows, length - reach, axis=-1)[..., ::lag, :]
    leaving = windows[..., :reach].reshape(*shape, dimension - 1, lag)
    entering = windows[..., -reach:].reshape(*shape, dimension - 1, lag)
    grams = np.empty((*shape, dimension, dimension))
    grams[..., 0] = grams[..., 0, :] = np.vecdot(delayed, delayed[..., :1, :])
    # Down a diagonal, each sum differs from the last only at its ends.
    ends = np.concatenate([entering, leaving], -1)
    grams[..., 1:, 1:] = ends @ np.concatenate([entering, -leaving], -1).mT
    for row in range(1, dimension):
        grams[..., row, 1 : row + 1] += grams[..., row - 1, :row]
    return grams
