"""SOBI beside NumPy covariances and pyRiemann's joint diagonaliser."""

import numpy as np
from pyriemann.geometry.ajd import rjd

from benchmarks.harness import Row, best_time, eeg, speedup
from seizboard.algorithms.sobi import TOLERANCE, sobi

SFREQ, WINDOW, LAGS, WINDOWS = 200, 800, 200, 12


def plain_sobi(data: np.ndarray) -> np.ndarray:
    data = data - data.mean(1, keepdims=True)
    variances, axes = np.linalg.eigh(np.cov(data))
    kept = variances >= 0.01 * variances.sum()
    whitening = (axes[:, kept] / np.sqrt(variances[kept])).T
    white = whitening @ data
    lagged = np.array(
        [white[:, k:] @ white[:, : WINDOW - k].T / (WINDOW - k) for k in range(LAGS + 1)]
    )
    rotation, _ = rjd((lagged + lagged.transpose(0, 2, 1)) / 2, eps=TOLERANCE, n_iter_max=1000)
    return rotation.T @ whitening


def measure() -> list[Row]:
    data, _ = eeg(120, SFREQ)
    starts = np.linspace(0, data.shape[1] - WINDOW, WINDOWS).astype(int)
    windows = [data[:, start : start + WINDOW] for start in starts]
    ours = best_time(lambda: [sobi(window, LAGS) for window in windows]) / WINDOWS
    theirs = best_time(lambda: [plain_sobi(window) for window in windows], repeats=2) / WINDOWS
    return [speedup("`sobi`, 4 s window, 200 lags", ours, "NumPy and pyRiemann", theirs, 40)]
