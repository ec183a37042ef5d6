"""The input of a measure taken in sliding windows, checked."""

from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from seizboard.errors import SeizboardError


def checked_signal(x: ArrayLike) -> np.ndarray:
    try:
        samples = None if np.iscomplexobj(x) else np.asarray(x, dtype=float)
    except (TypeError, ValueError):
        samples = None
    if samples is None:
        raise SeizboardError("The signal is not an array of real numbers. Give its samples.")
    if samples.ndim != 1:
        raise SeizboardError(f"The signal has shape {samples.shape}. Give one channel at a time.")
    if not np.isfinite(samples).all():
        raise SeizboardError("The signal holds NaN or infinity. Give a stretch without gaps.")
    return np.ascontiguousarray(samples)


def check_counts(minimum: int, **counts: int) -> None:
    for name, count in counts.items():
        if not isinstance(count, Integral) or count < minimum:
            raise SeizboardError(f"{name} is {count!r}. Give a whole number, at least {minimum}.")


def window_count(samples: int, window: int, step: int) -> int:
    check_counts(2, window=window)
    check_counts(1, step=step)
    if samples < window:
        raise SeizboardError(
            f"The signal has {samples} samples, fewer than one window of {window}. "
            "Shorten the window."
        )
    return (samples - window) // step + 1
