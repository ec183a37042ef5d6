"""Learning from the verdicts, in Python and on the page."""

from dataclasses import replace
from datetime import UTC, datetime

import edfio
import numpy as np
import pytest

import seizboard as sb
from seizboard.methods.tracking.view import TrackingView
from seizboard.simulation import TrackingCase
from seizboard.workspace.review import ACCEPTED, OPEN, REJECTED

SFREQ = 128
FIELD = np.array([1, 0.6, 0.1, -0.3, -0.5, -0.9])
NAMES = ["T4", "C4", "Cz", "C3", "F3", "T3"]
# Start, stop and microvolts of each burst. All have one map and one rhythm.
SEIZURES = [(40, 70, 60), (130, 160, 50), (320, 350, 55)]
FAINT, STRONG = (220, 250, 22), (410, 445, 75)


def write(path, bursts, marks=()):
    times = np.arange(500 * SFREQ) / SFREQ
    data = 25 * np.random.default_rng(0).normal(size=(len(NAMES), len(times)))
    for start, stop, size in bursts:
        wave = np.sin(2 * np.pi * 6 * times) * (times >= start) * (times < stop)
        data += size * np.outer(FIELD, wave)
    signals = [
        edfio.EdfSignal(row, SFREQ, label=name, physical_dimension="uV")
        for row, name in zip(data, NAMES, strict=True)
    ]
    annotations = [edfio.EdfAnnotation(a, b - a, "seizure") for a, b, _ in marks]
    edfio.Edf(signals, annotations=annotations).write(path)
    return sb.read(path)


@pytest.fixture(scope="module")
def recording(tmp_path_factory):
    path = tmp_path_factory.mktemp("verdicts") / "night.edf"
    return write(path, [*SEIZURES, FAINT, STRONG], SEIZURES[:1])


def starts(tracking):
    return [int(round(event.onset, -1)) for event in tracking.result.events]


def page(workspace, recording):
    return TrackingView(workspace.analysis("tracking", recording), workspace)


def judge(view, **verdicts):
    """By each detection's start, as at130=ACCEPTED."""
    for name, verdict in verdicts.items():
        view.viewing.go_to(int(name[2:]) + 5)
        view.review.decide(view.findings.current, verdict)


def said(view):
    return view.verdicts.html.content


def click(view, action):
    assert f'data-action="{action}"' in said(view)
    view.verdicts.html.handlers[action]()


def test_a_threshold_is_raised_by_the_least_that_clears_the_rejected(recording):
    tracking = sb.Tracking(recording, target=sb.learn_target(recording))
    assert starts(tracking) == [40, 130, 220, 320, 410]
    before = tracking.settings()
    events = tracking.result.events
    words = tracking.raise_thresholds([(40, 70), events[1]], [events[2]])
    assert starts(tracking) == [40, 130, 320, 410]
    ((name, value),) = (item for item in tracking.settings().items() if item[0] not in before)
    parameter = tracking.param[name]
    assert words.startswith(f"Raised “{parameter.label}” from {parameter.default:g} to {value:g}")
    setattr(tracking, name, value - parameter.step)
    assert 220 in starts(tracking)


def test_a_rejection_that_would_cost_a_seizure_is_left_and_named(recording):
    tracking = sb.Tracking(recording, target=sb.learn_target(recording))
    words = tracking.raise_thresholds([(40, 70), (220, 250), (280, 290)], [(410, 445)])
    assert starts(tracking) == [40, 130, 220, 320, 410]
    assert "Rejected but still called: 410 s." in words
    assert "Known but not found: 280 s." in words


@pytest.mark.parametrize("wrong", [None, (220, 250), ["12"], [(250, 220)], [(600, 700)]])
def test_what_is_no_detection_is_refused(recording, wrong):
    tracking = sb.Tracking(recording, target=sb.learn_target(recording))
    with pytest.raises(sb.SeizboardError, match="detection"):
        tracking.raise_thresholds([(40, 70)], wrong)


def test_one_click_learns_as_python_does_and_undo_outlives_a_saved_workspace(recording, tmp_path):
    workspace = sb.Workspace()
    view = page(workspace, recording)
    view.analysis.merge = 20
    before = view.analysis.settings()
    assert not said(view)
    judge(view, at40=ACCEPTED, at220=REJECTED, at130=ACCEPTED)
    view.findings.adjust(132, 158)
    assert view.analysis.settings() == before

    click(view, "learn")
    after = view.analysis.settings()
    assert starts(view.analysis) == [40, 130, 320, 410]
    assert "Learned from 2 seizures, where it was 1. Raised" in said(view)
    assert "1 lost that you rejected" in said(view)
    seizures = [(40, 70), (132, 158)]
    by_hand = sb.Tracking(recording, target=sb.learn_target(recording, seizures), merge=20)
    by_hand.raise_thresholds(seizures, view.review.rejected)
    assert by_hand.settings() == after
    exec(view.python(), names := {})
    assert names["analysis"].settings() == after

    workspace.save(tmp_path / "work.json")
    loaded = sb.Workspace.load(tmp_path / "work.json")
    reopened = page(loaded, *loaded.recordings)
    assert (reopened.analysis.settings(), said(reopened)) == (after, said(view))
    click(reopened, "undo")
    assert reopened.analysis.settings() == before
    assert len(reopened.review.decisions) == 3


def test_the_pages_undo_takes_back_lessons_and_verdicts_in_their_order(recording):
    view = page(sb.Workspace(), recording)
    first = view.analysis.settings()
    judge(view, at130=ACCEPTED)
    click(view, "learn")
    second = view.analysis.settings()
    click(view, "learn")
    assert "no new seizure" in said(view)
    judge(view, at220=REJECTED)
    click(view, "learn")
    assert first != second != view.analysis.settings()
    for settings, verdicts in ((second, 2), (second, 1), (first, 1), (first, 0)):
        view.keys()["Ctrl+z"]()
        assert (view.analysis.settings(), len(view.review.decisions)) == (settings, verdicts)


def test_a_seizure_that_is_no_longer_accepted_is_no_longer_learned_from(recording):
    view = page(sb.Workspace(), recording)
    target = view.analysis.target
    judge(view, at130=ACCEPTED)
    click(view, "learn")
    assert view.analysis.target != target
    judge(view, at130=OPEN)
    assert view.analysis.target == target


def test_verdicts_in_another_recording_count(recording, tmp_path):
    workspace, other = sb.Workspace(), write(tmp_path / "day.edf", [SEIZURES[1], FAINT])
    page(workspace, recording).close()
    view = page(workspace, other)
    judge(view, at130=ACCEPTED, at220=REJECTED)
    view.close()
    view = page(workspace, recording)
    click(view, "learn")
    assert "Learned from 2 seizures" in said(view)
    assert "in day.edf" in said(view)
    assert "1 lost that you had not checked" in said(view)
    assert starts(workspace.analysis("tracking", other)) == [130]


def test_a_loaded_target_stays_beside_the_learned_one(recording):
    target = sb.learn_target(recording, (320, 350))
    view = sb.view(sb.Tracking(replace(recording), target=target))
    judge(view, at130=ACCEPTED)
    click(view, "learn")
    assert view.analysis.target[0] == target
    exec(view.python(), names := {})
    assert names["analysis"].target == view.analysis.target
    click(view, "undo")
    assert view.analysis.target == target


def test_the_earlier_target_stays_if_the_new_one_would_lose_a_seizure():
    one, other = (TrackingCase(focus=f, snr=s).simulate() for f, s in (("T4", 2.5), ("O1", 6)))
    data = np.hstack([one.recording.get_data(), other.recording.get_data()])
    recording = sb.read(data, sfreq=128, channel_names=one.recording.channel_names, unit="V")
    view = page(sb.Workspace(), recording)
    view.learner.learning.phases = 1
    view.review.edit_marks(one.events[:1])
    target, unlike = view.analysis.target, other.events[0]
    view.viewing.go_to(one.events[2].onset)
    view.findings.adjust(300 + unlike.onset, 300 + unlike.end)
    click(view, "learn")
    assert "The earlier target stays too" in said(view)
    assert len(view.result.events) == 6
    click(view, "undo")
    assert view.analysis.target == target


def test_a_lesson_that_fails_changes_nothing(recording):
    view = page(sb.Workspace(), recording)
    judge(view, at220=REJECTED, at130=ACCEPTED)
    view.review.edit_marks([sb.Event(120, 50, "BAD_artefact")])
    before = view.analysis.settings()
    click(view, "learn")
    assert "Nothing was learned. The seizure from" in said(view)
    assert view.analysis.settings() == before


def test_a_click_on_the_sources_traces_does_nothing_and_one_on_a_map_is_undone():
    view = sb.view(sb.Tracking(TrackingCase().simulate().recording))
    learner, target = view.learner, view.analysis.target
    wrong = (learner.result.picked + 1) % len(learner.result.scores)
    view.plots["sources"].clicked(50, wrong)
    assert view.analysis.target == target
    view.plots["source_maps"].handlers["pick"](str(wrong))
    assert view.analysis.target != target
    assert f"S{wrong}, picked by hand" in said(view)
    click(view, "undo")
    assert (view.analysis.target, learner.learning.source) == (target, None)


def test_a_source_picked_by_hand_outlives_a_lesson(recording):
    view = page(sb.Workspace(), recording)
    learner = view.learner
    view.plots["source_maps"].handlers["pick"](str(learner.result.picked))
    before = view.analysis.settings()
    judge(view, at130=ACCEPTED)
    click(view, "learn")
    picked = learner.result.maps[:, learner.learning.source]
    assert abs(np.corrcoef(picked, FIELD)[0, 1]) > 0.99
    click(view, "undo")
    assert view.analysis.settings() == before


def test_times_are_given_by_the_clock(recording):
    dated = replace(recording, start_time=datetime(2020, 1, 1, 23, 59, tzinfo=UTC))
    view = page(sb.Workspace(), dated)
    assert view.result.summary.startswith("5 seizures: day 1 23:59:3")
    assert "day 1 23:59:40 to day 2 00:00:10" in view.learner.html.content
    assert "EEG at day 1<br>23:59:" in view.maps.content
    judge(view, at220=REJECTED)
    click(view, "learn")
    assert "(day 2 00:02:3" in said(view)
