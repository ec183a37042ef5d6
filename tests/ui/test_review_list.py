"""The list of detections, times on the clock, and the channels under the EEG."""

from datetime import UTC, datetime

import mne
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import seizboard as sb
from seizboard.ui.pages.review_bar import FindingsBar
from seizboard.ui.widgets.viewport import Viewport
from seizboard.workspace.review import ACCEPTED, OPEN, REJECTED, Finding, Review


@pytest.fixture(scope="module")
def night():
    """Ten minutes across midnight, with a heartbeat of 2 mV."""
    data = 20e-6 * np.random.default_rng(0).standard_normal((3, 60000))
    data[2] = 2e-3 * np.sin(2 * np.pi * 5 * np.arange(60000) / 100)
    raw = mne.io.RawArray(data, mne.create_info(["C3", "C4", "ECG"], 100, ["eeg", "eeg", "ecg"]))
    return sb.read(raw.set_meas_date(datetime(2020, 3, 1, 23, 55, tzinfo=UTC)))


@pytest.fixture
def bar(night):
    bar = FindingsBar("spikes", review := Review(night), Viewport(night, {"listing": True}))
    events = [sb.Event(i / 4, 0, "spike", (i * 7 % 2000) / 2000) for i in range(2000)]
    review.param.watch(lambda *_: bar.update(events), "decisions")
    bar.update(events)
    return bar


def test_the_list_sorts_jumps_and_sends_one_screenful(bar):
    act = bar.listing.html.handlers
    act["sort"]("Confidence")
    act["sort"]("Confidence")
    act["go"]("0")
    assert bar.current.event.confidence == 0.9995
    assert bar.listing.html.content.count("Tick row") == 20


def test_many_rows_take_one_verdict_and_one_undo(bar):
    act = bar.listing.html.handlers
    act["tick"]("2", True, False)
    act["tick"]("5", True, True)
    act["decide"](REJECTED)
    assert [event.onset for event in bar.review.rejected] == [0.5, 0.75, 1, 1.25]
    act["choose"](OPEN)
    act["decide"](ACCEPTED)
    assert (len(bar.review.accepted), len(bar.review.rejected)) == (1996, 4)
    bar.review.undo()
    assert (len(bar.review.accepted), len(bar.review.rejected)) == (0, 4)


events = st.builds(sb.Event, st.floats(0, 20), st.sampled_from([0, 0.5, 3, 12]))


@given(st.lists(events, max_size=8), events, st.sampled_from([ACCEPTED, REJECTED]))
def test_a_verdict_is_found_as_by_trying_each(judged, event, verdict):
    decisions = tuple(Finding("spikes", each, each, verdict) for each in judged)
    expected = verdict if any(finding.covers(event) for finding in decisions) else OPEN
    assert Review(decisions=decisions).verdict_on("spikes", event) == expected


def test_times_are_read_and_typed_on_the_clock(night, bar):
    viewing = bar.viewing
    assert viewing.format(310.25) == "day 2 00:00:10.2"
    assert viewing.entered("00:00:10.25", near=280) == 310.25
    assert viewing.entered("23:59", near=400) == 240
    assert viewing.entered("25:00", near=0) is None
    bar.html.handlers["retime"]("start", "soon")
    assert "is not a time" in bar.html.content and not bar.review.decisions
    viewing.clock = "elapsed"
    assert (viewing.format(310.25), viewing.entered("12.5", near=0)) == ("310.25 s", 12.5)


def test_the_ecg_is_drawn_under_the_eeg_with_its_own_gain(night):
    view = sb.view(night)
    rows = view.eeg._rows(10, 20)
    assert rows.names == ["C3", "C4", "ECG"]
    assert np.abs(rows.data[2]).max() == pytest.approx(2000, rel=0.02)
    assert rows.spacing[0, 0] < 200 and 2000 <= rows.spacing[2, 0] <= 3000
    view.viewing.polygraphy_gain = 0
    assert view.eeg.traces.names == ["C3", "C4"]
