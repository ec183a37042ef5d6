import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from seizboard.methods.onset import ranking, robust
from seizboard.methods.onset.paper import band_powers, first_times

STEP = 0.25
TIMES = np.arange(0, 50, STEP)
SLOW, FAST = slice(0, 4), slice(7, 9)


def rises_of(*changes):
    """Eight steady channels, each change being (channel, bands, start, stop, decibels)."""
    level = np.zeros((8, len(robust.OCTAVES), len(TIMES)), np.float32)
    for channel, bands, start, stop, decibels in changes:
        level[channel, bands, round(start / STEP) : round(stop / STEP)] += decibels
    return robust.Rises(10 ** (level / 10), robust.OCTAVES, 80, 1, STEP)


def detect(*changes):
    lasting = robust.held(rises_of(*changes).largest, 12)
    onsets = first_times(robust.in_seizure(lasting > 6, 32), TIMES)
    scores = ranking.focal_scores(ranking.involvement(lasting, 6), STEP)
    return {row: time for row, time in enumerate(onsets) if np.isfinite(time)}, scores


@given(st.lists(st.booleans(), min_size=1, max_size=40), st.integers(0, 6))
def test_held_keeps_exactly_the_long_runs(flags, length):
    runs = [list(run) for _, run in itertools.groupby(flags)]
    expected = [flag and len(run) >= length for run in runs for flag in run]
    assert robust.held(np.array([flags]), length)[0].tolist() == expected


def test_a_faint_early_rise_outranks_a_large_later_one_in_another_band():
    onsets, scores = detect((0, FAST, 30, 50, 12), (1, SLOW, 32, 50, 30))
    assert onsets == {0: 30, 1: 32}
    assert scores[0] > scores[1] > scores[2:].max()


def test_a_burst_is_no_seizure_unless_other_channels_carry_it_on():
    assert detect((0, SLOW, 25, 30, 20))[0] == {}
    assert detect((0, SLOW, 25, 30, 20), (1, SLOW, 29, 36, 20))[0] == {0: 25, 1: 29}
    assert detect((0, SLOW, 22, 27, 20), (1, SLOW, 32, 50, 20))[0] == {1: 32}


def test_a_seizure_cut_short_by_the_end_of_the_data_counts():
    assert detect((0, SLOW, 45, 50, 20))[0] == {0: 45}


def test_a_focal_discharge_outranks_a_wide_change_before_it_and_the_spread_after_it():
    wide, focal = (slice(2, 8), FAST, 24, 34, 9), (0, SLOW, 31, 50, 15)
    _, scores = detect(wide, focal, (1, SLOW, 38, 50, 30))
    assert scores[0] > scores[1] > scores[2:].max()


def test_stages_follow_one_another_and_a_flattening_alone_is_no_onset():
    flat = (slice(None), SLOW, 25, 40, -12)
    rises = rises_of(flat, (0, FAST, 30, 50, 12), (0, SLOW, 40, 50, 12))
    stages = robust.stages(rises, rises.largest > 6, 6, STEP)
    assert [first_times(stages[name], TIMES)[0] for name in robust.STAGES] == [25, 30, 40]
    assert sum(stages.values()).max() == 1
    assert detect(flat)[0] == {}


def test_a_rule_that_suspects_most_channels_weighs_less():
    focal, wide = np.eye(8)[0], 1 - np.eye(8)[0]
    assert ranking.suspects(ranking.joint_scores(focal, wide)).tolist() == [True] + 7 * [False]
    assert ranking.agree(focal, focal)
    assert not ranking.agree(focal, wide)
    assert not ranking.agree(focal, 0 * focal)


@pytest.mark.parametrize(("interval", "train"), [(0.8, True), (2.0, False)])
def test_spikes_too_brief_for_the_band_power_are_seen_when_they_form_a_train(interval, train):
    times = np.arange(0, 40, 1 / 400)
    x = np.random.default_rng(0).normal(size=len(times))
    x += sum(4.5 * np.exp(-(((times - at) / 0.01) ** 2)) for at in np.arange(25, 40, interval))
    power = band_powers(x, 400, robust.OCTAVES, 1, STEP)[None]
    peaks = robust.spike_peaks(x, 400, 1, STEP)[None]
    rises = robust.Rises(power, robust.OCTAVES, 80, 1, STEP, peaks=peaks)
    during = np.median(rises.by_band[0, :, 104:], axis=1)
    assert (during[-1] > max(during[:-1].max(), 3)) == train
