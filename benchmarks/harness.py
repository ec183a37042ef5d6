"""Timing, test data, and the row that every benchmark reports."""

import os
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import edfio
import numpy as np

import seizboard as sb
from seizboard.recording.stream import Stream
from seizboard.synthetic import scalp
from seizboard.synthetic.head import TEN_TWENTY

DATA = Path(os.environ.get("SEIZBOARD_TEST_DATA", Path(__file__).parents[2] / "shared")) / "data"
DAY_CHANNELS = (*TEN_TWENTY, "FT9", "FT10", "P9", "P10")


@dataclass(frozen=True)
class Row:
    work: str
    measured: str
    peer: str = ""
    goal: str = ""
    met: bool | None = None


def best_time(work: Callable[[], object], repeats: int = 5) -> float:
    """Seconds for the quickest of several runs, after one that warms up and compiles."""
    work()
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def speedup(work: str, ours: float, peer: str, theirs: float, goal: float) -> Row:
    ratio = theirs / ours
    measured = f"{1000 * ours:.1f} ms, {ratio:.1f}× faster"
    return Row(work, measured, f"{peer}: {1000 * theirs:.0f} ms", f"{goal:g}×", ratio >= goal)


def slowdown(work: str, ours: float, peer: str, theirs: float, goal: float) -> Row:
    def said(seconds: float) -> str:
        return f"{seconds:.1f} s" if seconds >= 1 else f"{1000 * seconds:.0f} ms"

    ratio = ours / theirs
    measured = f"{said(ours)}, {ratio:.2f}×"
    return Row(work, measured, f"{peer}: {said(theirs)}", f"at most {goal:g}×", ratio <= goal)


def eeg(seconds: float, sfreq: float) -> tuple[np.ndarray, list[str]]:
    """Average-referenced scalp EEG: patient PN00's clips end to end, or else a simulation."""
    samples = round(seconds * sfreq)
    if paths := sorted(DATA.glob("siena/PN00-*.edf")):
        streams = [Stream(sb.read(p), sfreq=sfreq, band=(0.5, None), average=True) for p in paths]
        data = np.hstack([stream.read() for stream in streams])
        return data[:, np.arange(samples) % data.shape[1]], streams[0].channel_names
    data = scalp.background(TEN_TWENTY, samples, sfreq, np.random.default_rng(0))
    return data - data.mean(0), list(TEN_TWENTY)


def long_edf(hours: float) -> Path:
    """An EDF of 23 channels at 256 Hz that repeats 12 minutes; kept in the temporary folder."""
    path = Path(tempfile.gettempdir()) / f"seizboard-benchmark-{hours:g}h.edf"
    if path.exists():
        return path
    seconds, sfreq = 720, 256
    data = scalp.background(DAY_CHANNELS, seconds * sfreq, sfreq, np.random.default_rng(0))
    real, names = eeg(seconds, sfreq)
    data[[DAY_CHANNELS.index(name) for name in names]] = real
    signals = [
        edfio.EdfSignal(1e6 * row, sfreq, label=name, physical_dimension="uV")
        for row, name in zip(data, DAY_CHANNELS, strict=True)
    ]
    content = edfio.Edf(signals).to_bytes()
    header_size, repeats = 256 * (1 + len(signals)), round(hours * 3600 / seconds)
    unfinished = path.with_suffix(f".{os.getpid()}")
    with unfinished.open("wb") as file:
        file.write(content[:236] + f"{repeats * seconds:<8}".encode() + content[244:header_size])
        for _ in range(repeats):
            file.write(content[header_size:])
    return unfinished.replace(path)


def clip_edf() -> Path:
    """One minute with a seizure marked from 20 s on; kept in the temporary folder."""
    path, sfreq = Path(tempfile.gettempdir()) / "seizboard-benchmark-clip.edf", 256
    if not path.exists():
        data, names = eeg(100, sfreq)
        signals = [
            edfio.EdfSignal(1e6 * row, sfreq, label=name, physical_dimension="uV")
            for row, name in zip(data[:, 40 * sfreq :], names, strict=True)
        ]
        edfio.Edf(signals, annotations=[edfio.EdfAnnotation(20, 40, "seizure")]).write(path)
    return path
