"""Lempel-Ziv curves beside antropy's, and space-time ICA beside scikit-learn's FastICA."""

import time
import timeit
from collections.abc import Callable
from dataclasses import replace

import antropy
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from sklearn.decomposition import FastICA

from benchmarks.harness import Row, eeg, speedup
from seizboard.algorithms.lempel_ziv import lz_curve
from seizboard.methods.spacetime.paper import spacetime_ica

DIMENSION = 95
# The mean of log cosh over a standard normal.
GAUSSIAN = 0.374567
# Two random starts of one solver end about this far apart.
EQUAL_SEPARATION = 0.99


def measure() -> list[Row]:
    data, names = eeg(420, 256)
    pair = data[[names.index("T4"), names.index("C4")]]
    return [_lempel_ziv(pair[0]), _ica(pair - pair.mean(1, keepdims=True))]


def _lempel_ziv(x: np.ndarray) -> Row:
    def ours() -> np.ndarray:
        return lz_curve(x, window=2560, step=256)

    def theirs() -> list[float]:
        windows = sliding_window_view(x, 2560)[::256]
        return [antropy.lziv_complexity(w >= np.median(w), normalize=True) for w in windows]

    np.testing.assert_allclose(ours(), theirs())
    work = "lz_curve, 7 min in 2,560-sample windows every 256, in CPU time"
    return speedup(work, _cpu_time(ours), "antropy, window by window", _cpu_time(theirs), 35)


def _cpu_time(work: Callable[[], object]) -> float:
    """The least of five runs, summed over threads, so that a second core is no advantage."""
    return min(timeit.repeat(work, timer=time.process_time, repeat=5, number=1))


def _ica(pair: np.ndarray) -> Row:
    """One run each, with the same tolerance and limit on iterations: the peer takes minutes."""
    began = time.perf_counter()
    ours = spacetime_ica(pair, DIMENSION).sources
    between = time.perf_counter()
    delays = np.hstack([sliding_window_view(x, DIMENSION) for x in pair])
    theirs = FastICA(max_iter=200, tol=1e-4, random_state=0).fit_transform(delays).T
    ended = time.perf_counter()
    separation = _contrast(ours) / _contrast(theirs)
    work = f"space-time ICA, 2 channels × 7 min, m = {DIMENSION}"
    row = speedup(work, between - began, "scikit-learn FastICA", ended - between, 5)
    return replace(
        row,
        measured=f"{row.measured}, {separation:.1%} of the peer's contrast",
        goal=f"{row.goal} at equal separation",
        met=bool(row.met and separation >= EQUAL_SEPARATION),
    )


def _contrast(sources: np.ndarray) -> float:
    """What both solvers maximise: the sources' summed distance from Gaussian."""
    return sum(
        abs(np.mean(np.logaddexp(s, -s), dtype=float) - np.log(2) - GAUSSIAN) for s in sources
    )
