import gc
import weakref

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import seizboard as sb
from seizboard.dashboard.session import simulate
from seizboard.registry import BUILT_IN, installed_methods
from seizboard.simulation import OnsetCase, SpacetimeCase, SpikesCase, TrackingCase
from seizboard.ui.plots.base import min_max
from seizboard.ui.widgets.html import tag


def drawn(plot):
    return plot._lines.data


def volts(channels, seconds, sfreq=200):
    data = np.random.default_rng(0).normal(scale=2e-5, size=(len(channels), round(seconds * sfreq)))
    return data, {"sfreq": sfreq, "channel_names": channels}


@pytest.mark.parametrize("key", BUILT_IN)
def test_both_presets_draw_and_the_script_reproduces_the_page(key, caplog):
    simulation = simulate(installed_methods()[key].case_class(seed=1))
    analysis = installed_methods()[key].analysis_class(simulation.recording, **simulation.inputs)
    view = sb.view(analysis, simulation)
    view.controls._toggle()
    view.__panel__().get_root()
    if analysis.PAPER:
        view.controls.widgets["preset"].value = "paper"
        assert analysis.preset == "paper"
    names = {}
    exec(view.python(), names)
    assert names["analysis"].result.summary == view.headline() == analysis.result.summary
    assert all(analysis.param[name].doc for name in view.controls.widgets)
    assert "Unexpected" not in caplog.text


@pytest.mark.parametrize("key", BUILT_IN)
@pytest.mark.parametrize("shape", [(["Cz"], 1), (["X1", "X2", "X3"], 12)])
def test_an_unsuitable_recording_gets_a_sentence_beside_its_traces(key, shape, caplog):
    data, options = volts(*shape)
    view = sb.view(installed_methods()[key].analysis_class(sb.read(data, **options)))
    assert len(view.headline()) > 10
    assert len(drawn(view.plots["eeg"])["color"]) == len(data)
    assert "Unexpected" not in caplog.text


@given(st.integers(1, 20_000), st.integers(0, 10**6), st.sampled_from([-1, 1]))
def test_no_spike_vanishes_in_decimation(length, place, sign):
    values = np.zeros(length)
    values[place % length] = sign
    times, kept = min_max(np.arange(length), values, 100)
    assert len(kept) <= 200
    assert kept[np.abs(kept).argmax()] == sign
    assert abs(times[np.abs(kept).argmax()] - place % length) <= length / 100


@pytest.mark.parametrize(("kind", "upward"), [("eeg", -1), ("ecog", 1)])
def test_scalp_is_drawn_negative_up_to_scale(kind, upward):
    data = 1e-8 * np.random.default_rng(0).normal(size=(2, 2000))
    data[0, 1000] = upward * 50e-6
    view = sb.view(sb.read(data, sfreq=200, channel_names=["C3", "C4"], types=kind, unit="V"))
    view.viewing.param.update(high_pass=None, low_pass=None, gain=100)
    assert view.plots["eeg"].figure.y_range.start > view.plots["eeg"].figure.y_range.end
    assert drawn(view.plots["eeg"])["values"][0].min() == pytest.approx(-0.5)


def test_200_contacts_are_shown_a_screen_at_a_time():
    data, options = volts([f"G{i + 1}" for i in range(200)], 3)
    view = sb.view(sb.read(data, **options, types="ecog"))
    for _ in range(9):
        view.keys()["]"]()
    assert view.plots["eeg"].names == [f"G{i}" for i in range(169, 201)]


def test_dragging_marks_a_seizure_and_extends_it_on_the_next_page():
    data, options = volts(["C3", "C4"], 30)
    view = sb.view(sb.read(data, **options))
    view.tool = "seizure"
    view.dragged(4, 10.3)
    view.viewing.turn(1)
    view.dragged(10.4, 17)
    assert view.review.marks == (sb.Event(4, 13),)


def test_marks_and_parameters_follow_each_other():
    zone = sb.OnsetZone(OnsetCase().simulate().recording, onset=36)
    view = sb.view(zone)
    assert view.review.marks == (sb.Event(36),)
    zone.onset = 38
    assert view.review.marks == (sb.Event(38),)
    view.review.undo()
    assert zone.onset == 36


def test_clicks_pick_a_source_and_keep_several_targets():
    tracking = sb.Tracking(TrackingCase().simulate().recording)
    view = sb.view(tracking)
    learner, automatic = view.learner, tracking.target
    learner.html.handlers["keep"]()
    learner.html.handlers["tick"]("0", True)
    learner.learning.refine = False
    view.plots["source_maps"].handlers["pick"]("2")
    assert [track.target == automatic for track in tracking.result.tracks] == [True, False]
    tracking.target = automatic
    assert (learner.targets, learner.result) == ([automatic], None)


def test_a_click_on_the_pareto_front_sets_alpha():
    view = sb.view(sb.SpikeExtraction(SpikesCase().simulate().recording))
    front = view.focus.front
    view._set_alpha(front.closeness[-1], front.kurtosis[-1])
    assert view.analysis.alpha == view.result.main.alpha == view.alpha.slider.value == 0.95


def test_a_click_regroups_a_filter():
    view = sb.view(sb.SpaceTimeICA(SpacetimeCase().simulate().recording, preset="paper"))
    count = len(view.result.components)
    view.plots["filters"].handlers["to"](str(count))
    view.plots["filters"].handlers["move"]("0")
    assert np.flatnonzero(view.result.groups == count).tolist() == [0]


def test_a_closed_view_is_freed_while_its_analysis_lives():
    zone = sb.OnsetZone(OnsetCase().simulate().recording, onset=36)
    view = sb.view(zone)
    view.close()
    view = weakref.ref(view)
    gc.collect()
    assert view() is None


def test_text_stays_text_in_markup():
    text = '"><b>&'
    escaped = "&#34;&gt;&lt;b&gt;&amp;"
    assert tag("p", [text], title=text) == f'<p title="{escaped}">{escaped}</p>'


def test_a_view_follows_its_analysis_to_another_recording():
    zone = sb.OnsetZone(OnsetCase().simulate().recording, onset=36)
    view = sb.view(zone)
    zone.recording = OnsetCase(seed=1, strips=9).simulate().recording
    assert (view.recording, zone.onset) == (zone.recording, 36)
    assert view.headline() == sb.OnsetZone(zone.recording, onset=36).result.summary


def test_finding_nothing_with_a_foreign_target_says_so():
    target = sb.learn_target(TrackingCase(focus="O1").simulate().recording)
    view = sb.view(sb.Tracking(TrackingCase(focus="T4").simulate().recording, target=target))
    assert "No seizure found" in view.answer.content
    assert "holds only for the patient" in view.answer.content


def test_stepping_does_not_skip_the_nearest_detection():
    view = sb.view(sb.Tracking(TrackingCase().simulate().recording))
    second = view.result.events[1]
    for start, by in ((second.onset - 20, 1), (second.end + 20, -1)):
        view.viewing.go_to(start)
        view.findings.step(by)
        assert view.viewing.cursor == second.onset


def test_marks_and_verdicts_made_inline_can_be_read_and_outlive_the_view():
    tracking = sb.Tracking(TrackingCase().simulate().recording)
    view = sb.view(tracking)
    view.findings.decide("accepted")
    view.findings.step(1)
    view.findings.decide("rejected")
    view.toggle_spike(5)
    view.close()
    review, events = sb.review_of(tracking), tracking.result.events
    assert (review.accepted, review.rejected) == (events[:1], events[1:2])
    assert sb.Event(5, 0, "spike") in review.marks
    assert "1 accepted, 1 rejected" in sb.view(tracking).headline()
    assert list(review.to_annotations().description) == ["spike", "sz", "sz"]


def test_a_click_or_a_drag_marks_nothing_until_a_tool_is_chosen():
    spikes = sb.SpikeExtraction(SpikesCase().simulate().recording)
    view = sb.view(spikes)
    view.clicked(3.0, 2)
    view.dragged(4, 8)
    assert (view.review.marks, spikes.examples, view.viewing.cursor) == ((), [], 3.0)
    view.keys()["1"]()
    view.clicked(3.0, 2)
    assert spikes.examples == [3.0]
    view.review.undo()
    assert spikes.examples == []
