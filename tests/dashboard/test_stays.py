import io
import json
import zipfile

import pytest

import seizboard as sb
from seizboard.dashboard.access import Access, Site
from seizboard.dashboard.exports import Request, downloads_on
from seizboard.dashboard.kept_work import KeptWork
from seizboard.dashboard.session import Session, Stay, to_open
from seizboard.ui.pages.copy_as_python import literal
from seizboard.workspace.review import Review


@pytest.fixture
def session(ward, tmp_path):
    ward.three()
    session = Session(Access(Site(ward.folder), tmp_path / "uploads"))
    session.adopt(session.load(Stay((ward.folder,))))
    return session


def exported(session, kind):
    request = Request(session.files, session.current, "recording")
    download = downloads_on("recording", session.current.recording)[kind]
    return download.files(request, download.make(request))


def test_exported_tables_come_back_as_marks(session, ward):
    marks = (sb.Event(55, 10), sb.Event(140, 5))
    session.current.edit_marks(marks)
    for name, text in exported(session, "seizures").items():
        (ward.folder / name).write_text(text)
    assert session.load(ward.folder / "c-to-b_events.tsv").seizures == marks
    assert not sb.read(ward.folder / "c.edf").seizures

    (archive,) = exported(session, "seizures by file").values()
    zipfile.ZipFile(io.BytesIO(archive)).extractall(ward.folder)
    assert session.load(Stay((ward.folder,))).seizures == marks
    assert sb.read(ward.folder / "a.edf").seizures == (sb.Event(0, 5),)
    assert session.load(ward.folder / "b_events.tsv").seizures == marks[1:]
    assert to_open(sorted(ward.folder.iterdir())) == (sorted(ward.folder.glob("*.edf")), [])


def test_every_file_of_a_stay_is_confined(session, ward, tmp_path):
    private = ward.file("../private/d.edf", 160, 170).resolve()
    (ward.folder / "link.edf").symlink_to(private)
    for outside in (private, private.parent, ward.folder / "link.edf"):
        with pytest.raises(sb.SeizboardError, match="outside the data folder"):
            session.load(Stay((ward.folder / "a.edf", outside)))
    assert session.load(Stay((ward.folder,))).duration == 160

    state = session.state()
    saved = json.loads(state["files"])
    saved["recordings"][0]["parts"][1]["path"] = str(private)
    session.restore(state | {"files": json.dumps(saved)})
    assert not session.files.recordings

    served = Access(Site(ward.folder, stays=((private, ward.folder / "b.edf"),)), tmp_path / "up")
    assert served.read([private, ward.folder / "b.edf"]).duration == 40
    with pytest.raises(sb.SeizboardError, match="outside the data folder"):
        served.read([private, ward.folder / "a.edf"])


def test_kept_work_knows_a_stay_from_its_files(session, ward):
    session.current.edit_marks([sb.Event(1, 2)])
    KeptWork("own").keep(session.current)
    paths = session.current.recording.paths
    assert KeptWork("own").offer(Review(sb.read(paths[::-1]))).review.marks == (sb.Event(1, 2),)
    assert KeptWork("own").offer(Review(sb.read(paths[:2]))) is None


def test_copy_as_python_reproduces_a_stay(ward):
    stay = sb.read(ward.three(), bads=["C3"], bad_times=[(1, 2)], one_patient=True)
    again = eval(literal(stay), {"sb": sb})
    assert (again.paths, again.reading) == (stay.paths, stay.reading)
