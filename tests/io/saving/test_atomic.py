import mne
import numpy as np
import pytest

from seizboard import SeizboardError, read
from seizboard.io.export.events import write_events
from seizboard.io.saving.atomic import atomic, write_text


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path):
    write_text(tmp_path / "a.json", "old")
    with pytest.raises(RuntimeError), atomic(tmp_path / "a.json") as temporary:
        temporary.write_text("new")
        raise RuntimeError
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a.json": "old"}


def test_a_private_file_stays_private(tmp_path):
    path = tmp_path / "a.json"
    path.touch(0o600)
    before = path.stat().st_mode
    write_text(path, "new")
    assert (path.read_text(), path.stat().st_mode) == ("new", before)


@pytest.mark.parametrize("name", ["a.edf", "a.vhdr", "a.set"])
def test_no_part_of_a_recording_is_overwritten(tmp_path, name):
    noise = np.random.default_rng(0).normal(0, 3e-5, (2, 1000))
    raw = mne.io.RawArray(noise, mne.create_info(["C3", "C4"], 100, "eeg"))
    mne.export.export_raw(tmp_path / name, raw)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    for part in before:
        with pytest.raises(SeizboardError, match="never overwritten"):
            write_text(part, "lost")
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_table_of_samples_is_not_overwritten_by_its_own_results(tmp_path):
    path = tmp_path / "samples.csv"
    noise = np.random.default_rng(0).normal(0, 30, (500, 2))
    np.savetxt(path, noise, delimiter=",", header="C3,C4", comments="")
    with pytest.raises(SeizboardError, match="never overwritten"):
        write_events(path, [], read(path, sfreq=100))


@pytest.mark.parametrize("name", [".", "absent/a.json", "a" * 300])
def test_a_place_that_cannot_be_written_is_named(tmp_path, name):
    with pytest.raises(SeizboardError, match="Cannot write"):
        write_text(tmp_path / name, "text")
