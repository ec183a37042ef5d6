"""Marks and verdicts that outlive a tab and a server."""

import os
import shutil

import pytest

import seizboard as sb
from seizboard.dashboard.kept_work import KeptWork
from seizboard.simulation import TrackingCase
from seizboard.workspace.review import ACCEPTED, Review


@pytest.fixture
def night(tmp_path):
    def write(name="night", seed=0):
        recording = TrackingCase(seed=seed).simulate().recording
        data, path = recording.get_data(0, 60), tmp_path / f"{name}.edf"
        sb.write_sources(path, data, recording.sfreq, recording.channel_names, recording)
        return path

    return write


def worked_on(path, kept, onset=5):
    review = Review(sb.read(path))
    review.edit_marks([sb.Event(onset, 10)])
    review.decide(review.findings("tracking", [sb.Event(30, 8)])[0], ACCEPTED)
    kept.keep(review)
    return review


def test_work_is_offered_for_the_same_eeg_to_the_same_user_alone(night, tmp_path, state_folder):
    done = worked_on(path := night(), KeptWork("ann"))
    moved = shutil.copy(path, tmp_path / "renamed.edf")
    later, fresh = KeptWork("ann"), Review(sb.read(moved, bads=["T4"]))
    assert KeptWork("bo").offer(fresh) is None
    path.unlink()
    assert later.offer(Review(sb.read(night(seed=1)))) is None
    later.restore(later.offer(fresh), fresh)
    assert (fresh.marks, fresh.accepted) == (done.marks, done.accepted)
    assert later.offer(fresh) is None
    if os.name != "nt":
        assert state_folder.stat().st_mode & 0o077 == 0


def test_new_work_does_not_overwrite_an_offer_and_restoring_keeps_both(night):
    worked_on(path := night(), KeptWork("ann"))
    later = KeptWork("ann")
    review = worked_on(path, later, onset=40)
    later.restore(later.offer(review), review)
    assert [mark.onset for mark in review.marks] == [5, 40]
    assert len(review.decisions) == 1
    review.undo()
    assert [mark.onset for mark in review.marks] == [40]


def test_it_is_offered_when_a_tab_opens_the_recording_again(night):
    worked_on(path := night(), kept := KeptWork("ann"))
    kept.keep(again := Review(sb.read(path)))
    assert kept.offer(again).review.marks == (sb.Event(5, 10),)


def test_undone_or_cleared_work_leaves_nothing(night, state_folder):
    review = worked_on(path := night(), kept := KeptWork("ann"))
    review.undo()
    review.undo()
    kept.keep(review)
    assert kept.count() == 0
    worked_on(path, kept)
    worked_on(path, other := KeptWork("bo"))
    kept.clear()
    assert (kept.count(), other.count()) == (0, 1)


def test_a_folder_that_cannot_be_written_is_an_error_to_show(night, state_folder):
    state_folder.write_text("in the way")
    with pytest.raises(sb.SeizboardError, match="Cannot write"):
        worked_on(night(), KeptWork("ann"))


def test_a_reloaded_tab_goes_on_in_its_own_file(night):
    before = worked_on(night(), KeptWork("ann"))
    kept, review = KeptWork("ann"), before.copy()
    kept.keep(review)
    review.edit_marks([sb.Event(50, 2)])
    kept.keep(review)
    assert kept.offer(review) is None
