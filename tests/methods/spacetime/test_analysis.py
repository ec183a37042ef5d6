import json
from dataclasses import replace

import numpy as np
import pytest

from seizboard import Event, SeizboardError, SpaceTimeICA
from seizboard.methods.spacetime import decomposition
from seizboard.methods.spacetime.selection import choose_stretch
from seizboard.methods.spacetime.simulation import SpacetimeCase
from seizboard.recording.channels import Channel
from seizboard.recording.recording import from_array

pytestmark = pytest.mark.filterwarnings("error")
QUICK = {"sfreq": 128, "max_iterations": 20}
SIMULATION = SpacetimeCase().simulate()


def recording(data, sfreq=128):
    return from_array(data, sfreq, [Channel(f"E{i}") for i in range(len(data))], "test")


def noise(channels=2, seconds=30, sfreq=128):
    return 1e-5 * np.random.default_rng(0).normal(size=(channels, round(seconds * sfreq)))


def correlations(simulation, **settings):
    result = SpaceTimeICA(simulation.recording, **QUICK | settings).result
    return list(SpacetimeCase.score(simulation, result).values())


def test_the_paper_beats_the_raw_channel():
    ictal, raw = correlations(SIMULATION, preset="paper", max_iterations=200)
    assert ictal > raw + 0.15


@pytest.mark.parametrize("pattern", SpacetimeCase.param.pattern.objects)
def test_robust_isolates_every_pattern(pattern):
    ictal, raw = correlations(SpacetimeCase(pattern=pattern, seed=1, artefacts=2).simulate())
    assert ictal > max(raw + 0.2, 0.75)


def test_longer_filters_isolate_better():
    short, long = (correlations(SIMULATION, dimension=d)[0] for d in (0.02, 0.19))
    assert long > short + 0.05


def test_the_ictal_group_does_not_depend_on_fastica():
    results = [SpaceTimeICA(SIMULATION.recording, seed=seed, **QUICK).result for seed in (0, 1)]
    one, other = (result.components[result.ictal, 0] for result in results)
    assert np.corrcoef(one, other)[0, 1] > 0.999


def test_one_channel_is_enough():
    assert correlations(SIMULATION, channels=["F2"])[0] > 0.88


def test_a_stretch_that_is_all_seizure_is_followed_by_its_rhythm():
    ictal, raw = correlations(SIMULATION, start=24, stop=42)
    assert ictal > raw + 0.1


def test_a_channels_gain_makes_no_difference():
    pair = SIMULATION.recording.get_data(channels=["F2", "X2"])
    results = [SpaceTimeICA(recording(pair * [[1], [g]], 256), **QUICK).result for g in (1, 30)]
    one, other = (result.components[result.ictal, 0] for result in results)
    assert np.corrcoef(one, other)[0, 1] > 0.98


@pytest.mark.parametrize("preset", ["paper", "robust"])
def test_groups_and_residual_add_up_to_the_input(preset):
    data = SIMULATION.recording.get_data(10, 50, ["F2", "X1"]) + 1e-3
    result = SpaceTimeICA(recording(data, 256), preset=preset, dimension=0.05).result
    np.testing.assert_allclose(result.components.sum(0) + result.residual, data)
    if preset == "paper":
        assert result.residual.std(1).max() < 1e-4 * data.std()
        assert len(result.components) in (3, 4)


def test_the_result_holds_the_three_views_on_the_recordings_clock():
    result = SpaceTimeICA(SIMULATION.recording, start=5, stop=55, group_count=5, **QUICK).result
    assert [channel.name[0] for channel in result.channels] == ["F", "X"]
    assert "Chose F2" in result.notes[0]
    assert result.seizure == pytest.approx((22, 44), abs=2)
    assert result.lz_times.tolist() == list(range(10, 51))
    assert result.lz_raw.shape == result.lz_ensemble.shape == (6, 41)
    assert result.lz_groups.shape == (5, 2, 41)
    assert result.ensemble.mixing.shape == (6, 6)
    assert result.responses.shape == (len(result.groups), 2, len(result.freqs))
    assert 4 < result.to_dataframe().query("ictal").peak_hz.item() < 8


def test_a_given_seizure_decides_between_two_rhythms():
    t, data = np.arange(80 * 128) / 128, noise(seconds=80)
    first, second = np.sin(60 * t) * (abs(t - 25) < 10), np.sin(30 * t) * (abs(t - 60) < 6)
    analysis = SpaceTimeICA(recording(data + 2e-5 * (first + second)), **QUICK)
    for seizure, truth in [((15, 35), first), ((54, 66), second)]:
        analysis.seizure = seizure
        result = analysis.result
        assert np.corrcoef(result.components[result.ictal, 0], truth)[0, 1] > 0.9


@pytest.mark.parametrize("preset", ["paper", "robust"])
@pytest.mark.parametrize(("seizure", "focus"), [(None, "E1"), ((80, 100), "E4")])
def test_a_given_seizure_decides_the_channels(seizure, focus, preset):
    t, data = np.arange(120 * 128) / 128, noise(6, 120)
    data[1] += 6e-5 * np.sin(50 * t) * (abs(t - 35) < 15)
    data[4] += 2e-5 * np.sin(30 * t) * (abs(t - 90) < 10)
    settings = QUICK | {"seizure": seizure, "preset": preset, "dimension": 0.05}
    assert SpaceTimeICA(recording(data), **settings).result.channels[0].name == focus


@pytest.mark.parametrize(
    ("seconds", "drift", "reason"),
    [(20, 2, None), (7, 2, "lasts under 10 s"), (20, 0, "keeps to one frequency")],
)
def test_a_pure_rhythm_is_a_seizure_only_if_it_lasts_and_evolves(seconds, drift, reason):
    t = np.arange(60 * 128) / 128
    hertz = np.interp(t, [20, 20 + seconds], [10, 10 - drift])
    burst = np.sin(2 * np.pi * np.cumsum(hertz) / 128) * (t > 20) * (t < 20 + seconds)
    result = SpaceTimeICA(recording(noise(1, 60) + 1e-5 * burst), **QUICK).result
    assert np.corrcoef(result.components[result.ictal, 0], burst)[0, 1] > 0.85
    assert (result.seizure is None) == ("no clear seizure" in result.summary) == bool(reason)
    assert reason is None or any(reason in note for note in result.notes)


def test_eeg_that_follows_a_quiet_start_is_no_seizure():
    data = noise(seconds=200)
    data[:, : 16 * 128] /= 4
    result = SpaceTimeICA(recording(data), dimension=0.03, **QUICK).result
    assert result.seizure is None
    assert "too little other EEG" in result.notes[0]


def test_a_mark_on_background_is_doubted():
    result = SpaceTimeICA(recording(noise()), seizure=(10, 20), **QUICK).result
    assert "Check the mark" in result.notes[0]


@pytest.mark.parametrize("seizure", [(10, 10.01), (29.99, 30)])
def test_a_mark_of_an_instant_gives_a_result(seizure):
    result = SpaceTimeICA(recording(noise()), seizure=seizure, **QUICK).result
    assert result.seizure == seizure
    assert np.isfinite(result.components).all()


def test_a_mark_that_leaves_no_background_says_so():
    result = SpaceTimeICA(SIMULATION.recording, start=24, stop=42, seizure=(22, 44), **QUICK).result
    assert "is ictal" in result.summary
    assert any("no background" in note for note in result.notes)


def test_background_is_said_to_hold_no_seizure():
    result = SpaceTimeICA(recording(noise()), **QUICK).result
    assert "no seizure found" in result.summary
    assert result.seizure is None


def test_grouping_and_picking_rerun_no_ica(monkeypatch):
    analysis = SpaceTimeICA(SIMULATION.recording, channels=["F2", "X1"], **QUICK)
    groups = analysis.result.groups
    monkeypatch.delattr(decomposition, "spacetime_ica")
    analysis.seizure = (20, 45)  # It may change the ensemble's channels.
    assert analysis.result.seizure == (20, 45)
    monkeypatch.delattr(decomposition, "fastica")
    analysis.param.update(min_rise=4, min_contrast=3, gate=False, lz_window=5, group_count=7)
    assert len(analysis.result.components) == 7
    analysis.regroup(np.arange(len(groups)) % 2 * 5)
    analysis.pick_ictal(1)
    assert (len(analysis.result.components), analysis.result.ictal) == (2, 1)


def test_manual_choices_are_saved_and_never_misapplied():
    analysis = SpaceTimeICA(SIMULATION.recording, **QUICK)
    groups = np.arange(len(analysis.result.groups)) % 7
    analysis.regroup(groups)
    analysis.pick_ictal(6)
    restored = SpaceTimeICA(SIMULATION.recording, **json.loads(json.dumps(analysis.settings())))
    assert (restored.result.groups.tolist(), restored.result.ictal) == (groups.tolist(), 6)
    restored.seed = 1
    assert len(restored.result.components) < 7
    assert sum("Ignored the manual" in note for note in restored.result.notes) == 2
    with pytest.raises(SeizboardError, match="Give each a group"):
        analysis.regroup([0, 1])
    with pytest.raises(SeizboardError, match="0 to 6"):
        analysis.pick_ictal(7)


def test_a_long_recording_is_cut_around_its_first_seizure():
    day = replace(
        recording(noise()),
        n_samples=86400 * 128,
        spans=((0, 86400 * 128),),
        reader=lambda picks, first, end: noise(len(picks), (end - first) / 128),
        seizures=(Event(5000, 40), Event(9000, 40)),
    )
    result = SpaceTimeICA(day, dimension=0.03, **QUICK).result
    assert (result.start, result.stop, result.seizure) == (4880, 5300, (5000, 5040))
    assert any("4880-5300 s around the seizure" in note for note in result.notes)
    with pytest.raises(SeizboardError, match="start and stop"):
        _ = SpaceTimeICA(day, start=0, stop=80000).result


def test_the_stretch_crosses_no_gap():
    rec = replace(recording(noise()), spans=((0, 1280), (1920, 3840)))
    longest, marked = (choose_stretch(rec, 128, None, None, onset) for onset in (None, 5))
    assert (longest.start, longest.duration, marked.start, marked.duration) == (15, 15, 0, 10)
    assert "gap" in longest.notes[0]


def test_flat_channels_and_flat_stretches_do_no_harm():
    data = SIMULATION.recording.get_data(channels=["F2", "X1", "X2"])
    data[1], data[:, :2500] = 0, 0
    result = SpaceTimeICA(recording(data, 256), channels=["E0", "E1"], **QUICK).result
    assert "Left out as flat: E1." in result.notes
    assert np.corrcoef(result.components[result.ictal, 0], SIMULATION.source[::2])[0, 1] > 0.85


@pytest.mark.parametrize("preset", ["paper", "robust"])
@pytest.mark.parametrize("shape", [(1, 2, 100), (3, 3, 5000), (256, 6, 128), (2, 9, 173.61)])
def test_any_size_gives_a_result(shape, preset):
    analysis = SpaceTimeICA(recording(noise(*shape), shape[2]), preset=preset, max_iterations=10)
    assert np.isfinite(analysis.result.components).all()
    assert np.isfinite(analysis.result.to_dataframe().lz_change).all()


@pytest.mark.parametrize("hertz", [0.2, 6])
def test_a_pure_tone_gives_a_result(hertz):
    tone = 1e-4 * np.sin(2 * np.pi * hertz * np.arange(2560) / 128)
    result = SpaceTimeICA(recording(np.array([tone, tone])), high_pass=0).result
    np.testing.assert_allclose(result.components.sum(0)[0], tone, atol=2e-5)


@pytest.mark.parametrize(
    ("rec", "settings", "cure"),
    [
        (recording(noise(seconds=1)), {}, "longer"),
        (recording(noise(seconds=3)), {"dimension": 2}, "Lower dimension"),
        (recording(noise(60)), {"channels": [f"E{i}" for i in range(60)]}, "fewer channels"),
        (recording(noise()), {"channels": ["T4"]}, "Choose from E0, E1"),
        (recording(noise()).with_bads(["E0"]), {"channels": ["E0"]}, "marked bad"),
        (recording(noise()), {"start": 40}, "within 0-30 s"),
        (recording(noise()), {"seizure": (40, 50)}, "Move it"),
        (recording(noise()), {"manual_ictal": {"filters": [0]}}, "pick_ictal"),
        (recording(np.ones((2, 2000))), {}, "flat"),
    ],
)
def test_what_cannot_work_gets_a_sentence(rec, settings, cure):
    with pytest.raises(SeizboardError, match=cure):
        _ = SpaceTimeICA(rec, **QUICK | settings).result
