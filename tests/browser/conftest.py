"""Real servers, driven by the Chromium on PATH."""

import os
import re
import shutil
import subprocess
import sys
import threading
from pathlib import Path

import edfio
import pytest
from playwright.sync_api import expect, sync_playwright

from seizboard.ui.plots.base import LEFT_MARGIN, RIGHT_MARGIN

PATIENCE_MS = 180_000
expect.set_options(timeout=PATIENCE_MS)


def pytest_collection_modifyitems(items):
    for item in items:
        if Path(__file__).parent in item.path.parents:
            item.add_marker(pytest.mark.browser)


@pytest.fixture(scope="module")
def chromium():
    program = next(
        filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None
    )
    if not program:
        give_up = pytest.fail if os.environ.get("SEIZBOARD_REQUIRE_BROWSER") else pytest.skip
        give_up("Chromium is not on PATH")
    with sync_playwright() as playwright:
        flags = ["--disable-background-networking", "--disable-component-update"]
        yield playwright.chromium.launch(executable_path=program, args=flags)


@pytest.fixture
def log():
    """The lines that this test's servers have printed."""
    return []


@pytest.fixture
def launch(log):
    """Start a server from its command line, and give its URL."""
    servers = []

    def start(*command, ready=r"http://\S+", **options):
        server = subprocess.Popen(
            [sys.executable, "-u", "-m", *map(str, command)],
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            **options,
        )
        servers.append(server)
        for line in server.stdout:
            log.append(line)
            if found := re.search(ready, line):
                threading.Thread(target=keep_reading, args=[server], daemon=True).start()
                return found[0]
        pytest.fail("The server did not start:\n" + "".join(log))

    def keep_reading(server):
        for line in server.stdout:
            log.append(line)

    yield start
    for server in servers:
        server.terminate()
        server.wait(60)


@pytest.fixture
def serve(launch, tmp_path):
    def start(*arguments):
        return launch("seizboard", "serve", *arguments, "--port", "0", "--no-browser", cwd=tmp_path)

    return start


@pytest.fixture
def visit(chromium, log):
    """Open a URL as a new visitor. Nothing may fail, and no request may leave the machine."""
    tabs = []

    def open_tab(url, size=(1280, 1100)):
        tabs.append(Tab(chromium.new_context(viewport={"width": size[0], "height": size[1]}), url))
        return tabs[-1]

    yield open_tab
    printed = "".join(log)
    for tab in tabs:
        tab.page.context.close()
    assert [fault for tab in tabs for fault in tab.faults] == []
    assert "Traceback" not in printed, printed


@pytest.fixture
def write_edf():
    def write(path, recording, names=None, annotations=()):
        signals = [
            edfio.EdfSignal(1e6 * row, recording.sfreq, label=name, physical_dimension="uV")
            for row, name in zip(
                recording.get_data(), names or recording.channel_names, strict=True
            )
        ]
        edfio.Edf(signals, annotations=[edfio.EdfAnnotation(*a) for a in annotations]).write(path)
        return path

    return write


def in_view_only(page):
    """The pages that were seen earlier stay in the document, where no locator should find them."""
    in_view = page.locator(':not([style*="content-visibility: hidden"] *)')
    for name in ("locator", "get_by_text", "get_by_label", "get_by_title", "get_by_role"):
        find = getattr(page, name)
        setattr(page, name, lambda *a, find=find, **k: find(*a, **k).and_(in_view))
    return page


class Tab:
    def __init__(self, context, url):
        self.faults = []
        context.grant_permissions(["clipboard-read", "clipboard-write"])
        context.route(
            lambda url: (
                not re.match(r"\w+://(localhost|127\.0\.0\.1)[:/]|data:|blob:|file:.*html$", url)
            ),
            self._refuse,
        )
        self.page = page = in_view_only(context.new_page())
        page.set_default_timeout(PATIENCE_MS)
        page.on("pageerror", lambda error: self.faults.append(f"script error: {error}"))
        page.goto(url)
        self.answer = page.locator("h2").first
        self.toast = page.locator(".toast")

    def _refuse(self, route):
        self.faults.append(f"request to {route.request.url}")
        route.abort()

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def press(self, key):
        self.page.locator("[data-keys]").wait_for(state="attached")
        self.page.keyboard.press(key)

    def turn_to(self, name):
        self.page.locator("nav").get_by_role("button", name=name).click()
        expect(self.page.locator("nav [aria-pressed=true]")).to_have_text(name)

    def open(self, *steps):
        self.button("Open").click()
        for step in steps:
            self.page.get_by_role("cell", name=step, exact=True).click()

    def drop(self, *paths):
        self.page.locator("input[type=file]").set_input_files(paths)

    def take_tool(self, name):
        self.button(name).click()
        expect(self.button(name)).to_have_attribute("aria-pressed", "true")

    def unfold(self):
        self.button("More evidence ▾").click()
        self.button("More evidence ▴").wait_for()

    def slider(self, label):
        return self.page.locator(".bk-input-group", has_text=re.compile(f"^{label}( \\(|:)")).first

    def slide(self, label, *fractions):
        """Take the handle and move it through these places along the track."""
        self.slider(label).locator(".noUi-handle").first.hover()
        track = self.slider(label).locator(".noUi-base").bounding_box()
        self.page.mouse.down()
        for fraction in fractions:
            self.page.mouse.move(track["x"] + fraction * track["width"], track["y"], steps=3)
        self.page.mouse.up()

    def point(self, plot, x, y=0.5):
        """The pixel at these shares of the plot's frame."""
        figure = self.page.locator(f".plot-{plot}")
        figure.scroll_into_view_if_needed()
        box = figure.bounding_box()
        width = box["width"] - LEFT_MARGIN - RIGHT_MARGIN
        return box["x"] + LEFT_MARGIN + x * width, box["y"] + y * (box["height"] - 22)

    def click(self, plot, x, y=0.5):
        self.page.mouse.click(*self.point(plot, x, y))

    def drag(self, plot, start, stop, pause_ms=0):
        self.page.mouse.move(*self.point(plot, start))
        self.page.mouse.down()
        self.page.wait_for_timeout(pause_ms)
        self.page.mouse.move(*self.point(plot, stop), steps=5)
        self.page.mouse.up()

    def expect_shown(self, plot, start, stop, tolerance=0.01):
        """Wait until the browser's own axis spans this."""
        self.page.wait_for_function(
            """([name, start, stop, tolerance]) => {
                const plots = [...(window.Bokeh?.index.all_views() ?? [])]
                const axis = plots.find(({ model, el }) =>
                    model.css_classes?.includes?.(name) && el.checkVisibility())?.model.x_range
                return axis && Math.hypot(axis.start - start, axis.end - stop) < tolerance
            }""",
            arg=[f"plot-{plot}", start, stop, tolerance],
        )

    def download(self, title, folder):
        self.page.get_by_text("Export ▾").click()
        with self.page.expect_download() as download:
            self.page.get_by_role("button", name=title).click()
        path = folder / download.value.suggested_filename
        download.value.save_as(path)
        return path

    def reload_once_kept(self, text):
        self.page.wait_for_function(
            "(text) => sessionStorage['seizboard-state']?.includes(text)", arg=text
        )
        self.page.reload()
