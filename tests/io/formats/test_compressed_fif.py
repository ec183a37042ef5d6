import gzip
import json
import struct

import mne
import numpy as np
import pytest

import seizboard as sb
from seizboard.cli import main


def test_a_stated_size_past_the_limit_is_refused_unexpanded(files, monkeypatch):
    # Noise, since a file cannot expand more than a thousandfold.
    files.raw(data=files.noise(4, 50_000)).save(path := files.folder / "a_raw.fif.gz")
    files.patch(path, path.stat().st_size - 4, struct.pack("<I", 2**29 + 1))
    monkeypatch.setattr(gzip.GzipFile, "seek", lambda *_: pytest.fail("expanded"))
    with pytest.raises(sb.SeizboardError, match=r"more than 512 MB.*gunzip"):
        sb.read(path)


def test_an_understated_size_is_not_believed(files):
    zeros = gzip.compress(bytes(2**20))
    (path := files.folder / "a_raw.fif.gz").write_bytes(
        gzip.compress(files.fif().read_bytes()) + 600 * zeros
    )
    with pytest.raises(sb.SeizboardError, match="more than 512 MB"):
        sb.read(path)


def test_the_limit_is_for_all_parts_together(files, monkeypatch):
    files.raw(data=files.noise(4, 150_000)).save(files.folder / "a_raw.fif.gz", split_size="2MB")
    assert sb.read(files.folder / "a_raw.fif.gz").n_samples == 150_000
    monkeypatch.setattr("seizboard.io.formats.fif.MAX_EXPANDED_BYTES", 2**21)
    with pytest.raises(sb.SeizboardError, match="more than 2 MB"):
        sb.read(files.folder / "a_raw.fif.gz")


@pytest.mark.parametrize("large", [False, True])
def test_info_loads_no_samples(files, monkeypatch, capsys, large):
    files.data[1] = np.zeros(1200)
    files.raw().save(path := files.folder / "a_raw.fif.gz")
    for method in ["load_data", "get_data"][: 1 + large]:
        monkeypatch.setattr(mne.io.BaseRaw, method, lambda *_, **__: pytest.fail("loaded"))
    if large:
        monkeypatch.setattr("seizboard.io.survey._WHOLE_VALUES", 1000)
    capsys.readouterr()
    assert main(["info", str(path), "--json"]) == 0
    facts = json.loads(capsys.readouterr().out)
    assert (facts["duration"], facts["seizures"][0]["onset"]) == (6, 4)
    assert facts["channels"][1]["bad"] != large
    assert len(facts["notes"]) == 1
    assert ("left packed" in facts["notes"][0]) == large
