"""Pages stay alive out of sight, and visitors share what they have open."""

import subprocess
import sys

import numpy as np
import pytest

import seizboard as sb
from seizboard.dashboard.access import Access, Site
from seizboard.dashboard.deck import Deck
from seizboard.dashboard.session import simulate
from seizboard.registry import BUILT_IN, installed_methods
from seizboard.simulation import TrackingCase
from seizboard.ui.pages.recording import RecordingView


@pytest.fixture
def pages():
    """A deck that has shown Tracking and then the recording."""
    workspace, deck = sb.Workspace(), Deck(["tracking", "recording"], "")
    review = workspace.open(TrackingCase().simulate().recording)
    analysis = workspace.analysis("tracking", review.recording)
    view_class = installed_methods()["tracking"].view_class
    tracking = deck.turn_to("tracking", lambda: view_class(analysis, workspace))
    tracking.__panel__()
    return deck, tracking, deck.turn_to("recording", lambda: RecordingView(review))


def test_a_page_out_of_sight_catches_up_when_it_is_shown(pages):
    deck, tracking, recording = pages
    recording.viewing.turn_to(200)
    tracking.analysis.sustain = 60
    assert "3 seizures" in tracking.answer.content
    assert deck.turn_to("tracking", pytest.fail) is tracking
    assert "No seizure found" in tracking.answer.content
    assert tracking.viewing.start == tracking.eeg.traces.figure.x_range.start == 200


def test_a_forgotten_page_stops_computing_and_is_built_anew(pages):
    deck, tracking, _ = pages
    before = tracking.result
    deck.clear()
    tracking.analysis.sustain = 60
    assert tracking.result is before
    assert deck.turn_to("tracking", lambda: "new") == "new"


@pytest.mark.parametrize("key", sorted(set(BUILT_IN) - {"screening"}))
def test_folded_plots_are_built_when_the_fold_opens(key):
    method = installed_methods()[key]
    simulation = simulate(method.case_class())
    view = sb.view(method.analysis_class(simulation.recording, **simulation.inputs))
    folded = {name for row in view.BELOW for name in row}
    assert not folded <= view.parts.keys()
    view.viewing.unfolded = True
    assert folded <= view.parts.keys()
    assert view.headline() == view.result.summary


def test_visitors_share_a_recording_only_while_file_and_options_are_the_same(tmp_path):
    path, names = tmp_path / "night.edf", ["C3", "C4", "O1"]
    data = np.random.default_rng(0).normal(scale=2e-5, size=(3, 2000))
    one, other = (Access(Site(tmp_path), tmp_path / name) for name in "ab")
    like = sb.read(data, sfreq=200, channel_names=names)
    sb.write_sources(path, data, 200, names, like)
    first = one.read(path)
    assert other.read(path) is first
    assert other.read(path, bads=["C3"]) is not first
    path.with_name("night_events.tsv").write_text("onset\tduration\teventType\n2\t3\tsz\n")
    marked = other.read(path)
    assert (len(first.seizures), len(marked.seizures)) == (0, 1)
    path.unlink()
    sb.write_sources(path, -data, 200, names, like)
    np.testing.assert_allclose(other.read(path).get_data(), -data, atol=1e-7)


def test_remembered_defaults_change_nothing_that_bokeh_sends():
    """In a process of its own, since the change is for good."""
    script = """
import json, re
from bokeh.embed import json_item
from bokeh.plotting import figure
from seizboard.ui.widgets._bokeh_compat import remember_defaults

def sent():
    plot = figure()
    plot.line([0, 1], [1, 0]).glyph.line_dash = [2, 2]
    plot.tags.append("mine")
    return re.sub(r'"p\\d+"', "", json.dumps(json_item(plot)))

before = sent()
remember_defaults()
assert sent() == sent() == before
"""
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0
