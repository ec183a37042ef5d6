"""Each link in docs/teaching.md shows on the Teach page what the manual says of it."""

import re
from pathlib import Path
from urllib.parse import parse_qsl

import pytest

from seizboard.dashboard.teach_page import TeachingPage
from seizboard.registry import BUILT_IN

MANUAL = (Path(__file__).parents[2] / "docs/teaching.md").read_text("utf-8")
LINKS = [dict(parse_qsl(query)) for query in re.findall(r"\?page=teach&([^)]+)\)", MANUAL)]


@pytest.fixture
def follow():
    """Open a method's link. Gives its result and score, and the same after a change of settings."""
    pages = []

    def open_link(method, **change):
        (link,) = [link for link in LINKS if link["method"] == method]
        pages.append(page := TeachingPage(dict(link), lambda: None))
        # The page keeps only the settings that it knows and allows.
        assert link.items() <= page.link.items()
        first = page.analysis.result
        page.analysis.param.update(change)
        results = first, page.analysis.result
        return results, [page.case.score(page.simulation, result) for result in results]

    yield open_link
    for page in pages:
        page.close()


def test_each_method_has_one_link():
    assert sorted(link["method"] for link in LINKS) == sorted(BUILT_IN)


def test_slow_waves_are_called_seizures(follow):
    _, (paper, robust) = follow("tracking", preset="robust")
    assert paper["False alarms"] >= 5
    assert robust == {"Seizures found": 3, "Seizures missed": 0, "False alarms": 0}


def test_the_template_misses_a_temporal_focus(follow):
    _, (paper, robust) = follow("spikes", preset="robust")
    assert paper["Spikes found"] <= 2
    assert robust["Spikes found"] >= 18 and robust["False spikes"] <= 1


def test_a_spike_train_is_dropped(follow):
    _, (paper, robust) = follow("components", preset="robust")
    assert paper["Share of the seizure kept"] < 0.1
    assert robust["Share of the seizure kept"] > 0.9


def test_a_faint_rhythm_stays_in_its_background(follow):
    (_, result), (paper, robust) = follow("spacetime", preset="robust")
    raw = paper["Raw channel's correlation"]
    assert paper["Ictal group's correlation"] < raw + 0.15
    assert robust["Ictal group's correlation"] > raw + 0.3
    assert result.seizure is None


def test_drowsy_theta_puts_most_contacts_in_the_zone(follow):
    _, (paper, robust) = follow("onset", preset="robust")
    assert paper["Other contacts called initial"] > 32
    assert robust["Zone contacts called initial"] == 4
    assert robust["Other contacts called initial"] == 0


def test_short_seizures_cost_a_false_alarm(follow):
    _, (default, eager) = follow("screening", min_duration=5)
    assert default == {"Seizures found": 0, "Seizures missed": 2, "False alarms": 0}
    assert eager == {"Seizures found": 2, "Seizures missed": 0, "False alarms": 1}
