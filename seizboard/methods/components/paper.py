"""Score independent components by Ω and SVF, and choose among them (Faul et al. 2005)."""

import numpy as np

# Medians this close, as a ratio of the two clusters' means, are one cluster.
_MIN_CLUSTER_RATIO = 1.1


def noise_cluster(omega: np.ndarray) -> np.ndarray:
    """Which median Ω fall in the high one of two clusters; none, if there are not two.

    In one dimension the best 2-means split is found exactly, by trying every cut.
    """
    ordered = np.sort(omega)
    below = np.arange(1, len(omega))
    if not len(below):
        return np.zeros(len(omega), bool)
    sums = np.cumsum(ordered)[:-1]
    low, high = sums / below, (ordered.sum() - sums) / below[::-1]
    cut = np.argmax(below * below[::-1] * (high - low) ** 2)
    return (omega > ordered[cut]) & (high[cut] > _MIN_CLUSTER_RATIO * low[cut])


def sum_of_measures(omega: np.ndarray, svf_variance: np.ndarray, noise: np.ndarray) -> np.ndarray:
    """Each measure scaled to 0-1 over the components that are not noise, added; NaN for noise."""
    totals = np.full(len(omega), np.nan)
    totals[~noise] = _scaled(omega[~noise]) + _scaled(svf_variance[~noise])
    return totals


def below_threshold(scores: np.ndarray, threshold: float) -> np.ndarray:
    """The components that score under `threshold`, best first. The best is always among them."""
    order = np.argsort(scores, kind="stable")
    return order[: max(int((scores < threshold).sum()), 1)]


def _scaled(values: np.ndarray) -> np.ndarray:
    return (values - values.min()) / (np.ptp(values) or 1.0)
