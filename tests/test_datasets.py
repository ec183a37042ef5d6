import hashlib
import socket
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import edfio
import numpy as np
import pytest

from seizboard import SeizboardError, read
from seizboard.datasets import fetch

SUMMARY = "File Name: chb01_03.edf\nSeizure Start Time: 2 seconds\nSeizure End Time: 7 seconds\n"


def publish(database, files):
    for name, content in files.items():
        (database / name).parent.mkdir(parents=True, exist_ok=True)
        (database / name).write_bytes(content)
    lines = [f"{hashlib.sha256(content).hexdigest()} {name}\n" for name, content in files.items()]
    (database / "SHA256SUMS.txt").write_text("".join(lines))


@pytest.fixture(autouse=True)
def no_proxy(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")


@pytest.fixture
def site(tmp_path):
    """A server laid out as PhysioNet is."""
    noise = np.random.default_rng(0).normal(0, 30, 2560)
    edf = edfio.Edf(
        [edfio.EdfSignal(noise, 256, label="F7-T7", physical_dimension="uV")]
    ).to_bytes()
    root, cache, requests = tmp_path / "site", tmp_path / "cache", []
    chbmit = root / "chbmit/1.0.0"
    publish(chbmit, {"chb01/chb01_03.edf": edf, "chb01/chb01-summary.txt": SUMMARY.encode()})
    siena = {"PN10/PN10-4.5.6.edf": edf, "PN10/Seizures-list-PN10.txt": b"list"}
    publish(root / "siena-scalp-eeg/1.0.0", siena)

    class Handler(SimpleHTTPRequestHandler):
        def log_message(self, *_):
            requests.append(self.path)

    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=root)) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        url = f"http://127.0.0.1:{server.server_port}"
        get = partial(fetch, cache=cache, base_url=url)
        yield SimpleNamespace(fetch=get, chbmit=chbmit, cache=cache, requests=requests, edf=edf)
        server.shutdown()


@pytest.fixture
def closed_url():
    # Bound but not listening, so that nothing else can take the port meanwhile.
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield f"http://127.0.0.1:{held.getsockname()[1]}"


def test_a_record_arrives_with_its_seizures_and_a_progress_bar(site, capsys):
    recording = read(site.fetch("chb01_03"))
    assert [(seizure.onset, seizure.end) for seizure in recording.seizures] == [(2, 7)]
    assert "100%" in capsys.readouterr().err


def test_siena_names_may_hold_points(site):
    path = site.fetch("pn10-4.5.6.EDF")
    assert path.read_bytes() == site.edf
    assert (path.parent / "Seizures-list-PN10.txt").read_text() == "list"


def test_the_cache_needs_no_network(site, closed_url):
    assert site.fetch("chb01_03") == site.fetch("chb01_03", base_url=closed_url)
    assert len(site.requests) == 3


def test_a_damaged_copy_is_fetched_again(site):
    site.fetch("chb01_03").write_bytes(b"damaged")
    assert site.fetch("chb01_03").read_bytes() == site.edf


def test_a_wrong_checksum_keeps_nothing(site):
    (site.chbmit / "chb01/chb01_03.edf").write_bytes(site.edf[:-1])
    with pytest.raises(SeizboardError, match="does not match its published checksum"):
        site.fetch("chb01_03")
    assert [path.name for path in site.cache.glob("*/*/chb01/*")] == ["chb01-summary.txt"]


def test_offline_it_says_so(tmp_path, closed_url):
    with pytest.raises(SeizboardError, match="offline"):
        fetch("chb01_03", tmp_path, closed_url)


def test_a_login_page_is_not_cached_as_checksums(site):
    (site.chbmit / "SHA256SUMS.txt").write_text("<html>Please sign in</html>")
    with pytest.raises(SeizboardError, match="login page"):
        site.fetch("chb01_03")
    assert not site.cache.exists()


def test_a_server_error_is_named(site):
    (site.chbmit / "chb01/chb01_03.edf").unlink()
    with pytest.raises(SeizboardError, match="error 404"):
        site.fetch("chb01_03")


@pytest.mark.parametrize(("record", "cure"), [("chb01_3", "Try chb01_03"), ("eeg1", "PN00-1")])
def test_an_unknown_record_gets_a_suggestion(site, record, cure):
    with pytest.raises(SeizboardError, match=cure):
        site.fetch(record)
