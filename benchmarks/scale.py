"""A day's recording: opening, paging, and three methods, each in a process of its own."""

import subprocess
import sys
import time
from collections.abc import Iterator

import numpy as np
import psutil

import seizboard as sb
from benchmarks.harness import Row, best_time, long_edf
from seizboard.registry import installed_methods

DAY = 24


def analyse(key: str, hours: float) -> float:
    recording = sb.read(long_edf(hours))
    inputs = {"target": sb.learn_target(recording, seizure=(60, 130))} if key == "tracking" else {}
    start = time.perf_counter()
    assert installed_methods()[key].analysis_class(recording, **inputs).result.summary
    return time.perf_counter() - start


def cost(key: str, hours: float) -> tuple[float, float]:
    """Seconds, and the whole process's peak memory in MB."""
    long_edf(hours)
    command = [sys.executable, "-m", "benchmarks.scale", key, str(hours)]
    with psutil.Popen(command, stdout=subprocess.PIPE) as process:
        peak = 0
        while process.poll() is None:
            peak = max(peak, process.memory_info().rss)
            time.sleep(0.02)
        return float(process.stdout.read()), peak / 1e6


def measure() -> Iterator[Row]:
    path, rng = long_edf(DAY), np.random.default_rng(0)
    yield Row(
        "Open 24 h × 23 channels × 256 Hz", f"{1000 * best_time(lambda: sb.read(path)):.0f} ms"
    )
    viewing = sb.view(sb.read(path)).viewing
    paging = best_time(lambda: viewing.go_to(rng.uniform(0, 3600 * DAY)))
    yield Row(
        "Turn to any page of it, with its spectrogram (server side)", f"{1000 * paging:.0f} ms"
    )
    for key in ("tracking", "spikes", "components"):
        cost(key, 0.2)  # Compiles the kernels.
        (short, small), (long, large) = cost(key, DAY / 10), cost(key, DAY)
        yield Row(
            f"{installed_methods()[key].title}, 24 h",
            f"{long:.0f} s, {large:.0f} MB",
            f"2.4 h: {short:.1f} s, {small:.0f} MB",
            f"12× the time ({long / short:.1f}), 1.3× the memory ({large / small:.2f}), 1 GB",
            long <= 12 * short and large <= min(1.3 * small, 1000),
        )


if __name__ == "__main__":
    print(analyse(sys.argv[1], float(sys.argv[2])))
