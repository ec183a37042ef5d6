import csv
import io
import json
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import edfio
import mne
import numpy as np
import pandas as pd
import pyedflib
import pytest
from hypothesis import given
from hypothesis import strategies as st

from seizboard import Event, SeizboardError, read
from seizboard.io.export.events import (
    safe_csv,
    szcore_tsv,
    write_event_tables,
    write_events,
    write_sources,
)
from seizboard.io.marks.find import find_marks
from seizboard.io.marks.read import load_marks, read_events, read_marks
from seizboard.io.saving.sidecar import TRUTH, held_by
from seizboard.recording.channels import channel_named
from seizboard.recording.recording import from_array

SAVED = Path(__file__).parents[2] / "saved"
HEADER = "onset\tduration\teventType\tconfidence\tchannels\tdateTime\trecordingDuration\n"
START = datetime(2024, 3, 5, 22, 30)
RECORDING = from_array(np.zeros((1, 6000)), 10, [channel_named("Cz")], "night", start_time=START)
EVENTS = [
    Event(412.0, 28.5),
    Event(160.0, 30.0, "sz", 0.875, ("F8", "T4")),
    Event(12.3457, 0.0, "spike", None, ("=T4",)),
]
FORMULAS = ["=1+1", "+1", "-1+1", "@SUM(A1)", " =1", "\t=1", "a;=1", '"=1']


def test_szcore_rows_are_sorted_and_complete():
    assert szcore_tsv(EVENTS[:2], RECORDING) == HEADER + (
        "160.00\t30.00\tsz\t0.875\tF8,T4\t2024-03-05 22:30:00\t600.00\n"
        "412.00\t28.50\tsz\tn/a\tn/a\t2024-03-05 22:30:00\t600.00\n"
    )


def test_no_event_is_one_background_row():
    undated = replace(RECORDING, start_time=None)
    assert szcore_tsv([], undated) == HEADER + "0.00\t600.00\tbckg\tn/a\tn/a\tn/a\t600.00\n"


@pytest.mark.parametrize("suffix", [".tsv", ".csv"])
@pytest.mark.parametrize(
    "events",
    [
        *([Event(40, 30, label)] for label in ("seizure", "SZ", "Anfall", "focal seizure", "gnsz")),
        [Event(40, 0, "Seizure onset"), Event(70, 0, "sz_end")],
    ],
)
def test_a_seizure_is_written_as_sz_whatever_it_is_called(tmp_path, suffix, events):
    (table,) = write_events(tmp_path / f"a{suffix}", events, RECORDING)
    assert read_events(table) == (Event(40, 30, "sz"),)


def test_subtypes_are_kept_and_denials_are_no_seizures(tmp_path):
    events = [Event(1, 2, "sz_foc_ia"), Event(9, 2, "no seizure")]
    tables = write_events(tmp_path / "a.tsv", events, RECORDING)
    assert [read_events(table) for table in tables] == [(events[0],), (events[1],)]


def test_spikes_get_a_table_of_their_own(tmp_path):
    seizures, spikes = write_events(tmp_path / "night_events.tsv", EVENTS, RECORDING)
    assert spikes.name == "night_spikes.tsv"
    assert read_events(seizures) == read_marks(seizures) == (EVENTS[1], EVENTS[0])
    assert read_events(spikes) == (EVENTS[2],)
    assert write_events(seizures, EVENTS[:1], RECORDING) == [seizures]
    assert read_events(spikes) == (EVENTS[2],)


@given(
    st.lists(
        st.builds(
            Event,
            st.integers(0, 500_000).map(lambda ms: ms / 1000),
            st.integers(0, 90_000).map(lambda ms: ms / 1000),
            st.sampled_from(["sz", "spike", 'a "b", c; d', "=1+1", "棘波", "#1", "total"]),
            st.none() | st.integers(0, 100).map(lambda percent: percent / 100),
            st.lists(st.sampled_from(["F8", "-A1", "Fp1-F7", "A'1"]), max_size=9).map(tuple),
        ),
        unique_by=lambda event: event.onset,
    ),
    st.sampled_from([".csv", ".tsv"]),
)
def test_what_is_written_reads_back_whole(tmp_path_factory, events, suffix):
    tables = write_events(tmp_path_factory.mktemp("out") / f"a{suffix}", events, RECORDING)
    assert {event for table in tables for event in read_events(table)} == set(events)


def test_the_first_format_still_opens_and_a_later_one_is_refused(tmp_path):
    assert read_marks(SAVED / "events-1.tsv") == (EVENTS[1], EVENTS[0])
    assert held_by(SAVED / "events-1.tsv") == "marks"
    (table,) = write_events(tmp_path / "a.tsv", EVENTS[:1], RECORDING)
    sidecar = json.loads((tmp_path / "a.json").read_text())
    (tmp_path / "a.json").write_text(json.dumps(sidecar | {"version": 2}))
    with pytest.raises(SeizboardError, match="Upgrade"):
        read_marks(table)


@pytest.mark.parametrize("recase", [str.upper, str.lower])
def test_szcore_headings_are_known_in_any_case(tmp_path, recase):
    table = tmp_path / "a.tsv"
    table.write_text(szcore_tsv([], RECORDING).replace(HEADER, recase(HEADER)))
    assert (read_marks(table), load_marks(table).length) == ((), 600)


def test_exported_detections_are_not_taken_for_marks(tmp_path):
    write_events(tmp_path / "night_events.tsv", EVENTS, RECORDING)
    assert find_marks(tmp_path / "night.edf") is None


def test_a_table_is_overwritten_only_by_its_own_kind(tmp_path):
    write_events(tmp_path / "found.tsv", EVENTS, RECORDING)
    write_events(tmp_path / "found.tsv", [], RECORDING)
    assert read_marks(tmp_path / "found.tsv") == ()
    write_event_tables(tmp_path / "true.tsv", EVENTS, RECORDING, TRUTH)
    (tmp_path / "typed.tsv").write_text("onset\n5\n")
    for name, count in (("true.tsv", 2), ("typed.tsv", 1)):
        with pytest.raises(SeizboardError, match="so it is kept"):
            write_events(tmp_path / name, [], RECORDING)
        assert len(read_marks(tmp_path / name)) == count


def test_neither_marks_nor_another_json_are_overwritten(tmp_path):
    recording = replace(RECORDING, path=tmp_path / "night.edf")
    kept = {tmp_path / "night_events.tsv": HEADER, tmp_path / "target.json": "{}"}
    for path, text in kept.items():
        path.write_text(text)
        with pytest.raises(SeizboardError, match="Choose another name"):
            write_events(path.with_suffix(".tsv"), EVENTS, recording)
    assert {path: path.read_text() for path in tmp_path.iterdir()} == kept


@pytest.mark.parametrize("text", FORMULAS)
def test_no_text_becomes_a_formula(text):
    frame = pd.DataFrame({text: [text], "listed": [(text,)], "n": [-1.5]}, index=[text])
    written = safe_csv(frame) + szcore_tsv([Event(1, 1, text, None, (text,))], RECORDING)
    for separator in ",;\t":
        cells = [
            cell for row in csv.reader(io.StringIO(written), delimiter=separator) for cell in row
        ]
        assert {cell for cell in cells if cell.strip()[:1] in tuple("=+-@")} <= {"-1.5"}
    assert pd.read_csv(io.StringIO(safe_csv(frame)))["n"][0] == -1.5


@pytest.mark.parametrize("suffix", [".edf", ".fif", ".EDF"])
@pytest.mark.parametrize(
    ("sfreq", "length"), [(256, 2560), (500, 5003), (250 / 3, 1000), (173.61, 4097)]
)
def test_sources_read_back_in_mne(tmp_path, suffix, sfreq, length):
    data = 1e-6 * np.random.default_rng(0).normal(size=(2, length)) * [[30], [900]]
    path = tmp_path / f"sources{suffix}"
    write_sources(path, data, sfreq, ["IC1", "IC2"], RECORDING, start=60, events=[Event(62, 3)])
    raw = mne.io.read_raw(path)
    assert raw.ch_names == ["IC1", "IC2"]
    assert raw.info["sfreq"] == pytest.approx(sfreq, rel=1e-7)
    assert raw.info["meas_date"].replace(tzinfo=None) == datetime(2024, 3, 5, 22, 31)
    assert (raw.annotations.onset[0], raw.annotations.duration[0]) == pytest.approx((2, 3))
    error = np.abs(raw.get_data()[:, :length] - data).max(axis=1)
    assert np.all(error < 1e-4 * np.abs(data).max(axis=1))
    assert raw.n_times == length or "BAD_padding" in raw.annotations.description


@given(st.floats(20, 3000), st.integers(1, 3000), st.floats(-9, 5))
def test_any_rate_length_and_scale_can_be_written(tmp_path_factory, sfreq, length, exponent):
    path = tmp_path_factory.mktemp("out") / "a.edf"
    write_sources(path, np.full((1, length), 10**exponent), sfreq, ["a"], RECORDING)
    (signal,) = edfio.read_edf(path).signals
    assert signal.sampling_frequency == pytest.approx(sfreq, rel=1e-6)
    scale = 1e-6 if signal.physical_dimension == "uV" else 1
    assert signal.data[:length] * scale == pytest.approx(10**exponent, rel=1e-3)


def check_in_edflib(path, sfreq, length, start=START):
    data = 1e-4 * np.random.default_rng(0).normal(size=(2, length))
    events = [Event(length / sfreq / 3, length / sfreq / 2, "crise é\x14\n1")]
    write_sources(
        path,
        data,
        sfreq,
        ["a", "EDF Annotations"],
        replace(RECORDING, start_time=start),
        events=events,
    )
    with pyedflib.EdfReader(str(path)) as edf:
        assert edf.getSampleFrequencies() == pytest.approx([sfreq] * 2, rel=1e-6)
        np.testing.assert_allclose(edf.readSignal(1)[:length], 1e6 * data[1], atol=0.01)
        onset, duration, label = (values[0] for values in edf.readAnnotations())
        assert (onset, duration) == pytest.approx((events[0].onset, events[0].duration), abs=1e-6)
        assert label == "crise é  1"
        assert edf.starttime_subsecond == (10 * start.microsecond if start else 0)


@pytest.mark.parametrize("sfreq", [100, 128, 173.61, 200, 250 / 3, 256, 499.907, 1000, 2048])
@pytest.mark.parametrize("seconds", [0.3, 7.7, 47.3, 60])
def test_edflib_reads_the_usual_rates(tmp_path, sfreq, seconds):
    check_in_edflib(tmp_path / "a.edf", sfreq, round(sfreq * seconds))


@given(
    st.floats(20, 1000),
    st.integers(1, 30_000),
    st.none() | st.datetimes(datetime(1970, 1, 1), datetime(2100, 1, 1)),
)
def test_edflib_reads_any_rate_length_and_start(tmp_path_factory, sfreq, length, start):
    check_in_edflib(tmp_path_factory.mktemp("out") / "a.edf", sfreq, length, start)


def test_edflib_reads_many_sources_at_an_odd_rate(tmp_path):
    names = [f"s{i}" for i in range(600)]
    write_sources(tmp_path / "a.edf", np.ones((600, 10)), 999.9123, names, RECORDING)
    with pyedflib.EdfReader(str(tmp_path / "a.edf")) as edf:
        assert edf.getSignalLabels() == names


def test_gaps_are_marked_and_names_made_to_fit(tmp_path):
    recording = replace(RECORDING, spans=((0, 1000), (2000, 6000)))
    data = np.full((3, 6000), 1e-5)
    data[:, 1000:2000] = np.nan
    names = ["a very long source name 1", "a very long source name 2", "é θ"]
    write_sources(tmp_path / "a.edf", data, 10, names, recording)
    edf = edfio.read_edf(tmp_path / "a.edf")
    assert edf.labels == ("a very long #1", "a very long #2", "e")
    assert edf.annotations == ((100, 100, "BAD_gap"),)
    assert not edf.signals[0].data[1000:2000].round(3).any()


def test_the_first_format_of_sources_still_opens(tmp_path):
    # Spelled out, and not left to `write_sources`, so that it stays version 1.
    source = edfio.EdfSignal(
        50 * np.sin(np.arange(128) / 4),
        128,
        label="Source 1",
        physical_dimension="uV",
        physical_range=(-55, 55),
        digital_range=(-32767, 32767),
    )
    header = edfio.Recording(startdate=START.date(), equipment_code="seizboard-sources-1")
    edf = edfio.Edf([source], recording=header, starttime=START.time(), annotations=[])
    edf.write(tmp_path / "sources.edf")
    saved = read(tmp_path / "sources.edf")
    np.testing.assert_allclose(saved.get_data()[0], 50e-6 * np.sin(np.arange(128) / 4), atol=1e-8)


def test_no_export_names_the_patient(tmp_path):
    noise = np.random.default_rng(0).normal(0, 30, 2560)
    edfio.Edf(
        [edfio.EdfSignal(noise, 256, label="Cz", physical_dimension="uV")],
        patient=edfio.Patient(name="Secret_Name", birthdate=datetime(1951, 5, 2).date()),
        annotations=[edfio.EdfAnnotation(1, 2, "seizure of Secret")],
    ).write(tmp_path / "in.edf")
    recording = read(tmp_path / "in.edf")
    (out := tmp_path / "out").mkdir()
    for name in ("a.tsv", "b.csv"):
        write_events(out / name, recording.seizures, recording)
    for name in ("a.edf", "a.fif"):
        write_sources(out / name, recording.get_data(), 256, ["Cz"], recording)
    written = b"".join(path.read_bytes() for path in out.iterdir())
    assert b"Secret" not in written
    assert b"MAY-1951" not in written
    assert not mne.io.read_raw(out / "a.fif").info["subject_info"]
