"""The eigenvalues of very many small symmetric matrices.

On a 20 × 20 matrix, LAPACK mostly waits for one division after another. Here the matrices lie side
by side on the last axis, in lanes, and the processor takes each step for several at once.
"""

import math

import numpy as np

from seizboard.algorithms._numba import kernel

# Beside a trace of 1, an entry off the diagonal is zero once its square is this small.
_SETTLED = 1e-32
# Far below rounding error. It spares the recurrences their special cases for zero.
_NUDGE = 1e-60
# An eigenvalue settles in two or three.
_MAX_SHIFTS = 30


def eigenvalues(matrices: np.ndarray) -> np.ndarray:
    """(size, lanes), unsorted, of positive semi-definite (size, size, lanes).

    Reads the lower triangles, and overwrites them.
    """
    size, _, lanes = matrices.shape
    trace = np.abs(np.einsum("iik->k", matrices)) + 1e-300
    matrices *= 1 / trace
    beside = np.zeros((size, lanes))
    _tridiagonalise(matrices, beside, *np.empty((2, size, lanes)), *np.empty((2, lanes)))
    diagonal = np.einsum("iik->ik", matrices).copy()
    _diagonalise(diagonal, beside, np.empty((6, lanes)))
    return diagonal * trace


@kernel("f8[:, :, ::1], f8[:, ::1], f8[:, ::1], f8[:, ::1], f8[::1], f8[::1]")
def _tridiagonalise(
    a: np.ndarray,
    beside: np.ndarray,
    v: np.ndarray,
    p: np.ndarray,
    weight: np.ndarray,
    along: np.ndarray,
) -> None:
    """Householder's reduction. Row n of `beside` gains the square of the entry left of a[n, n]."""
    size, _, lanes = a.shape
    for n in range(size - 1, 0, -1):
        for i in range(n):
            for k in range(lanes):
                v[i, k] = a[n, i, k]
                beside[n, k] += v[i, k] * v[i, k]
        for k in range(lanes):
            norm = math.copysign(math.sqrt(beside[n, k]), v[n - 1, k])
            v[n - 1, k] += norm
            weight[k] = 1 / (norm * v[n - 1, k]) if norm * norm > _NUDGE else 0.0
            along[k] = 0.0
        for i in range(n):
            for k in range(lanes):
                p[i, k] = a[i, i, k] * v[i, k]
            for j in range(i):
                for k in range(lanes):
                    p[i, k] += a[i, j, k] * v[j, k]
                for k in range(lanes):
                    p[j, k] += a[i, j, k] * v[i, k]
        for i in range(n):
            for k in range(lanes):
                p[i, k] *= weight[k]
                along[k] += p[i, k] * v[i, k]
        for i in range(n):
            for k in range(lanes):
                p[i, k] -= 0.5 * weight[k] * along[k] * v[i, k]
            for j in range(i + 1):
                for k in range(lanes):
                    a[i, j, k] -= v[i, k] * p[j, k] + p[i, k] * v[j, k]


@kernel("f8[:, ::1], f8[:, ::1], f8[:, ::1]")
def _diagonalise(d: np.ndarray, beside: np.ndarray, room: np.ndarray) -> None:
    """Root-free QR steps (Pal, Walker & Kahan) with Wilkinson's shift, until `d` is the answer."""
    size, lanes = d.shape
    shift, gamma, p, sin2, ahead, coupling = room[0], room[1], room[2], room[3], room[4], room[5]
    for last in range(size - 1, 0, -1):
        for _ in range(_MAX_SHIFTS):
            unsettled = 0
            for k in range(lanes):
                square, half = beside[last, k], (d[last - 1, k] - d[last, k]) / 2
                unsettled += square >= _SETTLED
                reach = half + math.copysign(math.sqrt(half * half + square) + _NUDGE, half)
                shift[k] = d[last, k] - square / reach
                first = d[0, k] - shift[k]
                first = first if abs(first) > _NUDGE else _NUDGE
                gamma[k], p[k], sin2[k] = first, first * first, 0.0
            if not unsettled:
                break
            for i in range(last):
                # A loop that read one row and wrote the one above would not vectorise.
                for k in range(lanes):
                    ahead[k], coupling[k] = d[i + 1, k], beside[i + 1, k]
                for k in range(lanes):
                    r, old = p[k] + coupling[k], gamma[k]
                    inverse = 1 / r
                    c, s = p[k] * inverse, coupling[k] * inverse
                    new = c * (ahead[k] - shift[k]) - s * old
                    new = new if abs(new) > _NUDGE else _NUDGE
                    beside[i, k], d[i, k] = sin2[k] * r, old + ahead[k] - new
                    gamma[k], p[k], sin2[k] = new, new * new / c, s
            for k in range(lanes):
                beside[last, k], d[last, k] = sin2[k] * p[k], shift[k] + gamma[k]
