"""The example plug-in's page."""

from playwright.sync_api import expect


def test_a_plug_in_gets_a_live_page_and_its_exports(plugin, serve, visit, tmp_path):
    tab = visit(serve(), (1366, 768))
    tab.turn_to("Line length")
    expect(tab.answer).to_contain_text("over 3 times")
    expect(tab.page.locator(".plot-ratio")).to_be_visible()
    tab.slide("Threshold", 1)
    expect(tab.answer).to_contain_text("Stretches over 10 times the usual line length")
    assert "Line length (× median)" in tab.download("Figure: ratio", tmp_path).read_text("utf-8")
    assert "Line length: Stretches" in tab.download("Report", tmp_path).read_text("utf-8")
    assert '"threshold": 10' in tab.download("Save the workspace", tmp_path).read_text("utf-8")
