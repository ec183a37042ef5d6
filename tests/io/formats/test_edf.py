import tracemalloc
from datetime import datetime

import edfio
import mne
import numpy as np
import pytest

import seizboard as sb


def restamped(files, stamps, reserved=b"EDF+D", mark=b"+4\x151\x14seizure\x14"):
    """The standard EDF with these starts for its six records, and `mark` in the last."""
    path = files.edf(texts=["x" * 60])
    size = (path.stat().st_size - 1536) // 6
    for record, stamp in enumerate(stamps):
        text = f"+{stamp}\x14\x14\0".encode() + (mark if record == 5 else b"")
        files.patch(path, 1536 + record * size + 1600, text.ljust(size - 1600, b"\0"))
    return files.patch(path, 192, reserved)


@pytest.mark.parametrize("reserved", [b"EDF+D", b"EDF+C"])
def test_gaps_keep_true_time(files, reserved):
    path = restamped(files, [0, 1, 12, 13, 74.5, 75.5], reserved, b"+74.5\x14seizure\x14")
    recording = sb.read(path)
    assert (recording.gaps, recording.duration) == ([(2, 12), (14, 74.5)], 76.5)
    data = recording.get_data()
    assert np.nanargmax(data[0]) / 200 == recording.seizures[0].onset == 74.5
    np.testing.assert_allclose(data[:, np.isfinite(data[0])], 1e-6 * files.data, atol=1e-8)
    assert list(recording.annotations.description) == ["BAD_gap", "BAD_gap", "seizure"]
    assert np.isnan(recording.get_data(3, 4)).all()


def test_a_late_first_record_and_rounded_stamps_are_no_gaps(files):
    recording = sb.read(restamped(files, [0.25, 1.251, 2.249, 3.25, 4.25, 5.25]))
    assert (recording.duration, recording.notes) == (6, [])
    assert recording.seizures[0].onset == 3.75
    assert recording.start_time.microsecond == 250_000


@pytest.mark.parametrize("reserved", [b"EDF+D", b"EDF+C"])
def test_stamps_that_step_back_lose_no_samples(files, reserved):
    recording = sb.read(restamped(files, [0, 1, 2, 0, 1, 2], reserved))
    assert (recording.duration, len(recording.notes)) == (6, 1)


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_annotations_in_either_encoding(files, encoding):
    mark = "+4\x14crise début\x14Größe\x14\0junk".encode(encoding)
    recording = sb.read(restamped(files, range(6), mark=mark))
    assert list(recording.annotations.description) == ["crise début", "Größe"]
    assert "Damaged annotations were left out: 1." in recording.notes


@pytest.mark.parametrize(
    ("count", "lost", "seconds", "note"),
    [
        (b"6 ", 100, 5, "first 5 s of 6 s"),
        (b"-1", 0, 6, "unknown"),
        (b"0 ", 0, 6, "unknown"),
        (b"  ", 100, 5, "unknown"),
        (b"3 ", 0, 6, "too low"),
    ],
)
def test_the_file_size_settles_the_length(files, count, lost, seconds, note):
    path = files.patch(files.edf(), 236, count)
    path.write_bytes(path.read_bytes()[: -lost or None])
    recording = sb.read(path)
    assert recording.get_data().shape == (4, 200 * seconds)
    assert note in recording.notes[0]


@pytest.mark.parametrize(
    ("text", "start"),
    [
        (b"02.01.2009.01.60", datetime(2020, 1, 2, 9, 2)),
        (b"02.01.2024.00.00", datetime(2020, 1, 3)),
        (b"00.00.0009.30.15", datetime(2020, 1, 2, 9, 30, 15)),
        (b"02/01/20 9:30:15", datetime(2020, 1, 2, 9, 30, 15)),
        (b"02.01.yy09.30.15", datetime(2020, 1, 2, 9, 30, 15)),
        (b"31.12.9923.59.59", datetime(1999, 12, 31, 23, 59, 59)),
        (b"01.01.8500.00.00", None),
        (b"02.01.20xx.xx.xx", None),
    ],
)
def test_odd_dates_and_times(files, text, start):
    assert sb.read(files.patch(files.edf(), 168, text)).start_time == start


def test_nul_padding_decimal_commas_and_any_extension(files):
    path = files.edf()
    expected, content = sb.read(path).get_data(), path.read_bytes()
    files.patch(path, 236, content[236:1536].replace(b".", b",").replace(b"  ", b"\0\0"))
    np.testing.assert_array_equal(sb.read(path.rename(path.with_suffix(".x"))).get_data(), expected)


@pytest.mark.parametrize("padding", [0, 512])
def test_a_header_may_be_padded_or_misstate_its_size(files, padding):
    content = files.patch(path := files.edf(), 184, b"2048").read_bytes()
    path.write_bytes(content[:1536] + bytes(padding) + content[1536:])
    np.testing.assert_allclose(sb.read(path).get_data(), 1e-6 * files.data, atol=1e-8)


def test_only_brain_channels_set_the_rate_and_slower_ones_are_interpolated(files):
    def wave(sfreq):
        return 50 * np.sin(2 * np.pi * 5 * np.arange(6 * sfreq) / sfreq)

    rates = {"ECG": 1000, "C3": 200, "C4": 128, "SpO2": 1}
    signals = [files.signal(name, wave(rate) + 1e-3, sfreq=rate) for name, rate in rates.items()]
    recording = sb.read(files.edf(signals=signals))
    assert (recording.sfreq, recording.channel_names) == (200, ["C3", "C4"])
    data = recording.get_data()
    np.testing.assert_allclose(1e6 * data[1, 9:-9], wave(200)[9:-9], atol=0.3)
    np.testing.assert_allclose(recording.get_data(1.005, 2), data[:, 201:400], atol=1e-15)
    assert "interpolated to 200 Hz: C4" in recording.notes[-1]


@pytest.mark.parametrize("record_seconds", [1, 900])
def test_long_files_agree_with_mne_whatever_their_record_size(files, record_seconds):
    signals = [files.signal(*p) for p in zip(files.names, files.noise(4, 360_000), strict=True)]
    path = files.edf(signals=signals, data_record_duration=record_seconds)
    expected = mne.io.read_raw(path).get_data()[:, 101:-99]
    np.testing.assert_allclose(sb.read(path).reader(range(4), 101, 359_901), expected, atol=1e-12)


def test_a_day_opens_and_is_read_in_little_memory(files):
    path = files.patch(files.edf(texts=()), 236, b"86400   ")
    with path.open("r+b") as file:
        file.truncate(1280 + 86400 * 1600)
    tracemalloc.start()
    recording = sb.read(path)
    last = recording.get_data(86390)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert last.shape == (4, 2000)
    assert peak < 10e6


@pytest.mark.parametrize(
    ("offset", "text", "message"),
    [
        (252, b"9999", "9,999 channels"),
        (252, b"4000", "ends inside"),
        (244, b"1e-9    ", "sampling rate"),
        (244, b"99999999", "days"),
        (236, b"1e308   ", "bytes of samples"),
        (244, b"0       ", "no duration"),
        (256 + 5 * 216, b"99999999", "not one whole record"),
    ],
)
def test_impossible_headers_are_refused(files, offset, text, message):
    with pytest.raises(sb.SeizboardError, match=message):
        sb.read(files.patch(files.edf(), offset, text))


def test_promised_terabytes_and_years_are_refused(files):
    path = files.patch(files.patch(files.edf(), 236, b"99999999"), 256 + 5 * 216, b"99999")
    with pytest.raises(sb.SeizboardError, match="bytes of samples, and the limit"):
        sb.read(path)
    with pytest.raises(sb.SeizboardError, match="days, and the limit"):
        sb.read(restamped(files, [0, 1, 2, 3, 4, 10**10]))


def test_a_file_of_annotations_says_so(tmp_path):
    edfio.Edf([], annotations=[edfio.EdfAnnotation(1, 1, "N2")]).write(tmp_path / "stages.edf")
    with pytest.raises(sb.SeizboardError, match="annotations but no signals"):
        sb.read(tmp_path / "stages.edf")
