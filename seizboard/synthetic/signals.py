"""Waveforms of unit size, from which the cases are mixed."""

import numpy as np


def shaped_noise(
    rows: int,
    samples: int,
    sfreq: float,
    rng: np.random.Generator,
    band: tuple[float, float] = (0.3, np.inf),
    slope: float = 0.0,
) -> np.ndarray:
    """Unit-variance noise within `band`, whose power falls as 1/f to the power `slope`."""
    freqs = np.maximum(np.fft.rfftfreq(samples, 1 / sfreq), 1e-3)
    gain = freqs ** (-slope / 2) / np.sqrt(
        (1 + (band[0] / freqs) ** 8) * (1 + (freqs / band[1]) ** 8)
    )
    noise = np.fft.irfft(np.fft.rfft(rng.normal(size=(rows, samples))) * gain, samples)
    return noise / noise.std(1, keepdims=True)


def envelope(times: np.ndarray, start: float, stop: float, ramp: float = 1.0) -> np.ndarray:
    """0 outside the interval, rising to 1 over `ramp` seconds inside each end."""
    return np.clip(np.minimum(times - start, stop - times) / ramp, 0, 1)


def evolving_rhythm(
    times: np.ndarray,
    start: float,
    stop: float,
    frequency: float,
    rng: np.random.Generator,
    slowing: float = 0.3,
    ramp: float = 3.0,
) -> np.ndarray:
    """A seizure rhythm of about unit variance: it builds up, wavers, and slows by `slowing`."""
    sfreq = 1 / (times[1] - times[0])
    jitter, swell = shaped_noise(2, len(times), sfreq, rng, band=(0.05, 0.6))
    rate = np.interp(times, [start, stop], [frequency, frequency * (1 - slowing)])
    phase = 2 * np.pi * np.cumsum(rate * (1 + 0.03 * jitter)) / sfreq
    wave = np.sin(phase) + 0.35 * np.sin(2 * phase + rng.uniform(0, 2 * np.pi))
    return wave / 0.75 * (1 + 0.2 * swell) * envelope(times, start, stop, ramp)
