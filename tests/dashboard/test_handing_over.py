"""What is exported and opened again agrees with what was reviewed."""

import pandas as pd
import pytest

from seizboard import Event, learn_target, read, write_sources
from seizboard.dashboard.access import Access, Site
from seizboard.dashboard.exports import Request, downloads_on
from seizboard.dashboard.session import Session
from seizboard.simulation import TrackingCase
from seizboard.workspace.review import ACCEPTED, REJECTED


@pytest.fixture(scope="module")
def simulated():
    recording = TrackingCase().simulate().recording
    return recording, learn_target(recording)


@pytest.fixture
def session(simulated, tmp_path):
    """night.edf is in view, and the shorter nap.edf is open too."""
    recording, target = simulated
    session = Session(Access(Site(tmp_path), tmp_path / "uploads"))
    for name, seconds in (("nap.edf", 100), ("night.edf", 300)):
        data = recording.get_data(0, seconds)
        write_sources(tmp_path / name, data, recording.sfreq, recording.channel_names, recording)
        session.adopt(session.load(tmp_path / name))
    target.save(tmp_path / "target.json")
    session.adopt(session.load(tmp_path / "target.json"))
    return session


def judge(session, position, verdict):
    review = session.current
    events = session.files.analysis("tracking", review.recording).result.events
    review.decide(review.findings("tracking", events)[position], verdict)


def export(session, kind, page):
    """Save the download into the data folder, and give its path."""
    request, download = Request(session.files, session.current, page), downloads_on(page)[kind]
    for name, text in download.files(request, download.make(request)).items():
        (session.access.data / name).write_text(text, "utf-8")
    return session.access.data / download.file_name(request)


def test_every_export_shows_a_rejection(session):
    judge(session, 0, ACCEPTED)
    judge(session, 1, REJECTED)
    table = pd.read_csv(export(session, "table", "tracking"))
    assert table.review.tolist() == ["accepted", "rejected", "not checked"]
    events = pd.read_csv(export(session, "seizures", "tracking"), sep="\t")
    assert events.onset.tolist() == table.onset[[0, 2]].tolist()
    report = export(session, "report", "tracking").read_text("utf-8")
    assert "On review: 1 accepted, 1 rejected" in report


def test_exported_marks_come_back_with_the_recording_and_detections_do_not(session):
    path = session.current.recording.path
    export(session, "seizures", "tracking")
    assert read(path).seizures == ()
    session.current.edit_marks([Event(40, 60)])
    judge(session, 0, ACCEPTED)
    assert len(pd.read_csv(export(session, "seizures", "recording"), sep="\t")) == 1
    assert [(mark.onset, mark.end) for mark in read(path).seizures] == [(40, 100)]


def test_exported_marks_come_back_with_a_recording_named_as_in_bids(session, tmp_path):
    path = tmp_path / "sub-1_eeg.edf"
    path.write_bytes((tmp_path / "nap.edf").read_bytes())
    session.adopt(session.load(path))
    session.current.edit_marks([Event(40, 20)])
    assert export(session, "seizures", "recording").name == "sub-1_events.tsv"
    assert read(path).seizures == (Event(40, 20),)


def test_marks_go_to_the_recording_they_are_named_after(session):
    nap, night = session.files.reviews
    session.position = 0
    nap.edit_marks([Event(10, 20)])
    table = export(session, "seizures", "recording")
    nap.undo()
    session.position = 1
    assert session.adopt(session.load(table)) == "Seizure marks added to nap.edf: 1."
    assert (len(nap.marks), night.marks, session.current) == (1, (), nap)

    session.position = 1
    said = session.adopt(session.load(table.rename(table.with_name("other.tsv"))))
    assert "is for a recording of 100 s, but night.edf lasts 300 s" in said


def test_an_older_workspace_does_not_cost_newer_verdicts(session):
    judge(session, 0, ACCEPTED)
    older = export(session, "workspace", "tracking")
    assert session.adopt(session.load(older)) == "Workspace opened."
    assert not session.has_unsaved_work
    session.position = 1
    judge(session, 0, REJECTED)
    assert session.has_unsaved_work
    assert "night.edf; Undo restores them" in session.adopt(session.load(older))
    night = session.files.reviews[1]
    assert night.decisions[0].verdict == ACCEPTED
    night.undo()
    assert night.decisions[0].verdict == REJECTED
