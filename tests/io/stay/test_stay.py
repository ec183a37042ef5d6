import pickle
import shutil
from datetime import date, datetime
from itertools import pairwise, permutations
from pathlib import Path

import edfio
import mne
import numpy as np
import psutil
import pytest

import seizboard as sb
from seizboard.io.base.time_axis import TimeAxis
from seizboard.io.stay import surveys
from seizboard.recording.annotations import annotations_on
from seizboard.recording.stream import Stream

NO_CLOCK = datetime(1985, 1, 1)


def said(recording):
    return " ".join(recording.notes)


def times(events):
    return [(round(event.onset, 3), round(event.end, 3)) for event in events]


def test_files_lie_on_their_clock_in_any_order(ward):
    paths = ward.three()
    for order in permutations(paths):
        stay = sb.read(list(order))
        assert (stay.start_time, stay.duration, stay.gaps) == (ward.start, 160, [(100, 130)])
        assert stay.spans == ((0, 10000), (13000, 16000))
        assert stay.paths == list(stay.files) == paths
    assert ward.holds(stay, 0, 100)
    assert ward.holds(stay, 130, 160)
    assert np.isnan(stay.get_data(100, 130)).all()
    assert ward.holds(stay.polygraphy, 50, 70, [4])
    assert stay.when(61) == "day 2 00:00:01"
    assert ward.holds(pickle.loads(pickle.dumps(stay)), 55, 65)
    assert not any("ward" in file.path for file in psutil.Process().open_files())


def test_a_filter_runs_over_the_seam_as_in_one_file(ward):
    recordings = sb.read(ward.three()[:2]), sb.read(ward.file("whole.edf", 0, 100))
    np.testing.assert_allclose(*(Stream(r, band=(1, 30)).read() for r in recordings), atol=1e-12)


@pytest.mark.parametrize("seed", range(4))
def test_headers_in_whole_seconds_leave_no_seam(ward, seed):
    cuts = 0.1 * np.cumsum(np.random.default_rng(seed).integers(30, 90, 12))
    paths = [
        ward.file(f"{i}.edf", a, b, clock=int(a + 1e-6), data_record_duration=0.1)
        for i, (a, b) in enumerate(pairwise(cuts))
    ]
    stay = sb.read(paths)
    assert len(stay.spans) == 1
    assert ward.holds(stay, 0, cuts[-1] - cuts[0], shift=cuts[0])


def test_a_second_that_is_missing_is_a_gap(ward):
    paths = [ward.file(f"{i}.edf", 11 * i, 11 * i + 10) for i in range(4)]
    assert sb.read(paths).gaps == [(10, 11), (21, 22), (32, 33)]
    exact = [ward.file("x.edf", 0.25, 10.25), ward.file("y.edf", 10.75, 20.75)]
    assert sb.read(exact).gaps == [(10, 10.5)]


def test_one_path_is_that_file_and_none_is_an_error(ward):
    path = ward.file("a.edf", 0, 10)
    for given in ([path], (str(path),), ward.folder.glob("*.edf"), [path, path]):
        alone = sb.read(given)
        assert (alone.name, alone.path, alone.parts, alone.duration) == ("a.edf", path, (), 10)
    assert "more than once" in said(alone)
    with pytest.raises(sb.SeizboardError, match="empty"):
        sb.read([])
    with pytest.raises(sb.SeizboardError, match="NumPy array"):
        sb.read([[1.0, 2.0], [3.0, 4.0]], sfreq=100)
    with pytest.raises(sb.SeizboardError, match=r"gone\.edf does not exist"):
        sb.read([path, ward.folder / "gone.edf"])


def test_channels_are_matched_by_name(ward):
    labels = ("EEG FP1-Ref", "EEG T7-Ref", "EEG C3-Ref", "EEG O1-Ref", "ECG")
    first, second = (
        ward.file("1.edf", 0, 10),
        ward.file("2.edf", 10, 20, rows=[3, 1, 2, 0], labels=labels),
    )
    stay = sb.read([first, second])
    assert stay.channel_names == ["Fp1", "T3", "C3", "O1"]
    assert ward.holds(stay, 0, 20)
    assert ward.holds(stay.polygraphy, 0, 10, [4])
    assert np.isnan(stay.polygraphy.get_data(10, 20)).all()

    fewer = sb.read([first, second, ward.file("3.edf", 20, 30, rows=[2, 0, 3])])
    assert ward.holds(fewer, 0, 30, [0, 2, 3])
    assert "not every file has them: T7. Some are missing from 3.edf" in said(fewer)
    other = ward.file("4.edf", 20, 30, rows=[0, 1], labels=["F4-C4", "C4-P4"])
    with pytest.raises(sb.SeizboardError, match=r"4\.edf shares no channel"):
        sb.read([first, other])


def test_a_slower_file_is_interpolated(ward):
    def waves(sfreq):
        return 50 * np.sin(2 * np.pi * np.outer([3, 5, 7, 9, 1], np.arange(20 * sfreq) / sfreq))

    slow = ward.file("1.edf", 0, 10, data=waves(100))
    stay = sb.read([slow, ward.file("2.edf", 10, 20, data=waves(256), sfreq=256)])
    assert (stay.sfreq, stay.spans) == (256, ((0, 5120),))
    error = abs(1e6 * stay.get_data() - waves(256)[:4])
    assert error[:, 20:2540].max() < 0.6
    assert error[:, 2560:].max() < 0.01
    assert "1.edf (100 Hz)" in said(stay)


def test_samples_that_two_files_hold_count_once(ward):
    first = ward.file("1.edf", 0, 40, annotations=[(35, 2, "seizure")])
    later = ward.file("2.edf", 30.4, 70.4, clock=30, annotations=[(4.6, 2, "seizure")])
    clip = ward.file("clip.edf", 10, 20, annotations=[(1, 3, "seizure")])
    stay = sb.read([later, clip, first, shutil.copy(first, ward.folder / "copy.edf")])
    assert stay.spans == ((0, 7040),)
    assert ward.holds(stay, 0, 70.4)
    assert times(stay.seizures) == [(11, 14), (35, 37)]
    assert len(stay.annotations) == 2
    assert "whose samples they repeat: 2.edf" in said(stay)
    assert "repeats another file: copy.edf, clip.edf" in said(stay)


def test_other_eeg_at_the_same_time(ward):
    first = ward.file("1.edf", 0, 60)
    with pytest.raises(sb.SeizboardError, match="overlap by 30 s, and hold different EEG"):
        sb.read([first, ward.file("2.edf", 100, 160, clock=30)])
    corrected = sb.read([first, ward.file("2.edf", 100, 160, clock=57)])
    assert corrected.spans == ((0, 6000), (6000, 11700))
    assert ward.holds(corrected, 60, 117, shift=43)
    assert "left out of their start: 2.edf" in said(corrected)


@pytest.mark.parametrize("clock", [NO_CLOCK, datetime(2000, 1, 1, 12)])
def test_files_without_a_clock_follow_their_names(ward, clock):
    paths = [ward.file(f"n{n}.edf", 10 * n, 10 * n + 10, clock=clock) for n in (10, 2)]
    stay = sb.read([*paths, shutil.copy(paths[0], ward.folder / "n10 copy.edf")])
    assert (stay.start_time, stay.gaps, stay.duration) == (None, [(10, 20)], 30)
    assert ward.holds(stay, 0, 10, shift=20)
    assert ward.holds(stay, 20, 30, shift=80)
    assert "order of their names" in said(stay)


def test_a_file_without_a_clock_has_no_place_among_dated_ones(ward):
    with pytest.raises(sb.SeizboardError, match=r"no start time in x\.edf"):
        sb.read([*ward.three(), ward.file("x.edf", 200, 210, clock=NO_CLOCK)])


@pytest.mark.parametrize(
    ("day", "hours", "starts", "note"),
    [
        ((2016, 1, 1), [19, 2, 18], [0, 7, 23], "anonymised"),
        ((2016, 5, 9), [23, 0, 1], [0, 1, 2], "anonymised"),
        ((2016, 5, 9), [9, 21, 9, 21], [0, 12, 24, 36], "anonymised"),
        ((2016, 5, 9), [11, 10, 12], [1, 0, 2], "disagree with their numbers"),
        ((2016, 1, 1), [10, 11, 12], [0, 1, 2], "A stay of 3 files"),
    ],
)
def test_one_date_on_every_file(ward, day, hours, starts, note):
    paths = [
        ward.file(f"PN00-{i}.edf", 70 * i, 70 * i + 70, clock=datetime(*day, hour))
        for i, hour in enumerate(hours)
    ]
    stay = sb.read(paths[::-1])
    found = {part.recording.path: part.start / 3600 for part in stay.parts}
    assert [found[path] for path in paths] == starts
    assert note in said(stay)


def test_files_far_apart(ward):
    first = ward.file("1.edf", 0, 10)
    assert "3.0 days after" in said(sb.read([first, ward.file("2.edf", 10, 20, clock=3 * 86400)]))
    with pytest.raises(sb.SeizboardError, match=r"90\.0 days after 1\.edf ends"):
        sb.read([first, ward.file("2.edf", 10, 20, clock=90 * 86400)])


ADA = {"name": "Ada_Quillfeather", "birthdate": date(1971, 5, 23), "code": "4711"}


@pytest.mark.parametrize(
    ("names", "patients"),
    [
        (["1.edf", "2.edf"], [ADA, ADA | {"name": "Bo_Quillfeather"}]),
        (["1.edf", "2.edf"], [ADA, ADA | {"birthdate": date(1971, 6, 23)}]),
        (["1.edf", "2.edf"], [{"code": "P1"}, {"code": "P2"}]),
        (["1.edf", "2.edf"], [{"sex": "F"}, {"sex": "M"}]),
        (["sub-a_run-1_eeg.edf", "sub-b_run-2_eeg.edf"], [{}, {}]),
        (["chb01_03.edf", "chb03_04.edf"], [{}, {}]),
        (["PN00-1.edf", "PN01-2.edf"], [{}, {}]),
        (["patient 1/night.edf", "patient 2/night.edf"], [{}, {}]),
    ],
)
def test_two_patients_are_not_joined(ward, names, patients):
    paths = [
        ward.file(name, 10 * i, 10 * i + 10, patient=edfio.Patient(**patient))
        for i, (name, patient) in enumerate(zip(names, patients, strict=True))
    ]
    with pytest.raises(sb.SeizboardError, match="different patients") as refusal:
        sb.read(paths)
    stay = sb.read(paths, one_patient=True)
    assert "different patients" in said(stay)
    assert sb.read(stay, unit="uV").duration == 20
    assert b"Quill" not in pickle.dumps(stay) + str(refusal.value).encode()


def test_a_header_that_says_less_is_the_same_patient(ward):
    named = ward.file("1.edf", 0, 10, patient=edfio.Patient(**ADA))
    stay = sb.read([named, ward.file("2.edf", 10, 20, annotations=[(1, 0, "Ada wakes")])])
    assert list(stay.annotations.description) == ["[removed] wakes"]
    assert "taken to be one patient's" in said(stay)
    coded = [ward.file("K12_1.edf", 0, 10), ward.file("K15_1.edf", 10, 20)]
    assert "may be of different patients" in said(sb.read(coded))


def test_marks_come_from_each_file(ward):
    paths = ward.three()
    ward.table("c_events.tsv", "5\t5\tsz", "50\t10\tsz")
    ward.table("a_events.tsv", "0\t15\tsz")
    ward.table("b_seizures.csv", "00:01:20,00:01:25", heading="start,end")
    stay = sb.read(paths)
    assert times(stay.seizures) == [(5, 10), (50, 75), (140, 145)]
    assert {path.name for path in stay.files} >= {"c_events.tsv", "b_seizures.csv"}


@pytest.mark.parametrize(
    ("first", "second", "table", "pause"),
    [
        ([(50, None, "seizure onset")], [(15, None, "seizure end")], None, 0),
        ([(50, 25, "seizure")], [], None, 0),
        ([], [], "50\t25\tsz", 0),
        ([(50, 10, "seizure")], [(0, 8, "seizure")], None, 7),
    ],
)
def test_a_seizure_across_two_files_is_one(ward, first, second, table, pause):
    paths = [
        ward.file("1.edf", 0, 60, annotations=first),
        ward.file("2.edf", 60 + pause, 100, annotations=second),
    ]
    if table:
        ward.table("1_events.tsv", table)
    stay = sb.read(paths)
    assert times(stay.seizures) == [(50, 75)]
    assert "cut to fit" not in said(stay)


@pytest.mark.parametrize(
    ("name", "lines"),
    [
        ("stay.csv", ["start,end", "135,140"]),
        ("stay.csv", ["start,end", "00:01:15,00:01:20"]),
        ("stay.csv", ["file,start,end", "b.edf,5,10"]),
        ("stay.csv", ["file,start,end", "other.edf,1,2", "b,5,10"]),
        ("b_seizures.csv", ["start,end", "5,10"]),
        (
            "list.txt",
            ["File Name: b.edf", "Seizure Start Time: 5 seconds", "Seizure End Time: 10 seconds"],
        ),
    ],
)
def test_a_table_given_for_the_stay(ward, name, lines):
    paths = ward.three()
    ward.table("c_events.tsv", "5\t5\tsz")
    table = ward.table(name, *lines[1:], heading=lines[0])
    assert times(sb.read(paths, marks=table).seizures) == [(135, 140)]
    assert times(sb.read(sb.read(paths), marks=table).seizures) == [(135, 140)]


def test_annotations_bad_stretches_and_pauses_carry_over(ward):
    ward.data[:, 7000:7500] = 0
    paths = [
        ward.file("1.edf", 0, 60, annotations=[(3, 0, "eyes open")]),
        ward.file("2.edf", 60, 100, annotations=[(20, 4, "BAD_chewing")]),
    ]
    stay = sb.read(paths, bad_times=[(58, 62)])
    assert stay.gaps == [(70, 75)]
    assert stay.bad_stretches == [(58, 62), (80, 84)]
    assert list(stay.annotations.description) == ["eyes open", "BAD_gap", "BAD_chewing"]


def test_reading_options(ward):
    paths = [ward.file("1.edf", 0, 10), ward.file("2.edf", 10, 20, rows=range(4))]
    options = {"bads": ["T7"], "unit": "mV", "types": {"O1": "eog", "ECG": "misc"}}
    for stay in (sb.read(paths, **options), sb.read(sb.read(paths), **options)):
        again = sb.read(stay.source, **stay.reading)
        assert (again.channel_names, again.bads) == (["Fp1", "T3", "C3"], ["T3"])
        assert again.polygraphy.channel_names == ["O1"]
        np.testing.assert_allclose(1e3 * again.get_data(), ward.data[:3, :2000], atol=0.01)
    with pytest.raises(sb.SeizboardError, match="no channel 'Q9'"):
        sb.read(paths, types={"Q9": "ecg"})


def test_a_channel_is_bad_if_it_is_for_most_of_the_stay(ward):
    ward.data[0, :1000] = ward.data[2, 1000:] = 0
    stay = sb.read([ward.file("1.edf", 0, 10), ward.file("2.edf", 10, 40)])
    assert stay.bads == ["C3"]
    assert "less than half of the stay: Fp1" in said(stay)


def test_a_long_stay_is_surveyed_as_one_file(ward, monkeypatch):
    ward.data[2], ward.data[:, 2500:2800] = 0, 0
    paths = [ward.file(f"{i}.edf", 10 * i, 10 * i + 10) for i in range(60)]
    monkeypatch.setattr(surveys, "_ALONE_VALUES", 0)
    stay = sb.read(paths)
    assert (stay.bads, stay.gaps) == (["C3"], [(25, 28)])

    ward.data[:, 2500:2800] = ward.data[:, :300]
    ward.file("2.edf", 20, 30)
    for limit in ("_WHOLE_VALUES", "_SEARCHED_VALUES"):
        monkeypatch.setattr(f"seizboard.io.survey.{limit}", 0)
    reads, listings, read, iterdir = [], [], TimeAxis._stored, Path.iterdir
    monkeypatch.setattr(TimeAxis, "_stored", lambda *given: reads.append(1) or read(*given))
    monkeypatch.setattr(Path, "iterdir", lambda folder: listings.append(1) or iterdir(folder))
    assert sb.read(paths).bads == ["C3"]
    assert len(reads) < len(paths)
    assert len(listings) == 1


def test_every_format_makes_a_stay(written, files, ward):
    ward.names, ward.sfreq = (*files.names, "ECG"), files.sfreq
    alone = sb.read(written)
    ward.start = alone.start_time or NO_CLOCK
    stay = sb.read([ward.file("z.edf", 0, 10, clock=6 if alone.start_time else 0), written])
    copy = pickle.loads(pickle.dumps(stay))
    np.testing.assert_array_equal(copy.get_data(0, 6), alone.get_data())
    assert stay.seizures == alone.seizures
    assert len(stay.spans) == (1 if alone.start_time else 2)


def test_events_go_to_the_raw_of_one_file_or_of_all(ward):
    paths = ward.three()
    ward.file("b.edf", 130, 160, labels=["Fp1", "EEG T7", "C3", "O1", "ECG"])
    stay, events = sb.read(paths), [sb.Event(55, 10), sb.Event(140, 5, channels=("T3",))]
    raws = [mne.io.read_raw_edf(path, verbose="error") for path in paths]

    def placed(raw):
        found = annotations_on(raw, events, stay)
        return list(zip(found.onset, found.duration, strict=True))

    assert [placed(raw) for raw in raws] == [[(55, 5)], [(0, 5)], [(10, 5)]]
    assert annotations_on(raws[2], events, stay).ch_names[0] == ("EEG T7",)
    assert placed(stay.to_mne()) == [(55, 10), (140, 5)]
    raws[2].rename_channels({"EEG T7": "T3"})
    assert placed(mne.concatenate_raws(raws)) == [(55, 10), (110, 5)]
    with pytest.raises(sb.SeizboardError, match="not that of one file"):
        placed(mne.io.read_raw_edf(ward.file("x.edf", 300, 310), verbose="error"))
