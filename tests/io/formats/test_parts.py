"""The formats that are made of several files."""

import struct

import mne
import numpy as np
import pytest
import scipy.io

import seizboard as sb
from seizboard.io.read import find_recordings


def pulse_and_mark(recording):
    return np.nanargmax(recording.get_data()[0]) / recording.sfreq, recording.seizures[0].onset


@pytest.mark.parametrize("writer", ["persyst", "nicolet", "nihon_kohden"])
def test_mne_reads_the_same_from_our_writers(files, writer):
    path = getattr(files, writer)()
    raw = {
        "persyst": mne.io.read_raw_persyst,
        "nicolet": lambda path: mne.io.read_raw_nicolet(path, "eeg"),
        "nihon_kohden": mne.io.read_raw_nihon,
    }[writer](path)
    recording = sb.read(path)
    np.testing.assert_allclose(recording.get_data(), raw.get_data(), atol=1e-9)
    assert list(recording.annotations.onset) == list(raw.annotations.onset)


@pytest.mark.parametrize("writer", ["brainvision", "persyst", "nicolet", "nihon_kohden", "fif"])
def test_truncated_samples_open_with_a_note(files, writer):
    path = getattr(files, writer)()
    data = max(sb.read(path).files, key=lambda file: file.stat().st_size)
    data.write_bytes(data.read_bytes()[:-1001])
    recording = sb.read(path)
    assert 5 <= recording.duration < 5.8
    expected = 1e-6 * files.data[:, : recording.n_samples]
    np.testing.assert_allclose(recording.get_data(), expected, atol=1e-7)
    assert "truncated" in recording.notes[0]


def test_brainvision_parts_renamed_together(files):
    for part in sb.read(files.brainvision()).files:
        part.rename(part.with_stem("night"))
    recording = sb.read(files.folder / "night.eeg")
    assert pulse_and_mark(recording) == (4, 4)
    assert "night.eeg was used" in recording.notes[0]


def test_brainvision_header_renamed_alone(files):
    header = files.brainvision().rename(files.folder / "night.vhdr")
    assert sb.read(files.folder / "rec.eeg").path == header


def test_brainvision_parts_missing(files):
    path = files.brainvision()
    path.with_suffix(".vmrk").unlink()
    assert "marker file" in sb.read(path).notes[0]
    path.with_suffix(".eeg").unlink()
    with pytest.raises(sb.SeizboardError, match=r"as rec\.eeg"):
        sb.read(path)


def test_brainvision_segments_keep_true_time(files):
    with (path := files.brainvision()).with_suffix(".vmrk").open("a") as markers:
        markers.write("Mk9=New Segment,,401,1,0,20200102093117000000\n")
    recording = sb.read(path)
    assert (recording.gaps, pulse_and_mark(recording)) == ([(2, 62)], (64, 64))


@pytest.mark.parametrize("vectorized", [False, True])
@pytest.mark.parametrize("text", [False, True])
def test_brainvision_layouts(files, vectorized, text):
    path = files.brainvision(resolution=1.0)
    values = files.data if vectorized else files.data.T
    if vectorized:
        files.edit(path, b"DataOrientation=MULTIPLEXED", b"DataOrientation=VECTORIZED")
    if text:
        files.edit(path, b"DataFormat=BINARY", b"DataFormat=ASCII")
        np.savetxt(path.with_suffix(".eeg"), values)
    else:
        values.astype("<f4").tofile(path.with_suffix(".eeg"))
    np.testing.assert_allclose(sb.read(path).get_data(1), 1e-6 * files.data[:, 200:], rtol=1e-6)


@pytest.mark.parametrize("encoding", ["cp1252", "utf-16", "utf-8-sig"])
def test_brainvision_encodings(files, encoding):
    path = files.brainvision()
    path.write_text(path.read_text("utf-8"), encoding, newline="\r\n")
    assert sb.read(path).notes == []


def test_persyst_pauses_keep_true_time_past_midnight(files):
    recording = sb.read(files.persyst("[SampleTimes]\n0=86390\n200=86391.01\n400=52.01\n9999=7\n"))
    assert (recording.gaps, pulse_and_mark(recording)) == ([(2, 62)], (64, 64))


def test_persyst_finds_samples_named_by_a_windows_path(files):
    path = files.edit(files.persyst(), b"File=rec.dat", rb"File=D:\EEG\Night.DAT")
    data = path.with_suffix(".dat").rename(files.folder / "night.dat")
    assert sb.read(data).files == (path, data)


def test_persyst_channels_follow_their_numbers(files):
    path = files.edit(files.persyst(), b"C3-Ref=3\nC4-Ref=4", b"C3-Ref=4\nC4-Ref=3")
    assert sb.read(path).channel_names == ["Fp1", "Fp2", "C4", "C3"]


def test_nihon_kohden_blocks_keep_true_time(files):
    recording = sb.read(files.nihon_kohden(starts=["093015", "093118"]))
    assert (recording.gaps, pulse_and_mark(recording)) == ([(3, 63)], (64, 64))


def test_nihon_kohden_1200(files):
    recording = sb.read(files.nihon_kohden(extended=True))
    assert (recording.channel_names, pulse_and_mark(recording)) == (list(files.names), (4, 4))


@pytest.mark.parametrize(
    ("encoding", "texts"),
    {
        "cp932": "発作開始|てんかん発作|体動あり|ﾎｯｻ|右手 けいれん|Sz 開眼",
        "gbk": "发作开始|癫痫发作|睁眼|患者翻身|左手抽动|發作",
        "cp950": "發作開始|癲癇發作|閉眼|病人翻身",
        "cp949": "발작 시작|수면",
        "cp1251": "Начало приступа|Глаза открыты",
        "cp1252": "début|Anfall Ärger|Augen geöffnet|convulsão|Größe|ÄÖ|50 µV|yeux fermés|agité",
        "utf-8": "发作开始|début",
    }.items(),
)
def test_nihon_kohden_encodings(files, texts, encoding):
    for text in texts.split("|"):
        recording = sb.read(files.nihon_kohden(text=text.encode(encoding)))
        assert list(recording.annotations.description) == [text]
        assert (encoding in " ".join(recording.notes)) == (encoding not in ("cp1252", "utf-8"))


def test_nihon_kohden_parts_share_their_code_page(files):
    path = files.nihon_kohden(text="王小明 发作开始了一次".encode("gbk")[:20])
    files.edit(path.with_suffix(".21E"), b"=C4", "=心电".encode("gbk"))
    files.patch(path.with_suffix(".PNT"), 0x62E, "王小明".encode("gbk").ljust(20, b"\0"))
    recording = sb.read(path)
    assert list(recording.annotations.description) == ["[removed] 发作开始了一"]
    assert (recording.seizures[0].onset, list(recording.set_aside)) == (4, ["心电"])


def test_nihon_kohden_without_labels_warns_of_the_defaults(files):
    (path := files.nihon_kohden()).with_suffix(".21E").unlink()
    recording = sb.read(path)
    assert recording.channel_names == ["F7", "F8", "T3", "T4"]
    assert "may be wrong" in recording.notes[0]


@pytest.mark.parametrize("nested", [False, True])
def test_eeglab_with_a_renamed_fdt(files, nested):
    kinds, marks = ["EEG", "", "", "EOG"], [("seizure", 801.0), ("boundary", 200.5), (7, 3.0)]
    places = [(name, kind, 0.0, 85.0, 0.0) for name, kind in zip(files.names, kinds, strict=True)]
    fields = {
        "data": "old.fdt",
        "nbchan": 4,
        "pnts": 1200,
        "srate": 200,
        "chanlocs": np.array(places, [(key, "O") for key in ("labels", "type", "X", "Y", "Z")]),
        "event": np.array(marks, [("type", "O"), ("latency", "O")]),
    }
    path = files.folder / "rec.set"
    scipy.io.savemat(path, {"EEG": fields} if nested else fields, do_compression=nested)
    files.data.T.astype("<f4").tofile(files.folder / "rec.FDT")
    recording = sb.read(files.folder / "rec.FDT")
    assert (recording.set_aside, pulse_and_mark(recording)) == ({"C4": "eog"}, (4, 4))
    assert list(recording.annotations.description) == ["7", "boundary", "seizure"]
    assert recording.spans == ((0, 200), (200, 1200))
    assert recording.channels[0].position == pytest.approx((-0.095, 0, 0))


def test_eeglab_epochs_and_false_sizes_are_refused(tmp_path, files):
    path = tmp_path / "rec.set"
    scipy.io.savemat(path, {"data": np.ones((2, 9, 3)), "nbchan": 2, "srate": 9, "trials": 3})
    with pytest.raises(sb.SeizboardError, match="epochs"):
        sb.read(path)
    scipy.io.savemat(path, {"event": np.full((1, 3), "x", object)})
    files.edit(path, struct.pack("<2i", 1, 3), struct.pack("<2i", 50_000, 50_000))
    with pytest.raises(sb.SeizboardError, match="damaged"):
        sb.read(path)


def test_eeglab_text_without_a_shape_does_not_crash_the_interpreter(files):
    path = files.edit(
        files.eeglab(), struct.pack("<4i", 5, 8, 1, 2), struct.pack("<4i", 5, 0, 1, 2)
    )
    with pytest.raises(sb.SeizboardError, match="damaged"):
        sb.read(path)


@pytest.mark.parametrize("naming", ["neuromag", "bids"])
def test_split_fif(files, naming):
    data = files.noise(4, 150_000)
    files.raw(data=data).save(files.folder / "a_eeg.fif", split_size="2MB", split_naming=naming)
    parts = sorted(files.folder.glob("*.fif"), key=lambda path: (len(path.name), path.name))
    assert find_recordings(files.folder) == parts[:1] != parts
    recording = sb.read(parts[-1])
    assert recording.files == tuple(parts)
    np.testing.assert_allclose(recording.get_data(), 1e-6 * data, rtol=1e-6)
    parts[-1].unlink()
    assert "is missing" in sb.read(parts[0]).notes[0]


def test_compressed_fif(files):
    files.raw().save(files.folder / "a_raw.fif.gz")
    assert pulse_and_mark(sb.read(files.folder / "a_raw.fif.gz")) == (4, 4)


@pytest.mark.parametrize("writer", ["eeglab", "eeglab73", "fif"])
def test_a_file_may_have_more_channels_than_samples(files, writer):
    files.names, files.data, files.mark = [f"E{n}" for n in range(64)], files.noise(64, 40), 0.1
    if writer == "fif":
        files.raw(files.names).save(path := files.folder / "rec_raw.fif")
    else:
        path = getattr(files, writer)()
    np.testing.assert_allclose(sb.read(path).get_data(), 1e-6 * files.data, rtol=1e-6)
