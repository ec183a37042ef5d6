import pickle
import struct

import mne
import numpy as np
import pytest

import seizboard as sb
from seizboard.io.read import confined_to, find_recordings, is_recording_file


def gdf(files, labels):
    """GDF 1.25, in records of one second and steps of 0.1 µV."""
    count = len(labels)
    head = b"GDF 1.25" + b"X Ada".ljust(160) + b"2020010209301500"
    head += struct.pack("<q44xq2II", 256 * (count + 1), files.seconds, 1, 1, count)
    head += b"".join(label.encode().ljust(16) for label in labels)
    columns = [b" " * 80, b"uV".ljust(8), *(struct.pack("<d", v) for v in (-3000, 3000))]
    columns += [*(struct.pack("<q", v) for v in (-30000, 30000)), b" " * 80]
    columns += [struct.pack("<i", files.sfreq), struct.pack("<i", 3), bytes(32)]
    records = np.round(10 * files.data).astype("<i2").reshape(count, files.seconds, -1)
    body = records.transpose(1, 0, 2).tobytes() + b"\1" + bytes(7)
    (path := files.folder / "rec.gdf").write_bytes(
        head + b"".join(count * c for c in columns) + body
    )
    return path


def test_a_format_that_only_mne_reads(files):
    path = gdf(files, ["EEG FP1", "C3", "C4", "ECG"])
    recording = sb.read(path)
    assert (recording.channel_names, recording.set_aside) == (["Fp1", "C3", "C4"], {"ECG": "ecg"})
    assert (recording.path, recording.start_time) == (path, files.start)
    assert "read by MNE" in recording.notes[0]
    for each in (recording, pickle.loads(pickle.dumps(recording))):
        np.testing.assert_allclose(each.get_data(), 1e-6 * files.data[:3], atol=0.06e-6)
    assert find_recordings(files.folder) == [path]
    assert is_recording_file(path)


def test_the_labels_decide_the_types(files):
    assert not sb.read(gdf(files, ["LH1", "LH2", "LH3", "LH4"])).is_scalp


def test_a_visitors_file_is_not_given_to_mne(files):
    path = gdf(files, files.names)
    with confined_to(files.folder), pytest.raises(sb.SeizboardError, match="only through MNE"):
        sb.read(path)


def test_a_damaged_file_is_explained(files):
    (path := files.folder / "rec.gdf").write_bytes(b"GDF 1.25 Quillfeather")
    with pytest.raises(sb.SeizboardError, match=r"^MNE cannot read rec\.gdf\. Check"):
        sb.read(path)


def test_a_folder_is_one_recording_and_a_missing_package_is_named(files, monkeypatch):
    def needs_a_package(*_, **__):
        raise ModuleNotFoundError(name="mffpy.reader")

    folder = files.within("rec.mff").edf().parent
    assert find_recordings(files.folder) == [folder]
    monkeypatch.setattr(mne.io, "read_raw", needs_a_package)
    with pytest.raises(sb.SeizboardError, match=r"pip install mffpy$"):
        sb.read(folder)
