import zipfile

import edfio
from playwright.sync_api import expect

LAPTOP = (1366, 768)


def test_a_stay_is_ticked_or_taken_whole_and_outlives_a_reload(ward, serve, visit, tmp_path):
    ward.three()
    ward.table("b_events.tsv", "5\t5\tsz")
    tab = visit(serve("--data", tmp_path), LAPTOP)
    shown = tab.page.get_by_label("Recording", exact=True).locator("option:checked")
    tab.open("ward/")
    tab.page.get_by_label("Tick a.edf").check()
    tab.page.get_by_label("Tick b.edf").click(modifiers=["Shift"])
    tab.button("Open the 2 ticked as one stay").click()
    expect(shown).to_have_text("a.edf to b.edf")

    tab.open()
    tab.button("Untick all").click()
    tab.button("Open all 3 as one stay").click()
    expect(shown).to_have_text("c.edf to b.edf")
    tab.reload_once_kept("c.edf to b.edf")
    expect(shown).to_have_text("c.edf to b.edf")
    tab.page.get_by_text("Export ▾").click()
    with tab.page.expect_download() as download:
        tab.button("Each file's seizures (ZIP)").click()
    assert download.value.suggested_filename == "c-to-b_events.zip"
    with zipfile.ZipFile(download.value.path()) as archive:
        assert b"\n5.00\t5.00\tsz" in archive.read("b_events.tsv")


def test_dropped_files_are_joined_when_the_user_says_so(ward, serve, visit):
    paths = [
        ward.file(f"{i}.edf", 30 * i, 30 * i + 30, patient=edfio.Patient(name=name))
        for i, name in enumerate(["Quillfeather", "Quilfeather"])
    ]
    tab = visit(serve(), LAPTOP)
    tab.open()
    tab.drop(*paths)
    tab.button("Open as one stay").click()
    expect(tab.toast).to_contain_text("different patients")
    expect(tab.toast).not_to_contain_text("feather")
    tab.button("They are one patient's").click()
    expect(tab.page.get_by_label("Recording", exact=True)).to_have_text("0.edf to 1.edf")
