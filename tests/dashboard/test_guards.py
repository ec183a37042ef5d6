import base64
import socket

import mne
import numpy as np
import pytest

from seizboard import SeizboardError
from seizboard.dashboard import uploads as uploads_module
from seizboard.dashboard.access import Access, Site
from seizboard.dashboard.server import _free_port, security_options
from seizboard.dashboard.uploads import Uploads, upload_root


@pytest.mark.parametrize(
    ("address", "origins", "passwords", "message"),
    [
        ("0.0.0.0", [], None, "--auth FILE and --origin"),
        ("", ["eeg.example.org"], None, "--auth FILE and --origin"),
        ("0.0.0.0", [], '{"a": "b"}', "--auth FILE and --origin"),
        ("0.0.0.0", ["*"], '{"a": "b"}', "exact host"),
        ("127.0.0.1", ["eeg.example.org"], None, "needs a login"),
        ("127.0.0.1", [], '{"a": ""}', "every user a password"),
        ("127.0.0.1", [], "secret", "not plain JSON"),
    ],
)
def test_unsafe_ways_to_serve_are_refused(address, origins, passwords, message, tmp_path):
    (tmp_path / "users.json").write_text(passwords or "")
    with pytest.raises(SeizboardError, match=message):
        security_options(address, origins, passwords and tmp_path / "users.json")


def test_a_busy_port_is_named():
    with (
        socket.create_server(("127.0.0.1", 0)) as busy,
        pytest.raises(SeizboardError, match="--port"),
    ):
        _free_port("127.0.0.1", busy.getsockname()[1])


@pytest.mark.parametrize("name", ["../a.edf", "a\\b.edf", "C:a.edf", ".edf", "a\0.edf", "a.exe"])
def test_an_upload_cannot_name_its_own_place(name):
    with pytest.raises(SeizboardError):
        Uploads("names", 100).begin([{"name": name, "size": 1, "index": 0}])


def test_more_than_was_offered_is_not_stored():
    uploads = Uploads("liar", 100)
    uploads.begin([{"name": "a.edf", "size": 3, "index": 0}])
    with pytest.raises(SeizboardError, match="failed"):
        uploads.receive(base64.b64encode(b"12345").decode())
    assert not list(uploads.folder.iterdir())


def test_uploads_go_when_the_last_tab_has_closed(monkeypatch):
    monkeypatch.setattr(uploads_module, "GRACE", 0.2)
    before, after = Uploads("reloaded", 100), Uploads("reloaded", 100)
    before.close()
    assert before.folder not in uploads_module._deletions
    after.close()
    if deletion := uploads_module._deletions.get(after.folder):
        deletion.join()
    assert not after.folder.exists()


def test_a_data_folder_around_the_uploads_does_not_expose_them():
    mine, theirs = Uploads("mine", 100), Uploads("theirs", 100)
    access = Access(Site(upload_root().parent), mine.folder)
    assert access.allows(mine.folder / "x/a.edf")
    assert not access.allows(theirs.folder / "x/a.edf")


def test_a_header_cannot_point_outside_the_data_folder(tmp_path):

    (tmp_path / "data").mkdir()
    samples = np.random.default_rng(0).normal(scale=2e-5, size=(2, 500))
    mne.io.RawArray(samples, mne.create_info(["C3", "C4"], 100, "eeg")).export(
        tmp_path / "private.vhdr"
    )
    header = (tmp_path / "private.vhdr").read_text("utf-8").replace("=private.", "=../private.")
    (tmp_path / "data/public.vhdr").write_text(header, "utf-8")
    with pytest.raises(SeizboardError):
        Access(Site(tmp_path / "data"), tmp_path / "uploads").read(tmp_path / "data/public.vhdr")
