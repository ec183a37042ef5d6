"""Screening on a day, and on a week with hundreds of gaps, each in a process of its own."""

import resource
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

import seizboard as sb
from benchmarks.harness import Row, long_edf

DAY, WEEK, FILE_HOURS = 24, 168, 2.4
# In the week, every half hour ends in a gap of a minute.
STRETCH, GAP = 1800, 60


def repeated(hours: float, gaps: bool) -> sb.Recording:
    """The same file again and again, so that a week takes no more disk."""
    once = sb.read(long_edf(FILE_HOURS))

    def reader(picks: Sequence[int], first: int, end: int) -> np.ndarray:
        low = first % once.n_samples
        high = min(low + end - first, once.n_samples)
        data, rest = once.reader(picks, low, high), first + high - low
        return np.hstack([data, reader(picks, rest, end)]) if rest < end else data

    samples, stretch, gap = (round(s * once.sfreq) for s in (3600 * hours, STRETCH, GAP))
    spans = [(at, at + stretch - gap) for at in range(0, samples, stretch)]
    spans = spans if gaps else [(0, samples)]
    return replace(once, n_samples=samples, reader=reader, spans=tuple(spans))


def screen(hours: float) -> tuple[float, float, float]:
    """CPU seconds for the result and for a slider's move, and the process's peak memory in MB."""
    assert sb.Screening(repeated(0.2, gaps=False)).result.summary  # Compiles the kernels.
    analysis, times = sb.Screening(repeated(hours, gaps=hours > DAY)), [time.process_time()]
    for analysis.min_duration in (8, 12):
        assert analysis.result.summary
        times.append(time.process_time())
    first, again = np.diff(times)
    return first, again, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000


def cost(hours: float) -> list[float]:
    command = [sys.executable, "-m", "benchmarks.screening", str(hours)]
    return [float(word) for word in subprocess.check_output(command).split()]


def measure() -> Iterator[Row]:
    long_edf(FILE_HOURS)
    day, week = cost(DAY), cost(WEEK)
    words = "{:.0f} s of CPU, {:.2f} s after a slider, {:.0f} MB"
    yield Row("Screening, 24 h × 23 channels", words.format(*day))
    yield Row(
        f"Screening, a week with {3600 * WEEK // STRETCH} gaps",
        words.format(*week),
        goal="8× the day's time, 1.3× its memory",
        met=week[0] <= 8 * day[0] and week[2] <= 1.3 * day[2],
    )


if __name__ == "__main__":
    print(*screen(float(sys.argv[1])))
