import zipfile
from datetime import date, datetime, time, timedelta

import mne
import openpyxl
import pytest

import seizboard as sb
from seizboard.io.marks.read import load_marks

BOTH = [(40, 70), (170, 200)]
TSE = (
    "version = tse_v1.0.0\n\n0.0000 40.0000 bckg 1.0000\n40.0000 70.0000 {} 1.0000\n"
    "70.0000 170.0000 nesz 1.0000\n170.0000 200.0000 {} 1.0000\n200.0000 240.0000 bckg 1.0000\n"
)
SIENA = (
    "Seizure n 1\nFile name: {}\nRegistration start time: {}\n"
    "Seizure start time: 23.59.10\nSeizure end time: 23.59.40\n"
)


def workbook(path, formats=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
        for cell, layout in (formats or {}).items():
            sheet[cell].number_format = layout
    book.save(path)
    return path


def rewritten(path, old, new):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    assert any(old in content for content in parts.values())
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content.replace(old, new))
    return path


def seizures(night, path):
    return night.spans(sb.read(night.edf(), marks=path))


@pytest.mark.parametrize(
    "rows",
    [
        [["Night 1"], [], [None, "Start", "End"], [None, 170, 200.0], ["Total", None, 30]],
        [["start", "end"], [time(0, 1, 20), time(0, 1, 50)]],
        [["start", "end"], ["00:01:20", "00:01:50"]],
        [["start", "duration"], [datetime(2020, 3, 6, 0, 1, 20), timedelta(seconds=30)]],
        [["date", "start", "duration"], [date(2020, 3, 6), time(0, 1, 20), time(0, 0, 30)]],
        [["start", "duration"], [datetime(1900, 1, 1, 0, 1, 20), 30]],
        [["start", "duration"], [timedelta(hours=24, seconds=80), 30]],
        [["start (elapsed)", "end"], [timedelta(seconds=170), timedelta(seconds=200)]],
        [["start", "end", "seizure"], [0, 170, False], [170, 200, True]],
    ],
)
def test_cells_of_any_type(night, rows):
    assert seizures(night, workbook(night.folder / "a.xlsx", Sheet=rows)) == [(170, 200)]


def test_times_are_read_as_the_sheet_shows_them(night):
    rows = [["start (mm:ss)", "duration"], [time(2, 50), time(0, 30)]]
    path = workbook(night.folder / "a.xlsx", {"A2": "h:mm", "B2": "h:mm"}, Sheet=rows)
    assert seizures(night, path) == [(170, 200)]


def test_a_formula_counts_only_once_it_has_a_result(night):
    path = workbook(night.folder / "a.xlsx", Sheet=[["start", "end"], [40, "=A2+30"]])
    with pytest.raises(sb.SeizboardError, match=r"'=A2\+30' in a.xlsx is not a time"):
        seizures(night, path)
    assert seizures(night, rewritten(path, b"</f>", b"</f><v>70</v>")) == [(40, 70)]


def test_a_wrongly_stated_size_loses_no_row(night):
    path = workbook(night.folder / "a.xlsx", Sheet=[["start", "end"], *BOTH])
    assert seizures(night, rewritten(path, b"A1:B3", b"A1:B2")) == BOTH


def test_the_sheet_is_chosen_or_asked_for(night):
    own, other = [["start", "end"], *BOTH], [["start", "end"], [1, 2]]
    path = night.folder / "a.xlsx"
    assert seizures(night, workbook(path, About=[["Ward 4"]], Sheet2=own)) == BOTH
    assert seizures(night, workbook(path, Seizures=other, night=own)) == BOTH
    assert seizures(night, workbook(path, Spikes=other, Seizures=own)) == BOTH
    with pytest.raises(sb.SeizboardError, match="2 sheets"):
        seizures(night, workbook(path, Monday=other, Tuesday=own))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (b"<sheetData>", b"<sheetData>" + b" " * 2**25, "expands to 32 MB, and the limit is 32 MB"),
        (b'<row r="2"', b'<row r="2000000000"', "too many cells"),
        (b"</sheetData>", b"", "damaged"),
    ],
    ids=["bytes", "cells", "broken"],
)
def test_workbooks_that_are_refused(night, old, new, cause):
    path = workbook(night.folder / "a.xlsx", Sheet=[["start", "end"], BOTH[0]])
    with pytest.raises(sb.SeizboardError, match=cause):
        load_marks(rewritten(path, old, new))


@pytest.mark.parametrize(
    "text",
    [
        TSE.format("seiz", "seiz"),
        TSE.format("fnsz", "tcsz").replace(" = ", "="),
        "# made by a detector\n" + TSE.format("seiz", "seiz").replace("0 ", "0\t"),
        TSE.format("seiz", "seiz").partition("\n")[2],
    ],
)
def test_temple_university(night, text):
    assert night.spans(night.read(text, "a.tse")) == BOTH
    assert load_marks(night.folder / "a.tse").length == 240


def test_a_broken_tse_is_refused(night):
    with pytest.raises(sb.SeizboardError, match="Entry 2 of"):
        night.read(TSE.format("seiz", "seiz").replace("70.0000 seiz", "seiz"), "a.tse")


@pytest.mark.parametrize("suffix", [".csv", ".txt", "-annot.fif"])
@pytest.mark.parametrize("dated", [True, False])
@pytest.mark.parametrize("onsets", [[40, 170], [0], [40.25, 90]])
def test_what_mne_saves(night, suffix, dated, onsets):
    date = mne.io.read_raw(night.edf()).info["meas_date"] if dated else None
    count = len(onsets)
    saved = mne.Annotations(onsets, 30, "seizure, left arm", date, [("Cz", "Pz")] * count)
    saved.save(path := night.folder / f"a{suffix}")
    recording = sb.read(night.edf(), marks=path)
    assert recording.seizures == tuple(sb.Event(t, 30, "sz", None, ("Cz", "Pz")) for t in onsets)


@pytest.mark.parametrize(
    "damage",
    [
        lambda saved: saved[:68] + (36).to_bytes(4) + saved[72:],
        lambda saved: saved[:64] + (2**31 - 1).to_bytes(4) + saved[68:],
        lambda saved: saved[:-70],
        lambda saved: b"",
    ],
    ids=["circle", "huge tag", "cut short", "empty"],
)
def test_a_damaged_fif_of_annotations_is_refused(night, damage):
    mne.Annotations([40], 30, "seizure").save(path := night.folder / "a-annot.fif")
    path.write_bytes(damage(path.read_bytes()))
    with pytest.raises(sb.SeizboardError, match="Save them again from MNE"):
        load_marks(path)


@pytest.mark.parametrize("suffix", [".csv", ".txt"])
@pytest.mark.parametrize("labels", [["button"], []])
def test_mnes_other_annotations_are_no_seizures(night, suffix, labels):
    count = len(labels)
    mne.Annotations([40] * count, [30] * count, labels).save(path := night.folder / f"a{suffix}")
    assert seizures(night, path) == []


@pytest.mark.parametrize("onset", ["0 days 00:00:40", "01/01/1970 00:00:40"])
def test_other_spellings_of_a_time_without_a_date(night, onset):
    assert night.spans(night.read(f"onset,duration,description\n{onset},30,sz\n")) == [(40, 70)]


@pytest.mark.parametrize(
    "name",
    [
        "night.tse",
        "night.TSE_BI",
        "night_seizures.xlsx",
        "night_annotations.txt",
        "night-annot.fif",
    ],
)
def test_each_kind_is_found_beside_its_recording(night, name):
    if name.endswith(".xlsx"):
        workbook(night.folder / name, Sheet=[["start", "end"], *BOTH])
    elif name.endswith((".txt", ".fif")):
        mne.Annotations([40, 170], 30, "seizure").save(night.folder / name)
    else:
        (night.folder / name).write_text(TSE.format("seiz", "seiz"))
    assert night.spans(sb.read(night.edf())) == BOTH


@pytest.mark.parametrize(
    ("listed", "name"),
    [("PN11-.edf", "PN11-1.edf"), ("PN01.edf", "PN01-1.edf"), ("PNO6-2.edf", "PN06-2.edf")],
)
def test_sienas_slips_in_file_names(night, listed, name):
    (night.folder / f"Seizures-list-{name[:4]}.txt").write_text(SIENA.format(listed, "23.58.30"))
    recording = sb.read(night.edf(name))
    assert night.spans(recording) == [(40, 70)]
    assert f"{listed} in Seizures-list-{name[:4]}.txt was taken to mean {name}." in recording.notes


@pytest.mark.parametrize(
    ("table", "name", "note"),
    [
        ("Seizures-list-PN11.txt", "PN11-2.edf", "does not list PN11-2.edf"),
        ("Seizures-list-PN11.txt", "PN11-1 (copy).edf", "does not list PN11-1 (copy).edf"),
        ("Seizures-list-PN11.txt", "renamed.edf", "does not list renamed.edf"),
        ("Seizures-list-PN11.txt", "PN11-1.edf", "start at 20:58:30, but the file says 23:58:30"),
        ("night seizures.csv", "night.edf", "night seizures.csv was not read"),
        ("night_seizures.xls", "night.edf", "night_seizures.xls was not read"),
        ("night.xlsx", "night.edf", "night.xlsx was not read"),
    ],
)
def test_a_list_that_does_not_quite_match_earns_a_note(night, table, name, note):
    (night.folder / table).write_text(SIENA.format("PN11-.edf", "20.58.30"))
    assert note in " ".join(sb.read(night.edf(name)).notes)


def test_another_recordings_list_earns_none(night):
    (night.folder / "Seizures-list-PN11.txt").write_text(SIENA.format("PN11-.edf", "23.58.30"))
    (night.folder / "night_2_seizures.csv").write_text("start,end\n1,2\n")
    night.edf("PN11-1.edf")
    assert sb.read(night.edf()).notes == []


@pytest.mark.parametrize(
    ("text", "name", "cause"),
    [
        ("", "a.tse", "is empty"),
        ("# onset, duration, description\n#REF!,30,seizure\n", "a.txt", "'#REF!' in a.txt"),
        ("time,seizure\n40,1\n,1\n", "a.csv", "has no start time"),
    ],
)
def test_a_lost_time_is_not_passed_over(night, text, name, cause):
    with pytest.raises(sb.SeizboardError, match=cause):
        night.read(text, name)
