"""How far the power at each frequency has risen over that of the minutes before.

Power is (windows, channels, freqs), in µV², from windows of one second, two to a second. The
frequencies are 1, 2, 3... Hz.
"""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from seizboard.algorithms.short_spectra import mean_over

WINDOWS_PER_SECOND = 2
# Seconds. The background is the median of epochs this long, which bursts do not move.
EPOCH = 5
# Seconds. It ends this long before, so that a seizure that builds slowly is not its own.
LAG = 10
# Seconds. With less before it, as at the start, EEG is compared with the first so many.
LEAST_BACKGROUND = 20
# A seizure has a field: about one side's derivations, of which a whole head has eight.
FIELD_CHANNELS = 8
# Decibels. One loose electrode, however loud, counts for no more than this.
MOST_RISE = 20.0
# Of the decibels by which the slowest waves have risen more, this share is taken off.
SLOW_PENALTY = 0.5
# Hertz: alpha and spindles, as wide as a window of one second shows them.
ALPHA = (7, 14)
# Hertz. Seizures are sought up to the first. In the band above, the scalp shows mostly muscle.
HIGHEST, MUSCLE = 20, (25, 30)
# Rises are kept as bytes, in steps of this many decibels.
STEP_DB = 0.25
# So many of the channels that gain most are kept for each second.
LEADERS = 3
# µV². Anything smaller is a flat line.
FLAT = 1e-6


class Rises(NamedTuple):
    """For each second.

    steps: (seconds, freqs), the rise over the field, in `STEP_DB`.
    muscle: (seconds,), the same in the band of muscle.
    leaders: (seconds, LEADERS), the channels that gain most power where it is highest.
    """

    steps: np.ndarray
    muscle: np.ndarray
    leaders: np.ndarray


class Background:
    """Follows a recording, block after block, and holds only its last `memory` seconds."""

    def __init__(self, memory: float) -> None:
        self._memory = memory
        self._times = np.empty(0)
        self._epochs: np.ndarray | None = None

    def of(self, power: np.ndarray, start: float) -> np.ndarray:
        """The background for each window of the next block. NaN where it was flat."""
        size = EPOCH * WINDOWS_PER_SECOND
        firsts = np.arange(0, len(power), size)
        counts = np.diff(firsts, append=len(power))
        epochs = np.add.reduceat(power, firsts) / counts[:, None, None].astype(np.float32)
        epochs[epochs.max(2) < FLAT] = np.nan
        new = start + firsts / WINDOWS_PER_SECOND
        times = np.concatenate([self._times, new])
        # Time runs along the last axis, where sorting is quickest.
        held = np.moveaxis(epochs, 0, 2)
        held = held if self._epochs is None else np.concatenate([self._epochs, held], 2)
        lows = np.searchsorted(times, new - LAG - self._memory)
        highs = np.maximum(np.searchsorted(times, new - LAG), lows + LEAST_BACKGROUND // EPOCH)
        medians = [_median(held[..., low:high]) for low, high in zip(lows, highs, strict=True)]
        self._times, self._epochs = times[lows[-1] :], held[..., lows[-1] :]
        return np.repeat(medians, counts, 0)


def _median(epochs: np.ndarray) -> np.ndarray:
    """Over the last axis, without the flat epochs, which sort to its end."""
    ordered = np.sort(epochs)
    middle = (~np.isnan(ordered[:, 0])).sum(1) // 2
    return ordered[np.arange(len(ordered)), :, middle]


def levelled(power: np.ndarray, freqs: np.ndarray) -> np.ndarray:
    """Each bin with its two neighbours, weighted against the fall of the EEG's spectrum."""
    return mean_over(power * (freqs**2).astype(np.float32), -1, 1)


def rises(power: np.ndarray, usual: np.ndarray, freqs: np.ndarray, sides: np.ndarray) -> Rises:
    """The mean rise of the channels that rise most, in the lower of each second's windows.

    sides: (sides, channels), as masks: the left and the right, or one for all.
    """
    # A channel that is flat, or was, has not risen.
    ratio = np.where(power > FLAT, power / (usual + np.float32(FLAT)), np.nan)
    each = np.clip(10 * np.log10(np.nan_to_num(ratio, copy=False, nan=1)), -MOST_RISE, MOST_RISE)
    field = int(np.clip(power.shape[1] // 2, 1, FIELD_CHANNELS))
    rise = np.sort(np.ascontiguousarray(each.swapaxes(1, 2)))[..., -field:].mean(2)

    # Eyes and movement raise the slowest waves most, and the faster ones only in passing.
    slowest = ndimage.uniform_filter1d(rise[:, :1], 2 * WINDOWS_PER_SECOND, 0)
    rise -= SLOW_PENALTY * np.maximum(slowest - rise, 0)

    # Alpha and spindles come and go as much as a seizure does, but on both sides alike.
    if len(sides) == 2:
        waking = (ALPHA[0] <= freqs) & (freqs <= ALPHA[1])
        left, right = (each[:, side][..., waking].mean(1) for side in sides)
        rise[:, waking] = np.minimum(rise[:, waking], np.abs(left - right))

    rise = _by_second(rise).min(1)
    fast = rise[:, freqs >= MUSCLE[0]]
    muscle = np.maximum(fast.sum(1) / max(fast.shape[1], 1), 0)
    steps, muscle = (_in_steps(values) for values in (rise[:, freqs <= HIGHEST], muscle))

    peaks = less_muscle(steps, muscle).argmax(1)
    at_peak = np.arange(len(rise)), slice(None), slice(None), peaks
    gained = (_by_second(power)[at_peak] - _by_second(usual)[at_peak]).min(1)
    leaders = np.argsort(-gained)[:, : min(LEADERS, field)]
    return Rises(steps, muscle, leaders.astype(np.uint16))


def less_muscle(steps: np.ndarray, muscle: np.ndarray) -> np.ndarray:
    """`steps`, in which beta counts only for what it has risen more than muscle has."""
    brain, beta = steps.copy(), np.s_[:, ALPHA[1] :]
    brain[beta] = _in_steps(STEP_DB * steps[beta] - STEP_DB * muscle[:, None])
    return brain


def _in_steps(decibels: np.ndarray) -> np.ndarray:
    return np.round(np.maximum(decibels, -MOST_RISE) / STEP_DB).astype(np.int8)


def _by_second(windows: np.ndarray) -> np.ndarray:
    return windows.reshape(-1, WINDOWS_PER_SECOND, *windows.shape[1:])
