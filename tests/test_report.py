"""The report's numbers, and what it keeps apart."""

import re
from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import seizboard as sb
from seizboard.recording.stream import Stream
from seizboard.report import render_report, tallies
from seizboard.report.seizure_page import rising_rhythm
from seizboard.simulation import TrackingCase
from seizboard.workspace.review import ACCEPTED


@pytest.fixture(scope="module")
def case():
    return TrackingCase().simulate()


@given(st.lists(st.integers(0, 20000), max_size=12, unique=True))
def test_the_worst_hour_is_that_of_a_sliding_window(edges):
    edges, mask = sorted(edges), np.zeros(24000)
    seizures = [sb.Event(a, b - a) for a, b in zip(edges[::2], edges[1::2], strict=False)]
    for seizure in seizures:
        mask[seizure.onset : seizure.end] = 1
    total = np.r_[0, mask.cumsum()]
    assert tallies.worst_hour(seizures) == (total[3600:] - total[:-3600]).max()


def test_rates_go_by_the_clock_and_count_only_time_with_eeg(case):
    spans = ((0, 3600 * 128), (9000 * 128, 10800 * 128))
    night = replace(case.recording, n_samples=10800 * 128, spans=spans)
    night = replace(night, start_time=datetime(2020, 1, 1, 23, 30))
    assert list(tallies.hour_edges(night)) == [0, 1800, 5400, 9000, 10800]
    rates = tallies.hourly_rate([10, 20, 2000, 9500, 9600, 9700], night)
    np.testing.assert_array_equal(rates, [4, 2, np.nan, 6])


def test_the_map_is_that_of_the_seizure_and_not_of_blinks(case):
    rhythm = rising_rhythm(Stream(case.recording, average=True), case.events[1], (1.5, 25))
    assert 4 <= rhythm.frequency <= 7
    assert np.corrcoef(rhythm.amplitudes, abs(case.topography))[0, 1] > 0.9


def test_confirmed_seizures_get_pages_and_suggestions_do_not(case):
    recording = replace(case.recording, start_time=datetime(2020, 1, 1, 23, 58))
    workspace = sb.Workspace()
    tracking = workspace.analysis("tracking", recording)
    tracking.target = sb.learn_target(recording)
    review = workspace.open(recording)
    _, second, third = review.findings("tracking", tracking.result.events)
    review.decide(second, ACCEPTED, sb.Event(140, 30))
    review.edit_marks([sb.Event(5, 0, "<!--figure--><b>")])
    page = render_report(workspace, recording, ["tracking"])
    text = " ".join(re.sub(r"<[^>]*>", " ", page[: page.index("<script")]).split())
    glance, rest = text.split("Seizure 1: day 1 23:58:51", 1)
    assert "2 confirmed seizures in 300 s of EEG" in glance
    assert f"Seizure burden: {case.events[0].duration + 30:g} s" in glance
    assert "Tracking: 2 of 3 detections have no verdict" in glance
    unchecked = glance.split("Suggested, and not checked")[1]
    assert recording.when(third.event.onset) in unchecked and "00:00:20" not in unchecked
    assert "Seizure 2: day 2 00:00:20, 30 s Confirmed as: accepted from Tracking" in rest
    assert "Seizure 3" not in rest and "&lt;b&gt;" in glance
