import numpy as np
from playwright.sync_api import expect

import seizboard as sb
from seizboard.simulation import TrackingCase


def test_one_click_learns_from_the_verdicts_and_undo_outlives_a_reload(
    serve, visit, write_edf, tmp_path
):
    case = TrackingCase().simulate()
    recording, (marked, _, last) = case.recording, case.events
    # The last seizure's source, weakened, stands in for a false alarm.
    is_last = np.arange(len(case.source)) / recording.sfreq > last.onset - 5
    data = recording.get_data() - 0.4 * np.outer(case.topography, case.source * is_last)
    weakened = sb.read(data, sfreq=recording.sfreq, channel_names=recording.channel_names, unit="V")
    marks = [(marked.onset, marked.duration, "seizure")]
    path = write_edf(tmp_path / "night.edf", weakened, annotations=marks)
    tab = visit(serve(path), size=(1366, 768))
    tab.turn_to("Tracking")
    expect(tab.answer).to_contain_text("3 seizures")
    before, account = tab.answer.inner_text(), tab.page.locator(".strip [role=status]")
    learn = tab.button("Learn from the verdicts")
    expect(learn).to_have_count(0)

    for position, verdict in ((2, "Accept"), (3, "Reject")):
        tab.button("Next").click()
        expect(tab.page.get_by_text(f"{position} of 3")).to_be_visible()
        tab.button(verdict).click()
        expect(tab.button(verdict)).to_have_attribute("aria-pressed", "true")
    expect(learn).to_be_in_viewport()
    learn.click()
    expect(account).to_contain_text("Learned from 2 seizures, where it was 1. Raised")
    expect(account).to_contain_text("1 lost that you rejected")
    expect(tab.answer).to_contain_text("2 seizures")
    expect(tab.page.locator(".status")).to_have_count(0)
    traces = tab.page.locator(".plot-eeg").bounding_box()
    assert traces["height"] >= 280
    assert traces["y"] + traces["height"] <= 768

    tab.reload_once_kept("earlier learning")
    expect(tab.answer).to_contain_text("2 seizures")
    tab.button("Copy as Python").click()
    expect(tab.page.locator("pre")).to_contain_text("sb.learn_target")
    exec(tab.page.evaluate("navigator.clipboard.readText()"), names := {})
    expect(tab.answer).to_have_text(names["analysis"].result.summary)
    tab.button("Undo learning").click()
    expect(tab.answer).to_have_text(before)
    expect(tab.page.get_by_text("on review: 1 accepted, 1 rejected")).to_be_visible()
