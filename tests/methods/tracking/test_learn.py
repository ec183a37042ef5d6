from dataclasses import replace

import numpy as np
import pytest
from scipy import signal

import seizboard as sb
from seizboard.methods.tracking import learn
from seizboard.methods.tracking.learn import TargetLearning
from seizboard.methods.tracking.simulation import TrackingCase
from seizboard.recording.montages import apply_montage
from seizboard.recording.recording import from_array

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


@pytest.fixture(scope="module")
def case():
    return TrackingCase().simulate()


def likeness(target, case):
    truth = case.topography[case.recording.indices(c.name for c in target.channels)]
    return abs(np.corrcoef(target.topography, truth)[0, 1])


def interval(event):
    return event.onset, event.end


@pytest.mark.parametrize("preset", ["robust", "paper"])
def test_the_pick_has_the_true_map_waveform_and_frequency(case, preset):
    result = TargetLearning(case.recording, preset=preset).result
    start, stop = interval(case.events[0])
    assert likeness(result.target, case) > 0.99
    wave = result.waveforms(start, stop)[result.picked]
    assert abs(np.corrcoef(wave, case.source[int(start * 128) : int(stop * 128)])[0, 1]) > 0.9
    assert 4 <= result.target.band[0] <= result.target.band[1] <= 6.5
    assert result.to_dataframe().query("picked").channels.item() == "T4"
    assert case.recording.name not in result.target.to_json()


def test_a_click_picks_another_source_without_separating_again(case, monkeypatch):
    analysis = TargetLearning(case.recording)
    worst = int(analysis.result.scores.argmin())
    monkeypatch.setattr(learn, "sobi_of_blocks", None)
    analysis.source = worst
    result = analysis.result
    assert result.picked == worst != result.automatic
    assert abs(result.maps[:, worst] @ result.target.topography) >= 0.6
    assert "no clear rhythm" in result.notes[0]


def test_learns_from_several_seizures_in_unlike_recordings(case):
    faster = signal.resample_poly(case.recording.get_data()[2:], 2, 1, axis=1)
    other = from_array(faster, 256, case.recording.channels[2:], "other")
    marks = [None, [interval(event) for event in case.events[1:]]]
    target = sb.learn_target([case.recording, other], marks)
    assert target.channels == other.channels
    assert likeness(target, case) > 0.99


def test_a_recording_with_no_seizure_of_its_own_learns_from_the_others(case):
    unmarked = TrackingCase(snr=0, seed=3).simulate().recording
    others = [(apply_montage(case.recording, "transverse"), interval(case.events[1]))]
    assert TargetLearning(unmarked, others=others).result.target.label == "T4"


@pytest.mark.parametrize("preset", ["robust", "paper"])
def test_only_the_seizure_and_its_context_are_read_from_a_day(case, preset):
    ranges, period = [], case.recording.n_samples
    data = case.recording.get_data()

    def reader(picks, first, end):
        ranges.append((first / 128, end / 128))
        return data[list(picks)][:, np.arange(first, end) % period]

    day = replace(case.recording, n_samples=288 * period, spans=((0, 288 * period),), reader=reader)
    target = sb.learn_target(day, np.add(interval(case.events[0]), 30_000), preset=preset)
    assert likeness(target, case) > 0.99
    assert np.ptp(ranges) < 450


def test_fitted_thresholds_are_carried_to_another_recording():
    case = TrackingCase(slowing=1).simulate()
    marks = list(map(interval, case.events))
    target = sb.learn_target(case.recording, marks, preset="paper", fit_thresholds=True)
    tracking = sb.Tracking(TrackingCase(slowing=1, blinks=20).simulate().recording, preset="paper")
    tracking.target = target
    carried = tracking.result
    assert (carried.tracks[0].high, carried.tracks[0].low) != (0.9, 0.85)
    assert carried.tracks[0].low == target.thresholds.low
    assert "its own thresholds" in carried.notes[0]
    tracking.carried = False
    fitted, fixed = (TrackingCase.score(case, result) for result in (carried, tracking.result))
    assert fitted["Seizures found"] == 3
    assert fitted["False alarms"] < fixed["False alarms"]
    tracking.param.update(carried=True, match="subspace")
    assert "not used" in tracking.result.notes[0]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"seizure": (80, 50)}, "Mark its start and its end"),
        ({"seizure": (400, 450)}, "within the 300 s"),
        ({"seizure": 50}, "start and stop"),
        ({"seizure": "19"}, "start and stop"),
        ({"seizure": (50, float("nan"))}, "start and stop"),
        ({"seizure": []}, "No seizure is marked"),
        ({"seizure": (0, 300), "fit_thresholds": True}, "all seizure"),
        ({"source": 99}, "no source 99"),
        ({"others": [3]}, "Give each"),
        ({"band": (5, 5)}, "band|high-pass"),
    ],
)
def test_bad_marks_say_what_to_do(case, arguments, cause):
    with pytest.raises(sb.SeizboardError, match=cause):
        sb.learn_target(case.recording, **arguments)


def test_a_seizure_past_the_end_is_cut_with_a_note(case):
    cut = from_array(case.recording.get_data(0, 265), 128, case.recording.channels, "cut")
    result = TargetLearning(cut, seizures=[[245, 700]]).result
    assert result.seizures == ((245, 265),)
    assert result.notes == ("cut ends at 265 s, so the seizure was cut there.",)
