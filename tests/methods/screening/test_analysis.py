import numpy as np
import pytest

import seizboard as sb
from seizboard import progress
from seizboard.methods.screening import scan
from seizboard.recording.montages import apply_montage
from seizboard.simulation import ScreeningCase
from seizboard.synthetic.signals import envelope, shaped_noise

SIDES = ["C3-P3", "C4-P4"]


def noise(channels, seconds, sfreq=128):
    rng = np.random.default_rng(0)
    return 1e-5 * shaped_noise(channels, round(seconds * sfreq), sfreq, rng, slope=1)


def rhythm(data, start, stop, hertz=5, sfreq=128):
    times = np.arange(data.shape[1]) / sfreq
    return 6e-5 * np.sin(2 * np.pi * hertz * times) * envelope(times, start, stop, 0.1)


def read(data, names=SIDES, sfreq=128, **options):
    return sb.read(data, sfreq=sfreq, channel_names=names, **options)


def spans(recording, **settings):
    return [(event.onset, event.end) for event in sb.Screening(recording, **settings).result.events]


def about(*stretches):
    return [pytest.approx(stretch, abs=2.5) for stretch in stretches]


@pytest.mark.parametrize("montage", ["as recorded", "average", "longitudinal"])
@pytest.mark.parametrize(("focus", "side"), [("T4", "right"), ("C3", "left")])
def test_the_seizures_are_found_and_placed_but_not_alpha_blinks_or_muscle(focus, side, montage):
    simulation = ScreeningCase(focus=focus, seed=2).simulate()
    recording = apply_montage(simulation.recording, montage)
    assert spans(recording) == about(*((e.onset, e.end) for e in simulation.events))
    for suggestion in sb.Screening(recording).result.suggestions:
        assert focus in suggestion.event.channels[0]
        assert set(suggestion.event.channels) <= set(recording.channel_names)
        assert f"on the {side}" in suggestion.reason
        assert suggestion.event.confidence > 0.6


@pytest.mark.parametrize("sfreq", [50, 173.61, 500])
@pytest.mark.parametrize(("start", "stop"), [(15, 115), (70, 85), (100, 120)])
def test_a_seizure_is_timed_at_any_rate_and_even_where_it_fills_the_clip(sfreq, start, stop):
    data = noise(2, 120, sfreq)
    data[0] += rhythm(data, start, stop, sfreq=sfreq)
    ((onset, end),) = spans(read(data, sfreq=sfreq), background=60)
    assert onset == pytest.approx(start, abs=2.5)
    # It ends early once it has become its own background.
    assert min(stop, 2 * start) - 2.5 <= end <= stop + 2.5


def test_the_reason_follows_a_frequency_that_falls():
    data = noise(2, 120)
    times = np.arange(data.shape[1]) / 128
    phase = 2 * np.pi * np.cumsum(np.interp(times, [60, 100], [10, 4])) / 128
    data[1] += 6e-5 * np.sin(phase) * envelope(times, 60, 100)
    (suggestion,) = sb.Screening(read(data)).result.suggestions
    assert suggestion.frequencies == pytest.approx((9, 5), abs=1)
    assert "going from" in suggestion.reason


def test_the_background_follows_a_slow_change_of_twenty_decibels():
    data = noise(2, 7200)
    data[0] += rhythm(data, 600, 630)
    data *= np.logspace(0, 1, data.shape[1])
    assert spans(read(data)) == about((600, 630))


def test_muscle_is_doubted_and_can_be_left_out():
    data = noise(2, 120)
    tense = shaped_noise(2, data.shape[1], 128, np.random.default_rng(1), band=(20, 60))
    data += 6e-5 * tense * envelope(np.arange(data.shape[1]) / 128, 60, 100)
    result = sb.Screening(read(data)).result
    (suggestion,) = result.suggestions
    assert suggestion.needs_muscle and suggestion.event.confidence < 0.2
    assert "muscle" in suggestion.reason and "muscle" in result.summary
    assert not spans(read(data), muscle=False)


def test_a_channel_that_comes_back_from_a_flat_line_is_no_seizure():
    data = noise(2, 400)
    data[0, : 300 * 128] = 1e-3
    assert not spans(read(data))


def test_a_gap_ends_a_suggestion_and_a_long_one_starts_the_background_anew():
    data = noise(2, 1200)
    data[0] += rhythm(data, 100, 150)
    data[:, 900 * 128 :] *= 10
    recording = read(data, bad_times=[(120, 125), (400, 900)])
    assert spans(recording) == about((100, 120), (125, 150))
    shown = sb.Screening(recording).result.trends.between(0, 1200, 120)
    assert (np.isnan(shown.power[:, 0, 0]) == ((shown.times > 400) & (shown.times < 900))).all()


def test_a_drop_out_does_not_cost_a_short_seizure():
    data = noise(2, 120)
    data[0] += rhythm(data, 60, 75)
    assert spans(read(data, bad_times=[(66.6, 68.1)])) == about((60, 75))


def test_blocks_make_no_difference_and_a_partial_result_is_the_start_of_the_whole(monkeypatch):
    recording = ScreeningCase().simulate().recording
    whole, partials = sb.Screening(recording)._scan, []
    monkeypatch.setattr(scan, "BLOCK_SECONDS", 35)
    with progress.listening(lambda label, fraction, partial: partials.append(partial())):
        pieced = sb.Screening(recording)._scan
    assert np.median(np.abs(pieced.rises.steps - whole.rises.steps)) == 0
    np.testing.assert_allclose(pieced.trends.power, whole.trends.power, rtol=1e-3)
    assert partials[1].spans == ((0, 0, 70),)
    np.testing.assert_array_equal(partials[1].trends.power, pieced.trends.power[:70])


def test_moving_a_threshold_reads_no_eeg():
    analysis = sb.Screening(ScreeningCase().simulate().recording)
    before = analysis.result
    analysis.min_duration = 60
    assert before.events and not analysis.result.events
    assert analysis.result.trends is before.trends


def test_contacts_have_no_sides_and_a_seizure_on_a_few_of_many_is_found():
    names = [f"{shaft}D{number}" for shaft in "GHIJKL" for number in range(1, 9)]
    data = noise(len(names), 120)
    data[8:12] += np.outer([1, -1, 1, -1], rhythm(data, 60, 90, hertz=10))
    result = sb.Screening(read(data, names)).result
    (event,) = result.events
    assert set(event.channels) <= set(names[8:12])
    assert result.trends.sides == ("All",) and result.trends.asymmetry is None


def test_a_short_clip_says_what_it_cannot_show():
    assert "under way" in sb.Screening(read(noise(2, 30))).result.notes[0]


@pytest.mark.parametrize(
    ("seconds", "sfreq", "settings", "cure"),
    [(1, 128, {}, "longer"), (60, 20, {}, "32 or more"), (60, 128, {"band": (3.2, 3.8)}, "Widen")],
)
def test_what_cannot_be_screened_gets_its_cure(seconds, sfreq, settings, cure):
    with pytest.raises(sb.SeizboardError, match=cure):
        spans(read(noise(2, seconds, sfreq), sfreq=sfreq), **settings)
