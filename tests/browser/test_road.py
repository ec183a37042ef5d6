"""The main road, on a laptop's screen: from a stay without marks to a printed report."""

import re
from datetime import datetime, timedelta

import edfio
import numpy as np
import pytest
from playwright.sync_api import expect

import seizboard as sb

LAPTOP = (1366, 768)
START, APART = datetime(2016, 1, 1, 23, 45), timedelta(minutes=5)
# Each file has this many seconds of background before its seizure.
BEFORE = 120


@pytest.fixture
def stay(shared, tmp_path):
    """PN00's five seizures, one in each file, across midnight."""
    (folder := tmp_path / "PN00").mkdir()
    for number in range(1, 6):
        quiet, ictal = (
            sb.read(shared / f"data/siena/PN00-{number}_{kind}.edf")
            for kind in ("baseline", "ictal")
        )
        background = quiet.get_data()
        data = 1e6 * np.hstack([background[:, ::-1], background, ictal.get_data(), background])
        signals = [
            edfio.EdfSignal(row, quiet.sfreq, label=name, physical_dimension="uV")
            for row, name in zip(data, quiet.channel_names, strict=True)
        ]
        start = START + (number - 1) * APART
        dated = {"recording": edfio.Recording(startdate=start.date()), "starttime": start.time()}
        edfio.Edf(signals, **dated).write(folder / f"PN00-{number}.edf")
    return folder


def expect_on_one_screen(tab, main, picture):
    """The answer, the main curve, and traces with 14 pixels or more for each of 17 channels."""
    for part in (tab.answer, *(tab.page.locator(f".plot-{name}") for name in (main, "eeg"))):
        expect(part).to_be_in_viewport(ratio=0.99)
    assert tab.page.locator(".plot-eeg").bounding_box()["height"] > 14 * 17 + 30
    tab.page.wait_for_function("Bokeh.documents[0].is_idle")
    tab.page.screenshot(path=picture)


def test_from_an_unmarked_stay_to_a_checked_report(stay, serve, visit, tmp_path):
    tab = visit(serve("--data", stay), LAPTOP)
    page = tab.page
    tab.open()
    tab.button("Open all 5 as one stay").click()
    expect(page.get_by_text("No seizure is marked.")).to_be_visible()
    expect_on_one_screen(tab, "spectrogram", tmp_path / "1-recording.png")

    tab.button("Go to Screening").click()
    expect(tab.answer).to_contain_text("possible seizures")
    expect(tab.answer).not_to_have_class("muted")
    expect_on_one_screen(tab, "trends", tmp_path / "2-screening.png")
    tab.button("Mark as seizure").click()
    tab.button("Go on to Tracking").click()

    expect(tab.answer).to_contain_text("5 seizures")
    expect_on_one_screen(tab, "correlation", tmp_path / "3-tracking.png")
    tab.button("List").click()
    rows = page.locator(".detections tr[data-action]")
    expect(rows).to_have_count(5)
    rows.last.click()
    expect(page.get_by_label("Detection start")).to_have_value(re.compile("^00:07:"))
    page.get_by_label("Tick row 1", exact=True).click()
    page.get_by_label("Tick row 4", exact=True).click(modifiers=["Shift"])
    tab.button("Accept 4").click()
    expect(page.get_by_text("1 to check")).to_be_visible()
    expect_on_one_screen(tab, "correlation", tmp_path / "4-list.png")
    tab.button("Accept").click()
    expect(page.get_by_text("all checked")).to_be_visible()
    tab.button("Back to the sliders").click()

    for title, main in [
        ("Spikes", "channel"),
        ("Components", "selected"),
        ("Space-time", "lz_groups"),
        ("Onset", "timeline"),
    ]:
        tab.turn_to(title)
        expect_on_one_screen(tab, main, tmp_path / f"5-{title}.png")

    report = visit(tab.download("Report", tmp_path).as_uri(), LAPTOP).page
    expect(report.locator("h2").first).to_contain_text("5 confirmed seizures")
    expect(report.locator(".plot-trends")).to_be_visible()
    headings = report.locator("h2", has_text=re.compile(r"^Seizure \d")).all_inner_texts()
    assert len(headings) == 5
    for number, heading in enumerate(headings):
        day, time = re.search(r"day (\d) (\d\d:\d\d:\d\d)", heading).groups()
        found = datetime.fromisoformat(f"2016-01-0{day}T{time}")
        assert -5 <= (found - START - number * APART).total_seconds() - BEFORE <= 20
    report.wait_for_function("Bokeh.documents[0].is_idle")
    printed = report.pdf(path=tmp_path / "report.pdf", format="A4")
    assert len(re.findall(rb"/Type /Page\b", printed)) >= 7
