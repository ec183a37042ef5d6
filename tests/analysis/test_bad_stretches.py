"""EEG that is annotated BAD is left out, as MNE leaves it out."""

import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import seizboard as sb
from seizboard.recording.bad_stretches import ARTEFACT, partition
from seizboard.simulation import SpikesCase, TrackingCase
from seizboard.ui.pages.copy_as_python import script_for


def annotated(case, *stretches, label="BAD_artifact"):
    raw = case.recording.to_mne()
    for start, stop in stretches:
        raw.annotations.append(start, stop - start, label)
    return raw


@pytest.fixture(scope="module")
def seizures():
    return TrackingCase().simulate()


@given(st.lists(st.tuples(st.integers(0, 60), st.integers(0, 60)), max_size=6))
def test_holes_part_the_spans_as_a_mask_does(holes):
    def mask(spans):
        return {at for first, end in spans for at in range(first, end)}

    spans = [(2, 20), (20, 31), (40, 55)]
    outside, inside = partition(spans, holes)
    assert (mask(outside), mask(inside)) == (mask(spans) - mask(holes), mask(spans) & mask(holes))
    assert not any(first < 20 < end or first >= end for first, end in outside + inside)


@pytest.mark.parametrize("label", ["BAD_artifact", "bad blink", "Bad"])
def test_the_samples_left_out_are_those_of_mne(seizures, label):
    raw = annotated(seizures, (10, 12.5), (12, 20), (299, 300), label=label).crop(5)
    expected = raw.get_data(reject_by_annotation="NaN")
    recording = pickle.loads(pickle.dumps(sb.read(raw).without_bad()))
    np.testing.assert_allclose(recording.get_data(), expected)
    np.testing.assert_allclose(recording.get_data(6, 16), expected[:, 6 * 128 : 16 * 128])


def test_no_spike_is_counted_in_an_artefact_unless_asked():
    spikes = sb.SpikeExtraction(annotated(SpikesCase().simulate(), (20, 40)))
    times = np.asarray(spikes.result.spike_times)
    assert len(times) and not any((times > 20) & (times < 40))
    assert "Left out as BAD: 20 s, at 20-40 s" in spikes.result.notes[-1]
    spikes.reject_by_annotation = False
    times = np.asarray(spikes.result.spike_times)
    assert any((times > 20) & (times < 40))
    assert "BAD" not in " ".join(spikes.result.notes)


def test_nothing_is_learned_or_found_in_one(seizures):
    first, second, _ = seizures.events
    target = sb.learn_target(seizures.recording)
    raw = annotated(seizures, (second.onset - 5, second.end + 5))
    assert len(sb.Tracking(raw, target=target).result.events) == 2
    with pytest.raises(sb.SeizboardError, match="Left out as BAD"):
        sb.learn_target(raw, seizure=(second.onset, second.end))
    with pytest.raises(sb.SeizboardError):
        marks = [(first.onset, first.end), (second.onset, second.end)]
        sb.learn_target([annotated(seizures, (0, 100)), raw], seizure=marks)
    with pytest.raises(sb.SeizboardError, match=r"All of .* is marked BAD"):
        _ = sb.Tracking(annotated(seizures, (0, 300)), target=target).result


@pytest.mark.parametrize("times", [[(5, 2)], [(400, 410)], (1, 2), "1-2", [(1, np.nan)]])
def test_bad_times_must_be_stretches_of_the_recording(seizures, times):
    with pytest.raises(sb.SeizboardError, match="Give"):
        sb.read(seizures.recording, bad_times=times)


def test_an_artefact_marked_on_a_page_reaches_the_analysis_and_is_saved(seizures, tmp_path):
    seizures.recording.to_mne().save(path := tmp_path / "night_eeg.fif")
    workspace, second = sb.Workspace(), seizures.events[1]
    tracking = workspace.analysis("tracking", recording := sb.read(path))
    tracking.target = sb.learn_target(seizures.recording)
    page = sb.view(tracking)
    page.tool = "artefact"
    page.dragged(second.onset - 5, second.end + 5)
    assert len(page.result.events) == 2
    assert sb.review_of(tracking).marked(ARTEFACT) == [
        sb.Event(second.onset - 5, second.duration + 10, ARTEFACT)
    ]
    exec(script_for(tracking), names := {})
    assert names["analysis"].result.events == page.result.events
    page.review.undo()
    assert len(page.result.events) == 3

    workspace.open(recording).edit_marks([sb.Event(second.onset - 5, 50, ARTEFACT)])
    workspace.save(tmp_path / "work.json")
    opened = sb.Workspace.load(tmp_path / "work.json")
    assert len(opened.analysis("tracking", sb.read(path)).result.events) == 2
    assert ARTEFACT in opened.recordings[0].to_mne().annotations.description


def test_a_workspace_analyses_the_recording_as_it_is_given(seizures, tmp_path):
    seizures.recording.to_mne().save(path := tmp_path / "night_eeg.fif")
    workspace = sb.Workspace()
    workspace.analysis("onset", sb.read(path)).threshold = 0.1
    workspace.open(sb.read(path)).edit_marks([mark := sb.Event(5, 0, "note")])
    onset = workspace.analysis("onset", sb.read(path, bads=["T4"], bad_times=[(1, 2)]))
    assert (onset.recording.bads, onset.recording.bad_times) == (["T4"], ((1, 2),))
    assert onset.threshold == 0.1
    workspace.save(tmp_path / "work.json")
    plain = workspace.analysis("onset", sb.read(path)).recording
    assert (plain.bads, plain.bad_times) == ([], ())
    assert mark in workspace.open(plain).marks

    opened = sb.Workspace.load(tmp_path / "work.json")
    assert opened.analysis("onset", sb.read(path)).recording.bads == ["T4"]
    other = opened.analysis("onset", sb.read(path, bads=["F8"])).recording
    assert (other.bads, other.bad_times) == (["F8"], ((1, 2),))
    array = seizures.recording
    assert opened.analysis("onset", array).recording.bads == []
    assert opened.analysis("onset", array.with_bads(["C3"])).recording.bads == ["C3"]
