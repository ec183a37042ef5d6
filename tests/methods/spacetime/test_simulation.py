import numpy as np
import pytest

from seizboard.methods.spacetime.simulation import SpacetimeCase


@pytest.mark.parametrize("pattern", SpacetimeCase.param.pattern.objects)
def test_the_truth_is_what_was_added(pattern):
    weak, strong = (SpacetimeCase(pattern=pattern, snr=snr).simulate() for snr in (1, 2))
    added = strong.recording.get_data() - weak.recording.get_data()
    np.testing.assert_allclose(added, np.outer(weak.topography, weak.source), atol=1e-15)
    active = np.flatnonzero(weak.source) / weak.recording.sfreq
    assert active[[0, -1]] == pytest.approx([weak.events[0].onset, weak.events[0].end], abs=0.01)
