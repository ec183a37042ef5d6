"""Whole jobs on real recordings."""

import json
import re

import pandas as pd
from playwright.sync_api import expect


def test_mark_one_seizure_find_another_check_it_and_hand_over(shared, serve, visit, tmp_path):
    url = serve("--data", shared / "data")
    tab = visit(url)
    page = tab.page
    tab.open("siena/", "PN00-1_ictal.edf")
    expect(tab.answer).to_have_text("PN00-1_ictal.edf")

    page.get_by_title("Delete").click()
    page.get_by_label("Montage").select_option(label="longitudinal")
    page.get_by_label("Page").select_option(label="120 s")
    tab.expect_shown("eeg", 0, 70)
    tab.take_tool("Seizure")
    tab.drag("eeg", 10 / 70, 60 / 70)
    expect(page.get_by_label("Mark start")).to_have_value(re.compile(r"^(9\.|10)"))
    page.get_by_label("Mark end").fill("65")
    page.get_by_label("Mark end").press("Enter")

    tab.turn_to("Tracking")
    expect(page.get_by_text(re.compile(r"^Target (?=\S*F8)\S*T4, from"))).to_be_visible()
    expect(page.get_by_text("10-65 s", exact=True)).to_be_visible()
    tab.open("PN00-2_ictal.edf")
    expect(tab.answer).to_have_text("PN00-2_ictal.edf")
    tab.turn_to("Tracking")
    expect(tab.answer).to_contain_text("1 seizure")

    tab.button("Reject").click()
    expect(tab.button("Reject")).to_have_attribute("aria-pressed", "true")
    expect(page.get_by_text("on review: 1 rejected")).to_be_visible()
    tab.press("Control+z")
    expect(page.get_by_text("1 to check")).to_be_visible()
    page.get_by_label("Detection start (s)").fill("7.5")
    page.get_by_label("Detection start (s)").press("Enter")
    expect(tab.button("Accept")).to_have_attribute("aria-pressed", "true")

    tab.slide("Rise", 1)
    expect(tab.answer).to_have_text("No seizure found")
    expect(page.get_by_label("Detection start (s)")).to_have_value("7.5")
    tab.reload_once_kept(r"\"rise\": 30")
    expect(tab.answer).to_have_text("No seizure found")
    expect(page.get_by_text("The target was learned in PN00-1_ictal.edf")).to_be_visible()
    expect(page.get_by_label("Detection start (s)")).to_have_value("7.5")
    tab.slide("Rise", 0.25)
    expect(tab.answer).to_contain_text("1 seizure")
    answer = tab.answer.inner_text()

    tab.button("Copy as Python").click()
    expect(page.locator("pre")).to_contain_text("sb.learn_target")
    names = {}
    exec(page.evaluate("navigator.clipboard.readText()"), names)
    assert names["analysis"].result.summary == answer

    events = pd.read_csv(tab.download("Seizures", tmp_path), sep="\t")
    assert (events.onset.tolist(), events.eventType.tolist()) == ([7.5], ["sz"])
    report = visit(tab.download("Report", tmp_path).as_uri()).page
    expect(report.get_by_text("accepted, adjusted")).to_be_visible()
    expect(report.locator(".plot-eeg canvas").first).to_be_visible()

    workspace = tab.download("Save the workspace", tmp_path)
    assert json.loads(workspace.read_text())["version"] == 1
    colleague = visit(url)
    expect(colleague.answer).to_contain_text("Simulated")
    colleague.drop(workspace)
    expect(colleague.answer).to_have_text(answer)
    expect(colleague.page.get_by_label("Detection start (s)")).to_have_value("7.5")


def test_onset_job_on_ecog(shared, serve, visit, tmp_path):
    name = "pt01_sz1_14ch_30s.edf"
    zone = json.loads((shared / "data/ecog/labels.json").read_text())[name]["zone"]
    tab = visit(serve(shared / "data/ecog" / name))
    tab.turn_to("Onset")
    expect(tab.answer).to_contain_text("Onset at")
    robust = tab.answer.inner_text()
    tab.unfold()
    tab.page.locator(".plot-contacts").get_by_text("MLT2").click()
    expect(tab.page.get_by_text("The rule's measure MLT2")).to_be_visible()
    table = pd.read_csv(tab.download("This page's table", tmp_path))
    assert set(table.channel[table.role == "initial"]) <= set(zone)

    tab.button("paper").click()
    expect(tab.answer).to_contain_text("4-9 Hz")
    tab.button("robust").click()
    expect(tab.answer).to_have_text(robust)
    tab.slide("Rise", 1)
    expect(tab.answer).not_to_have_text(robust)

    tab.turn_to("Recording")
    tab.page.get_by_title("Delete").click()
    tab.turn_to("Onset")
    expect(tab.answer).to_contain_text("No seizure is marked")
    expect(tab.page.locator(".plot-eeg")).to_be_visible()


def test_a_slider_changes_each_other_page_on_real_eeg(shared, serve, visit):
    data = shared / "data"
    tab = visit(serve(data / "helsinki/eeg13_seizure.edf", data / "chbmit/chb01_03_Seizure.edf"))
    tab.turn_to("Components")
    expect(tab.answer).to_contain_text("components selected")
    before = tab.answer.inner_text()
    tab.slide("Score threshold", 1)
    expect(tab.answer).not_to_have_text(before)
    tab.page.locator(".plot-maps figure").first.click()
    expect(tab.button("Back to the automatic choice")).to_be_visible()

    tab.page.get_by_label("Recording").select_option(label="chb01_03_Seizure.edf")
    tab.turn_to("Space-time")
    expect(tab.answer).to_contain_text("groups in")
    before = tab.answer.inner_text()
    tab.slide("Groups", 1)
    expect(tab.answer).not_to_have_text(before)

    tab.turn_to("Spikes")
    tab.button("paper").click()
    tab.slide("Threshold", 0)
    expect(tab.answer).to_contain_text("/min")
    tab.slide("Threshold", 0.5, 0.2, 1)
    expect(tab.answer).to_contain_text("No spikes")
