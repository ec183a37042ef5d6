"""The onset analysis on 256 contacts at 2 kHz: first result, memory, and a new threshold."""

import itertools
import tracemalloc
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import signal

import seizboard as sb
from benchmarks.harness import Row, best_time
from seizboard.methods.onset.simulation import OnsetCase
from seizboard.recording.channels import Channel

CONTACTS, SFREQ = 256, 2000
FIRST_RESULT_GOAL, THRESHOLD_GOAL, MEMORY_GOAL = 5.0, 0.05, 300e6


def large_recording() -> tuple[sb.Recording, float]:
    """Four copies of the simulated grid, read on demand as a file's samples are; and the onset."""
    simulation = OnsetCase(pattern="fast", bad_contact="noise").simulate()
    small = simulation.recording
    data = signal.resample_poly(small.get_data(), SFREQ, round(small.sfreq), axis=1)

    def reader(picks: Sequence[int], first: int, end: int) -> np.ndarray:
        return data[np.mod(picks, len(data)), first:end]

    samples = data.shape[1]
    channels = tuple(Channel(f"G{number + 1}", "ecog") for number in range(CONTACTS))
    large = replace(
        small,
        channels=channels,
        sfreq=SFREQ,
        n_samples=samples,
        reader=reader,
        spans=((0, samples),),
    )
    return large, simulation.inputs["onset"]


def measure() -> list[Row]:
    recording, onset = large_recording()
    work = f"onset, {CONTACTS} contacts at {SFREQ // 1000} kHz"
    first = best_time(lambda: sb.OnsetZone(recording, onset=onset).result, repeats=2)
    analysis = sb.OnsetZone(recording, onset=onset)
    tracemalloc.start()
    _ = analysis.result
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    rows = [
        _row(f"{work}: first result", first, FIRST_RESULT_GOAL, 1, "s"),
        _row(f"{work}: peak memory", peak, MEMORY_GOAL, 1e-6, "MB"),
    ]
    for rule, name in [("agreement", "rise"), ("theta", "threshold"), ("index", "index_threshold")]:
        analysis.rule = rule
        seconds = _new_threshold(analysis, name)
        rows.append(_row(f"{work}: new threshold, {rule} rule", seconds, THRESHOLD_GOAL, 1e3, "ms"))
    return rows


def _new_threshold(analysis: sb.OnsetZone, name: str) -> float:
    # No value comes twice, so the cache never answers.
    values = itertools.count(getattr(analysis, name), getattr(analysis, name) / 100)

    def move() -> object:
        setattr(analysis, name, next(values))
        return analysis.result

    return best_time(move)


def _row(work: str, value: float, goal: float, scale: float, unit: str) -> Row:
    measured, limit = f"{value * scale:.3g} {unit}", f"at most {goal * scale:g} {unit}"
    return Row(work, measured, goal=limit, met=value <= goal)
