"""Match a target's map in a window, and turn the matches into events (Hesse & James 2005)."""

from dataclasses import dataclass

import numpy as np

from seizboard.algorithms.sobi import sobi_of_blocks
from seizboard.algorithms.whitening import whiten

# SOBI's time grows as the fourth power of this. The paper's 1% rule seldom keeps half as many.
MAX_SOURCES = 40
# Volts squared. Anything smaller is rounding error.
FLAT = 1e-22


@dataclass(frozen=True)
class Rule:
    """When windows make an event. The counts are of windows.

    high, low: an event needs a window above `high`, followed by one above `low`.
    lapse: it lasts while no more than this many in a row fail.
    sustain: it counts if this many pass.
    """

    high: float
    low: float
    lapse: int = 0
    sustain: int = 0


def unit(maps: np.ndarray) -> np.ndarray:
    """Each column at unit norm. Zeros stay zeros."""
    return maps / np.maximum(np.linalg.norm(maps, axis=0), np.finfo(maps.dtype).tiny)


def nearest_maps(
    data: np.ndarray, targets: np.ndarray, min_variance: float, lags: int | None
) -> tuple[np.ndarray, bool]:
    """The unit-norm map in `data` nearest each column of `targets`, and whether SOBI converged.

    That is a column of SOBI's mixing matrix or, with no `lags`, the target's projection on the
    whole signal subspace. A flat window gives zeros.
    """
    data = data - data.mean(1, keepdims=True)
    covariance = data @ data.T / data.shape[1]
    if covariance.trace() < FLAT:
        return np.zeros_like(targets), True
    white = whiten(covariance, min_variance, MAX_SOURCES)
    if lags is None:
        axes = unit(white.mixing)
        return unit(axes @ (axes.T @ targets)), True
    separation = sobi_of_blocks([data], white, lags)
    columns = unit(separation.mixing)
    nearest = columns[:, np.abs(columns.T @ targets).argmax(0)]
    return nearest * np.sign((nearest * targets).sum(0)), separation.converged


def detect(
    correlation: np.ndarray, supported: np.ndarray, spans: np.ndarray, rule: Rule
) -> np.ndarray:
    """(events, 2): the first and the last window of each event.

    supported: whether each window has the other evidence that is asked for.
    spans: for each window, the number of the unbroken stretch of data that holds it.
    """
    passing = np.flatnonzero((correlation > rule.low) & supported)
    joined = np.diff(spans[passing]) == 0
    steps = np.diff(passing)
    run = np.r_[0, np.cumsum(~joined | (steps > rule.lapse + 1))]
    triggers = np.flatnonzero((correlation[passing[:-1]] > rule.high) & joined & (steps == 1))
    runs, earliest = np.unique(run[triggers], return_index=True)
    first, last = triggers[earliest], np.searchsorted(run, runs, "right") - 1
    lasting = last - first + 1 >= rule.sustain
    return passing[np.column_stack([first, last])[lasting]]


def merged(events: np.ndarray, spans: np.ndarray, within: int) -> np.ndarray:
    """Join events of one span that have fewer than `within` windows between them."""
    if not len(events):
        return events
    # Events that have grown may overlap, or hold one another.
    first, last = np.minimum.accumulate(events[::-1, 0])[::-1], np.maximum.accumulate(events[:, 1])
    apart = (first[1:] - last[:-1] - 1 >= within) | (spans[first[1:]] != spans[last[:-1]])
    return np.column_stack([first[np.r_[True, apart]], last[np.r_[apart, True]]])


def fit_rule(
    correlation: np.ndarray,
    supported: np.ndarray,
    spans: np.ndarray,
    ictal: np.ndarray,
    start: Rule,
) -> Rule:
    """The thresholds that call the largest share of `ictal` windows, less that of the others.

    Of equally good ones, the strictest.
    """
    worth = np.where(ictal, 1 / max(ictal.sum(), 1), -1 / max((~ictal).sum(), 1))
    total = np.r_[0, np.cumsum(worth)]

    def merit(rule: Rule) -> tuple[float, float, float]:
        first, last = detect(correlation, supported, spans, rule).T
        return round(float((total[last + 1] - total[first]).sum()), 9), rule.low, rule.high

    levels = np.r_[np.arange(50, 99), np.arange(99, 100, 0.2)].round(1) / 100
    rules = [
        Rule(round(float(high), 3), round(float(low), 3), start.lapse, start.sustain)
        for i, low in enumerate(levels)
        for high in levels[i : i + 11]
    ]
    return max(rules, key=merit)
