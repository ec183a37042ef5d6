import json
from dataclasses import replace

import numpy as np
import pytest

from seizboard import ComponentSelection, SeizboardError, progress
from seizboard.methods.components import epochs
from seizboard.methods.components import result as components_result
from seizboard.methods.components.simulation import ComponentsCase
from seizboard.recording.channels import channel_named
from seizboard.recording.recording import from_array
from seizboard.synthetic.head import TEN_TWENTY

pytestmark = pytest.mark.filterwarnings("error")


def noise(channels=4, seconds=30, sfreq=200, names=None):
    data = 1e-5 * np.random.default_rng(0).laplace(size=(channels, round(seconds * sfreq)))
    return data, sfreq, [channel_named(n) for n in names or [f"E{i}" for i in range(channels)]]


def recording(*args, **kwargs):
    return from_array(*noise(*args, **kwargs), "noise")


@pytest.fixture
def icas(monkeypatch):
    calls, real = [], epochs.Epochs._fit
    monkeypatch.setattr(epochs.Epochs, "_fit", lambda *a: calls.append(1) or real(*a))
    return calls


def likeness_of_first(result, simulation):
    first = result.sources[result.selected[0], : len(simulation.source)]
    return abs(np.corrcoef(first, simulation.source)[0, 1])


def kept(preset, **settings):
    simulation = ComponentsCase(**settings).simulate()
    result = ComponentSelection(simulation.recording, preset=preset).result
    return ComponentsCase.score(simulation, result)["Share of the seizure kept"]


@pytest.mark.parametrize("preset", ["paper", "robust"])
def test_the_seizures_source_is_selected_first(preset):
    simulation = ComponentsCase().simulate()
    result = ComponentSelection(simulation.recording, preset=preset).result
    likeness = np.abs(np.corrcoef(simulation.source, result.sources)[0, 1:])
    assert result.selected[0] == likeness.argmax()
    assert likeness.max() ** 2 > 0.5
    assert len(result.selected) <= len(result.scores) / 2
    assert set(result.epochs[0].status) == {"selected", "rejected", "noise"}


def test_spike_trains_can_be_lost_by_the_paper_but_not_by_robust():
    shares = {
        preset: [kept(preset, pattern="spike train", seed=seed) for seed in range(5)]
        for preset in ("paper", "robust")
    }
    assert min(shares["paper"]) < 0.1
    assert min(shares["robust"]) > 0.7


def test_a_selection_without_a_seizure_says_that_it_detects_nothing():
    result = ComponentSelection(recording()).result
    assert len(result.selected)
    assert "with or without a seizure" in result.notes[0]


def test_omega_sets_aside_lasting_muscle_that_would_come_first():
    simulation = ComponentsCase(bursts=0, muscle=0).simulate()
    rec, rng = simulation.recording, np.random.default_rng(0)
    muscle = 1e-4 * rng.normal(size=(12, 1)) * rng.normal(size=rec.n_samples)
    analysis = ComponentSelection(from_array(rec.get_data() + muscle, 200, rec.channels, ""))
    assert analysis.result.epochs[0].status[0] == "noise"
    assert likeness_of_first(analysis.result, simulation) > 0.6
    analysis.max_complexity = 1
    assert analysis.result.selected[0] == 0


def test_svf_ranks_a_burst_lower():
    analysis = ComponentSelection(ComponentsCase().simulate().recording)
    before = analysis.result.to_dataframe().dropna(subset="score")
    analysis.max_burst = 1
    change = before.score - analysis.result.scores[before.index]
    bursts = before.active_time < 5
    assert bursts.any()
    assert (change[bursts] > 0).all()
    np.testing.assert_allclose(change[~bursts], 0, atol=1e-12)


def test_a_rhythm_on_the_reference_electrode_does_not_outrank_the_seizure():
    data, sfreq, channels = noise(19, names=TEN_TWENTY)
    waves = np.sin(2 * np.pi * np.outer([2, 4, 2.2, 4.4], np.arange(6000) / sfreq))
    seizure, pulse = waves[:2].sum(0), waves[2:].sum(0)
    data[4:7] += 1e-5 * seizure
    data += 1e-5 * pulse
    result = ComponentSelection(from_array(data, sfreq, channels, "")).result
    assert abs(np.corrcoef(result.sources[result.selected[0]], seizure)[0, 1]) > 0.8


def test_a_flat_stretch_does_not_change_the_choice():
    simulation = ComponentsCase().simulate()
    data = simulation.recording.get_data()
    paused = np.hstack([data, np.repeat(data[:, -1:], 8000, axis=1)])
    result = ComponentSelection(from_array(paused, 200, simulation.recording.channels, "")).result
    assert likeness_of_first(result, simulation) > 0.85
    assert len(result.selected) <= 2


def test_all_components_give_the_volts_back():
    rec = ComponentsCase().simulate().recording
    result, data = ComponentSelection(rec, preset="paper").result, rec.get_data()
    assert result.mixing.shape == (12, 10)
    centred = data - data.mean(1, keepdims=True)
    np.testing.assert_allclose(result.mixing @ result.sources, centred, atol=1e-12)


def test_the_evidence_agrees_with_the_table():
    epoch = ComponentSelection(ComponentsCase().simulate().recording).result.epochs[0]
    table, curves = epoch.to_dataframe(), epoch.curves
    np.testing.assert_allclose(table["omega"], np.median(curves.omega, axis=1))
    np.testing.assert_allclose(table["svf_variance"], curves.svf.var(1))
    assert table.dropna(subset="rank").sort_values("rank").component.tolist() == [*epoch.selected]
    assert curves.omega.shape[1] == len(epoch.curve_times)
    lags, svf = epoch.svf_against_lag()
    assert svf.shape == (10, len(lags))
    assert (svf[:, 0] > svf[:, -1]).all()


def test_only_ica_settings_rerun_the_ica(icas):
    analysis = ComponentSelection(recording())
    before = analysis.result
    analysis.param.update(threshold=2, max_burst=2, window=3, dimension=10, svf_order="half")
    assert analysis.result is not before
    assert len(icas) == 1
    analysis.separation = "fastica"
    assert analysis.result.epochs
    assert len(icas) == 2


def test_an_epoch_equals_the_same_stretch_analysed_alone():
    data, sfreq, channels = noise(seconds=180)
    settings = {"high_pass": 0, "low_pass": 0}
    whole = ComponentSelection(from_array(data, sfreq, channels, ""), **settings).result
    clip = from_array(data[:, 12000:24000], sfreq, channels, "")
    alone, epoch = ComponentSelection(clip, **settings).result, whole.epoch_at(60)
    assert (epoch.start, epoch.stop) == (60, 120)
    np.testing.assert_allclose(epoch.sources, alone.sources, atol=1e-9)
    assert epoch.selected.tolist() == alone.selected.tolist()


def test_the_top_level_fields_rebuild_every_epoch_and_no_gap():
    rec = replace(recording(seconds=70), spans=((0, 8000), (9000, 9200), (10000, 14000)))
    result = ComponentSelection(rec, epoch=20).result
    assert [(e.start, e.stop) for e in result.epochs] == [(0, 20), (20, 40), (50, 70)]
    rebuilt = result.mixing[:, result.selected] @ result.sources[result.selected]
    np.testing.assert_allclose(rebuilt, result.rebuilt(), atol=1e-15)
    np.testing.assert_array_equal(result.rebuilt(15, 55), result.rebuilt()[:, 3000:11000])
    assert np.flatnonzero(np.isnan(rebuilt[0])).tolist() == list(range(8000, 10000))
    assert [result.epoch_at(time).start for time in (-5, 41, 49, 999)] == [0, 20, 50, 50]
    assert len(result.to_dataframe()) == len(result.scores) == 12
    assert "Skipped 1 stretch" in " ".join(result.notes)


def test_sources_too_large_to_hold_are_refused(monkeypatch):
    monkeypatch.setattr(components_result, "_MAX_VALUES", 1000)
    with pytest.raises(SeizboardError, match="epoch_at"):
        _ = ComponentSelection(recording()).result.sources


def test_epochs_show_as_they_arrive_and_survive_a_cancel(icas, monkeypatch):
    monkeypatch.setenv("SEIZBOARD_THREADS", "1")
    analysis, seen = ComponentSelection(recording(seconds=60), epoch=20), []
    run = analysis._run()

    def listener(label, fraction, partial):
        if partial:
            seen.append(len(run.preview(partial()).result.epochs))
        if len(seen) == 2:
            raise progress.Cancelled

    with progress.listening(listener), pytest.raises(progress.Cancelled):
        _ = run.result
    assert (seen, len(analysis.result.epochs), len(icas)) == ([1, 2], 3, 3)


def test_a_manual_selection_is_saved_and_never_misapplied():
    rec = recording(seconds=40)
    analysis = ComponentSelection(rec, epoch=20)
    automatic = analysis.result.epochs[0].selected.tolist()
    analysis.select([3, 1], time=30)
    restored = ComponentSelection(rec, **json.loads(json.dumps(analysis.settings())))
    assert [e.selected.tolist() for e in restored.result.epochs] == [automatic, [3, 1]]
    restored.high_pass = 2
    assert not restored.result.epochs[1].manual
    assert "Ignored 1 manual" in restored.result.notes[0]
    analysis.select([], time=30)
    assert not analysis.result.epochs[1].rebuilt.any()
    analysis.select(None, time=30)
    assert analysis.manual_selection == []
    with pytest.raises(SeizboardError, match="0 to 3"):
        analysis.select([4])


@pytest.mark.parametrize(
    ("settings", "made_on", "microvolts"),
    [
        ({}, [-0.5889, -1.0846, 0.2956], [24.07, 16.89, 7.12]),
        ({"high_pass": 1.0}, [-0.3255, -0.9476, 0.5965], [21.88, 16.61, 6.5]),
        ({"preset": "paper"}, [-1.0136, -0.2645, 0.2016], [24.63, 17.3, 7.31]),
    ],
)
def test_a_selection_saved_by_the_first_release_rebuilds_the_same_eeg(
    settings, made_on, microvolts
):
    """The numbers are those that 0.1.0 saved and gave."""
    choice = {"start": 0.0, "made_on": made_on, "selected": [3, 1]}
    rec = ComponentsCase().simulate().recording
    analysis = ComponentSelection(rec, manual_selection=[choice], **settings)
    result = analysis.result
    assert 1e6 * result.rebuilt()[:3].std(1) == pytest.approx(microvolts, abs=0.05)
    assert ("keep the FastICA" in result.notes[0]) == ("preset" not in settings)
    analysis.select([3])
    np.testing.assert_array_equal(analysis.result.mixing, result.mixing)
    analysis.select(None)
    fresh = ComponentSelection(rec, **settings).result
    np.testing.assert_array_equal(analysis.result.mixing, fresh.mixing)


def test_a_referential_recording_can_be_analysed_on_the_papers_derivations():
    result = ComponentSelection(recording(19, names=TEN_TWENTY), montage="neonatal").result
    assert result.mixing.shape == (12, 10)
    assert result.channels[0].name == "F4-C4"
    assert "neonatal montage" in result.notes[1]


def test_flat_and_bad_channels_and_flat_epochs_are_left_out():
    data, sfreq, channels = noise(seconds=60)
    data[1], data[:, :6000] = 3e-3, 3e-3
    result = ComponentSelection(
        from_array(data, sfreq, channels, "").with_bads(["E3"]), epoch=20
    ).result
    assert [epoch.start for epoch in result.epochs] == [20, 40]
    assert result.epochs[1].mixing.shape == (3, 2)
    for note in ("bad: E3", "flat: E1", "1 flat epoch"):
        assert note in " ".join(result.notes)


@pytest.mark.parametrize("preset", ["paper", "robust"])
@pytest.mark.parametrize(
    "shape", [(1, 4, 100), (2, 5, 5000), (256, 4, 128), (3, 9, 173.61), (3, 20, 20)]
)
def test_any_size_gives_a_result(shape, preset):
    result = ComponentSelection(recording(*shape), preset=preset).result
    assert np.isfinite(result.rebuilt()).all()
    assert len(result.selected)


@pytest.mark.parametrize(
    ("rec", "settings", "cure"),
    [
        (recording(seconds=1), {}, "longer recording"),
        (recording(), {"lag": 0.1, "window": 1}, "Raise window"),
        (recording(), {"montage": "neonatal"}, "lacks the electrodes"),
        (recording(), {"manual_selection": [{"selected": [0]}]}, "select()"),
        (replace(recording(256, 1), n_samples=10**6, spans=((0, 10**6),)), {"epoch": 600}, "Lower"),
        (from_array(np.ones((1, 2000)), 200, [channel_named("C3")], ""), {}, "flat"),
    ],
)
def test_what_cannot_work_gets_a_sentence(rec, settings, cure):
    with pytest.raises(SeizboardError, match=cure):
        _ = ComponentSelection(rec, **settings).result
