from playwright.sync_api import expect

from seizboard import ComponentSelection
from seizboard.simulation import ComponentsCase


def test_the_window_and_the_separation_are_in_view(serve, visit, write_edf, tmp_path):
    path = write_edf(tmp_path / "newborn.edf", ComponentsCase(snr=0.5).simulate().recording)
    sobi, fastica = (
        ComponentSelection(path, separation=name).result.summary for name in ("sobi", "fastica")
    )
    assert sobi != fastica
    tab = visit(serve(path), size=(1366, 768))
    tab.turn_to("Components")
    expect(tab.answer).to_have_text(sobi)
    expect(tab.slider("Window length")).to_be_in_viewport()
    tab.page.get_by_label("Separation").select_option(label="FastICA")
    expect(tab.answer).to_have_text(fastica)
