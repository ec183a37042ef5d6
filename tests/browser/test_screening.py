from playwright.sync_api import expect

from seizboard.simulation import ScreeningCase


def test_one_click_leads_from_a_suggestion_to_tracking(serve, visit, write_edf, tmp_path):
    path = write_edf(tmp_path / "unmarked.edf", ScreeningCase().simulate().recording)
    tab = visit(serve(path), size=(1366, 768))
    tab.turn_to("Screening")
    expect(tab.answer).to_contain_text("2 possible seizures")
    expect(tab.page.get_by_text("Largest on the right").first).to_be_in_viewport()
    traces = tab.page.locator(".plot-eeg").bounding_box()
    assert traces["height"] >= 280
    assert traces["y"] + traces["height"] <= 768

    tab.click("trends", 0.25)
    tab.expect_shown("eeg", 145, 155, tolerance=6)
    tab.button("Mark as seizure").click()
    tab.button("Go on to Tracking").click()
    expect(tab.answer).to_contain_text("2 seizures")
