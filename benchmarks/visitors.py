"""Starting the server, ten visitors at once, and memory after many tabs have closed."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager
from typing import Any

from playwright.sync_api import Browser, Page

from benchmarks.browser import chromium, server
from benchmarks.harness import Row, best_time

# The server frees a closed tab after at most 17 s.
RELEASE_SECONDS = 25


def dashboard(**environment: str) -> AbstractContextManager[Any]:
    return server("seizboard", "serve", "--port", 0, "--no-browser", env=os.environ | environment)


def arrive(browser: Browser, url: str) -> Page:
    page = browser.new_page(viewport={"width": 1280, "height": 720})
    page.set_default_timeout(600_000)
    page.goto(url, wait_until="commit")
    return page


def await_answer(page: Page) -> None:
    page.get_by_role("heading", name="3 seizures").wait_for()


def first_paint(browser: Browser, **environment: str) -> tuple[float, float]:
    """Seconds from the command to the traces, and from a click on Tracking to its answer."""
    start = time.perf_counter()
    with dashboard(**environment) as (url, _):
        page = arrive(browser, url)
        page.locator(".plot-eeg canvas").first.wait_for()
        painted = time.perf_counter()
        page.get_by_role("button", name="Tracking").click()
        await_answer(page)
        page.close()
        return painted - start, time.perf_counter() - painted


def crowd(browser: Browser, url: str, count: int) -> float:
    start = time.perf_counter()
    pages = [arrive(browser, f"{url}?page=tracking") for _ in range(count)]
    for page in pages:
        await_answer(page)
    spent = time.perf_counter() - start
    for page in pages:
        page.close()
    return spent


def measure() -> Iterator[Row]:
    helping = best_time(
        lambda: subprocess.run(
            [sys.executable, "-m", "seizboard", "--help"], capture_output=True, check=True
        )
    )
    yield Row("`seizboard --help`", f"{helping:.2f} s")
    with chromium() as browser, tempfile.TemporaryDirectory() as cache:
        for state in ("cold: no compiled kernels", "warm"):
            paint, answer = first_paint(browser, NUMBA_CACHE_DIR=cache)
            yield Row(
                f"Start to first paint, {state}",
                f"{paint:.1f} s; Tracking answers {answer:.1f} s later",
            )
        with dashboard(NUMBA_CACHE_DIR=cache) as (url, process):

            def settled_memory() -> float:
                time.sleep(RELEASE_SECONDS)
                return process.memory_info().rss / 1e6

            crowd(browser, url, 1)
            alone, together = crowd(browser, url, 1), crowd(browser, url, 10)
            work = "Ten visitors open Tracking at once, their browsers on the same cores"
            yield Row(
                work, f"{together:.0f} s until the last has its answer", f"one: {alone:.1f} s"
            )
            before = settled_memory()
            for _ in range(10):
                crowd(browser, url, 5)
            yield Row(
                "Server memory after 50 more tabs have opened and closed",
                f"{settled_memory():.0f} MB",
                f"before: {before:.0f} MB",
            )
