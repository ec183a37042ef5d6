from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from seizboard import Event, OnsetZone, SeizboardError, progress
from seizboard.methods.onset import analysis as onset_analysis
from seizboard.methods.onset import rules
from seizboard.methods.onset.simulation import OnsetCase
from seizboard.recording.channels import Channel, channel_named
from seizboard.recording.recording import from_array
from seizboard.synthetic.signals import shaped_noise

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

RULES = ["agreement", "baseline", "theta", "index"]


def strip(*seizures, seconds=60, sfreq=256, hertz=6, size=4, channels=None):
    """Six contacts of δ waves; each of `seizures` is {row: start} of a rhythm lasting 15 s."""
    times = np.arange(round(seconds * sfreq)) / sfreq
    rng = np.random.default_rng(0)
    data = shaped_noise(6, len(times), sfreq, rng, band=(1, np.inf), slope=2) / 4
    data += np.sin(2 * np.pi * 2 * times + rng.uniform(0, 6, (6, 1)))
    for row, start in (pair for seizure in seizures for pair in seizure.items()):
        data[row] += size * np.sin(2 * np.pi * hertz * times) * (abs(times - start - 7.5) < 7.5)
    channels = channels or [Channel(f"A{n}", "ecog") for n in range(1, 7)]
    return from_array(5e-5 * data, sfreq, channels, "strip")


def auc(simulation, **parameters):
    result = OnsetZone(simulation.recording, **simulation.inputs | parameters).result
    return OnsetCase.score(simulation, result)["Zone ranked first (AUC)"]


@pytest.mark.parametrize(
    ("parameters", "hertz"),
    [
        ({"preset": "paper"}, 6),
        ({"preset": "paper", "band": (10, 13)}, 12),
        ({}, 6),
        ({}, 70),
        ({"choose_band": False, "band": (30, 50)}, 40),
        ({"rule": "index"}, 40),
    ],
)
def test_every_rule_times_the_spread_and_gives_the_same_evidence(parameters, hertz):
    recording = strip({2: 40, 3: 41.2, 5: 45}, hertz=hertz)
    result = OnsetZone(recording, onset=38, **parameters).result
    (seizure,) = result.seizures
    assert (result.initial, result.followers) == (("A3",), ("A4",))
    expected = {"A1": None, "A2": None, "A3": 40, "A4": 41.2, "A5": None, "A6": 45}
    assert result.onsets == pytest.approx(expected, abs=0.6)
    assert result.to_dataframe()["channel"][:3].tolist() == [*seizure.delays] == ["A3", "A4", "A6"]
    assert seizure.band[0] <= hertz <= seizure.band[1]
    assert [(e.onset, e.channels) for e in result.events] == [(result.onsets["A3"], ("A3",))]
    assert result.to_annotations().onset.tolist() == [seizure.onset]
    assert next(s.start for s in seizure.segments("A3") if s.epileptic) == seizure.onset
    assert seizure.measure.shape == (6, len(seizure.times))
    assert seizure.measure[2].max() > seizure.threshold
    np.testing.assert_allclose(seizure.shares.sum(1), 1, rtol=1e-5)


@pytest.mark.parametrize("pattern", ["theta", "spiking", "fast"])
@pytest.mark.parametrize(("seed", "fault"), [*enumerate(["pops", "noise", "hum", "flat"])])
def test_each_pattern_ranks_the_zone_first_even_from_a_late_mark(pattern, seed, fault):
    simulation = OnsetCase(pattern=pattern, seed=seed, bad_contact=fault).simulate()
    assert auc(simulation) >= 0.9
    result = OnsetZone(simulation.recording, onset=simulation.inputs["onset"] + 4).result
    ranking, right, wrong = OnsetCase.score(simulation, result).values()
    assert (ranking >= 0.9, right > 0, wrong) == (True, True, 0)
    ((name, why),) = result.seizures[0].left_out.items()
    assert fault in why
    assert name not in simulation.onsets
    assert name in result.notes[-1]


def test_the_paper_finds_a_theta_onset_but_not_a_fast_one():
    assert auc(OnsetCase().simulate(), preset="paper") >= 0.9
    assert auc(OnsetCase(pattern="fast").simulate(), preset="paper") < 0.6


@pytest.mark.parametrize("seed", range(3))
def test_a_quiet_stretch_with_spikes_and_a_bad_contact_has_no_zone(seed):
    simulation = OnsetCase(seed=seed, snr=0, background_theta=1, spikes=30).simulate()
    result = OnsetZone(simulation.recording, **simulation.inputs).result
    assert (result.events, result.initial, set(result.onsets.values())) == ((), (), {None})
    assert result.summary.startswith("No onset zone")
    assert result.seizures[0].band is None


@pytest.mark.parametrize("condition", [{"min_amplitude": 6}, {"max_entropy": 0.1}])
def test_amplitude_and_entropy_can_veto_theta(condition):
    analysis = OnsetZone(strip({2: 40}), onset=38, preset="paper", min_amplitude=2, max_entropy=0.6)
    assert analysis.result.initial == ("A3",)
    analysis.param.update(**condition)
    assert analysis.result.initial == ()


def test_the_table_pools_marked_seizures_and_those_of_other_recordings():
    recording = strip({0: 40, 1: 41.2}, {1: 120, 2: 121.2}, seconds=200)
    recording = replace(recording, seizures=(Event(40), Event(120), Event(180)))
    result = OnsetZone(recording, others=[(strip({1: 40, 4: 41.2}), 40)]).result
    table = result.table()
    assert table["initial"].tolist() == ["A1", "A2", "", "A2", "A2, A1"]
    assert table["followers"].tolist() == ["A2", "A3", "", "A5", "A3, A5"]
    assert [event.channels for event in result.events] == [("A1",), ("A2",)]
    assert result.onsets == result.seizures[0].onsets
    assert result.scores["A2"] == pytest.approx(np.mean([s.scores["A2"] for s in result.seizures]))
    assert result.summary == "Onset in 3 of 4 seizures: A2, A1; then A3, A5"


def test_old_and_new_electrode_names_pool_as_one_channel():
    old, new = (
        strip({0: 40}, channels=map(channel_named, [name, "Fz", "Cz", "Pz", "O1", "O2"]))
        for name in ("T3", "T7")
    )
    result = OnsetZone(old, onset=40, others=[(new, 40)]).result
    assert result.initial == ("T3",)
    assert [*result.scores] == [channel.name for channel in result.channels] == old.channel_names


def test_an_unusable_onset_is_skipped_with_a_note_and_results_arrive_one_by_one():
    partials = []
    with progress.listening(lambda _, __, partial: partial and partials.append(partial())):
        result = OnsetZone(strip({0: 40}), onset=[0, 40, 99], rule="baseline").result
    assert [seizure.mark for seizure in result.seizures] == [40]
    assert [note.startswith("Skipped") for note in result.notes] == [True, True]
    assert [len(partial.items) for partial in partials] == [1]


def test_a_channel_near_the_threshold_is_reported_as_unstable():
    analysis = OnsetZone(strip({2: 40}), onset=40)
    assert analysis.result.seizures[0].stable
    analysis.param.update(choose_band=False, band=(1, 9))
    analysis.rise = 0.9 * float(analysis.result.seizures[0].measure.max())
    (seizure,) = analysis.result.seizures
    assert (seizure.initial, seizure.stable) == (("A3",), False)
    assert "A3" in seizure.stability


@pytest.mark.parametrize(
    ("rule", "changes"),
    [
        ("agreement", {"rise": 7, "index_threshold": 20}),
        ("baseline", {"rise": 7, "sustain": 2, "shortest": 5, "lead": 1}),
        ("theta", {"threshold": 0.1, "band": (5, 8), "max_entropy": 0.5}),
        ("index", {"index_threshold": 20, "index_bias": 1}),
    ],
)
def test_thresholds_repeat_none_of_the_costly_work(rule, changes, monkeypatch):
    analysis = OnsetZone(strip({2: 40}), onset=40, rule=rule)
    before = analysis.result
    monkeypatch.delattr(onset_analysis, "measure_powers")
    monkeypatch.delattr(rules, "compare")
    analysis.param.update(**changes)
    assert analysis.result.seizures[0].threshold != before.seizures[0].threshold


def test_only_the_stretch_around_the_onset_is_read_and_no_gap_is_crossed():
    whole, reads = strip({2: 300}, seconds=600), []

    def reader(picks, first, end):
        reads.extend([first / 256, end / 256])
        return whole.reader(picks, first, end)

    broken = replace(whole, reader=reader, spans=((0, 270 * 256), (280 * 256, 600 * 256)))
    (seizure,) = OnsetZone(broken, onset=300).result.seizures
    assert (seizure.initial, seizure.baseline) == (("A3",), (280, 290))
    assert 280 <= min(reads) < max(reads) < 325
    with pytest.raises(SeizboardError, match="in a gap"):
        _ = OnsetZone(broken, onset=275).result


@pytest.mark.parametrize("mains", [50, 60])
def test_hum_that_swells_is_notched_and_is_no_onset(mains):
    quiet = strip()
    times = np.arange(quiet.n_samples) / quiet.sfreq
    hum = np.interp(times, [39, 41], [1e-5, 1e-4]) * np.sin(2 * np.pi * mains * times)
    recording = from_array(quiet.get_data() + hum, quiet.sfreq, quiet.channels, "hum")
    (seizure,) = OnsetZone(recording, onset=40).result.seizures
    assert (seizure.mains, seizure.initial) == (mains, ())


def test_an_average_reference_removes_what_a_seizing_reference_adds():
    clean = strip()
    shared = strip({0: 40}).get_data()[0] - clean.get_data()[0]
    recording = from_array(clean.get_data() + shared, clean.sfreq, clean.channels, "reference")
    assert len(OnsetZone(recording, onset=40).result.initial) == 6
    assert OnsetZone(recording, onset=40, average=True).result.initial == ()


def test_a_channel_marked_bad_is_left_out():
    result = OnsetZone(strip({0: 38, 1: 40}).with_bads(["A1"]), onset=40).result
    assert (result.initial, result.seizures[0].left_out) == (("A2",), {"A1": "marked bad"})


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({}, "No seizure is marked"),
        ({"onset": 61}, "between 0 and 60 s"),
        ({"onset": ["soon"]}, "not a time"),
        ({"onset": 0.2}, "choose the θ rule"),
        ({"others": [40]}, "must be a pair"),
        ({"onset": 40, "preset": "paper", "band": (40, 60)}, "1-30 Hz only"),
        ({"onset": 40, "preset": "paper", "band": (4.2, 4.8)}, "Widen it"),
        ({"onset": 40, "choose_band": False, "band": (140, 150)}, "Lower the ictal band"),
        ({"onset": np.linspace(30, 40, 3000)}, "fewer onsets"),
    ],
)
def test_what_cannot_be_done_is_said_in_a_sentence(parameters, message):
    with pytest.raises(SeizboardError, match=message):
        _ = OnsetZone(strip(), **parameters).result


@given(
    rule=st.sampled_from(RULES),
    rows=st.integers(1, 4),
    sfreq=st.sampled_from([64, 100, 173.61, 256, 5000]),
    seconds=st.sampled_from([1, 2.5, 12]),
    mark=st.floats(0, 0.999),
    silent=st.floats(0, 1),
    window=st.sampled_from([0.5, 1, 4]),
    step=st.sampled_from([1 / 32, 0.5]),
)
def test_any_recording_gives_a_result_or_a_sentence(
    rule, rows, sfreq, seconds, mark, silent, window, step
):
    data = 1e-5 * np.random.default_rng(0).normal(size=(rows, round(seconds * sfreq)))
    data[:, : int(silent**3 * data.shape[1])] = 0
    recording = from_array(data, sfreq, [Channel(f"A{n}", "ecog") for n in range(rows)], "odd")
    analysis = OnsetZone(recording, onset=mark * seconds, rule=rule, window=window, step=step)
    try:
        result = analysis.result
    except SeizboardError as error:
        assert str(error).endswith(".")
        return
    assert all(0 <= score <= 1 for score in result.scores.values())
    assert np.isfinite(result.seizures[0].measure).all()
    assert len(result.to_dataframe()) == rows
    assert bool(result.events) == result.summary.startswith("Onset")


@pytest.mark.parametrize("window", [2, 3, 4])
def test_a_long_window_does_not_stretch_lone_spikes_into_an_onset(window):
    simulation = OnsetCase(snr=8).simulate()
    result = OnsetZone(simulation.recording, onset=36, window=window).result
    assert abs(result.seizures[0].onset - 36) <= window / 2 + 0.5
    assert set(result.initial) <= set(simulation.zone)


def test_an_onset_on_the_scalp_comes_with_a_caveat():
    scalp = [channel_named(name) for name in ("Fp1", "Fp2", "T3", "T4", "O1", "O2")]
    assert "side of onset" in OnsetZone(strip({2: 40}, channels=scalp), onset=40).result.notes[0]
    assert OnsetZone(strip({2: 40}, hertz=40), onset=40).result.notes == ()


def test_on_the_scalp_a_rise_without_theta_names_no_zone():
    scalp = [channel_named(name) for name in ("Fp1", "Fp2", "T3", "T4", "O1", "O2")]
    analysis = OnsetZone(strip({2: 40}, hertz=15, channels=scalp), onset=40)
    assert analysis.result.initial == ()
    assert "points to T3; the θ rule finds nothing" in analysis.result.notes[0]
    analysis.band = (14, 18)
    assert analysis.result.initial == ("T3",)


def test_rules_that_disagree_are_the_first_note_and_both_their_choices_rank_high():
    slow, fast = strip({0: 40}), strip({4: 46}, hertz=40, size=1)
    data = np.vstack([slow.get_data()[:3], fast.get_data()[3:]])
    recording = from_array(data, slow.sfreq, slow.channels, "both").with_bads(["A2"])
    result = OnsetZone(recording, onset=[99, 40]).result
    assert "baseline points to A1; the Epileptogenicity Index points to A5" in result.notes[0]
    assert result.notes[0].endswith(result.seizures[0].disagreement)
    assert set(sorted(result.scores, key=result.scores.get)[-2:]) == {"A1", "A5"}
    index = OnsetZone(recording, onset=40, rule="index").result.scores
    joined = result.seizures[0].rule_scores["Epileptogenicity Index"]
    assert {name: score**2 for name, score in joined.items()} == pytest.approx(index, abs=1e-4)


@pytest.mark.parametrize(("pattern", "seed"), [("theta", 0), ("theta", 2), ("fast", 0)])
def test_a_wide_flattening_is_a_stage_and_the_focal_discharge_after_it_is_the_zone(pattern, seed):
    simulation = OnsetCase(pattern=pattern, flattening=6, seed=seed).simulate()
    result = OnsetZone(simulation.recording, **simulation.inputs).result
    (seizure,) = result.seizures
    assert set() < set(result.initial) <= set(simulation.zone)
    assert OnsetCase.score(simulation, result)["Zone ranked first (AUC)"] >= 0.95
    assert seizure.onset == pytest.approx(36, abs=1)
    assert seizure.stage_spans()[0][:2] == ("flattening", pytest.approx(30, abs=1))
    assert any(note.startswith("Wide flattening comes first") for note in result.notes)
    own = [s.stage for s in seizure.stage_spans(result.initial[0]) if s.stop - s.start > 2]
    assert own == ["fast activity"] * (pattern == "fast") + ["rhythmic spiking"]
    drawn = {part.label for part in result.plot()}
    assert drawn >= {"flattening", *own}


def test_the_retired_flattening_switch_is_accepted():
    with pytest.warns(FutureWarning, match="shown as a stage"):
        analysis = OnsetZone(strip({2: 40}), onset=40, flattening=False)
    assert analysis.result.initial == ("A3",)


def test_contacts_that_are_typed_as_eeg_keep_the_intracranial_rules_and_say_so():
    contacts = [Channel(f"AD{n}", "eeg") for n in range(1, 7)]
    result = OnsetZone(strip({2: 40}, hertz=40, channels=contacts), onset=40).result
    assert result.initial == ("AD3",)
    assert "taken for intracranial" in result.notes[0]
