import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import mne
import numpy as np
import pytest

import seizboard as sb
from seizboard.io.read import RECORDING_SUFFIXES, find_recordings, is_recording_file
from seizboard.recording.electrodes import standard_position
from seizboard.simulation import TrackingCase


def test_every_format_gives_the_same_recording(written, files):
    recording = sb.read(written)
    assert recording.channel_names == list(files.names)
    assert (recording.sfreq, recording.duration, recording.path) == (200, 6, written)
    np.testing.assert_allclose(recording.get_data(), 1e-6 * files.data, atol=0.06e-6)
    if written.suffix not in (".csv", ".data"):
        assert [seizure.onset for seizure in recording.seizures] == [4]
    if written.suffix not in (".csv", ".set"):
        assert recording.start_time == files.start
    assert [note for note in recording.notes if "Seizure marks" not in note] == []


def test_any_range_can_be_read_from_any_thread(written):
    recording = sb.read(written)
    whole = recording.get_data()
    ranges = np.sort(np.random.default_rng(0).integers(0, 1201, (60, 2)))
    ranges[0] = 7, 7
    with ThreadPoolExecutor(4) as pool:
        parts = pool.map(lambda ends: recording.reader([3, 0], *ends), ranges)
    for (first, end), part in zip(ranges, parts, strict=True):
        np.testing.assert_array_equal(part, whole[[3, 0], first:end])


@pytest.mark.parametrize("case", [str.upper, str.lower])
def test_any_part_in_any_letter_case_opens_the_whole(written, files, case):
    expected = sb.read(written)
    for file in list(written.parent.iterdir()):
        file.rename(file.with_name(case(file.name)))
    parts = [file.with_name(case(file.name)) for file in expected.files]
    assert find_recordings(files.folder) == parts[:1]
    for part in (part for part in parts if part.suffix.lower() != ".tsv"):
        recording = sb.read(part)
        assert recording.files == tuple(parts)
        assert recording.channels == expected.channels
        assert recording.seizures == expected.seizures
        assert is_recording_file(part)
        assert part.suffix.lower() in RECORDING_SUFFIXES


def test_other_files_are_not_recordings(files):
    rows = "".join(f"{second}\t1\t0.5\n" for second in range(99))
    others = {
        "events.tsv": f"onset\tduration\tconfidence\n{rows}",
        "spikes.tsv": f"time\tamplitude\tscore\n{rows}",
        "work.json": "{}",
        "run.log": "started",
        "notes.txt": "hello",
    }
    for name, text in others.items():
        (files.folder / name).write_text(text)
    assert not any(is_recording_file(files.folder / name) for name in [*others, "absent.edf"])
    (files.folder / "._rec.edf").write_bytes(b"\0")
    (broken := files.folder / "broken.edf").write_bytes(b"")
    files.within(".cache").edf()
    assert find_recordings(files.folder) == [broken]


@pytest.mark.parametrize("described", [False, True])
def test_only_the_raw_data_of_a_bids_tree_are_found(files, described):
    source = files.within("study/sourcedata/ward").edf()
    derived = files.within("study/derivatives/clean/sub-01/eeg").edf()
    assert find_recordings(files.folder) == [derived, source]
    if described:
        (files.folder / "study/dataset_description.json").write_text("{}")
    raw = [] if described else [files.within("study").bids()]
    assert find_recordings(files.folder / "study") == find_recordings(files.folder) == raw
    assert find_recordings(files.folder / "study/derivatives") == [derived]


def test_corrections_are_json_and_reopen_the_same_recording(files):
    path = files.edf(labels=["Fp1", "Fp2", "C3", "C4", "X1", "ECG"])
    (marks := files.folder / "typed.csv").write_text("start;end\n1,5;2,5\n")
    recording = sb.read(
        path, unit="mV", types={"x1": "eeg", "Fp2": "eog"}, bads=["c3"], marks=marks
    )
    again = sb.read(recording.path, **json.loads(json.dumps(recording.read_options)))
    for opened in (recording, again):
        assert opened.channel_names == ["Fp1", "C3", "C4", "X1"]
        assert opened.set_aside == {"Fp2": "eog", "ECG": "ecg"}
        assert opened.bads == ["C3"]
        assert opened.seizures == (sb.Event(1.5, 1),)
        assert opened.files == (path, marks)
        assert opened.get_data().std() == pytest.approx(20e-3, rel=0.05)
    assert sb.read(recording) is recording
    assert sb.read(recording, types={"C3": "emg"}).channel_names == ["Fp1", "C4", "X1"]


def test_a_recording_without_a_file_can_be_corrected(files):
    recording = sb.read(sb.read(files.raw()), types={"Fp1": "eog", "C4": "ecog"}, bads=["C3"])
    assert (recording.bads, recording.set_aside) == (["C3"], {"Fp1": "eog"})
    assert (recording.channels[-1].kind, recording.channels[-1].position) == ("ecog", None)
    np.testing.assert_array_equal(recording.get_data(), 1e-6 * files.data[1:])
    with pytest.raises(sb.SeizboardError, match="unit cannot change"):
        sb.read(recording, unit="mV")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"unit": "furlong"}, "no unit 'furlong'"),
        ({"types": {"Oz": "eeg"}}, "no channel 'Oz'"),
        ({"types": {"C3": "brain"}}, "no channel type"),
        ({"types": ["C3"]}, "by channel name"),
        ({"types": "ecg"}, "no brain channels"),
        ({"bads": ["Oz"]}, "no channel 'Oz'"),
        ({"bads": 3}, "list of names"),
        ({"sfreq": 100}, "its own sampling rate"),
        ({"sfreq": "fast"}, "number of hertz"),
        ({"channel_names": ["a"]}, "4 channels, but 1 names"),
        ({"marks": "absent.csv"}, "absent.csv"),
    ],
)
def test_bad_options_are_explained(files, options, message):
    with pytest.raises(sb.SeizboardError, match=message):
        sb.read(files.edf(), **options)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.edf", b"", "is empty"),
        ("a.edf", b"<html>" * 99, "web page"),
        ("a.edf", b"version https://git-lfs.github.com/spec/v1", "Fetch the data"),
        ("a.eeg", b"\1\2" * 999, r"without its \.vhdr"),
        ("a.trc", b"\1\2" * 999, "export it as EDF"),
        ("a.set", b"\1\2" * 999, "not a MATLAB file"),
        ("a.fif", b"\1\2" * 999, "not a FIF file"),
    ],
)
def test_what_is_no_recording_is_explained(tmp_path, name, content, message):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(sb.SeizboardError, match=message):
        sb.read(tmp_path / name)


def test_what_is_no_file_is_explained(tmp_path):
    for source, message in [(tmp_path, "folder"), (tmp_path / "a.edf", "not exist"), (3, "Give a")]:
        with pytest.raises(sb.SeizboardError, match=message):
            sb.read(source)


def test_a_file_that_vanishes_or_shrinks_is_explained(files):
    recording = sb.read(path := files.edf())
    path.write_bytes(path.read_bytes()[:3000])
    with pytest.raises(sb.SeizboardError, match="changed on disk"):
        recording.get_data()
    path.unlink()
    with pytest.raises(sb.SeizboardError, match="still there"):
        recording.get_data()


def test_a_broken_table_beside_the_file_earns_a_note(files):
    (files.folder / "rec_events.tsv").write_text("onset\tduration\teventType\nsoon\t1\tsz\n")
    recording = sb.read(files.edf())
    assert recording.seizures == (sb.Event(4, 1),)
    assert "were not read" in recording.notes[-1]


def test_a_table_without_seizures_adds_to_the_annotations(files):
    (files.folder / "rec_events.tsv").write_text("onset\tduration\ttrial_type\n1\t1\tphotic\n")
    recording = sb.read(files.edf())
    assert recording.seizures == (sb.Event(4, 1),)
    assert list(recording.annotations.description) == ["photic", "seizure"]


def test_a_summary_beside_the_file_gives_its_seizures(files):
    (files.folder / "chb01-summary.txt").write_text(
        "File Name: chb01_03.edf\nNumber of Seizures in File: 1\n"
        "Seizure Start Time: 2 seconds\nSeizure End Time: 5 seconds\n"
    )
    recording = sb.read(files.edf("chb01_03.edf", texts=()))
    assert recording.seizures == (sb.Event(2, 3),)
    assert list(recording.annotations.onset) == [2]


def test_a_raw_is_believed_and_counted_from_its_first_sample(files):
    raw = files.raw(["C3", "G2", "Cz", "HR"], ["ecog", "seeg", "eog", "eeg"], first_samp=500)
    raw.info["bads"] = ["G2"]
    raw.info["chs"][0]["loc"][:3] = 0.01, 0.02, 0.03
    recording = sb.read(raw.crop(1))
    raw.apply_function(lambda row: 0 * row, picks="all")
    assert [channel.kind for channel in recording.channels] == ["ecog", "seeg", "eeg"]
    assert (recording.bads, recording.set_aside) == (["G2"], {"Cz": "eog"})
    assert recording.channels[0].position == (0.01, 0.02, 0.03)
    assert recording.seizures == (sb.Event(3, 1),)
    assert recording.get_data()[0].argmax() == 3 * 200
    assert recording.start_time == files.start + timedelta(seconds=3.5)


@pytest.mark.parametrize("samples", [1000, 2**23 + 1])
def test_later_changes_to_a_raw_or_an_array_do_not_reach_the_recording(files, samples):
    data = np.resize(1e-6 * files.data, (4, samples))
    raw = mne.io.RawArray(data, mne.create_info(list(files.names), 200, "eeg"))
    raw.info["subject_info"] = {"last_name": "Quillfeather"}
    before = data[:, :200].copy()
    for source, options in [(raw, {}), (data, {"sfreq": 200})]:
        recording = sb.read(source, **options)
        data *= 2
        raw.rename_channels({raw.ch_names[0]: raw.ch_names[0] + "'"})
        np.testing.assert_array_equal(recording.get_data(0, 1), before)
        data /= 2
    assert raw.info["subject_info"] == {"last_name": "Quillfeather"}


def test_a_raw_that_nobody_typed_loses_its_heart_channel(files):
    raw = mne.io.read_raw(files.edf(labels=["EEG FP1-REF", "EEG C3-REF", "EEG EKG1-REF", "C4"]))
    recording = sb.read(raw)
    assert (recording.channel_names, recording.set_aside) == (["Fp1", "C3", "C4"], {"EKG1": "ecg"})
    assert not raw.preload


def test_a_raw_of_contacts_that_nobody_typed_is_read_like_its_file(files):
    path = files.edf(labels=[f"{shaft}{n}" for shaft in ("LH", "RH") for n in range(1, 9)])
    recording = sb.read(mne.io.read_raw(path))
    assert recording.channels == sb.read(path).channels
    assert "intracranial (seeg)" in recording.notes[0]
    assert sb.read(sb.read(path, types="eeg").to_mne()).is_scalp
    cap = [f"{bank}{n}" for bank in "AB" for n in range(1, 33)]
    assert sb.read(files.raw(cap, data=files.noise(64))).is_scalp


def test_measured_positions_come_onto_the_standard_head(files):
    names = ["Fp1", "Fp2", "F7", "F8", "T7", "T8", "Cz", "C3", "C4", "O1", "O2", "Pz"]
    truth = np.array([standard_position(name) for name in names])
    raw = files.raw([f"E{number}" for number in range(12)], data=files.noise(12))
    measured = dict(zip(raw.ch_names, 0.6 * truth + [0, 0.01, 0.03], strict=True))
    raw.set_montage(mne.channels.make_dig_montage(measured, coord_frame="head"))
    np.testing.assert_allclose([c.position for c in sb.read(raw).channels], truth, atol=1e-4)


def test_to_mne_and_back_loses_nothing(files):
    files.data[:, 200:400] = np.nan
    recording = sb.read(files.raw(), bads=["C4"])
    raw = recording.to_mne()
    assert raw.info["meas_date"].replace(tzinfo=None) == files.start
    assert list(raw.get_montage().get_positions()["ch_pos"]) == list(files.names)
    again = sb.read(raw)
    assert (again.gaps, again.bads, again.seizures) == ([(1, 2)], ["C4"], recording.seizures)
    np.testing.assert_array_equal(again.get_data(), recording.get_data())
    np.testing.assert_allclose(*([c.position for c in r.channels] for r in (again, recording)))


def test_to_mne_gives_back_the_positions_that_were_given(files):
    raw = files.raw(["Fp1", "G2", "C3", "C4"], ["eeg", "ecog", "eeg", "eeg"])
    given = {"Fp1": (-0.03, 0.11, 0.02), "G2": (0.01, 0.02, 0.03), "C3": (-0.07, 0.02, 0.1)}
    raw.set_montage(mne.channels.make_dig_montage(given, coord_frame="head"), on_missing="ignore")
    raw.save(path := files.folder / "placed_raw.fif")
    for source in (raw, path):
        places = [channel["loc"][:3] for channel in sb.read(source).to_mne().info["chs"]]
        np.testing.assert_allclose(places, [*given.values(), [np.nan] * 3], atol=1e-7)
    from_table = sb.read(files.bids()).to_mne().get_montage().get_positions()["ch_pos"]
    np.testing.assert_allclose(from_table["C3"], (-0.06, 0, 0.09))


def test_to_mne_keeps_each_seizure_once(files):
    simulated = TrackingCase().simulate().recording
    assert simulated.seizures
    for recording in (simulated, sb.read(files.edf())):
        raw = recording.to_mne()
        assert len(raw.annotations) == len(recording.seizures)
        times = [[(s.onset, s.end) for s in r.seizures] for r in (sb.read(raw), recording)]
        np.testing.assert_allclose(*times)


def test_arrays_need_a_rate_and_the_right_shape(files):
    recording = sb.read(files.data, sfreq=200, channel_names=files.names, unit="uV")
    np.testing.assert_allclose(recording.get_data(), 1e-6 * files.data)
    assert sb.read(files.data[0], sfreq=200).channel_names == ["Ch1"]
    for data, sfreq, message in [
        (files.data, None, "sfreq=256"),
        (files.data, 0, "sampling rate of 0"),
        (files.data.T, 200, "Transpose"),
        (files.data[None], 200, "real numbers"),
        (files.data[:, :0], 200, "no samples"),
    ]:
        with pytest.raises(sb.SeizboardError, match=message):
            sb.read(data, sfreq=sfreq)


def test_flat_channels_and_missing_stretches_are_noted(files):
    files.data[1], files.data[2, 50:60], files.data[:, 400:600] = 7, np.inf, np.nan
    recording = sb.read(files.fif())
    assert (recording.bads, recording.gaps) == (["Fp2"], [(2, 3)])
    assert np.isnan(recording.get_data()[2, 50:60]).all()
    assert all(word in " ".join(recording.notes) for word in ("samples of C3", "bad: Fp2", "2-3 s"))
    assert sb.read(recording.path, bads=[]).bads == []


def test_long_recordings_are_sampled_but_their_holes_are_exact(files):
    data = np.tile(files.data.astype("f4"), 2000)
    data[1], data[:, 100_001:300_000] = 0, np.nan
    recording = sb.read(data, sfreq=200, unit="uV")
    assert recording.spans == ((0, 100_001), (300_000, 2_400_000))
    assert "wherever sampled, and so marked bad: Ch2" in " ".join(recording.notes)


def test_the_shared_files_are_read_right(shared):
    run = subprocess.run(
        [sys.executable, shared / "check_files.py"], capture_output=True, text=True
    )
    assert run.returncode == 0, run.stdout + run.stderr


def test_real_recordings_agree_with_mne(shared):
    for path in [*shared.glob("data/[ce]*/*.edf"), *shared.glob("files/public/test*.[bv][dh]*")]:
        recording, raw = sb.read(path), mne.io.read_raw(path)
        np.testing.assert_allclose(recording.get_data()[:14], raw.get_data()[:14], atol=1e-10)
        assert recording.is_scalp == (path.parent.name != "ecog")
