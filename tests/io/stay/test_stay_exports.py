import pytest

import seizboard as sb

EVENTS = (sb.Event(55, 10), sb.Event(140, 5))


def test_each_file_gets_its_own_events(ward):
    paths = ward.three()
    spike = sb.Event(60, 0, "spike")
    tables = sb.write_events(ward.folder, [*EVENTS, spike], sb.read(paths), per_file=True)
    assert [t.name for t in tables] == [
        "c_events.tsv",
        "a_events.tsv",
        "a_spikes.tsv",
        "b_events.tsv",
    ]
    assert sb.read(paths[2], marks=tables[3]).seizures == (sb.Event(10, 5),)
    assert not sb.read(paths).seizures
    for table in tables:
        table.unlink()
    sb.write_events(ward.folder, EVENTS, sb.read(paths), per_file=True, as_marks=True)
    assert sb.read(paths).seizures == EVENTS


def test_one_table_for_the_stay(ward):
    stay = sb.read(ward.three())
    for name in ("stay.tsv", "stay 2.csv", "c_and_the_rest.tsv"):
        (table,) = sb.write_events(ward.folder / name, EVENTS, stay)
        assert sb.read(stay, marks=table).seizures == EVENTS


def test_no_file_loses_its_marks(ward):
    paths, table = ward.three(), ward.table("b_events.tsv", "unreadable")
    for target, per_file in ((ward.folder, True), (table, False)):
        with pytest.raises(sb.SeizboardError, match=r"b_events\.tsv"):
            sb.write_events(target, EVENTS, sb.read(paths), per_file=per_file)
    assert list(ward.folder.glob("*.tsv")) == [table]
    assert "unreadable" in table.read_text()


def test_files_of_one_name_keep_their_folders(ward, tmp_path):
    stay = sb.read([ward.file("mon/eeg.edf", 0, 60), ward.file("tue/eeg.edf", 60, 150)])
    assert stay.name == "mon/eeg.edf to tue/eeg.edf"
    tables = sb.write_events(tmp_path / "out", EVENTS, stay, per_file=True)
    assert tables == [tmp_path / f"out/{day}/eeg_events.tsv" for day in ("mon", "tue")]
