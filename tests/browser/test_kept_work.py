"""Work that outlives its tab, and the sign that work is under way."""

from playwright.sync_api import expect

from seizboard.simulation import TrackingCase

ASKS_BEFORE_LEAVING = "!dispatchEvent(new Event('beforeunload', {cancelable: true}))"
IS_WORKING = "document.getElementById('seizboard-working').getAnimations().length > 0"


def mark_a_seizure(tab):
    tab.expect_shown("eeg", 0, 10)
    tab.take_tool("Seizure")
    tab.drag("eeg", 0.2, 0.8)
    expect(tab.page.get_by_label("Mark start")).to_be_visible()


def test_marks_are_offered_again_by_another_server(serve, visit, write_edf, tmp_path, state_folder):
    path = write_edf(tmp_path / "night.edf", TrackingCase().simulate().recording)
    mark_a_seizure(first := visit(serve(path), (1366, 768)))
    start = first.page.get_by_label("Mark start").input_value()
    first.button("Open").click()
    expect(first.page.get_by_text("Open recordings")).to_be_visible()
    first.page.close()

    tab = visit(serve(path), (1366, 768))
    tab.button("Restore").click()
    expect(tab.page.get_by_label("Mark start")).to_have_value(start)
    expect(tab.button("Restore")).to_have_count(0)
    assert not tab.page.evaluate(ASKS_BEFORE_LEAVING)
    tab.button("Open").click()
    tab.page.once("dialog", lambda dialog: dialog.accept())
    tab.button("Clear them").click()
    expect(tab.button("Clear them")).to_have_count(0)
    assert not list(state_folder.rglob("*.json"))


def test_where_nothing_can_be_kept_the_browser_asks(
    serve, visit, write_edf, tmp_path, state_folder
):
    state_folder.write_text("in the way")
    tab = visit(serve(write_edf(tmp_path / "night.edf", TrackingCase().simulate().recording)))
    mark_a_seizure(tab)
    expect(tab.toast).to_contain_text("cannot keep your marks")
    tab.page.wait_for_function(ASKS_BEFORE_LEAVING)
    tab.download("Save the workspace", tmp_path)
    tab.page.wait_for_function(f"!{ASKS_BEFORE_LEAVING}")

    # The bar starts in the click itself, and ends when the server has answered.
    link = tab.page.locator("nav").get_by_role("button", name="Spikes")
    assert link.evaluate(f"(link) => (link.click(), {IS_WORKING})")
    tab.page.wait_for_function(f"!({IS_WORKING})")
