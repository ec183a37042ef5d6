from datetime import timedelta

import numpy as np
import pandas as pd
import pytest

import seizboard as sb
from seizboard.io.read import find_recordings


def table(files, times, heading="time,Fp1,Fp2,C3,C4"):
    data = files.noise(4, len(times)).round(2)
    rows = (",".join([str(at), *map(str, row)]) for at, row in zip(times, data.T, strict=True))
    (path := files.folder / "rec.csv").write_text("\n".join([heading, *rows]))
    return path, 1e-6 * data


@pytest.mark.parametrize(
    "respell",
    [
        lambda text: text.replace(",", "\t").encode("utf-16"),
        lambda text: text.replace(",", ";").replace(".", ",").encode("utf-8-sig"),
        lambda text: text.replace("uV", "µV").replace("\n", ",\r\n").encode("cp1252"),
        lambda text: f"Ward 4, night\n\n{text}\n,,,,\n".encode(),
        lambda text: text.replace(" (uV)", "").replace("\n", "\ns,uV,uV,uV,uV\n", 1).encode(),
        lambda text: f"{text}End of export\n".encode(),
        lambda text: ("# " + text.replace(" (uV)", "_uV")).encode(),
    ],
)
def test_tables_as_they_are_saved(files, respell):
    expected = sb.read(path := files.csv())
    path.write_bytes(respell(path.read_text()))
    recording = sb.read(path)
    assert (recording.channels, recording.sfreq, recording.notes) == (expected.channels, 200, [])
    np.testing.assert_array_equal(recording.get_data(), expected.get_data())


@pytest.mark.parametrize("sfreq", [173.61, 256, 500, 2048])
@pytest.mark.parametrize(("heading", "scale", "digits"), [("t", 1, 3), ("Time (ms)", 1000, 2)])
def test_the_rate_survives_rounded_times(files, sfreq, heading, scale, digits):
    times = (scale * np.arange(5000) / sfreq).round(digits)
    recording = sb.read(table(files, times, f"{heading},Fp1,Fp2,C3,C4")[0])
    assert recording.sfreq == pytest.approx(sfreq, rel=5e-5 if sfreq % 1 else 0)
    assert recording.gaps == []


def test_clock_times_give_the_start_and_the_gaps(files):
    seconds = np.r_[0:200, 1000:1200] / 100
    recording = sb.read(table(files, [files.start + timedelta(seconds=s) for s in seconds])[0])
    assert (recording.sfreq, recording.gaps, recording.start_time) == (100, [(2, 10)], files.start)


def test_long_tables_are_read_whole(files):
    path, data = table(files, np.arange(60_000) / 250)
    np.testing.assert_allclose(sb.read(path).get_data(), data)


def test_without_times_the_rate_must_be_given(files):
    path, data = table(files, range(300), ",Fp1,Fp2,C3,C4")
    with pytest.raises(sb.SeizboardError, match="sfreq=256"):
        sb.read(path)
    np.testing.assert_allclose(sb.read(path, sfreq=100).get_data(), data)


def test_empty_rows_and_spreadsheet_errors_do_not_move_later_samples(files):
    rows = [",".join(map(str, row)) for row in files.data.T]
    rows[200:400], rows[500] = [",,,"] * 200, "#REF!,1,2,3"
    (path := files.folder / "rec.csv").write_text("\n".join(["Fp1,Fp2,C3,C4", *rows]))
    recording = sb.read(path, sfreq=200)
    assert (recording.gaps, np.nanargmax(recording.get_data()[0])) == ([(1, 2)], 800)


def test_a_row_without_a_time_becomes_a_gap(files):
    recording = sb.read(files.edit(files.csv(), b"\n1.000,", b"\n,"))
    assert (recording.gaps, recording.duration) == ([(1, 1.005)], 6)
    assert "without a time" in recording.notes[0]


def test_numbers_that_cannot_be_read_are_not_taken_as_missing(files):
    with pytest.raises(sb.SeizboardError, match=r"Column 2 .* mixes numbers with text"):
        sb.read(files.edit(files.csv(), b",-", b",minus "))


def test_empty_cells_are_missing_samples(files):
    path = files.edit(files.csv(), b",400.000,", b",,")
    recording = sb.read(path)
    assert np.argwhere(np.isnan(recording.get_data())).tolist() == [[0, 800]]
    assert "samples of Fp1" in recording.notes[0]


@pytest.mark.parametrize(
    ("times", "heading", "message"),
    [
        (range(99), "onset,duration,a,b,c", "lists events"),
        (range(99), "time,Fp1,Fp2,C3,C4", "rise by 1"),
        ([3, 2, 1, 5, 6, 7], "time,Fp1,Fp2,C3,C4", "numbers that rise"),
        ([0.1, 0.2], "time,Fp1,Fp2,C3,C4", "a row for each sample"),
    ],
)
def test_unclear_tables_are_refused(files, times, heading, message):
    with pytest.raises(sb.SeizboardError, match=message):
        sb.read(table(files, times, heading)[0])


@pytest.mark.parametrize("heading", [None, "time", "timedelta", "Time (ms)"])
@pytest.mark.parametrize("first", [0, -1, 86399])
def test_pandas_timedeltas(files, heading, first):
    times = pd.to_timedelta(first + np.r_[0:600, 856:1456] / 256, "s").rename(heading)
    pd.DataFrame(files.data.T, times, list(files.names)).to_csv(path := files.folder / "rec.csv")
    recording = sb.read(path)
    assert (recording.channel_names, recording.sfreq) == (list(files.names), 256)
    assert recording.spans == ((0, 600), (856, 1456))


@pytest.mark.parametrize(
    "top",
    [
        "%Recorder 2, ward 4\n%Sample Rate = 200.0 Hz\n%Units: mV\nFp1,Fp2,C3,C4",
        '# "a, b, c, d\n# {"sampling rate": 200, "unit": "mV"}\n# Fp1,Fp2,C3,C4\n# EndOfHeader',
        "// fs: 0.2 kHz\n" + "// left, right, up, down: 1\n" * 150 + "\nFp1_mV,Fp2_mV,C3_mV,C4_mV",
        "Interval=,0.005 s\nFp1,Fp2,C3,C4\nmV,mV,mV,mV",
        "SamplingInterval[ms]=5.000 Unit=mV\nFp1,Fp2,C3,C4",
    ],
)
def test_a_programs_header_gives_the_rate_and_the_unit(files, top):
    np.savetxt(
        path := files.folder / "rec.txt", files.data.T / 1e3, "%.6f", ",", header=top, comments=""
    )
    recording = sb.read(path)
    assert (recording.channel_names, recording.sfreq) == (list(files.names), 200)
    assert (recording.notes, find_recordings(files.folder)) == ([], [path])
    np.testing.assert_allclose(recording.get_data(), 1e-6 * files.data, atol=1e-9)
    assert sb.read(path, sfreq=100).duration == 12


@pytest.mark.parametrize("named", [False, True])
def test_samples_that_arrive_in_packets(files, named):
    """As OpenBCI writes them: stamped on arrival, here with a pause of 10 s over midnight."""
    lines = ["%OpenBCI Raw EXG Data", "%Number of channels = 4", "%Sample Rate = 200 Hz"]
    channels = [f"EXG Channel {number}" for number in range(4)]
    others = ["Accel Channel 0", "Other", "Analog Channel 0", "Timestamp (Formatted)"]
    lines += [", ".join(["Sample Index", *channels, *others])] * named
    for i, row in enumerate(files.data.T):
        late = i // 20 * 0.1 + i % 20 * 0.001 + 10 * (i >= 600)
        arrived = files.start.replace(hour=23, minute=59, second=50) + timedelta(seconds=late)
        lines += [", ".join(map(str, [i % 256, *row, i % 3, 192, i % 5, f"{arrived:%T.%f}"]))]
    (path := files.folder / "rec.txt").write_text("\n".join(lines))
    recording = sb.read(path)
    assert (recording.sfreq, recording.gaps, recording.is_scalp) == (200, [(3, 13)], True)
    np.testing.assert_allclose(recording.get_data(0, 3), 1e-6 * files.data[:, :600])
    assert find_recordings(files.folder) == [path]


def test_times_that_contradict_the_header_win_with_a_note(files):
    path = files.csv()
    path.write_text("# Sampling rate: 1000 Hz\n" + path.read_text())
    assert (sb.read(path).sfreq, len(sb.read(path).notes)) == (200, 1)
    assert sb.read(files.edit(path, b"rate: 1000", b"rate: 200")).notes == []


def test_remarks_and_no_break_spaces_change_nothing(files):
    rows = "".join(f"0\xa0days 00:00:{i / 100:05.2f},{i % 7},{i % 5},ok\n" for i in range(200))
    (path := files.folder / "rec.csv").write_text(f"time,Ch1,Ch2,Remarks\n{rows}", "utf-8")
    recording = sb.read(path)
    assert (recording.channel_names, recording.sfreq, recording.duration) == (
        ["Ch1", "Ch2"],
        100,
        2,
    )
