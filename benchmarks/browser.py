"""A server in another process, a Chromium to visit it, and a clock that stops at the last paint."""

import os
import re
import shutil
import socket
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median
from typing import Any

import psutil
from playwright.sync_api import Browser, Page, sync_playwright

Served = tuple[str, psutil.Process]

_IN_VIEW = ':not([style*="content-visibility: hidden"] *)'
ANSWER = f"h2:not(.muted){_IN_VIEW}"

# The frame after the last stroke or the last new text begins once that is on the screen.
_WATCH_PAINTS = """
const watched = (original, name) => {
  let waiting = false
  return function (...given) {
    if (!waiting) {
      waiting = true
      requestAnimationFrame(() => {
        waiting = false
        window[name] = window.painted = performance.now()
      })
    }
    return original.apply(this, given)
  }
}
const canvas = CanvasRenderingContext2D.prototype
canvas.stroke = watched(canvas.stroke, "stroked")
const html = Object.getOwnPropertyDescriptor(Element.prototype, "innerHTML")
Object.defineProperty(Element.prototype, "innerHTML", { ...html, set: watched(html.set, "wrote") })
for (const kind of ["pointerup", "keydown"])
  window.addEventListener(kind, () => (window.asked = performance.now()), true)
"""
# A page that has painted nothing for this many milliseconds is done.
_QUIET = 700
_MOVE_SLIDER = """([title, value]) => {
  const slider = [...Bokeh.index.all_views()].find(
    ({ model, el }) => model.title?.startsWith?.(title) && el.checkVisibility())
  window.asked = performance.now()
  slider.model.value = value
}"""


@contextmanager
def chromium() -> Iterator[Browser]:
    flags = ["--disable-background-networking", "--disable-component-update"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"), args=flags)


@contextmanager
def server(*command: Any, **environment: str) -> Iterator[Served]:
    with subprocess.Popen(
        [sys.executable, "-u", "-m", *map(str, command)],
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        env=os.environ | environment,
    ) as process:
        try:
            found = next(filter(None, (re.search(r"http://\S+", line) for line in process.stdout)))
            yield found[0], psutil.Process(process.pid)
        finally:
            process.kill()  # `panel serve` can miss a gentler signal.


@contextmanager
def dashboard(*files: Path, **environment: str) -> Iterator[Served]:
    """With no work kept from an earlier visit."""
    with tempfile.TemporaryDirectory() as state:
        command = ("seizboard", "serve", *files, "--port", 0, "--no-browser")
        with server(*command, **{"SEIZBOARD_STATE": state} | environment) as served:
            yield served


@contextmanager
def bare_app() -> Iterator[Served]:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    app = Path(__file__).with_name("bare_app.py")
    with server("panel", "serve", app, "--address", "localhost", "--port", port) as served:
        yield served


def arrive(browser: Browser, url: str) -> Page:
    page = browser.new_page(viewport={"width": 1366, "height": 768})
    page.set_default_timeout(120_000)
    page.add_init_script(_WATCH_PAINTS)
    page.goto(url, wait_until="commit")
    return page


def settle(page: Page) -> float:
    """Seconds from the last click or move to the last paint that followed it."""
    done = f"painted > (window.asked ?? 0) && performance.now() - painted > {_QUIET}"
    page.wait_for_function(f"window.stroked && {done}", polling=100)
    return page.evaluate("(painted - (window.asked ?? 0)) / 1000")


def settled_at(page: Page) -> float:
    """When the page was last painted, as `time.time` counts."""
    settle(page)
    return page.evaluate("(performance.timeOrigin + painted) / 1000")


def await_answer(page: Page) -> None:
    """Until a method's page says what it found, and is no longer computing."""
    while True:
        settle(page)
        if page.locator(ANSWER).count() and not page.locator(f"progress{_IN_VIEW}").count():
            return
        page.wait_for_timeout(100)


def slider_latency(page: Page, title: str, values: list[Any]) -> float:
    times = []
    for value in values:
        page.evaluate(_MOVE_SLIDER, [title, value])
        settle(page)
        while page.locator(f"progress{_IN_VIEW}").count():
            page.wait_for_timeout(100)
        times.append(settle(page))
    return median(times)
