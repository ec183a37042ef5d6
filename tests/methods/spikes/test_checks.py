"""The verdict on a candidate: the IFCN criteria, the mimics, and one focus for one discharge."""

import mne
import numpy as np
import pytest
from scipy import signal

import seizboard as sb
from seizboard.methods.spikes.checks import Check
from seizboard.methods.spikes.montage import Scalp
from seizboard.methods.spikes.simulation import waveform
from seizboard.recording.channels import channel_named
from seizboard.recording.recording import from_array
from seizboard.synthetic import scalp
from seizboard.synthetic.head import TEN_TWENTY, eye_field, focal_field

TIMES = np.arange(12000) / 200
SPORADIC = 2 + np.cumsum(np.tile([1.1, 4.3, 2.2, 6.9], 4))[:14]


def result_of(added, ecg=None, **parameters):
    data = scalp.background(TEN_TWENTY, len(TIMES), 200, np.random.default_rng(0)) + added
    if ecg is None:
        recording = from_array(data, 200.0, map(channel_named, TEN_TWENTY), "test")
    else:
        info = mne.create_info([*TEN_TWENTY, "ECG"], 200, ["eeg"] * 19 + ["ecg"])
        recording = sb.read(mne.io.RawArray(np.vstack([data, ecg]), info, verbose="error"))
    return sb.SpikeExtraction(recording, **parameters).result


def train(shape, moments):
    return waveform(shape, TIMES - np.asarray(moments)[:, None]).sum(0)


def at(site, course, volts=120e-6):
    return -volts * np.outer(focal_field(TEN_TWENTY, site, np.random.default_rng(1)), course)


def triangles(rise, fall):
    return sum(np.interp(TIMES - moment, [-rise, 0, fall], [0, 1, 0]) for moment in SPORADIC)


@pytest.mark.parametrize(("rise", "fall", "slow"), [(0.04, 0.04, 0), (0.03, 0.07, 0.6)])
def test_the_criteria_measure_a_known_shape(rise, fall, slow):
    after = sum(np.exp(-(((TIMES - moment - 0.22) / 0.08) ** 2)) for moment in SPORADIC)
    result = result_of(at("P3", triangles(rise, fall) + slow * after, 200e-6), screening=False)
    focus = result.main
    assert focus.criteria[0].value == pytest.approx(2000 * rise, rel=0.25)
    assert {"sharp", "disruption", "field"} <= set(focus.criteria_met)
    assert ("asymmetry" in focus.criteria_met) == (rise != fall)
    assert ("slow wave" in focus.criteria_met) == bool(slow)
    assert ("no asymmetry" in result.summary.split(";")[0]) == (rise == fall)
    assert set(result.to_dataframe().query("focus == 1").criteria) == {
        ", ".join(focus.criteria_met)
    }


def test_more_criteria_can_be_asked_for():
    result = result_of(at("P3", triangles(0.04, 0.04), 200e-6), min_criteria=6)
    assert "14 peaks at P3 (too few IFCN criteria)" in result.summary


@pytest.mark.parametrize("hertz", [1, 1.5, 2, 2.5, 3])
def test_spike_and_wave_in_a_run_is_counted(hertz):
    moments = np.arange(1, 59, 1 / hertz)
    (focus,) = result_of(at("C3", train("spike-wave", moments))).foci
    assert focus.count == pytest.approx(len(moments), rel=0.03)


def test_waves_judged_together_are_judged_as_each_is_alone():
    head = Scalp.of([channel_named(name) for name in TEN_TWENTY], True)
    waves = np.random.default_rng(0).normal(size=(5, 19, 9))
    maps = waves[..., 0].T
    blinks = [head.likeness(wave, wave[:, 0])["blinks"] for wave in waves]
    assert head.blink_likeness(waves) == pytest.approx(blinks)
    smoothness = [head.smoothness(each[:, None]) for each in maps.T]
    assert head.smoothness_of_each(maps) == pytest.approx(smoothness)


def test_both_of_a_pair_are_counted():
    moments = np.sort([*SPORADIC, *SPORADIC[::2] + 0.22])
    assert result_of(at("C3", train("spike", moments))).spike_times == pytest.approx(
        moments, abs=0.03
    )


def test_a_discharge_that_spreads_is_one_focus():
    added = at("T3", train("spike", SPORADIC)) + at("F4", train("sharp", SPORADIC + 0.18))
    (focus,) = result_of(added).foci
    assert focus.count == len(SPORADIC)


@pytest.mark.parametrize("locked", [True, False])
def test_the_ecg_tells_the_heart_whatever_the_rhythm(locked):
    irregular = 1 + np.cumsum(np.random.default_rng(2).uniform(0.45, 1.1, 72))
    beats, peaks = (irregular, irregular) if locked else (irregular, np.arange(1, 59, 0.8))
    added = at("P3", train("spike", peaks))
    result = result_of(added, 1e-3 * train("spike", beats))
    assert bool(result.foci) != locked
    assert ("in time with the ECG" in result.summary) == locked
    assert result_of(added).foci


def test_glances_are_rejected_by_name_and_a_spike_beside_the_eye_is_not():
    gaze = np.searchsorted(SPORADIC, TIMES) % 2 - 0.5
    gaze = signal.convolve(gaze, np.hanning(13) / 6, "same")
    field = eye_field(TEN_TWENTY, True)
    glances = result_of(120e-6 * np.outer(field / np.abs(field).max(), gaze))
    assert "like eye movements" in glances.summary
    assert result_of(at("F8", train("spike", SPORADIC))).main.count == len(SPORADIC)


def test_no_rejected_candidate_with_many_tall_peaks_goes_unsaid():
    added = np.zeros((19, len(TIMES)))
    for row, delay in zip((4, 8, 14), (0, 0.45, 0.8), strict=True):
        lags = TIMES - SPORADIC[:8, None] - delay
        added[row] = 300e-6 * (np.exp(-np.abs(lags) / 0.05) * (lags >= 0)).sum(0)
    result = result_of(added)
    said = " ".join([result.summary, *result.notes])
    assert not result.foci
    assert all(f"8 peaks at {TEN_TWENTY[row]} (" in said for row in (4, 8, 14))
    assert "no field" in result.summary


@pytest.mark.parametrize(
    ("limits", "needed", "passed"),
    [
        ({"low": 4}, "at least 4", False),
        ({"high": 3}, "at most 3", True),
        ({"low": 1, "high": 2}, "1 to 2", False),
    ],
)
def test_a_check_says_what_it_needs(limits, needed, passed):
    check = Check("Count", 3, "odd", **limits)
    assert (check.needed, check.passed) == (needed, passed)
