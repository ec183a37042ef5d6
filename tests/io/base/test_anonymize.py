import pickle
from datetime import date

import mne
import pytest

import seizboard as sb
from seizboard.io.base.anonymize import remover

TEXT = "seizure Ada 23.5.71"


@pytest.mark.parametrize(
    "write",
    [
        lambda files: files.edf(texts=[TEXT]),
        lambda files: files.persyst(comments=f"4,1,0,100,{TEXT}"),
        lambda files: files.nihon_kohden(text=TEXT.encode()),
    ],
)
def test_the_header_name_and_birth_date_leave_the_annotations(files, write):
    recording = sb.read(write(files))
    assert list(recording.annotations.description) == ["seizure [removed] [removed]"]
    assert recording.seizures[0].onset == 4
    assert b"Quillfeather" not in pickle.dumps(recording)


def test_labels_lose_the_name_but_not_their_reference(files):
    path = files.edf(labels=["C3-LE", "C4-LE", "Cz-LE", "Quillfeather ECG"])
    recording = sb.read(files.edit(path, b"Ada_", b"Le__"))
    assert recording.channel_names == ["C3", "C4", "Cz"]
    assert recording.set_aside == {"[removed] ECG": "ecg"}


def test_a_raws_subject_stays_behind(files):
    raw = files.raw().set_annotations(mne.Annotations([1], [0], ["QUILLFEATHER 1971-05-23"]))
    raw.info["subject_info"] = {"last_name": "Quillfeather", "birthday": date(1971, 5, 23)}
    exported = sb.read(raw).to_mne()
    assert list(exported.annotations.description) == ["[removed] [removed]"]
    assert not exported.info["subject_info"]
    assert raw.info["subject_info"]["last_name"] == "Quillfeather"


def test_tables_of_marks_bring_no_name_into_notes_or_errors(files):
    path, table = files.edf(), files.folder / "rec_marks.csv"
    table.write_text("start,end,label\n1,2,seizure\n3,4,Quillfeather coughs\n")
    recording = sb.read(path)
    assert "Quill" not in " ".join([*recording.notes, *recording.annotations.description])
    assert "[removed] coughs" in recording.annotations.description
    table.write_text("start,end,label\n3,4,Quillfeather\n")
    with pytest.raises(sb.SeizboardError, match=r"\[removed\]"):
        sb.read(path, marks=table)


@pytest.mark.parametrize(
    ("patient", "text", "expected"),
    [
        ("X F 02-AUG-1951 Muller_Jo", "Frau Müller, 2 August 1951", "Frau [removed], [removed]"),
        ("X F 02-AUG-1951 Muller_Jo", "jo_19510802 enjoys", "[removed]_[removed] enjoys"),
        ("山田 太郎", "山田さん", "[removed]さん"),
        ("X X X X", "Patient name: A. N. Other; awake", "Patient name: [removed]; awake"),
        ("Seizure test patient Cz", "seizure onset at Cz", "seizure onset at Cz"),
    ],
)
def test_spellings(patient, text, expected):
    assert remover(patient, None)(text) == expected
