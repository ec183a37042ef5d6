import numpy as np

import seizboard as sb
from seizboard.simulation import ScreeningCase


def test_one_click_marks_and_accepts_and_one_undo_takes_both_back():
    analysis = sb.Screening(ScreeningCase().simulate().recording)
    view, review = sb.view(analysis), sb.review_of(analysis)
    second = analysis.result.suggestions[1]
    view.plots["trends"].tapped(second.event.onset + 5, 0)
    assert second.reason in view.reason.content

    view.reason.handlers["mark"]()
    view.reason.handlers["mark"]()
    assert [(m.onset, m.end) for m in review.marks] == [(second.event.onset, second.event.end)]
    assert review.accepted == (second.event,)
    assert "Tracking can now" in view.reason.content

    review.undo()
    assert review.marks == review.accepted == ()
    assert "Mark as seizure" in view.reason.content


def test_without_sides_the_page_has_three_lanes_and_says_why():
    data = np.random.default_rng(0).normal(scale=2e-5, size=(3, 12_000))
    view = sb.view(sb.Screening(sb.read(data, sfreq=200, channel_names=["X1", "X2", "X3"])))
    lanes = view.plots["trends"].figure.yaxis[0].formatter.args["names"]
    assert lanes == ["All", "aEEG", "Rhythmicity"]
    assert "no left and right" in view.headings["trends"].content
