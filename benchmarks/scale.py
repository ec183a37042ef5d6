"""A day's recording: opening, paging, and four methods. A week's files: opening."""

import shutil
import subprocess
import sys
import tempfile
import time
import timeit
import tracemalloc
from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import psutil

import seizboard as sb
from benchmarks.harness import Row, best_time, long_edf
from seizboard.io.formats.identify import open_file

DAY = 24
ROOT = Path(__file__).parents[1]
# The yardstick is Tracking in release 0.1.0, so that a faster Tracking moves no other goal.
RELEASE = "d2480ae"
# The most that each method may take, in times the yardstick.
GOALS = {"Screening": 2, "SpikeExtraction": 3, "ComponentSelection": 5}
# It uses only what that release offers too.
ANALYSE = """
import sys, time, seizboard as sb
method, recording = getattr(sb, sys.argv[1]), sb.read(sys.argv[2])
inputs = {"target": sb.learn_target(recording, seizure=(60, 130))} if method is sb.Tracking else {}
if method is sb.SpikeExtraction:
    inputs["screening"] = False  # With no focus accepted, the second pass would be left out.
start = time.perf_counter()
assert method(recording, **inputs).result.summary
print(time.perf_counter() - start)
"""


def cost(method: str, hours: float, source: Path = ROOT) -> tuple[float, float]:
    """Seconds, and the whole process's peak memory in MB, with the package in `source`."""
    command = [sys.executable, "-c", ANALYSE, method, str(long_edf(hours))]
    with psutil.Popen(command, cwd=source, stdout=subprocess.PIPE) as process:
        peak = 0
        while process.poll() is None:
            peak = max(peak, process.memory_info().rss)
            time.sleep(0.02)
        return float(process.stdout.read()), peak / 1e6


def released_tracking() -> float | None:
    """Seconds for a day. None where the project's history is not at hand."""
    with tempfile.TemporaryDirectory() as folder:
        archive = Path(folder) / "release.zip"
        command = ["git", "archive", f"--output={archive}", RELEASE, "seizboard"]
        try:
            subprocess.run(command, cwd=ROOT, check=True, capture_output=True)
        except (OSError, subprocess.CalledProcessError):
            return None
        shutil.unpack_archive(archive, folder)
        cost("Tracking", 0.2, Path(folder))  # Compiles the kernels.
        return cost("Tracking", DAY, Path(folder))[0]


def analyse_day() -> Iterator[Row]:
    yardstick = released_tracking()
    for method in ("Tracking", *GOALS):
        cost(method, 0.2)  # Compiles the kernels.
        (short, small), (long, large) = cost(method, DAY / 10), cost(method, DAY)
        row = Row(f"`{method}`, 24 h", f"{long:.1f} s", "Tracking in 0.1.0: needs a full git clone")
        if yardstick:
            row = replace(row, peer=f"Tracking in 0.1.0: {yardstick:.1f} s")
        if yardstick and (most := GOALS.get(method)):
            ratio = long / yardstick
            row = replace(row, goal=f"{most}× ({ratio:.1f})", met=ratio <= most)
        yield row
        yield Row(
            "… beside a tenth of that",
            f"{long:.1f} s, {large:.0f} MB",
            f"2.4 h: {short:.1f} s, {small:.0f} MB",
            f"12× the time ({long / short:.1f}), 1.3× the memory ({large / small:.2f}), 1 GB",
            long <= 12 * short and large <= min(1.3 * small, 1000),
        )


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
        f"2× the headers ({week / headers:.1f})",
        week <= 2 * headers and not held,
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
    yield from analyse_day()
