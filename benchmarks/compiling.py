"""The five published methods' first results in a new process, with nothing compiled and after."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator

import numpy as np

import seizboard as sb
from benchmarks.harness import Row, eeg
from seizboard.methods.onset.simulation import OnsetCase
from seizboard.recording.channels import channel_named
from seizboard.recording.recording import from_array

GOAL, REPEATS = 1.5, 3
SECONDS, SFREQ, SEIZURE = 60, 256, (15, 55)


def first_results() -> float:
    """Seconds from a clip that is open, with the methods imported, to their five results."""
    # The real EEG has a minute of background, and then a seizure.
    data, names = eeg(2 * SECONDS, SFREQ)
    clip = from_array(data[:, -SECONDS * SFREQ :], SFREQ, map(channel_named, names), "Clip")
    grid, unaided = OnsetCase().simulate(), (sb.SpikeExtraction, sb.ComponentSelection)
    learn, track, isolate, locate = sb.learn_target, sb.Tracking, sb.SpaceTimeICA, sb.OnsetZone
    start = time.perf_counter()
    analyses = [
        track(clip, target=learn(clip, seizure=SEIZURE)),
        *(method(clip) for method in unaided),
        isolate(clip),
        locate(grid.recording, **grid.inputs),
    ]
    assert all(analysis.result.summary for analysis in analyses)
    return time.perf_counter() - start


def cold_and_warm() -> list[tuple[float, float]]:
    """Seconds for the results, and for the whole process: with an empty cache, and then again."""
    command, times = [sys.executable, "-m", "benchmarks.compiling"], []
    with tempfile.TemporaryDirectory() as cache:
        for _ in range(2):
            start = time.perf_counter()
            output = subprocess.check_output(command, env={**os.environ, "NUMBA_CACHE_DIR": cache})
            times.append((float(output), time.perf_counter() - start))
    return times


def measure() -> Iterator[Row]:
    quickest = np.min([cold_and_warm() for _ in range(REPEATS)], axis=0)
    works = "Five first results on 1 min, nothing compiled", "… with the start of Python"
    for work, (cold, warm) in zip(works, quickest.T.tolist(), strict=True):
        goal = f"{GOAL:g}× ({cold / warm:.2f})"
        yield Row(work, f"{cold:.1f} s", f"compiled: {warm:.1f} s", goal, cold <= GOAL * warm)


if __name__ == "__main__":
    print(first_results())
