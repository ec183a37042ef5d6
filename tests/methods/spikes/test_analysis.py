from dataclasses import replace

import numpy as np
import pytest
from scipy import signal

from seizboard import Event, SeizboardError, SpikeExtraction, progress
from seizboard.methods.spikes import reading
from seizboard.methods.spikes.simulation import SHAPES, SpikesCase, waveform
from seizboard.recording.channels import Channel, channel_named
from seizboard.recording.recording import from_array
from seizboard.synthetic import scalp
from seizboard.synthetic.head import TEN_TWENTY, directions, focal_field

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


@pytest.fixture(scope="module")
def case():
    return SpikesCase().simulate()


def onsets(simulation, channel=None):
    return np.array([e.onset for e in simulation.events if channel in (None, *e.channels)])


def f1(found, truth):
    hits = sum((np.abs(found - at) <= 0.06).any() for at in truth)
    return 2 * hits / (len(found) + len(truth))


def scalp_recording(data, sfreq=200.0):
    return from_array(data, sfreq, map(channel_named, TEN_TWENTY), "test")


def steps_of(work):
    labels = set()
    with progress.listening(lambda label, fraction, partial: labels.add(label)):
        work()
    return labels


@pytest.mark.parametrize("preset", ["robust", "paper"])
def test_source_map_and_spikes_are_recovered(case, preset):
    result = SpikeExtraction(case.recording, preset=preset).result
    assert f1(result.spike_times, onsets(case)) >= 0.95
    assert np.corrcoef(result.source, case.source)[0, 1] > 0.6
    assert np.corrcoef(result.topography, case.topography)[0, 1] > 0.9
    (focus,) = result.foci
    assert (focus.channel, focus.polarity) == (case.events[0].channels[0], "negative")
    assert focus.rate == pytest.approx(focus.count)
    assert abs(focus.lags[focus.average.argmax()]) <= 0.01
    assert focus.average.max() == pytest.approx(case.source.max(), rel=0.4)
    assert set(result.to_annotations().description) == {"spike"}
    assert result.to_dataframe().onset.tolist() == result.spike_times.tolist()


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("sign", [1, -1])
def test_any_shape_and_polarity(shape, sign):
    simulation = SpikesCase(shape=shape, focus="P3", snr=7, muscle=2, seed=1).simulate()
    result = SpikeExtraction(scalp_recording(sign * simulation.recording.get_data())).result
    assert f1(result.spike_times, onsets(simulation)) >= 0.9
    assert result.main.polarity == ("negative" if sign == 1 else "positive")


@pytest.mark.parametrize("guided", [False, True])
def test_two_foci_give_two_channels(guided):
    simulation = SpikesCase(focus="T4", second_focus="F3").simulate()
    examples = [*onsets(simulation, "T4")[:3], *onsets(simulation, "F3")[:2]] if guided else []
    result = SpikeExtraction(simulation.recording, examples=examples).result
    assert [focus.channel for focus in result.foci] == ["T4", "F3"]
    for focus in result.foci:
        assert f1(focus.spike_times, onsets(simulation, focus.channel)) >= 0.95
    assert len(result.spike_times) == sum(focus.count for focus in result.foci)


def test_spike_free_eeg_gives_a_source_and_a_reason():
    result = SpikeExtraction(SpikesCase(rate=0, blinks=25, muscle=4).simulate().recording).result
    assert (result.foci, result.events, len(result.to_dataframe())) == ((), (), 0)
    assert result.source.std() > 0
    assert result.main.doubts and result.main.doubts in result.summary
    assert "like blinks" in result.summary


@pytest.mark.parametrize("artefact", ["heart", "pops", "vertex waves", "alpha"])
def test_what_mimics_spikes_is_no_focus(artefact):
    rng, times = np.random.default_rng(0), np.arange(12000) / 200
    data = scalp.background(TEN_TWENTY, 12000, 200, rng, alpha=4 if artefact == "alpha" else 1)
    lags = times - rng.uniform(1, 59, (15, 1))
    if artefact == "heart":
        beats = waveform("spike", times - np.cumsum(rng.normal(0.8, 0.02, 75))[:, None]).sum(0)
        data += 100e-6 * np.outer(directions(TEN_TWENTY) @ [-0.6, -0.7, -0.4], beats)
    elif artefact == "pops":
        data[8] += 200e-6 * (np.exp(-np.abs(lags) / 0.15) * (lags >= 0)).sum(0)
    elif artefact == "vertex waves":
        waves = waveform("sharp", lags / 1.2).sum(0)
        data -= 150e-6 * np.outer(focal_field(TEN_TWENTY, "Cz", rng, tilt=0), waves)
    assert SpikeExtraction(scalp_recording(data)).result.foci == ()


@pytest.mark.parametrize("preset", ["robust", "paper"])
def test_clicks_are_moved_to_their_peaks(case, preset):
    truth = onsets(case)
    clicks = truth[:3] + np.array([0.07, -0.05, 0.03])
    result = SpikeExtraction(case.recording, examples=clicks, preset=preset).result
    assert result.examples == pytest.approx(truth[:3], abs=0.011)
    assert f1(result.spike_times, truth) >= 0.95


@pytest.mark.parametrize("example", [-1, 61, float("nan"), "3"])
def test_an_example_outside_the_eeg_is_refused(case, example):
    with pytest.raises(SeizboardError, match="between 0 and 60"):
        _ = SpikeExtraction(case.recording, examples=[example]).result


def test_cheap_parameters_rerun_no_costly_stage(case):
    analysis = SpikeExtraction(case.recording)
    before = analysis.result.main
    analysis.threshold += float(np.median(before.heights)) - before.threshold
    assert steps_of(lambda: analysis.result) == set()
    after = analysis.result.main
    assert 0 < after.count == (before.heights >= after.threshold).sum() < before.count
    analysis.alpha = 0.31 if before.alpha != 0.3 else 0.51
    assert steps_of(lambda: analysis.result) == {"Detecting spikes"}
    assert analysis.result.main.alpha == round(analysis.alpha, 1)
    assert analysis.result.main.front is before.front


def test_eye_cleaning_removes_blinks(case):
    before, after = SpikeExtraction(case.recording, eye_cleaning=True).result.eeg_between(0, 60)
    calm = SpikeExtraction(SpikesCase(blinks=0).simulate().recording, eye_cleaning=False)
    truth = calm.result.eeg_between(0, 60)[0]
    assert (after - truth)[:2].std() < 0.6 * (before - truth)[:2].std()


def test_blocks_give_what_the_whole_array_does(case, monkeypatch):
    whole = SpikeExtraction(case.recording).result
    source, score = whole.source, whole.main.score_between(0, 60)
    monkeypatch.setattr(reading, "_block_size", lambda stream: 777)
    pieces = SpikeExtraction(case.recording).result
    np.testing.assert_array_equal(pieces.spike_times, whole.spike_times)
    np.testing.assert_allclose(pieces.source, source, atol=1e-12)
    np.testing.assert_allclose(pieces.main.score_between(0, 60), score, atol=1e-5)
    np.testing.assert_allclose(pieces.main.source_between(7.3, 9), source[1460:1800], atol=1e-12)
    peaks = np.round(pieces.spike_times * 200).astype(int)
    waves = source[peaks[:, None] + np.round(pieces.main.lags * 200).astype(int)]
    np.testing.assert_allclose(pieces.main.average, waves.mean(0), atol=1e-12)
    np.testing.assert_allclose(pieces.main.spread, waves.std(0), atol=1e-12)


def test_rare_spikes_are_found_in_a_long_recording():
    rng, sfreq = np.random.default_rng(3), 100
    layout = TEN_TWENTY, 1800 * sfreq, sfreq
    data = scalp.background(*layout, rng) + scalp.blinks(*layout, rng, 15)
    truth = np.sort(rng.uniform(5, 1795, 6))
    spikes = waveform("spike-wave", np.arange(data.shape[1]) / sfreq - truth[:, None]).sum(0)
    data -= 130e-6 * np.outer(focal_field(TEN_TWENTY, "T3", rng), spikes)
    assert f1(SpikeExtraction(scalp_recording(data, sfreq)).result.spike_times, truth) >= 0.9


def test_gaps_and_flat_channels_are_left_out(case):
    data = case.recording.get_data()
    data[4] = 0
    data[:, 4000:5000] = np.nan
    result = SpikeExtraction(
        replace(scalp_recording(data), spans=((0, 4000), (5000, 12000)))
    ).result
    truth = onsets(case)
    assert f1(result.spike_times, truth[(truth < 20) | (truth > 25)]) >= 0.95
    np.testing.assert_array_equal(np.isnan(result.source), np.isnan(data[0]))
    assert result.notes == ("Left out as flat: Fz.",)
    assert result.main.rate == pytest.approx(result.main.count * 60 / 55)


@pytest.mark.parametrize("montage", ["bipolar", "unplaced", "intracranial"])
@pytest.mark.parametrize("eye_cleaning", [False, True])
def test_other_montages(montage, eye_cleaning):
    # No blink reaches the cortex, so a blunt wave there is a sharp wave.
    case = SpikesCase(blinks=0 if montage == "intracranial" else 10).simulate()
    data = case.recording.get_data()
    kind = "ecog" if montage == "intracranial" else "eeg"
    channels = [Channel(f"E{number}", kind) for number in range(19)]
    if montage == "bipolar":
        data = data[:-1] - data[1:]
        channels = [channel_named("-".join(TEN_TWENTY[i : i + 2])) for i in range(18)]
    recording = from_array(data, 200.0, channels, montage)
    result = SpikeExtraction(recording, eye_cleaning=eye_cleaning).result
    assert f1(result.spike_times, onsets(case)) >= 0.95
    skipped = any("Eye cleaning was skipped" in note for note in result.notes)
    assert skipped == (eye_cleaning and montage == "unplaced")


def test_blunt_waves_on_other_contacts_stay_out_of_an_intracranial_focus(case):
    channels = [Channel(f"E{number}", "ecog") for number in range(19)]
    result = SpikeExtraction(from_array(case.recording.get_data(), 200.0, channels, "grid")).result
    assert f1(result.main.spike_times, onsets(case)) >= 0.95


@pytest.mark.parametrize("preset", ["robust", "paper"])
@pytest.mark.parametrize("examples", [[], [0.0, 1.5]])
@pytest.mark.parametrize(
    ("channels", "sfreq", "seconds"), [(1, 100, 2), (2, 5000, 3), (256, 256, 2), (19, 173.6, 20)]
)
def test_odd_recordings_give_a_result(channels, sfreq, seconds, examples, preset):
    data = 1e-5 * np.random.default_rng(0).normal(size=(channels, round(seconds * sfreq)))
    data[:, data.shape[1] // 3 :] = 0
    names = [*TEN_TWENTY, *(f"E{number}" for number in range(237))][:channels]
    recording = from_array(data, sfreq, map(channel_named, names), "odd")
    result = SpikeExtraction(recording, examples=examples, preset=preset).result
    assert np.isfinite(result.source).all()
    assert np.abs(result.topography).max() == 1


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (np.zeros((19, 2000)), "is flat here"),
        (np.eye(19, 200), "at least 2 s"),
        (np.tile(signal.sawtooth(np.arange(2000) / 9), (19, 1)), "same signal"),
    ],
)
def test_unusable_recordings_get_a_sentence(data, message):
    with pytest.raises(SeizboardError, match=message):
        _ = SpikeExtraction(scalp_recording(1e-5 * data)).result


def test_spikes_show_as_they_arrive(case, monkeypatch):
    monkeypatch.setattr(reading, "_block_size", lambda stream: 4000)
    analysis = SpikeExtraction(case.recording)
    run, counts = analysis._run(), []

    def listen(label, fraction, partial):
        if partial:
            counts.append(run.preview(partial()).result.main.count)

    with progress.listening(listen):
        final = run.result.main.count
    assert counts == [(onsets(case) < end).sum() for end in (20, 40)] + [final]


@pytest.mark.parametrize(("share", "doubted"), [(0.9, True), (0.1, False)])
def test_a_focus_that_lies_in_a_seizure_is_doubted(case, share, doubted):
    recording = replace(case.recording, seizures=(Event(0, share * case.recording.duration),))
    notes = SpikeExtraction(recording).result.notes
    assert any("lie in a marked seizure" in note for note in notes) == doubted
