"""Ω (Roberts et al. 1999) and the singular value fraction (Kember & Fowler 1993) of windows."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from seizboard.algorithms._checks import check_counts, checked_signal, window_count
from seizboard.algorithms.eigenvalues import eigenvalues
from seizboard.errors import SeizboardError

# Gram matrices are made this many values at a time, so that a long signal needs little memory.
_BLOCK_VALUES = 2**17
# Fewer windows than this fill too few lanes for our own solver to gain on LAPACK.
_MANY_WINDOWS = 32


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
    if window <= (dimension - 1) * lag:
        raise SeizboardError(
            f"{dimension} delays at a lag of {lag} do not fit in a window of {window} samples. "
            "Lengthen the window, or lower the dimension or the lag."
        )
    settings = int(window), int(step), int(dimension), int(lag), noise_floor
    found = complexity(x[None], *settings, compiled=count >= _MANY_WINDOWS)
    return Complexity(found.omega[0], found.svf[0])


def complexity(
    signals: np.ndarray,
    window: int,
    step: int,
    dimension: int,
    lag: int,
    noise_floor: float | None,
    compiled: bool = False,
) -> Complexity:
    """`omega_svf` of each row, as (signals, windows). The arguments are not checked.

    compiled: use our own solver, which is six times as fast as LAPACK's once it has been compiled.
    """

    def squares_of(block: np.ndarray) -> np.ndarray:
        grams = _grams(block, dimension, lag)
        if compiled:
            rising = np.sort(eigenvalues(grams).T)
        else:
            rising = np.linalg.eigvalsh(grams.transpose(2, 0, 1))
        return np.maximum(rising[:, ::-1], 0).reshape(len(block), -1, dimension)

    scale = np.abs(signals).max() or 1.0
    windows = sliding_window_view(signals / scale, window, axis=1)[:, ::step]
    size = max(_BLOCK_VALUES // (len(signals) * dimension**2), 1)
    blocks = (windows[:, first : first + size] for first in range(0, windows.shape[1], size))
    squares = np.hstack([squares_of(block) for block in blocks])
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
    """(dimension, dimension, windows): the lower triangle of XᵀX for each delay matrix X.

    Its eigenvalues are the σ².
    """
    reach = (dimension - 1) * lag
    delayed = sliding_window_view(windows, windows.shape[-1] - reach, axis=-1)[..., ::lag, :]
    first = np.vecdot(delayed, delayed[..., :1, :]).reshape(-1, dimension)
    grams = np.zeros((dimension, dimension, len(first)))
    grams[:, 0] = first.T
    # Down a diagonal, each sum differs from the last only by what enters and leaves at its ends.
    entering, leaving = (
        end.reshape(-1, reach).T.reshape(dimension - 1, lag, -1)
        for end in (windows[..., -reach:], windows[..., :reach])
    )
    ends = np.ascontiguousarray(np.hstack([entering, leaving]))
    signed = ends * np.repeat([1.0, -1.0], lag)[:, None]
    for row in range(1, dimension):
        change = np.einsum("tn,jtn->jn", signed[row - 1], ends[:row])
        np.add(grams[row - 1, :row], change, out=grams[row, 1 : row + 1])
    return grams
