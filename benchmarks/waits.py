"""What a reader waits for, beside a bare Panel app: the start, each page, and each main slider."""

import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from playwright.sync_api import Browser, Page

from benchmarks.browser import (
    arrive,
    await_answer,
    bare_app,
    chromium,
    dashboard,
    settle,
    settled_at,
    slider_latency,
)
from benchmarks.harness import Row, clip_edf, long_edf, slowdown

STARTS = 3
# A reader looks at the traces for this many seconds before turning to a method.
READING = 3
# Every main slider that needs no new decomposition. No value comes twice, so none is cached.
SLIDERS = {
    "Screening": {"Least duration": [9, 10, 11, 12, 13], "Least rise": [3.2, 3.4, 3.6, 3.8, 4]},
    "Tracking": {
        "Start above": [0.86, 0.87, 0.88, 0.89, 0.9],
        "Stay above": [0.71, 0.72, 0.73, 0.74, 0.75],
        "Rhythm": [2.2, 2.4, 2.6, 2.8, 3],
        "Rise": [6.5, 7, 7.5, 8, 8.5],
        "Sustained": [11, 12, 13, 14, 15],
    },
    "Spikes": {
        "α": [0.3, 0.4, 0.5, 0.6, 0.7],
        "Threshold": [3.2, 3.4, 3.6, 3.8, 4],
    },
    "Components": {
        "Score threshold": [1.3, 1.4, 1.5, 1.6, 1.7],
        "Window length": [2.2, 2.4, 2.6],
        "Embedding dimension": [19, 18, 17],
    },
    "Space-time": {"LZ window": [9, 8, 7, 6, 5], "Groups": [3, 4, 5]},
    "Onset": {
        "Rise": [6.5, 7, 7.5, 8, 8.5],
        "Window": [1.2, 1.4, 1.6],
    },
}


def turn_to(page: Page, title: str) -> float:
    page.locator("nav").get_by_role("button", name=title).click()
    await_answer(page)
    return settle(page)


def bare_waits(browser: Browser) -> tuple[float, float]:
    """Seconds to the first paint, and from a slider's move to its paint."""
    began = time.time()
    with bare_app() as (url, _), arrive(browser, url) as page:
        return settled_at(page) - began, slider_latency(page, "Page", list(range(1, 8)))


def page_waits(browser: Browser) -> tuple[float, dict[str, float], dict[str, float]]:
    """Seconds to the first traces, to each page's first answer, and back to each page."""
    began = time.time()
    with dashboard(clip_edf()) as (url, _), arrive(browser, url) as page:
        start = settled_at(page) - began
        time.sleep(READING)
        first, again = ({title: turn_to(page, title) for title in SLIDERS} for _ in range(2))
        return start, first, again


def slider_waits(browser: Browser) -> Iterator[tuple[str, float]]:
    with tempfile.TemporaryDirectory() as folder:
        hour = Path(folder) / "hour.edf"
        hour.hardlink_to(long_edf(1))
        marks = "onset\tduration\teventType\n60\t70\tsz\n"
        hour.with_name("hour_events.tsv").write_text(marks)
        with dashboard(hour) as (url, _), arrive(browser, url) as page:
            settle(page)
            for title, sliders in SLIDERS.items():
                turn_to(page, title)
                for label, values in sliders.items():
                    yield f"{title}: {label}", slider_latency(page, label, values)


def measure() -> Iterator[Row]:
    with chromium() as browser:
        page_waits(browser)  # Compiles the kernels, and brings every file into memory.
        rounds = [(bare_waits(browser), page_waits(browser)) for _ in range(STARTS)]
        bare, ours = zip(*rounds, strict=True)
        bare_start, bare_slider = map(median, zip(*bare, strict=True))
        starts, first, again = zip(*ours, strict=True)
        yield slowdown("`serve FILE` to the first traces", median(starts), "bare", bare_start, 1.2)
        for title in SLIDERS:
            wait = median(visit[title] for visit in first)
            yield slowdown(f"First visit to {title}, 1 min", wait, "bare", bare_start, 0.3)
        for title in SLIDERS:
            wait = median(visit[title] for visit in again)
            yield slowdown(f"Back to {title}", wait, "bare slider", bare_slider, 2)
        for name, wait in slider_waits(browser):
            yield slowdown(f"Slider to paint, 1 h, {name}", wait, "bare slider", bare_slider, 2)
