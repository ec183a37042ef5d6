import runpy

import numpy as np
import pytest

import seizboard as sb


@pytest.fixture(scope="module")
def scoreboard(shared):
    section = runpy.run_path(str(shared / "scoreboard.py"))["tracking"]
    return lambda preset, seed: section(shared / "data", preset, np.random.default_rng(seed))


@pytest.mark.parametrize("seed", [0, 1, 2])
def test_robust_finds_the_seizures_and_nothing_else(scoreboard, seed):
    figures = scoreboard("robust", seed)
    assert figures["found"] >= 11
    assert figures["false_alarms_before_seizure"] + figures["false_alarms_in_controls"] <= 1
    assert figures["median_delay_s"] <= 15


def test_paper_finds_at_least_half(scoreboard):
    assert scoreboard("paper", 0)["found"] >= 6


@pytest.mark.parametrize("preset", ["robust", "paper"])
def test_a_clip_that_is_all_seizure_gives_a_right_temporal_target(shared, preset):
    target = sb.learn_target(shared / "data/siena/PN00-1_ictal.edf", preset=preset)
    assert target.channels[np.argmax(target.topography)].name in ("F8", "T4")


@pytest.mark.parametrize(
    ("learned", "seizure", "ictal", "control"),
    [
        ("siena/PN00-1_ictal", None, "siena/PN00-2_ictal", "siena/PN00-2_baseline"),
        (
            "chbmit/chb01_03_Seizure",
            (1, 41),
            "chbmit/chb01_03_Seizure",
            "chbmit/chb01_03_NonSeizure",
        ),
        ("helsinki/eeg13_seizure", None, "helsinki/eeg13_seizure", "helsinki/eeg3_nonseizure"),
    ],
)
def test_a_seizure_clip_is_called_and_its_control_is_not(shared, learned, seizure, ictal, control):
    target = sb.learn_target(shared / f"data/{learned}.edf", seizure)
    assert sb.Tracking(shared / f"data/{ictal}.edf", target=target).result.events
    assert not sb.Tracking(shared / f"data/{control}.edf", target=target).result.events


def test_a_mark_on_ordinary_eeg_is_doubted(shared):
    target = sb.learn_target(shared / "data/siena/PN00-1_baseline.edf", (20, 40))
    assert "no clear rhythm" in target.notes[0]


@pytest.mark.parametrize("patient", ["PN00", "PN05", "PN12"])
def test_events_cover_real_seizures_and_end_with_them(shared, patient):
    """Two minutes of background follow each seizure, so an event that runs on is seen to."""
    tools = runpy.run_path(str(shared / "scoreboard.py"))
    target = None
    for path in sorted(shared.glob(f"data/siena/{patient}*_ictal.edf")):
        ictal, names, sfreq = tools["load"](path)
        quiet, *_ = tools["load"](path.with_name(path.name.replace("ictal", "baseline")))
        data = tools["splice"](quiet, ictal, sfreq)
        end = data.shape[1] / sfreq
        data = tools["splice"](data, np.hstack([quiet[:, ::-1], quiet]), sfreq)
        recording = tools["recording"](data, names, sfreq)
        target = target or sb.learn_target(recording, (60, end))
        (event,) = sb.Tracking(recording, target=target).result.events
        assert event.onset > 55
        assert event.end < end + 5
        assert event.duration > (end - 60) / 2


@pytest.mark.parametrize("name", ["PN00-2", "PN12-1", "PN12-4"])
def test_a_target_finds_most_of_the_clip_that_it_was_learned_from(shared, name):
    clip = sb.read(shared / f"data/siena/{name}_ictal.edf")
    events = sb.Tracking(clip, target=sb.learn_target(clip)).result.events
    assert sum(event.duration for event in events) > clip.duration / 2
