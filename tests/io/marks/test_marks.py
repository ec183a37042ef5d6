from datetime import UTC, datetime
from pathlib import Path

import mne
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from seizboard import Event, Recording, SeizboardError
from seizboard.io.marks.find import find_marks
from seizboard.io.marks.pairing import seizures_in
from seizboard.io.marks.read import read_marks

SZCORE = (
    "onset\tduration\teventType\tconfidence\tchannels\tdateTime\trecordingDuration\n"
    "296.50\t40.25\tsz_foc_ia\t0.9\tF8,T4\t2024-03-05 22:30:00\t28800.00\n"
)
CHBMIT = """Data Sampling Rate: 256 Hz

File Name: chb01_02.edf
File Start Time: 12:42:57
Number of Seizures in File: 0

File Name: chb01_03.edf
File Start Time: 13:43:04
File End Time: 14:43:04
Number of Seizures in File: 2
Seizure 1 Start Time: 100 seconds
Seizure 1 End Time:  140 seconds
Seizure 2 Start Time: 900 seconds
Seizure 1 End Time: 960 seconds
"""
SIENA = """Seizure n 1
File name: PNO6-1.edf
Registration start time: 22.30.00
Registration end time: 06.30.00
Seizure start time: 23:59.30 (CLINICAL ONSET)
Seizure end time: 00.00.40
"""
SEIZURES = (
    "seizure|SZ|sz_foc_a|SeizureOnset|Seizure no. 2|non-convulsive seizure|ictal|GTCS|EEG onset"
    "|seizure, no clinical signs|Début de crise|Krampfanfall|Anfallsbeginn|crisi|aanval|záchvat"
    "|приступ|発作|癫痫发作|@Seizure(P12)"
)
NOT_SEIZURES = (
    "no seizure|nonseizure|Non-Seizure|NonSeizure|not a seizure|no clinical seizure|seizure-free"
    "|interictal|post-ictal|pre-seizure|non-epileptic seizure|kein Anfall|pas de crise|bckg|size"
    "|exercise|sleep onset|発作なし|发作间期|Seizure detector on|BAD_seizure"
    "|@SeizuresProcessed(P14) alg=5|Seizure analysis started|sz precautions|Seizure probability"
    "|anti-seizure medication|history of seizures|seizure onset zone|seizure-like artefact"
)
STARTS = (
    "Seizure onset, stops talking|seizure stops talking|Seizure, stops eating|sz start - lights off"
    "|Seizure onset over left temporal|seizure with fine tremor|Seizure; rolls over"
    "|seizure onset: end of sleep|Anfall, blickende Augen|Anfallsbeginn, Ende des Gesprächs"
    "|Début de crise, fin du repas|seizure onset at the end of photic|発作開始、会話終了"
)
ENDS = (
    "Seizure end|seizure end, starts talking|Seizure: end|seizure (offset)|Seizure 2 - stop|sz_off"
    "|seizure stops|seizure stopped after lorazepam|End of clinical seizure|seizure is over"
    "|Seizure #1 ends|Comment/seizure end|fine della crisi|Ende des Anfalls|Krampfanfallende"
    "|発作終了|发作结束|EEG offset|SeizureEnd|stop sz|end: seizure|seizure left temporal end"
)
# Each marks 5370-5440 s of a recording that starts at 22:30, which is across midnight.
TYPED = [
    "start,end\n5370,5440\n",
    "Night 2, ward 4\n\nBeginn;Dauer [s];Ereignis\n5370,0;70,0;Anfall\n10;2;Artefakt\n",
    "#,Onset (min),Duration (s)\n1,89.5,70\n,,\nTotal,,70\n",
    "onset_ms\toffset_ms\n5370000\t5440000\n",
    "Start sample,End sample\n1374720,1392640\n",
    "Seizure start,Seizure end\n23:59:30,00:00:40\n",
    "start,end\n11:59:30 PM,12:00:40 AM\n",
    "start,length\n23.59.30,1 min 10 s\n",
    "start (elapsed),duration\n1:29:30,1:10\n",
    "start (mm:ss),end (mm:ss)\n89:30,90:40\n",
    "Date,Start,End\n05/03/2024,23:59:30,00:00:40\n",
    "Date,Start,End\n3/5/24,23:59:30,00:00:40\n",
    "start,end\n2024-03-05T23:59:30,2024-03-06T00:00:40\n",
    "time,event\n23:59:30,Seizure onset\n00:00:10,button\n00:00:40,seizure ends\n",
    "file,start,end\nother.edf,1,9\nC:\\eeg\\CHB01_03.EDF,5370,5440\n",
    "start,end,note\n5370,5440,left arm\n7000,7010,not a seizure\n",
    "onset\tduration\ttrial_type\n5370\tn/a\tsz onset\nn/a\tn/a\tmed\n5440\t0\tsz offset\n",
    "# version = csv_v1\nchannel,start_time,stop_time,label\nA,0,5370,bckg\nA,5370,5440,fnsz\n",
]


def night(name="chb01_03.edf", hours=8, start=datetime(2024, 3, 5, 22, 30, tzinfo=UTC)):
    samples = round(256 * 3600 * hours)
    return Recording(name, (), 256, samples, None, (), start_time=start, path=Path(name))


def spans(events):
    return [(event.onset, event.end) for event in events]


def annotated(*marks):
    return spans(seizures_in(mne.Annotations(*zip(*marks, strict=True))))


@pytest.fixture(scope="module")
def marks(tmp_path_factory):
    path = tmp_path_factory.mktemp("marks") / "marks.csv"

    def read(content, recording=None):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_marks(path, recording)

    return read


@pytest.mark.parametrize("label", SEIZURES.split("|"))
def test_labels_that_name_a_seizure(label):
    assert annotated((5, 10, label)) == [(5, 15)]


@pytest.mark.parametrize("label", NOT_SEIZURES.split("|"))
def test_labels_that_do_not(label):
    assert annotated((5, 10, label)) == []


@pytest.mark.parametrize("start", STARTS.split("|"))
def test_what_the_patient_stops_doing_is_no_end(start):
    assert annotated((40, 0, start), (70, 0, "Seizure end")) == [(40, 70)]


@pytest.mark.parametrize("end", ENDS.split("|"))
def test_labels_that_end_a_seizure(end):
    assert annotated((40, 0, "seizure"), (70, 0, end)) == [(40, 70)]


def test_starts_pair_with_ends():
    assert annotated(
        (10, 0, "seizure"),
        (500, 0, "EEG onset"),
        (508, 1, "clinical onset"),
        (560, 0, "Anfallsende"),
        (565, 0, "fin de crise"),
        (2000, 0, "seizure end"),
    ) == [(10, 10), (500, 565)]


def test_marks_of_several_experts_merge():
    marks = [(0, 24, "seizure_A"), (4, 26, "seizure_B"), (5, 0, "sz"), (90, 5, "seizure_A")]
    assert annotated(*marks) == [(0, 30), (90, 95)]


def test_szcore(marks):
    assert marks(SZCORE) == (Event(296.5, 40.25, "sz", 0.9, ("F8", "T4")),)
    assert marks(SZCORE.replace("sz_foc_ia", "bckg")) == ()


def test_summaries(marks):
    assert spans(marks(CHBMIT, night())) == [(100, 140), (900, 960)]
    assert marks(CHBMIT, night("chb01_02.edf")) == ()
    assert spans(marks(SIENA, night("PN06-1.edf"))) == [(5370, 5440)]


@pytest.mark.parametrize("table", TYPED)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_typed_tables(marks, table, encoding):
    assert spans(marks(table.encode(encoding), night())) == [(5370, 5440)]


def test_times_that_cannot_be_the_clock_are_elapsed(marks):
    recording = night(hours=1)
    assert spans(marks("start,end\n00:10:00,00:11:00\n", recording)) == [(600, 660)]


def test_clock_times_run_on_through_several_days(marks):
    table = "clock start,duration\n23:30:00,60\n22:45:00,60\n"
    assert [mark.onset for mark in marks(table, night(hours=40))] == [3600, 86400 + 900]


@pytest.mark.parametrize(
    ("table", "note"),
    [
        ("start,end\n01:00:00,01:01:00\n", "taken as clock times"),
        ("start,end,label\n1,9,seizure\n20,29,focal\n", "'focal' were not taken"),
        ("start,end\n1,9\n99000,99010\n", "beyond the recording"),
    ],
)
def test_guesses_are_noted(marks, table, note):
    recording = night()
    assert len(marks(table, recording)) == 1
    assert note in " ".join(recording.notes)


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("10,20\n", "no column of start times"),
        ("start,end\n20,10\n", "ends before it starts"),
        ("start,end\n23:10:00,23:09:00\n", "ends before it starts"),
        ("start,end\nabout 20,30\n", "'about 20'"),
        ("start,end\n#VALUE!,30\n", "'#VALUE!'"),
        ("start,end\n,30\n", "no start time"),
        ('start,end\n"1,300","1,345"\n', "decimals or thousands"),
        ("start,end\n12,5,60,5\n", "more cells"),
        ("start,end\n0.9653,0.9660\n", "fractions of a day"),
        ("start,end\n14:00:00,14:01:00\n", "starts at 2024-03-05 22:30:00"),
        ("start,end\n5370000,5440000\n", "time unit"),
        ("start,end,type\n1,9,focal\n", "'focal'"),
        ("file,start,end\nother.edf,1,9\n", "no row for chb01_03.edf"),
        (CHBMIT.replace("File: 2", "File: 3"), "lacks a seizure's start or end"),
        (SIENA, "does not list"),
        pytest.param("start,end\n" + "1,2\n" * 200_001, "more than 200,000 rows", id="long"),
    ],
)
def test_what_is_unclear_is_refused(marks, table, cause):
    with pytest.raises(SeizboardError, match=cause):
        marks(table, night())


def test_clock_times_need_a_start_time(marks):
    with pytest.raises(SeizboardError, match="start time is not known"):
        marks("start,end\n23:59:30,00:00:40\n", night(start=None))


def test_marks_are_found_beside_their_recording(tmp_path):
    (tmp_path / "sub-1_run-1_EVENTS.tsv").write_text(SZCORE)
    (tmp_path / "chb01-summary.txt").write_text(CHBMIT)
    assert find_marks(tmp_path / "sub-1_run-1_eeg.edf").name == "sub-1_run-1_EVENTS.tsv"
    assert find_marks(tmp_path / "chb01_03.edf").name == "chb01-summary.txt"
    assert find_marks(tmp_path / "sub-1_run-2_eeg.edf") is None


PIECES = [b"", b"\0", b'"', b",", b";", b"\t", b"\n", b":", b"-", b"9" * 400, b"1e308", b"\xff\xfe"]


@settings(max_examples=600)
@given(
    st.sampled_from([SZCORE, CHBMIT, SIENA, *TYPED]),
    st.lists(
        st.tuples(st.floats(0, 1), st.integers(0, 6), st.sampled_from(PIECES) | st.binary()),
        min_size=1,
        max_size=4,
    ),
    st.sampled_from([None, "chb01_03.edf", "PN06-1.edf"]),
)
def test_a_mutated_table_gives_marks_or_a_plain_error(marks, table, edits, name):
    content = bytearray(table.encode())
    for place, length, piece in edits:
        at = round(place * len(content))
        content[at : at + length] = piece
    try:
        found = marks(bytes(content), name and night(name))
    except SeizboardError as error:
        assert "marks.csv" in str(error)
    else:
        edges = [edge for span in spans(found) for edge in span]
        assert edges == sorted(edges)
        assert not name or all(0 <= edge <= 8 * 3600 for edge in edges)


@pytest.mark.parametrize(
    "start",
    [
        "Seizure, button pressed",
        "Responds: no. Seizure onset",
        "HV post, seizure onset",
        "Seizure at the end of photic",
        "szonset",
    ],
)
def test_a_remark_neither_denies_nor_ends_a_seizure(start):
    assert annotated((5, 0, start), (15, 0, "SEIZUREEND")) == [(5, 15)]


@pytest.mark.parametrize(
    "label",
    ["Seizure ruled out", "Rule out: seizure", "Seizure, none", "ictal-interictal continuum"],
)
def test_a_seizure_that_is_denied_is_none(label):
    assert annotated((5, 10, label)) == []
