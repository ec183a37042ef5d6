"""Eigenvalues of many small symmetric matrices at once.

LAPACK spends most of its time on a 20 × 20 matrix waiting for one division after another. Here
the matrices lie side by side along the last axis, so each step is taken for several in one
instruction.
"""

import numpy as np

from seizboard.algorithms._numba import kernel

LANES = 32
_TINY = 1e-150
# An off-diagonal entry counts as zero once its square is this small beside a trace of 1.
_SETTLED = 1e-32
_MAX_SHIFTS = 30


@kernel
def eigenvalues(matrices: np.ndarray) -> np.ndarray:
    """(size, LANES), unsorted, of positive semi-definite (size, size, LANES).

    Reads the lower triangles, and overwrites them.
    """
    size = len(matrices)
    trace = np.full(LANES, _TINY)
    for i in range(size):
        trace += np.abs(matrices[i, i])
    inverse = 1 / trace
    for i in range(size):
        for j in range(i + 1):
            for lane in range(LANES):
                matrices[i, j, lane] *= inverse[lane]
    diagonal, squares = _tridiagonal(matrices)
    for last in range(size - 1, 0, -1):
        for _ in range(_MAX_SHIFTS):
            if squares[last - 1].max() < _SETTLED:
                break
            _shifted_qr(diagonal, squares, last)
    return diagonal * trace


@kernel
def _tridiagonal(a: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Householder's reduction: the diagonal, and the squares of the entries beside it."""
    size = len(a)
    diagonal, squares = np.empty((size, LANES)), np.zeros((size, LANES))
    v, p = np.empty((size, LANES)), np.empty((size, LANES))
    weight, along = np.empty(LANES), np.empty(LANES)
    for n in range(size - 1, 0, -1):
        for i in range(n):
            for lane in range(LANES):
                v[i, lane], p[i, lane] = a[n, i, lane], 0.0
                squares[n - 1, lane] += v[i, lane] ** 2
        for lane in range(LANES):
            diagonal[n, lane], along[lane] = a[n, n, lane], 0.0
            norm = np.copysign(np.sqrt(squares[n - 1, lane]), v[n - 1, lane])
            v[n - 1, lane] += norm
            weight[lane] = 1 / (norm * v[n - 1, lane]) if abs(norm) > 1e-30 else 0.0
        for i in range(n):
            for j in range(i):
                for lane in range(LANES):
                    p[i, lane] += a[i, j, lane] * v[j, lane]
                for lane in range(LANES):
                    p[j, lane] += a[i, j, lane] * v[i, lane]
            for lane in range(LANES):
                p[i, lane] += a[i, i, lane] * v[i, lane]
        for i in range(n):
            for lane in range(LANES):
                p[i, lane] *= weight[lane]
                along[lane] += p[i, lane] * v[i, lane]
        for i in range(n):
            for lane in range(LANES):
                p[i, lane] -= 0.5 * weight[lane] * along[lane] * v[i, lane]
            for j in range(i + 1):
                for lane in range(LANES):
                    a[i, j, lane] -= v[i, lane] * p[j, lane] + p[i, lane] * v[j, lane]
    diagonal[0] = a[0, 0]
    return diagonal, squares


@kernel
def _shifted_qr(d: np.ndarray, e2: np.ndarray, last: int) -> None:
    """One root-free QR step (Pal, Walker & Kahan) on rows 0 to `last`, with Wilkinson's shift."""
    state = np.empty((4, LANES))
    shift, gamma, p, sin2 = 0, 1, 2, 3
    for lane in range(LANES):
        half, coupling = (d[last - 1, lane] - d[last, lane]) / 2, e2[last - 1, lane]
        reach = half + np.copysign(np.sqrt(half * half + coupling) + _TINY, half)
        state[shift, lane] = d[last, lane] - coupling / reach
        state[gamma, lane] = _off_zero(d[0, lane] - state[shift, lane])
        state[p, lane], state[sin2, lane] = state[gamma, lane] ** 2, 0.0
    for i in range(last):
        # The first pass has no entry above it, and writes to the spare last row instead.
        above = e2[i - 1]
        for lane in range(LANES):
            r = state[p, lane] + e2[i, lane]
            above[lane] = state[sin2, lane] * r
            c, s = state[p, lane] / r, e2[i, lane] / r
            old = state[gamma, lane]
            new = _off_zero(c * (d[i + 1, lane] - state[shift, lane]) - s * old)
            d[i, lane] = old + d[i + 1, lane] - new
            state[gamma, lane], state[p, lane], state[sin2, lane] = new, new * new / c, s
    for lane in range(LANES):
        e2[last - 1, lane] = state[sin2, lane] * state[p, lane]
        d[last, lane] = state[shift, lane] + state[gamma, lane]


@kernel
def _off_zero(value: float) -> float:
    """A nudge far below rounding error, which spares the recurrence its special case for zero."""
    return value if abs(value) > 1e-60 else 1e-60
