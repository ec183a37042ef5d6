import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from seizboard.methods.onset import robust
from seizboard.methods.onset.paper import band_powers, first_times

STEP = 0.25
TIMES = np.arange(0, 50, STEP)
SLOW, FAST = slice(0, 4), slice(7, 9)


def detect(*changes, **options):
    """Eight steady channels, each change being (channel, bands, start, stop, decibels)."""
    level = np.zeros((8, len(robust.OCTAVES), len(TIMES)), np.float32)
    for channel, bands, start, stop, decibels in changes:
        level[channel, bands, round(start / STEP) : round(stop / STEP)] += decibels
    rises = robust.band_rises(10 ** (level / 10), robust.OCTAVES, 80, 1, STEP, **options)
    found = robust.rise_rule(rises, TIMES, 5, sustain=12, shortest=32, first=80, mark=120)
    onsets = first_times(found.epileptic, TIMES)
    return {row: time for row, time in enumerate(onsets) if np.isfinite(time)}, found.scores


@given(st.lists(st.booleans(), min_size=1, max_size=40), st.integers(0, 6))
def test_lasting_keeps_exactly_the_long_runs(flags, length):
    runs = [list(run) for _, run in itertools.groupby(flags)]
    expected = [flag and len(run) >= length for run in runs for flag in run]
    assert robust.lasting(np.array([flags]), length)[0].tolist() == expected


def test_a_faint_early_rise_outranks_a_large_later_one_in_another_band():
    onsets, scores = detect((0, FAST, 30, 50, 8), (1, SLOW, 31, 50, 30))
    assert onsets == {0: 30, 1: 31}
    assert scores[0] > scores[1] > scores[2:].max()


def test_a_burst_is_no_seizure_unless_other_channels_carry_it_on():
    assert detect((0, SLOW, 25, 30, 20))[0] == {}
    assert detect((0, SLOW, 25, 30, 20), (1, SLOW, 29, 36, 20))[0] == {0: 25, 1: 29}
    assert detect((0, SLOW, 22, 27, 20), (1, SLOW, 32, 50, 20))[0] == {1: 32}


def test_a_seizure_cut_short_by_the_end_of_the_data_counts():
    assert detect((0, SLOW, 45, 50, 20))[0] == {0: 45}


def test_flattening_counts_only_where_it_is_focal_and_fast_activity_remains():
    low_voltage_fast = (0, SLOW, 30, 50, -9), (0, FAST, 30, 50, 3)
    assert detect(*low_voltage_fast)[0] == {0: 30}
    assert detect(*low_voltage_fast, flattening=False)[0] == {}
    assert detect((slice(None), SLOW, 30, 50, -12))[0] == {}
    assert detect((0, SLOW, 30, 50, -90), (0, slice(4, None), 30, 50, -60))[0] == {}


@pytest.mark.parametrize(("interval", "train"), [(0.8, True), (2.0, False)])
def test_spikes_too_brief_for_the_band_power_are_seen_when_they_form_a_train(interval, train):
    times = np.arange(0, 40, 1 / 400)
    x = np.random.default_rng(0).normal(size=len(times))
    x += sum(4.5 * np.exp(-(((times - at) / 0.01) ** 2)) for at in np.arange(25, 40, interval))
    power = band_powers(x, 400, robust.OCTAVES, 1, STEP)[None]
    peaks = robust.spike_peaks(x, 400, 1, STEP)[None]
    rises = robust.band_rises(power, robust.OCTAVES, 80, 1, STEP, peaks=peaks)
    during = np.median(rises.by_band[0, :, 104:], axis=1)
    assert (during[-1] > max(during[:-1].max(), 3)) == train
