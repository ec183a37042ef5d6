"""Uploads, bad files, and what a visitor can and cannot reach."""

import json
import re
import socket
import time

import mne
import numpy as np
import pytest
from playwright.sync_api import expect

from seizboard.dashboard.uploads import CHUNK_BYTES
from seizboard.simulation import OnsetCase, SpikesCase


@pytest.fixture(scope="module")
def recording():
    return SpikesCase().simulate().recording


def test_both_local_names_work_and_visitors_share_nothing(serve, visit):
    url = serve()
    first, second = visit(url), visit(url.replace("localhost", "127.0.0.1"))
    first.page.get_by_title("Delete").click()
    expect(first.page.get_by_title("Delete")).to_have_count(0)
    second.page.reload()
    expect(second.page.get_by_title("Delete")).to_have_count(1)
    with pytest.raises(ConnectionRefusedError):
        socket.create_connection(("127.0.0.2", int(url.rsplit(":", 1)[1])), timeout=5)


def test_a_password_is_asked_for(serve, visit, tmp_path):
    (tmp_path / "users.json").write_text(json.dumps({"reader": "correct horse"}))
    tab = visit(serve("--auth", tmp_path / "users.json"))
    for password in ("wrong", "correct horse"):
        expect(tab.page).to_have_url(re.compile("/login"))
        tab.page.locator("input[name=username]").fill("reader")
        tab.page.locator("input[name=password]").fill(password)
        with tab.page.expect_navigation():
            tab.page.locator("input[name=password]").press("Enter")
    expect(tab.answer).to_contain_text("Simulated")


def test_uploads_come_in_chunks_survive_a_reload_and_stay_private(serve, visit, tmp_path):
    (tmp_path / "data").mkdir()
    samples = np.random.default_rng(0).normal(scale=2e-5, size=(4, CHUNK_BYTES // 6))
    raw = mne.io.RawArray(samples, mne.create_info(["C3", "C4", "O1", "O2"], 500, "eeg"))
    raw.export(tmp_path / "night.vhdr")
    url = serve("--data", tmp_path / "data", "--upload-limit", 15)
    owner = visit(url)
    parts = sorted(tmp_path.glob("night.*"))
    owner.drop(*parts)
    expect(owner.page.get_by_text("4 channels, 500 Hz, 23 min")).to_be_visible()
    owner.reload_once_kept("night")
    expect(owner.answer).to_contain_text("night")
    owner.drop(*parts)
    expect(owner.toast).to_contain_text("the limit is 15 MB")

    workspace = owner.download("Save the workspace", tmp_path)
    other = visit(url)
    other.drop(workspace)
    expect(other.toast).to_contain_text("Cannot reopen night")
    expect(other.answer).to_contain_text("Simulated")


def test_a_bad_file_gets_a_sentence_and_nothing_is_lost(
    serve, visit, write_edf, recording, tmp_path
):
    tab = visit(serve(write_edf(tmp_path / "good.edf", recording)))
    (tmp_path / "page.edf").write_text("<html>Please sign in</html>" * 40)
    (tmp_path / "notes.docx").write_text("notes")
    expect(tab.answer).to_have_text("good.edf")
    tab.drop(tmp_path / "page.edf")
    expect(tab.toast).to_contain_text("EDF")
    tab.drop(tmp_path / "notes.docx")
    expect(tab.toast).to_contain_text("not a kind of file")
    expect(tab.answer).to_have_text("good.edf")
    (tmp_path / "marks.csv").write_text("start;end\n12,5;20\n")
    tab.drop(tmp_path / "marks.csv")
    expect(tab.page.get_by_label("Mark start")).to_have_value("12.5")


def test_nothing_outside_the_data_folder_opens(serve, visit, write_edf, recording, tmp_path):
    data = tmp_path / "data"
    data.mkdir()
    write_edf(data / "inside.edf", recording)
    (data / "link.edf").symlink_to(write_edf(tmp_path / "outside.edf", recording))
    (data / "door").symlink_to(tmp_path)
    tab = visit(serve("--data", data))
    tab.button("Open").click()
    row = tab.page.locator("tr[data-action=enter]")
    expect(row).to_have_text([re.compile("inside.edf")])
    for path in (
        "../outside.edf",
        "link.edf",
        "door/outside.edf",
        str(tmp_path / "outside.edf"),
        "..",
    ):
        row.evaluate("(row, path) => { row.dataset.value = path; row.click() }", path)
        expect(tab.toast).to_contain_text("outside the data folder")
        tab.button("OK").click()
        expect(tab.toast).to_have_count(0)


def test_names_and_annotations_stay_text(serve, visit, write_edf, tmp_path):
    recording = OnsetCase().simulate().recording
    markup = '<img src=x onerror="window.ran=1">'
    names = ["<img/src=x>1", "$$x^2$$", *recording.channel_names[2:]]
    path = write_edf(
        tmp_path / "<img src=x>.edf", recording, names, [(1, 20, markup), (36, 9, "seizure")]
    )
    tab = visit(serve(path))
    expect(tab.answer).to_have_text(path.name)
    expect(tab.page.get_by_role("cell", name=markup)).to_be_visible()
    tab.page.mouse.move(*tab.point("overview", 0.15, 0.6), steps=3)
    expect(tab.page.locator(".bk-tooltip-content", has_text=markup)).to_be_visible()
    assert tab.page.locator("img").count() == 0
    for name in names[:2]:
        tab.page.get_by_label("Channel", exact=True).select_option(name)
        expect(tab.page.locator("[data-action=bad]")).to_have_attribute("data-value", name)
        tab.page.get_by_label("Type").select_option("ecog")
        expect(tab.button("Bad")).to_be_enabled()
    tab.turn_to("Onset")
    expect(tab.page.locator(".plot-contacts")).to_contain_text(names[0])
    report = visit(tab.download("Report", tmp_path).as_uri()).page
    expect(report.locator("h1")).to_have_text(path.name)
    expect(report.locator(".plot-eeg canvas").first).to_be_visible()
    for page in (tab.page, report):
        assert (page.locator("img").count(), page.evaluate("window.ran")) == (0, None)


WATCHED_SERVER = """
import pathlib, weakref
from seizboard.dashboard import server
from seizboard.recording.recording import Recording

def watched(self, *arguments, made=Recording.__init__, **fields):
    made(self, *arguments, **fields)
    marker = pathlib.Path(f"{id(self)}.alive")
    marker.touch()
    weakref.finalize(self, marker.unlink, missing_ok=True)

Recording.__init__ = watched
server.serve(port=0, show=False)
"""


def test_a_closed_tab_frees_its_recordings(launch, visit, tmp_path):
    (tmp_path / "watched.py").write_text(WATCHED_SERVER)
    tab = visit(launch("watched", cwd=tmp_path) + "?page=tracking")
    expect(tab.answer).to_contain_text("3 seizures")
    tab.turn_to("Teach")
    expect(tab.page.locator("[data-score]").first).to_be_visible()
    assert list(tmp_path.glob("*.alive"))
    tab.page.close()
    for _ in range(120):
        if not list(tmp_path.glob("*.alive")):
            break
        time.sleep(0.5)
    assert not list(tmp_path.glob("*.alive"))
