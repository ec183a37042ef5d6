"""Stretches without a signal."""

import edfio
import numpy as np
import pytest

import seizboard as sb


def test_zeros_are_gaps_in_every_format(files):
    files.data[:, :50] = files.data[:, 300:500] = files.data[:, 1100:] = 0
    for write in (files.edf, files.bdf, files.fif, files.brainvision, files.csv, files.persyst):
        recording = sb.read(write())
        assert recording.gaps == [(0, 0.25), (1.5, 2.5), (5.5, 6)]
        assert "taken as a gap: 0-0.25 s, 1.5-2.5 s, 5.5-6 s." in " ".join(recording.notes)


def test_slower_and_other_channels_do_not_hide_zeros(files):
    files.data[:3, 400:800] = 0
    signals = [
        files.signal("C3", files.data[0]),
        files.signal("C4", files.data[1]),
        edfio.EdfSignal(files.data[2, ::2], 100, label="Cz", physical_dimension="uV"),
        files.signal("ECG", files.data[3]),
    ]
    assert sb.read(files.edf(signals=signals)).gaps == [(2, 4)]


@pytest.mark.parametrize(
    ("rows", "samples", "value", "gaps"),
    [(3, 400, 0, []), (4, 10, 0, []), (4, 100, 3200, []), (4, 200, -3200, [(1, 2)])],
)
def test_one_live_channel_or_brief_clipping_is_no_gap(files, rows, samples, value, gaps):
    files.data[:rows, 200 : 200 + samples] = value
    assert sb.read(files.data, sfreq=200, unit="uV").gaps == gaps


def test_a_recording_of_zeros_is_flat():
    recording = sb.read(np.zeros((3, 500)), sfreq=100)
    assert (recording.gaps, recording.notes) == ([], ["Every channel is flat."])


@pytest.mark.parametrize("whole", [2**23, 0])
@pytest.mark.parametrize("seed", range(8))
def test_gaps_are_exact_however_the_samples_are_read(seed, whole, monkeypatch):
    monkeypatch.setattr("seizboard.io.survey._WHOLE_VALUES", whole)
    monkeypatch.setattr("seizboard.io.survey._BLOCK_VALUES", 999)
    random = np.random.default_rng(seed)
    data, dead = random.normal(0, 20, (3, 60_000)), np.zeros(60_000, bool)
    data[random.integers(3), 5000:9000] = 0
    for first in 1000 * random.choice(60, 9, replace=False):
        stretch = slice(first, first + random.integers(10, 900))
        data[:, stretch], dead[stretch] = random.choice([0, np.nan]), True
    recording = sb.read(data, sfreq=100, unit="uV")
    edges = np.flatnonzero(np.diff(dead, prepend=False, append=False)).reshape(-1, 2)
    np.testing.assert_array_equal(recording.gaps, edges / 100)


def test_zeros_that_are_too_costly_to_find_are_noted(files, monkeypatch):
    for limit in ("_WHOLE_VALUES", "_SEARCHED_VALUES", "_MOST_SEARCHED_VALUES"):
        monkeypatch.setattr(f"seizboard.io.survey.{limit}", 0)
    files.data[:, 200:700] = 0
    assert "no channel has a signal" in sb.read(files.data, sfreq=200, unit="uV").notes[0]
