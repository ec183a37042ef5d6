"""Spike extraction on real EEG: a whole analysis, and the two controls that follow the user."""

from itertools import count

import numpy as np

import seizboard as sb
from benchmarks.harness import Row, best_time, eeg
from seizboard.methods.spikes.simulation import waveform
from seizboard.recording.channels import channel_named
from seizboard.recording.recording import from_array
from seizboard.synthetic.head import focal_field

SFREQ = 250
SECONDS = 60


def measure() -> list[Row]:
    data, names = eeg(SECONDS, SFREQ)
    rng = np.random.default_rng(0)
    lags = np.arange(data.shape[1]) / SFREQ - rng.uniform(1, SECONDS - 1, (20, 1))
    data -= 100e-6 * np.outer(focal_field(names, "T3", rng), waveform("spike-wave", lags).sum(0))
    recording = from_array(data, SFREQ, map(channel_named, names), "Spikes")
    analysis, moves = sb.SpikeExtraction(recording), count()

    def move(name: str, start: float, step: float) -> None:
        # A new value each time, so that no cached result is timed.
        setattr(analysis, name, start + step * (next(moves) % 10))
        _ = analysis.result

    works = {
        f"Spike extraction, {len(names)} channels × {SECONDS} s": (
            lambda: sb.SpikeExtraction(recording).result
        ),
        "… after a new α": lambda: move("alpha", 0.1, 0.05),
        "… after a new threshold": lambda: move("threshold", 4, 0.1),
    }
    return [Row(name, f"{1000 * best_time(work):.1f} ms") for name, work in works.items()]
