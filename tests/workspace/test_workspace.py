import json
import shutil
from pathlib import Path

import edfio
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import seizboard as sb
from seizboard.workspace.review import ACCEPTED, REJECTED, Review

SAVED = Path(__file__).parents[1] / "saved/workspace-1.json"


def write_night(folder, seconds=30):
    noise = np.random.default_rng(0).normal(scale=20, size=(4, 100 * seconds))
    signals = [
        edfio.EdfSignal(row, 100, label=name, physical_dimension="uV")
        for row, name in zip(noise, ["C3", "C4", "T3", "T4"], strict=True)
    ]
    folder.mkdir(exist_ok=True)
    edfio.Edf(signals).write(folder / "night.edf")
    return folder / "night.edf"


def test_version_1_opens_whole(tmp_path):
    write_night(tmp_path)
    (tmp_path / "saved.json").write_bytes(SAVED.read_bytes())
    workspace = sb.Workspace.load(tmp_path / "saved.json")
    (recording,), (review,) = workspace.recordings, workspace.reviews
    assert workspace.place == {"page": "tracking", "recording": "night.edf"}
    assert recording.bads == ["C3"]
    assert review.marks == (sb.Event(5, 10), sb.Event(20, 0, "spike"))
    (decision,) = review.decisions
    assert (decision.verdict, decision.detected.onset, decision.event.onset) == (ACCEPTED, 6, 5.5)
    assert review.viewing == {"start": 12.0, "montage": "average"}
    tracking = workspace.analysis("tracking", recording)
    assert (tracking.preset, tracking.high, tracking.target.label) == ("paper", 0.95, "T4")
    assert workspace.analysis("spikes", recording).examples == [20]


def test_version_1_is_still_written_unless_there_is_a_stay(ward):
    workspace, paths = sb.Workspace(), ward.three()
    workspace.open(sb.read(paths[0]))
    saved = json.loads(workspace.to_json())
    assert saved["version"] == 1
    assert saved["recordings"][0].keys() == json.loads(SAVED.read_text())["recordings"][0].keys()
    workspace.open(sb.read(paths))
    assert workspace.open(sb.read(paths[::-1])) is workspace.reviews[1]
    assert json.loads(workspace.to_json())["version"] == 2


def test_version_2_opens_whole(ward):
    paths = ward.three()
    saved = shutil.copy(SAVED.with_stem("workspace-2"), ward.folder)
    (review,) = sb.Workspace.load(saved).reviews
    assert (review.recording.paths, review.recording.bads) == (paths, ["C3"])
    assert (review.marks, review.accepted) == ((sb.Event(55, 10),), (sb.Event(140, 5),))

    paths[1].rename(ward.folder / "aside")
    workspace = sb.Workspace.load(saved)
    assert "a.edf does not exist" in workspace.problems[0]
    workspace.save(saved)
    (ward.folder / "aside").rename(paths[1])
    moved = ward.folder.rename(ward.folder.with_name("moved"))
    assert sb.Workspace.load(moved / "workspace-2.json").reviews[0].marks == review.marks


def test_parameters_are_shared_and_choices_are_not(tmp_path):
    workspace = sb.Workspace()
    first, second = (sb.read(write_night(tmp_path / name)) for name in "ab")
    workspace.analysis("onset", first).param.update(rise=9, onset=12)
    other = workspace.analysis("onset", second)
    assert (other.rise, other.onset) == (9, None)
    other.rise = 4
    assert workspace.analysis("onset", first).settings() == {
        "preset": "robust",
        "rise": 4,
        "onset": 12,
    }


def test_a_folder_can_move_with_its_workspace(tmp_path):
    workspace = sb.Workspace()
    workspace.open(sb.read(write_night(tmp_path / "a"))).edit_marks([sb.Event(1, 2)])
    workspace.save(tmp_path / "a/work.json")
    (tmp_path / "a").rename(tmp_path / "b")
    assert sb.Workspace.load(tmp_path / "b/work.json").reviews[0].marks == (sb.Event(1, 2),)


def test_work_on_a_missing_or_changed_recording_waits_for_it(tmp_path):
    write_night(tmp_path, seconds=20)
    (tmp_path / "saved.json").write_bytes(SAVED.read_bytes())
    sb.Workspace.load(tmp_path / "saved.json").save(tmp_path / "again.json")
    workspace = sb.Workspace.load(tmp_path / "again.json")
    assert not workspace.recordings
    assert "lasts 20 s, not 30 s" in workspace.problems[0]
    review = workspace.open(sb.read(write_night(tmp_path / "elsewhere")))
    assert (len(review.marks), review.recording.bads, workspace.problems) == (2, ["C3"], [])


def test_a_newer_version_is_refused(tmp_path):
    (tmp_path / "new.json").write_text(json.dumps(json.loads(SAVED.read_text()) | {"version": 3}))
    with pytest.raises(sb.SeizboardError, match="Upgrade seizboard"):
        sb.Workspace.load(tmp_path / "new.json")


@given(st.data())
def test_a_damaged_workspace_opens_or_is_refused(tmp_path_factory, data):
    content = node = json.loads(SAVED.read_text())
    while True:
        key = data.draw(st.sampled_from(list(node) if isinstance(node, dict) else range(len(node))))
        if not (isinstance(node[key], dict | list) and node[key] and data.draw(st.integers(0, 4))):
            break
        node = node[key]
    node[key] = data.draw(st.sampled_from([None, "x", -1, 1e400, [], {}, [1], {"a": 1}]))
    folder = write_night(tmp_path_factory.mktemp("damaged")).parent
    (folder / "w.json").write_text(json.dumps(content))
    try:
        workspace = sb.Workspace.load(folder / "w.json")
    except sb.SeizboardError as error:
        assert str(error).endswith(".")
    else:
        assert json.loads(workspace.to_json())["version"] == 1


def test_verdicts_survive_other_detections_and_can_be_undone():
    review = Review()
    false, true = review.findings("tracking", [sb.Event(10, 5), sb.Event(50, 20)])
    review.decide(false, REJECTED)
    review.decide(true, ACCEPTED, sb.Event(48, 25))

    def verdicts(*detections):
        return [(f.event.onset, f.verdict) for f in review.findings("tracking", detections)]

    assert (
        verdicts(sb.Event(9, 7), sb.Event(55, 5)) == verdicts() == [(10, REJECTED), (48, ACCEPTED)]
    )
    assert (2, "open") in verdicts(sb.Event(2, 40))
    review.undo()
    assert verdicts(sb.Event(50, 20)) == [(10, REJECTED), (50, "open")]
    review.redo()
    assert verdicts()[-1] == (48, ACCEPTED)
