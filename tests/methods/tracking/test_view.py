import pytest

import seizboard as sb
from seizboard.methods.tracking.target import phase_titles
from seizboard.simulation import TrackingCase


@pytest.fixture(scope="module")
def recording():
    return TrackingCase().simulate().recording


def test_the_window_slider_is_in_view(recording):
    assert "window" in sb.view(sb.Tracking(recording)).controls.widgets


def test_every_phase_is_shown_and_the_one_at_the_cursor_is_framed(recording):
    view = sb.view(sb.Tracking(recording))
    (track,) = view.result.tracks
    names = [title.split(",")[0] for title in phase_titles(track.target)]
    assert len(set(track.phase)) > 1
    for number in set(track.phase):
        view.viewing.go_to(float(view.result.times[track.phase == number][0]))
        _, _, *figures = view.maps.content.split("<figure")
        assert all(name in figure for name, figure in zip(names, figures, strict=True))
        assert [i for i, figure in enumerate(figures) if 'class="chosen"' in figure] == [number]


def test_a_doubt_about_the_target_is_the_first_note_wherever_it_was_learned():
    quiet = TrackingCase(snr=0).simulate().recording
    for tracking in (sb.Tracking(quiet), sb.Tracking(quiet, target=sb.learn_target(quiet))):
        view = sb.view(tracking)
        assert "no clear rhythm" in view.notes()[0]
        assert "no clear rhythm" in view.answer.content
