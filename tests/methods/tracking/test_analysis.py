from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

import seizboard as sb
from seizboard import progress
from seizboard.methods.tracking import paper, rhythms, windows
from seizboard.methods.tracking.simulation import TrackingCase
from seizboard.recording.channels import Channel, channel_named
from seizboard.recording.montages import apply_montage
from seizboard.recording.recording import from_array

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
PRESETS = ["robust", "paper"]
PERFECT = {"Seizures found": 3, "Seizures missed": 0, "False alarms": 0}


@pytest.fixture(scope="module")
def case():
    return TrackingCase().simulate()


@pytest.fixture(scope="module")
def target(case):
    return sb.learn_target(case.recording)


def rebuilt(recording, data):
    return from_array(data, recording.sfreq, recording.channels, "changed")


@pytest.mark.parametrize(
    "settings",
    [{}, {"preset": "paper"}, {"match": "column"}, {"match": "subspace"}, {"window": 6, "step": 2}],
)
def test_finds_the_seizures_and_shows_the_map_behind_each_score(case, target, settings):
    result = sb.Tracking(case.recording, target=target, **settings).result
    assert TrackingCase.score(case, result) == PERFECT
    assert result.summary.startswith("3 seizures: ")
    assert len(result.to_dataframe()) == len(result.to_annotations()) == 3
    assert all(e.channels == ("T4",) and 0.5 < e.confidence <= 1 for e in result.events)
    track = result.tracks[0]
    for at in (3, 40):
        match = result.best_match(result.times[at]) @ track.phase_maps[:, track.phase[at]]
        assert match == pytest.approx(track.correlation[at], abs=1e-3)


def test_focal_slowing_fools_the_paper_but_not_robust():
    case = TrackingCase(slowing=1.5).simulate()
    target = sb.learn_target(case.recording)
    robust, paper = (sb.Tracking(case.recording, target=target, preset=p).result for p in PRESETS)
    assert TrackingCase.score(case, robust) == PERFECT
    assert TrackingCase.score(case, paper)["False alarms"] >= 3


def test_nothing_found_is_a_result(target):
    result = sb.Tracking(TrackingCase(snr=0, seed=1).simulate().recording, target=target).result
    assert result.summary == "No seizure found"
    assert result.to_dataframe().empty


def test_several_targets_each_find_their_own_focus(case, target):
    dipole = sb.Target.from_dipole(case.recording, (-0.035, 0, 0.055), (-0.6, 0, 0.8))
    other = TrackingCase(focus="C3", seed=2).simulate().recording
    both = rebuilt(other, np.hstack([case.recording.get_data(0, 110), other.get_data(0, 110)]))
    result = sb.Tracking(both, target=[target, dipole, target]).result
    assert [[event.onset > 110 for event in t.events] for t in result.tracks[:2]] == [[0], [1]]
    assert [event.channels[0] for event in result.events] == ["T4", "C3"]


def test_a_target_carries_to_other_names_rates_and_references(case, target):
    data = signal.resample_poly(case.recording.get_data(), 125, 64, axis=1)
    names = [channel.key for channel in case.recording.channels]
    other = from_array((data - data[0])[:3:-1], 250, map(channel_named, names[:3:-1]), "other")
    assert TrackingCase.score(case, sb.Tracking(other, target=target).result) == PERFECT


@pytest.mark.parametrize("learned", ["as recorded", "longitudinal"])
@pytest.mark.parametrize("tracked", ["as recorded", "longitudinal", "transverse"])
def test_a_target_carries_between_montages(case, learned, tracked):
    target = sb.learn_target(apply_montage(case.recording, learned))
    result = sb.Tracking(apply_montage(case.recording, tracked), target=target).result
    assert TrackingCase.score(case, result) == PERFECT


def test_a_clip_that_is_all_one_steady_rhythm_is_not_its_own_background(case):
    wave = 5e-5 * np.sin(2 * np.pi * 5 * np.arange(30 * 128) / 128)
    clip = rebuilt(case.recording, case.recording.get_data(0, 30) + np.outer(case.topography, wave))
    result = sb.Tracking(clip, target=sb.learn_target(clip, (0, 30))).result
    assert [(event.onset, event.end) for event in result.events] == [(0, 30)]
    assert "may be all seizure" in result.notes[0]


@pytest.mark.parametrize("preset", PRESETS)
def test_thresholds_rerun_no_decomposition(case, target, preset, monkeypatch):
    tracking = sb.Tracking(case.recording, target=target, preset=preset)
    assert tracking.result.events
    monkeypatch.setattr(paper, "nearest_maps", None)
    monkeypatch.setattr(rhythms, "window_spectra", None)
    monkeypatch.setattr(rhythms, "running_background", None)
    tracking.param.update(high=1, low=0.9, rhythm=5, rise=10, size=-9, sustain=5, lapse=1, merge=5)
    tracking.param.update(grow=5, fade=0.5)
    assert not tracking.result.events


@pytest.mark.parametrize("settings", [{}, {"preset": "paper", "sfreq": 100}])
def test_blocks_equal_the_whole(case, target, settings, monkeypatch):
    tracks = []
    for samples in (10**9, 1):
        monkeypatch.setattr(windows, "BLOCK_SAMPLES", samples)
        tracks += sb.Tracking(case.recording, target=target, **settings).result.tracks
    whole, blocks = ([t.correlation, *(e.values for e in t.evidence)] for t in tracks)
    np.testing.assert_allclose(blocks, whole, atol=1e-3)


@pytest.mark.parametrize("settings", [{}, {"preset": "paper"}, {"match": "column"}])
def test_results_show_as_they_arrive(case, target, settings):
    run, lengths = sb.Tracking(case.recording, target=target, **settings)._run(), []

    def listener(label, fraction, partial):
        if partial:
            with progress.listening(None):
                early = run.preview(partial()).result
            assert len(early.times) == len(early.tracks[0].passing)
            lengths.append(len(early.times))

    with progress.listening(listener):
        final = run.result
    assert lengths[0] < lengths[-1] == len(final.times)


@pytest.mark.parametrize("preset", PRESETS)
def test_no_window_or_event_crosses_a_gap(case, target, preset):
    middle = case.events[1].onset + case.events[1].duration / 2
    cut, count = round(middle * 128), case.recording.n_samples
    broken = replace(case.recording, spans=((0, cut - 37), (cut + 37, count)))
    result = sb.Tracking(broken, target=target, preset=preset).result
    assert np.abs(result.times - middle).min() > 2
    assert [event.onset < middle < event.end for event in result.events] == [False] * 4


@pytest.mark.parametrize("preset", PRESETS)
def test_flat_channels_and_stretches_change_nothing(case, target, preset):
    data = case.recording.get_data()
    data[0], data[:, 95 * 128 : 125 * 128] = 1e-3, 1e-3
    result = sb.Tracking(rebuilt(case.recording, data), target=target, preset=preset).result
    assert result.notes == ("Left out as flat: Fp1.",)
    assert TrackingCase.score(case, result) == PERFECT
    assert not result.best_match(110).any()


def test_a_missing_focus_is_noted(case, target):
    blind = case.recording.with_bads(["T4", "F8", "T6", "C4"])
    assert "may be missed" in sb.Tracking(blind, target=target).result.notes[0]


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"target": None}, "Mark a seizure"),
        ({"target": []}, "Mark a seizure"),
        ({"preset": "paper", "window": 1}, "Lower the longest lag"),
        ({"band": (5.1, 5.2)}, "Widen the band"),
    ],
)
def test_unsuitable_settings_say_what_to_do(case, target, settings, cause):
    with pytest.raises(sb.SeizboardError, match=cause):
        _ = sb.Tracking(case.recording, **{"target": target} | settings).result


def test_settings_that_would_exhaust_memory_are_refused(case, target, monkeypatch):
    monkeypatch.setattr(windows, "MAX_BYTES", 1000)
    with pytest.raises(sb.SeizboardError, match="Lengthen the step"):
        _ = sb.Tracking(case.recording, target=target).result


@given(
    st.sampled_from([1, 2, 3, 9, 40]),
    st.sampled_from([100, 173.61, 2048]),
    st.sampled_from([1, 4, 4.3, 13]),
    st.sampled_from(PRESETS),
    st.floats(0, 1),
)
def test_any_recording_gives_a_result_or_a_sentence(count, sfreq, seconds, preset, flat):
    data = 1e-5 * np.random.default_rng(count).normal(size=(count, round(seconds * sfreq)))
    data[:, : round(flat * data.shape[1])] = 0
    recording = from_array(data, sfreq, [Channel(f"G{i}", "ecog") for i in range(count)], "grid")
    try:
        target = sb.learn_target(recording, (0, seconds), preset=preset)
    except sb.SeizboardError:
        assert count < 3 or seconds <= 4 or flat > 0.9
        return
    result = sb.Tracking(recording, target=target, preset=preset).result
    track = result.tracks[0]
    assert np.isfinite([track.correlation, *(e.values for e in track.evidence)]).all()
