"""A table's sampling rate and pauses, from its column of times."""

import numpy as np

from seizboard.errors import SeizboardError
from seizboard.io.base.limits import check_sfreq

# The rate, (stored time, true time) after each pause, and notes.
Timing = tuple[float, list[tuple[float, float]], list[str]]

# Wireless amplifiers deliver their samples in packets, which come more often than this.
_PACKET_SECONDS = 1.0
# How far a computer's clock may seem to disagree with the amplifier's over a short recording.
_RATE_TOLERANCE = 0.1


def stated_timing(times: np.ndarray, unit: float | None, stated: float, name: str) -> Timing:
    """For a table whose header states a rate, which the times may bear out or not."""
    steps = np.diff(times) if (np.abs(times) < 1e20).all() else np.zeros(1)
    for scale in [unit] if unit else [1.0, 1e-3, 1e-6, 1e-9, 1 / stated]:
        paused = scale * steps > _PACKET_SECONDS
        samples = stated * scale * steps[~paused]
        if not len(samples):
            continue
        if (np.abs(samples - 1) < 0.5).mean() > 0.98 and abs(np.median(samples) - 1) < 0.01:
            return timing(times, scale, stated, name)
        if abs(samples.mean() - 1) < _RATE_TOLERANCE:
            resumed = (np.flatnonzero(paused) + 1).tolist()
            note = (
                f"The times in {name} are uneven, so they give only pauses of over "
                f"{_PACKET_SECONDS:g} s. The rate of {stated:g} Hz is its header's."
            )
            pauses = [(i / stated, float(times[i] - times[0]) * scale) for i in resumed]
            return stated, pauses, [note]
    is_rising = steps.any() and (steps >= 0).all()
    sfreq, pauses, notes = timing(times, unit, None if is_rising else stated, name)
    if sfreq != stated:
        notes.append(
            f"The header of {name} states {stated:g} Hz, but its times give {sfreq:g} Hz, which "
            "was used. Give the rate if that is wrong."
        )
    return sfreq, pauses, notes


def timing(times: np.ndarray, unit: float | None, sfreq: float | None, name: str) -> Timing:
    """The rate and the pauses. Times are rounded, so the rate comes from whole stretches."""
    steps = np.diff(times) if (np.abs(times) < 1e20).all() else np.array([-1.0])
    if (steps < 0).any() or not steps.any():
        if sfreq is None:
            raise SeizboardError(
                f"The times in {name} are not all numbers that rise. Correct them, "
                "or give the rate, as in sfreq=256."
            )
        return sfreq, [], [f"The times in {name} do not rise steadily, and were ignored."]
    usual = float(np.median(steps[steps > 0]))
    # A step may be off by the last digit written, which shows where steps vary or are zero.
    coarse = not steps.all() or (steps > 1.6 * usual).mean() > 0.02
    paused = steps > (2.6 if coarse else 1.6) * usual
    step, notes = float(steps[~paused].mean()), []
    if sfreq is not None:
        # The column may be in any unit, or count samples.
        unit = 1 / (sfreq * step)
    else:
        if unit is None and step > 0.1:
            if step == 1 and not coarse:
                raise SeizboardError(
                    f"The times in {name} rise by 1, so they may be samples or milliseconds. "
                    "Head the column 'time (ms)', or give the rate, as in sfreq=256."
                )
            unit = 1e-3
            notes.append(f"The times in {name} have no unit, and were taken as milliseconds.")
        unit = unit or 1.0
        check_sfreq(name, sfreq := 1 / max(step * unit, 1e-12))
        slack = (paused.sum() + 1) * max(np.ptp(steps[~paused]), 1e-6 * step) / steps[~paused].sum()
        sfreq = float(round(sfreq) if abs(round(sfreq) / sfreq - 1) <= slack + 1e-6 else sfreq)
    resumed = np.flatnonzero(paused) + 1
    return sfreq, [(i / sfreq, float(times[i] - times[0]) * unit) for i in resumed.tolist()], notes
