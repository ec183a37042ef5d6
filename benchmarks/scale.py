"""A day's recording: opening, paging, and three methods. A week's files: opening."""

import subprocess
import sys
import tempfile
import time
import timeit
import tracemalloc
from collections.abc import Callable, Iterator
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import psutil

import seizboard as sb
from benchmarks.harness import Row, best_time, long_edf
from seizboard.io.formats.identify import open_file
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


def hourly_files(hours: int, folder: Path) -> list[Path]:
    """Abutting copies of one hour, 42 MB each."""
    content, paths = long_edf(1).read_bytes(), []
    for hour in range(hours):
        start = datetime(2021, 3, 4, 9) + timedelta(hours=hour)
        header = content[:88] + f"{'':80}{start:%d.%m.%y%H.%M.%S}".encode()
        paths.append(folder / f"hour{hour:03}.edf")
        paths[-1].write_bytes(header + content[len(header) :])
    return paths


def open_week(paths: list[Path]) -> Row:
    def cpu_time(work: Callable[[], object]) -> float:
        return min(timeit.repeat(work, timer=time.process_time, repeat=5, number=1))

    def megabytes(paths: list[Path]) -> float:
        tracemalloc.start()
        sb.read(paths)
        _, peak = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return peak / 1e6

    headers = cpu_time(lambda: [open_file(path, None) for path in paths])
    week, day = cpu_time(lambda: sb.read(paths)), cpu_time(lambda: sb.read(paths[:DAY]))
    stay = sb.read(paths)
    assert stay.spans == ((0, 3600 * 256 * len(paths)),)
    held = {file.path for file in psutil.Process().open_files()} & set(map(str, paths))
    return Row(
        f"Open a week in {len(paths)} files",
        f"{1000 * week:.0f} ms, {megabytes(paths):.1f} MB, {len(held)} files held open",
        f"headers alone: {1000 * headers:.0f} ms; a day: {1000 * day:.0f} ms, "
        f"{megabytes(paths[:DAY]):.1f} MB",
        f"about 2× the headers ({week / headers:.1f})",
        week <= 2.5 * headers and not held,
    )


def measure() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        yield open_week(hourly_files(7 * DAY, Path(folder)))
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
