"""The Epileptogenicity Index (Bartolomei, Chauvel & Wendling 2008)."""

import numpy as np

from seizboard.methods.onset.paper import Band, Detection, delays, run_starts

FAST: Band = (12.4, 97)
SLOW: Band = (3.5, 12.4)
# The usual bias and threshold assume a value this often; sums are scaled to match.
CUSTOMARY_STEP = 0.25
# Added to each delay, so that the earliest channel is not divided by zero.
DELAY_OFFSET = 1.0


def energy_ratio(fast: np.ndarray, slow: np.ndarray) -> np.ndarray:
    return np.divide(fast, slow, out=np.zeros_like(fast), where=slow > 0)


def page_hinkley(ratio: np.ndarray, bias: float, step: float, first: int = 0) -> np.ndarray:
    """U − min U, where U sums (ratio − its mean so far − bias) from the point `first` on."""
    mean = np.cumsum(ratio, axis=1, dtype=float) / np.arange(1, ratio.shape[1] + 1)
    excess = (ratio - mean - bias) * (step / CUSTOMARY_STEP)
    excess[:, :first] = 0
    total = np.cumsum(excess, axis=1)
    return total - np.minimum.accumulate(total, axis=1)


def epileptogenicity(
    ratio: np.ndarray, statistic: np.ndarray, times: np.ndarray, threshold: float, span: float
) -> Detection:
    """The ratio summed over `span` seconds from each change, over its delay; the largest is 1.

    A change is dated at the last minimum of U before `statistic` first exceeds `threshold`.
    """
    alarmed = np.logical_or.accumulate(statistic > threshold, axis=1)
    change = np.where((statistic == 0) & ~alarmed, times, times[0]).max(1, keepdims=True)
    epileptic = alarmed[:, -1:] & (change <= times) & (times < change + span)
    index = (ratio * epileptic).sum(1) / (delays(epileptic, times) + DELAY_OFFSET)
    return Detection(statistic, run_starts(epileptic), epileptic, index / (index.max() or 1))
