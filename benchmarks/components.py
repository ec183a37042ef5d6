"""Ω and SVF beside antropy's SVD entropy."""

import antropy
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from benchmarks.harness import Row, best_time, eeg, speedup
from seizboard.algorithms.singular_spectrum import omega_svf


def measure() -> list[Row]:
    data, names = eeg(420, 200)
    x = data[names.index("T4")] / data[names.index("T4")].std()

    def ours() -> np.ndarray:
        return omega_svf(x, window=400, step=100, dimension=20).omega

    def theirs() -> np.ndarray:
        windows = sliding_window_view(x, 400)[::100]
        return 2 ** np.array([antropy.svd_entropy(window, order=20) for window in windows])

    np.testing.assert_allclose(ours(), theirs(), rtol=1e-6)
    work = "omega_svf, 7 min in 400-sample windows, d = 20"
    return [speedup(work, best_time(ours), "antropy svd_entropy", best_time(theirs), 15)]
