"""The tutorial's screenshots and the README's picture: from an unmarked stay to its report."""

import io
import os
import re
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image, ImageOps
from playwright.sync_api import Page, expect, sync_playwright

from docs.pictures.excerpts import pn00, write_files

WIDTH, HEIGHT = 1366, 768
REPORT_WIDTH = 780
PATIENCE_MS = 180_000
# Bokeh is idle a moment before its last plots are painted.
PAINT_MS = 2500


def draw(data: Path, out: Path) -> None:
    """`out` is the README's picture. The tutorial's go beside it."""
    expect.set_options(timeout=PATIENCE_MS)
    with TemporaryDirectory() as temporary, sync_playwright() as playwright:
        folder = Path(temporary)
        write_files(pn00(data), folder / "PN00")
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": WIDTH, "height": HEIGHT})
        page.set_default_timeout(PATIENCE_MS)
        with _served(folder) as url:
            page.goto(url)
            shots = dict(_go_the_road(page, folder / "report.html"))
        browser.close()
    for name, shot in shots.items():
        _save(shot, out.with_name(f"tutorial-{name}.png"))
    _save(_together(**shots), out)


@contextmanager
def _served(folder: Path) -> Iterator[str]:
    command = [sys.executable, "-u", "-m", "seizboard", "serve", folder / "PN00"]
    with subprocess.Popen(
        [*command, "--port", "0", "--no-browser"],
        env=os.environ | {"SEIZBOARD_STATE": str(folder / "state")},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    ) as server:
        try:
            yield next(url[0] for line in server.stdout if (url := re.search(r"http://\S+", line)))
        finally:
            server.terminate()


def _go_the_road(page: Page, report: Path) -> Iterator[tuple[str, Image.Image]]:
    def click(name: str) -> None:
        page.get_by_role("button", name=name, exact=True).click()

    answer = page.locator("h2").first
    click("Go to Screening")
    expect(answer).to_contain_text("possible seizures")
    expect(answer).not_to_have_class("muted")
    yield "screening", _shot(page)

    click("Mark as seizure")
    click("Go on to Tracking")
    expect(answer).to_contain_text("5 seizures")
    click("List")
    page.get_by_label("Tick row 1", exact=True).click()
    page.get_by_label("Tick row 4", exact=True).click(modifiers=["Shift"])
    click("Accept 4")
    expect(page.get_by_text("1 to check")).to_be_visible()
    page.locator(".detections tr[data-action]").last.click()
    expect(page.get_by_label("Detection start")).to_have_value(re.compile("^00:07:"))
    page.keyboard.press("ArrowRight")
    page.keyboard.press("ArrowRight")
    yield "tracking", _shot(page)

    click("Accept")
    expect(page.get_by_text("all checked")).to_be_visible()
    page.get_by_text("Export ▾").click()
    with page.expect_download() as download:
        page.get_by_role("button", name="Report").click()
    download.value.save_as(report)
    page.set_viewport_size({"width": REPORT_WIDTH, "height": HEIGHT})
    page.goto(report.as_uri())
    expect(page.locator(".plot-trends").first).to_be_visible()
    height = page.locator(".page").first.bounding_box()["y"] - 4
    page.set_viewport_size({"width": REPORT_WIDTH, "height": int(height)})
    yield "report", _shot(page)


def _shot(page: Page) -> Image.Image:
    page.mouse.move(0, 0)
    page.wait_for_function("Bokeh.documents[0].is_idle")
    page.wait_for_timeout(PAINT_MS)
    return Image.open(io.BytesIO(page.screenshot())).convert("RGB")


def _together(screening: Image.Image, tracking: Image.Image, report: Image.Image) -> Image.Image:
    """The two pages one over the other, and the report beside them."""
    margin, height = 12, 500
    left = [ImageOps.contain(shot, (WIDTH, height)) for shot in (screening, tracking)]
    right = ImageOps.contain(report, (REPORT_WIDTH, 2 * height + margin))
    size = left[0].width + right.width + 3 * margin, 2 * height + 3 * margin
    whole = Image.new("RGB", size, "#c9ced4")
    whole.paste(left[0], (margin, margin))
    whole.paste(left[1], (margin, height + 2 * margin))
    whole.paste(right, (left[0].width + 2 * margin, (whole.height - right.height) // 2))
    return whole


def _save(picture: Image.Image, out: Path) -> None:
    picture.quantize(128, Image.Quantize.FASTOCTREE).save(out, optimize=True)
