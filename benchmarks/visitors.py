"""Ten visitors at once, and the server's memory after many tabs have closed."""

import subprocess
import sys
import time
from collections.abc import Iterator

import psutil
from playwright.sync_api import Browser

from benchmarks.browser import arrive, chromium, dashboard, settle
from benchmarks.harness import Row, best_time, clip_edf, slowdown

# The server frees a closed tab after at most 17 s.
RELEASE_SECONDS = 25
# By then the server has loaded the methods in the background.
LOADING_SECONDS = 5


def crowd(browser: Browser, url: str, server: psutil.Process, count: int) -> tuple[float, float]:
    """Seconds until the last has its answer, and the CPU seconds that the server spent."""
    start, used = time.perf_counter(), sum(server.cpu_times()[:2])
    pages = [arrive(browser, f"{url}?page=tracking") for _ in range(count)]
    for page in pages:
        page.get_by_role("heading", name="1 seizure").wait_for()
    spent = time.perf_counter() - start, sum(server.cpu_times()[:2]) - used
    for page in pages:
        page.close()
    return spent


def first_crowd(browser: Browser, count: int) -> tuple[float, float]:
    """On a server that has shown one page of traces, and has analysed nothing."""
    with dashboard(clip_edf()) as (url, server):
        with arrive(browser, url) as page:
            settle(page)
            time.sleep(LOADING_SECONDS)
        return crowd(browser, url, server, count)


def memory(browser: Browser) -> Row:
    with dashboard(clip_edf()) as (url, server):
        sizes = []
        for count in (2, 10):
            for _ in range(count):
                crowd(browser, url, server, 5)
            time.sleep(RELEASE_SECONDS)
            sizes.append(server.memory_info().rss / 1e6)
    work = "Server memory after 60 tabs have opened and closed"
    return Row(work, f"{sizes[1]:.0f} MB", f"after 10: {sizes[0]:.0f} MB")


def measure() -> Iterator[Row]:
    command = [sys.executable, "-m", "seizboard", "--help"]
    helping = best_time(lambda: subprocess.run(command, capture_output=True, check=True))
    yield Row("`seizboard --help`", f"{helping:.2f} s")
    with chromium() as browser:
        first_crowd(browser, 1)  # Compiles the kernels.
        (alone, alone_cpu), (ten, ten_cpu) = first_crowd(browser, 1), first_crowd(browser, 10)
        work = "Ten visitors open Tracking at once"
        yield slowdown(f"{work}: the server's CPU time", ten_cpu, "one", alone_cpu, 3)
        yield slowdown(f"{work}: with their browsers on the same cores", ten, "one", alone, 3)
        yield memory(browser)
