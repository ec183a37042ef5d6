"""Phases and growth, on seizures whose start, end and course are known."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import seizboard as sb
from seizboard.methods.tracking import paper, robust
from seizboard.recording.channels import channel_named
from seizboard.recording.recording import from_array
from seizboard.simulation import TrackingCase
from seizboard.synthetic import scalp
from seizboard.synthetic.head import TEN_TWENTY, focal_field
from seizboard.synthetic.signals import shaped_noise

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
SFREQ = 128.0


def eeg(seconds, stages, seed=0):
    """Each stage is (start, stop, focus, hertz or a band of noise, times the background's size)."""
    rng, times = np.random.default_rng(seed), np.arange(round(seconds * SFREQ)) / SFREQ
    data = scalp.background(TEN_TWENTY, len(times), SFREQ, rng)
    data += scalp.blinks(TEN_TWENTY, len(times), SFREQ, rng, 12)
    for start, stop, focus, hertz, size in stages:
        if isinstance(hertz, tuple):
            wave = shaped_noise(1, len(times), SFREQ, rng, band=hertz, slope=1)[0]
        else:
            wave = np.sqrt(2) * np.sin(2 * np.pi * hertz * times)
        field = focal_field(TEN_TWENTY, focus, np.random.default_rng(0))
        wave *= size * scalp.BACKGROUND_VOLTS * (start <= times) * (times < stop)
        data += np.outer(field, wave)
    return from_array(data, SFREQ, map(channel_named, TEN_TWENTY), "made")


def spans(recording, target, **settings):
    events = sb.Tracking(recording, target=target, **settings).result.events
    return np.array([(event.onset, event.end) for event in events])


@pytest.fixture(scope="module")
def target():
    return sb.learn_target(eeg(150, [(60, 90, "T4", 5, 3)]), (60, 90))


def test_a_seizure_that_moves_is_held_in_phases_and_found_whole():
    """The second stage is too faint and too late to be among the clearest blocks."""
    stages = [(100, 140, "T4", 7, 5), (140, 220, "C3", 3.5, 1.5)]
    marked, other = eeg(360, stages), eeg(360, stages, seed=1)
    target = sb.learn_target(marked, (100, 220))
    assert [target.phases[i].band for i in (0, -1)] == [(7, 7), (3.5, 3.5)]
    assert not target.notes
    np.testing.assert_allclose(spans(other, target), [(100, 220)], atol=3)
    np.testing.assert_allclose(
        spans(other, sb.learn_target(marked, (100, 220), phases=1)), [(100, 140)], atol=3
    )


def test_an_event_grows_over_a_faint_start_and_an_irregular_end():
    target = sb.learn_target(eeg(150, [(60, 90, "T4", 5, 8)]), (60, 90))
    stages = [(100, 110, "T4", 5, 2), (110, 130, "T4", 5, 8), (130, 150, "F8", (2, 9), 6)]
    recording = eeg(300, stages, seed=2)
    np.testing.assert_allclose(spans(recording, target), [(100, 150)], atol=3)
    np.testing.assert_allclose(spans(recording, target, grow=0), [(110, 130)], atol=3)


def test_a_short_clip_keeps_its_own_background_if_a_seizure_stands_out_from_it():
    """The rhythm before the seizure is as large as the learned one, and is no seizure."""
    target = sb.learn_target(eeg(200, [(60, 160, "T4", 5, 1.5)]), (60, 160))
    clip = eeg(100, [(0, 60, "T4", 5, 1.5), (60, 100, "T4", 5, 8)], seed=1)
    np.testing.assert_allclose(spans(clip, target), [(60, 100)], atol=3)
    assert not sb.Tracking(clip, target=target).result.notes


@pytest.mark.parametrize(("gap", "found"), [(2, [(100, 108), (110, 118)]), (30, [])])
def test_passing_time_adds_up_across_a_drop_out_but_not_a_long_gap(target, gap, found):
    whole = eeg(300, [(100, 116 + gap, "T4", 5, 3)], seed=6)
    kept = ((0, 108 * 128), ((108 + gap) * 128, whole.n_samples))
    np.testing.assert_allclose(spans(replace(whole, spans=kept), target), found, atol=2)


def test_slowing_after_a_seizure_is_not_part_of_it(target):
    recording = eeg(400, [(100, 130, "T4", 5, 3), (130, 300, "T4", (0.5, 3), 1.5)], seed=3)
    np.testing.assert_allclose(spans(recording, target), [(100, 130)], atol=3)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("snr", [1.5, 6])
def test_events_start_and_end_with_the_seizures(seed, snr):
    case = TrackingCase(seed=seed, snr=snr, muscle=4).simulate()
    truth = [(event.onset, event.end) for event in case.events]
    found = spans(case.recording, sb.learn_target(case.recording))
    np.testing.assert_allclose(found, truth, atol=6)


def test_an_hour_gives_its_seizures_and_no_more(target):
    onsets = [500, 1700, 1790, 3300]
    stages = [(onset, onset + 40, "T4", 5.5, 2) for onset in onsets]
    stages += [(900, 1000, "O2", 10, 3), (2400, 2600, "T4", (0.5, 3), 1.5)]
    found = spans(eeg(3600, stages, seed=4), target)
    np.testing.assert_allclose(found, [stage[:2] for stage in stages[:4]], atol=3)


def test_a_target_of_the_first_format_finds_seizures(target):
    content = {
        k: v for k, v in target.to_dict().items() if k not in ("phases", "duration", "notes")
    }
    first = sb.Target.from_dict(content | {"version": 1})
    recording = eeg(400, [(100, 130, "T4", 5.5, 2)], seed=5)
    for each in (first, replace(first, amplitude=None), replace(first, band=None)):
        np.testing.assert_allclose(spans(recording, each), [(100, 130)], atol=3)


def test_a_mark_without_a_rhythm_is_doubted_wherever_its_target_goes():
    recording = eeg(150, [])
    target = sb.Target.from_dict(sb.learn_target(recording, (60, 90)).to_dict())
    assert "no clear rhythm" in target.notes[0]
    assert "finds none of" in target.notes[1]
    assert target.notes[0] in repr(target)
    assert target.notes[0] in sb.Tracking(recording, target=target).result.notes[0]


@given(st.lists(st.sampled_from([0, 20, 20]), max_size=20), st.integers(0, 25))
def test_growth_equals_stepping_outwards(after, reach):
    last = 1
    for at, rise in enumerate(after[:reach], 2):
        if rise and at == last + 1:
            last = at
    rise, count = np.array([20, 20, *after, 20]), len(after) + 2
    stretches = np.arange(count + 1) // count
    assert robust.grown(np.array([[0, 1]]), rise, stretches, 0.25, reach).tolist() == [[0, last]]
    backwards = robust.grown(
        np.array([[count - 1, count]]), rise[::-1], 1 - stretches[::-1], 0.25, reach
    )
    assert backwards.tolist() == [[count - last, count]]


def test_events_that_grow_into_one_another_are_one():
    events = np.array([[5, 30], [2, 12], [20, 25], [40, 45]])
    assert paper.merged(events, np.zeros(50), 0).tolist() == [[2, 30], [40, 45]]
