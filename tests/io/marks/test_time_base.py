"""Marks against pauses, crops and midnight. The truth is a signal that numbers its samples."""

from datetime import datetime, timedelta

import mne
import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import seizboard as sb
from seizboard.workspace.review import Review

SFREQ, STORED = 50, 240
MIDNIGHT = datetime(2020, 3, 6)


def brainvision(folder, pauses, start=MIDNIGHT - timedelta(seconds=90)):
    """`pauses` maps stored seconds to the length of the pause there."""
    (np.arange(SFREQ * STORED, dtype="<f4") + 1).tofile(folder / "sub-1_eeg.eeg")
    segments, paused = [], 0
    for number, (at, length) in enumerate([(0, 0), *sorted(pauses.items())], 1):
        paused += length
        clock = start + timedelta(seconds=at + paused)
        segments.append(f"Mk{number}=New Segment,,{at * SFREQ + 1},1,0,{clock:%Y%m%d%H%M%S%f}\n")
    common = "Version 1.0\n[Common Infos]\nCodepage=UTF-8\nDataFile=sub-1_eeg.eeg\n"
    (folder / "sub-1_eeg.vmrk").write_text(
        f"Brain Vision Data Exchange Marker File, {common}[Marker Infos]\n{''.join(segments)}"
    )
    (folder / "sub-1_eeg.vhdr").write_text(
        f"Brain Vision Data Exchange Header File {common}MarkerFile=sub-1_eeg.vmrk\n"
        "DataFormat=BINARY\nDataOrientation=MULTIPLEXED\nNumberOfChannels=1\n"
        "SamplingInterval=20000\n[Binary Infos]\nBinaryFormat=IEEE_FLOAT_32\n"
        "[Channel Infos]\nCh1=Cz,,0.01,uV\n"
    )
    return folder / "sub-1_eeg.vhdr"


def samples_under(recording):
    """The first and the end of the stored samples under each seizure."""
    step = np.diff(recording.get_data(0, 1)[0]).mean()
    under = (recording.get_data(s.onset, s.end)[0] / step for s in recording.seizures)
    return [(round(data[0]) - 1, round(data[-1])) for data in under]


def spans(events):
    return [(round(event.onset, 4), round(event.end, 4)) for event in events]


def annotated(raw, stored):
    first, end = np.array(stored).T / SFREQ
    return raw.set_annotations(mne.Annotations(first, end - first, "seizure"))


def to_mne(recording, events, raw):
    return Review(recording, marks=tuple(events)).to_annotations(raw)


PAUSES = st.dictionaries(st.sampled_from(range(20, STORED, 20)), st.integers(1, 900), max_size=3)
# Most edges fall on whole tens of seconds, and so often on a pause.
EDGES = st.integers(0, STORED // 10).map(lambda i: i * 10 * SFREQ) | st.integers(0, STORED * SFREQ)
MARKS = st.lists(EDGES, unique=True, min_size=2, max_size=6).map(
    lambda edges: list(zip(*[iter(sorted(edges))] * 2, strict=False))
)
few = settings(max_examples=15)


@few
@given(PAUSES, MARKS, st.sampled_from([".csv", ".txt"]), st.booleans())
def test_mnes_tables_land_on_their_samples(tmp_path_factory, pauses, stored, suffix, dated):
    path = brainvision(tmp_path_factory.mktemp("a"), pauses)
    raw = mne.io.read_raw(path)
    raw = annotated(raw if dated else raw.set_meas_date(None), stored)
    raw.annotations.save(table := path.with_name(f"marks{suffix}"))
    assert samples_under(sb.read(path, marks=table)) == stored


LAYOUTS = {
    "onset\tduration\ttrial_type\tvalue\tsample": "{onset}\t{duration}\tComment/sz\t1\t{first}",
    "onset\tduration\ttrial_type": "{onset}\t{duration}\tseizure",
    "start sample\tend sample\tlabel": "{first}\t{end}\tsz",
    "start (stored)\tduration\tlabel": "{onset}\t{duration}\tsz",
    "onset\tduration\teventType\trecordingDuration": "{onset}\t{duration}\tsz\t240",
}


@pytest.mark.parametrize("heading", LAYOUTS)
@few
@given(PAUSES, MARKS)
def test_tables_that_count_stored_samples(tmp_path_factory, heading, pauses, stored):
    path = brainvision(tmp_path_factory.mktemp("a"), pauses)
    rows = [
        LAYOUTS[heading].format(onset=a / SFREQ, duration=(b - a) / SFREQ, first=a, end=b)
        for a, b in stored
    ]
    path.with_name("sub-1_events.tsv").write_text("\n".join([heading, *rows]))
    assert samples_under(sb.read(path)) == stored


@pytest.mark.parametrize(
    ("table", "note"),
    [
        ("start\tend\n230\t235", "were taken to include them"),
        ("onset (elapsed)\tduration\ttrial_type\n230\t5\tsz", None),
        ("start\tend\n00:02:20\t00:02:25", None),
        ("onset\tduration\ttrial_type\tsample\n230\t5\tsz\t5500", None),
        ("onset\tduration\ttrial_type\n230\t5\tsz\n300\t0\ttea", None),
    ],
)
def test_tables_that_count_true_time(tmp_path, table, note):
    (tmp_path / "a.tsv").write_text(table)
    recording = sb.read(brainvision(tmp_path, {100: 120}), marks=tmp_path / "a.tsv")
    assert spans(recording.seizures) == [(230, 235)]
    assert not note or note in " ".join(recording.notes)


def marked(folder, pauses, stored):
    path = brainvision(folder, pauses)
    rows = "".join(f"{first},{end}\n" for first, end in stored)
    (folder / "typed.csv").write_text(f"start sample,end sample\n{rows}")
    return sb.read(path, marks=folder / "typed.csv")


@given(PAUSES, MARKS, st.sampled_from([0, 30, 100.5]), st.booleans())
def test_marks_reach_a_raw_on_their_samples(tmp_path_factory, pauses, stored, crop, dated):
    recording = marked(tmp_path_factory.mktemp("a"), pauses, stored)
    raw = mne.io.read_raw(recording.path).set_annotations(None)
    raw = (raw if dated else raw.set_meas_date(None)).crop(crop)
    marks = raw.set_annotations(to_mne(recording, recording.seizures, raw)).annotations
    edges = np.rint(SFREQ * np.c_[marks.onset, marks.onset + marks.duration]).tolist()
    assert edges == [[max(a, crop * SFREQ), b] for a, b in stored if b > crop * SFREQ]


def by_table(recording, folder):
    return sb.read(
        recording.path, marks=sb.write_events(folder / "a.tsv", recording.seizures, recording)[0]
    ).seizures


def by_mnes_reader(recording, folder):
    raw = mne.io.read_raw(recording.path)
    raw.set_annotations(raw.annotations + to_mne(recording, recording.seizures, raw))
    raw.annotations.save(folder / "a.csv")
    return sb.read(recording.path, marks=folder / "a.csv").seizures


def by_our_raw(recording, folder):
    raw = recording.to_mne().set_annotations(None)
    return sb.read(raw.set_annotations(to_mne(recording, recording.seizures, raw))).seizures


def by_our_raws_table(recording, folder):
    recording.to_mne().annotations.save(folder / "a.txt")
    return sb.read(recording.path, marks=folder / "a.txt").seizures


def by_workspace(recording, folder):
    workspace = sb.Workspace()
    workspace.open(sb.read(recording.path)).edit_marks(recording.seizures)
    workspace.save(folder / "a.json")
    return sb.Workspace.load(folder / "a.json").reviews[0].marks


def by_edf(recording, folder):
    data, events = recording.get_data(), recording.seizures
    sb.write_sources(folder / "a.edf", data, SFREQ, ["Cz"], recording, events=events)
    saved = sb.read(folder / "a.edf")
    assert (saved.start_time, saved.gaps) == (recording.start_time, recording.gaps)
    return saved.seizures


@pytest.mark.parametrize(
    "way", [by_table, by_mnes_reader, by_our_raw, by_our_raws_table, by_workspace, by_edf]
)
@few
@given(PAUSES, MARKS)
def test_marks_survive_every_way_out_and_back(tmp_path_factory, way, pauses, stored):
    recording = marked(folder := tmp_path_factory.mktemp("a"), pauses, stored)
    assert spans(way(recording, folder)) == spans(recording.seizures)


@few
@given(PAUSES, MARKS, st.sampled_from([10, 89.5, 130]))
def test_marks_survive_an_edf_of_an_excerpt(tmp_path_factory, pauses, stored, start):
    recording = marked(folder := tmp_path_factory.mktemp("a"), pauses, stored)
    data, events = recording.get_data(start), recording.seizures
    sb.write_sources(folder / "a.edf", data, SFREQ, ["Cz"], recording, start=start, events=events)
    saved = sb.read(folder / "a.edf")
    assert saved.start_time == recording.start_time + timedelta(seconds=start)
    assert [(round(a + start, 4), round(b + start, 4)) for a, b in spans(saved.seizures)] == [
        (max(a, start), b) for a, b in spans(events) if b > start
    ]


@few
@given(MARKS, st.sampled_from([10, 89.5, 130]), st.sampled_from([".csv", ".txt"]), st.booleans())
def test_a_cropped_raw_takes_back_its_own_table(tmp_path_factory, stored, crop, suffix, dated):
    path = brainvision(tmp_path_factory.mktemp("a"), {})
    raw = mne.io.read_raw(path)
    raw = annotated(raw if dated else raw.set_meas_date(None), stored).crop(crop)
    raw.annotations.save(table := path.with_name(f"marks{suffix}"))
    own = sb.read(raw).seizures
    assert spans(sb.read(raw.set_annotations(None), marks=table).seizures) == spans(own)


def test_an_events_table_follows_a_crop_both_ways(tmp_path):
    whole = marked(tmp_path, {}, [(1000, 2000), (6000, 7000)])
    part = sb.read(mne.io.read_raw(whole.path).crop(100))
    (table,) = sb.write_events(tmp_path / "whole.tsv", whole.seizures, whole)
    part = sb.read(part, marks=table)
    assert samples_under(part) == [(6000, 7000)]
    (table,) = sb.write_events(tmp_path / "part.tsv", part.seizures, part)
    assert samples_under(sb.read(whole, marks=table)) == [(6000, 7000)]


CROPS = st.sampled_from([10, 89.5, 130])


def cropped(whole, start):
    """A FIF file of `whole` from `start` on, and the seizures that it should have."""
    path = whole.path.with_name("part_raw.fif")
    whole.to_mne().crop(start).save(path)
    left = [(max(a - start, 0), b - start) for a, b in spans(whole.seizures) if b > start]
    return sb.read(path), [(round(a, 4), round(b, 4)) for a, b in left]


def lasting(events):
    return spans(event for event in events if event.duration > 1e-4)


@pytest.mark.parametrize("way", [by_table, by_mnes_reader, by_our_raw, by_workspace, by_edf])
@few
@given(PAUSES, MARKS, CROPS)
def test_marks_of_a_crop_survive_every_way(tmp_path_factory, way, pauses, stored, start):
    whole = marked(folder := tmp_path_factory.mktemp("a"), pauses, stored)
    part, expected = cropped(whole, start)
    assert lasting(way(part, folder)) == expected


@few
@given(PAUSES, MARKS, CROPS)
def test_a_table_of_a_crop_lands_in_the_whole(tmp_path_factory, pauses, stored, start):
    whole = marked(folder := tmp_path_factory.mktemp("a"), pauses, stored)
    part, expected = cropped(whole, start)
    (table,) = sb.write_events(folder / "part.tsv", part.seizures, part)
    back = sb.read(whole.path, marks=table)
    # SzCORE's column for the start holds whole seconds.
    stated = int(start)
    assert lasting(back.seizures) == [
        (round(a + stated, 4), round(b + stated, 4)) for a, b in expected
    ]
    assert not expected or "to within a second" in " ".join(back.notes)


@few
@given(PAUSES, MARKS, CROPS)
def test_a_table_of_the_whole_lands_in_a_crop(tmp_path_factory, pauses, stored, start):
    whole = marked(folder := tmp_path_factory.mktemp("a"), pauses, stored)
    part, expected = cropped(whole, start)
    assume(expected)
    (table,) = sb.write_events(folder / "whole.tsv", whole.seizures, whole)
    assert lasting(sb.read(part.path, marks=table).seizures) == expected


def test_marks_survive_mne_bids(tmp_path):
    mne_bids = pytest.importorskip("mne_bids")
    stored = [(1000, 2000), (4500, 5500), (8500, 10000)]
    recording = marked(tmp_path, {100: 120, 150: 7}, stored)
    raw = mne.io.read_raw(recording.path)
    raw.set_annotations(raw.annotations + to_mne(recording, recording.seizures, raw))
    place = mne_bids.BIDSPath(subject="1", task="x", datatype="eeg", root=tmp_path / "bids")
    saved = sb.read(mne_bids.write_raw_bids(raw, place, verbose="error").fpath)
    assert spans(saved.seizures) == [(20, 40), (90, 230), (297, 327)]
    assert samples_under(saved) == stored


def paused_edf(files):
    """Its last three records, and the mark in them, come a second late."""
    path = files.edit(files.edf(), b"EDF+C", b"EDF+D")
    for old in (5, 4, 3):
        files.edit(path, b"+%d\x14\x14" % old, b"+%d\x14\x14" % (old + 1))
    return files.edit(path, b"+4\x15", b"+5\x15")


def late_edf(files):
    files.start = files.start.replace(microsecond=500_000)
    return files.edf()


@pytest.mark.parametrize(
    "write",
    [
        paused_edf,
        late_edf,
        lambda files: files.nihon_kohden(starts=("093015", "093118")),
        lambda files: files.persyst("[SampleTimes]\n0=34215\n600=34278\n"),
    ],
    ids=["edf", "late edf", "nihon kohden", "persyst"],
)
def test_each_format_agrees_with_mnes_reader(files, write):
    recording = sb.read(path := write(files))
    read_raw = mne.io.read_raw_persyst if path.suffix == ".lay" else mne.io.read_raw
    raw, table = read_raw(path), files.folder / "marks.csv"
    pulse = np.nanargmax(recording.get_data()[0]) / files.sfreq
    assert recording.seizures[0].onset == pytest.approx(pulse)
    raw.annotations.save(table)
    assert spans(sb.read(path, marks=table).seizures) == spans(recording.seizures)
    raw.set_annotations(to_mne(recording, [sb.Event(pulse, 0.5)], raw))
    assert raw.annotations.onset * files.sfreq == pytest.approx([raw.get_data()[0].argmax()])
    raw.annotations.save(table, overwrite=True)
    assert spans(sb.read(path, marks=table).seizures) == [(pulse, pulse + 0.5)]
