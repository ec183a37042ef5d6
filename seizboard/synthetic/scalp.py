"""Scalp background and artefacts, in volts as (channels, samples)."""

from collections.abc import Sequence

import numpy as np

from seizboard.synthetic.head import directions, eye_field, focal_field, random_fields
from seizboard.synthetic.signals import envelope, shaped_noise

BACKGROUND_VOLTS = 15e-6


def background(
    names: Sequence[str],
    samples: int,
    sfreq: float,
    rng: np.random.Generator,
    alpha: float = 1.0,
    slope: float = 1.5,
) -> np.ndarray:
    """Many 1/f dipoles, waxing and waning occipital alpha, and amplifier noise."""
    count = 2 * len(names)
    data = random_fields(names, count, rng) @ shaped_noise(count, samples, sfreq, rng, slope=slope)
    data /= data.std()
    peak = rng.uniform(9, 11)
    for side in ("O1", "O2"):
        rhythm = shaped_noise(1, samples, sfreq, rng, band=(peak - 0.5, peak + 0.5))[0]
        data += alpha * np.outer(focal_field(names, side, rng), rhythm)
    return BACKGROUND_VOLTS * (data + 0.08 * rng.normal(size=data.shape))


def blinks(
    names: Sequence[str], samples: int, sfreq: float, rng: np.random.Generator, per_minute: float
) -> np.ndarray:
    """Blinks, and a sideways glance for every third one."""
    times = np.arange(samples) / sfreq
    count = round(per_minute * times[-1] / 60)
    lids, gaze = np.zeros((2, samples))
    for at in rng.uniform(0, times[-1], count):
        near = slice(*np.searchsorted(times, [at - 1, at + 1]))
        lag = times[near] - at
        lids[near] += rng.uniform(120, 220) * np.exp(-((lag / np.where(lag < 0, 0.07, 0.14)) ** 2))
    for at in rng.uniform(0, times[-1], count // 3):
        gaze += rng.choice([-60, 60]) * envelope(times, at, at + rng.uniform(0.4, 1.2), 0.05)
    return 1e-6 * (np.outer(eye_field(names), lids) + np.outer(eye_field(names, True), gaze))


def muscle(
    names: Sequence[str], samples: int, sfreq: float, rng: np.random.Generator, per_minute: float
) -> np.ndarray:
    """Bursts of fast activity, strongest over the temporal muscles."""
    times = np.arange(samples) / sfreq
    tension = np.zeros(samples)
    for at in rng.uniform(0, times[-1], round(per_minute * times[-1] / 60)):
        tension += rng.uniform(20, 50) * envelope(times, at, at + rng.uniform(1, 5), 0.3)
    lateral = 0.15 + 0.85 * directions(names)[:, :1] ** 4
    return 1e-6 * lateral * tension * shaped_noise(len(names), samples, sfreq, rng, band=(20, 90))
