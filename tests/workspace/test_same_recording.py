"""A workspace knows its recording again, however the path is spelled."""

import seizboard as sb
from seizboard.simulation import TrackingCase


def test_a_workspace_saved_in_another_folder_knows_its_recording(tmp_path):
    TrackingCase().simulate().recording.to_mne().save(path := tmp_path / "night_eeg.fif")
    workspace = sb.Workspace()
    workspace.open(sb.read(path)).edit_marks([mark := sb.Event(5, 0, "note")])
    (tmp_path / "work").mkdir()
    workspace.save(tmp_path / "work/night.json")
    opened = sb.Workspace.load(tmp_path / "work/night.json")
    assert mark in opened.open(sb.read(path)).marks
    assert len(opened.recordings) == 1
