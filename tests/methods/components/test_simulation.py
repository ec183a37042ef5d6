from types import SimpleNamespace

import numpy as np
import pytest

from seizboard.methods.components.simulation import ComponentsCase


@pytest.mark.parametrize("pattern", ComponentsCase.param.pattern.objects)
def test_the_truth_is_what_was_added(pattern):
    weak, strong = (ComponentsCase(pattern=pattern, snr=s, length=20).simulate() for s in (1, 2))
    added = strong.recording.get_data() - weak.recording.get_data()
    np.testing.assert_allclose(added, np.outer(weak.topography, weak.source), atol=1e-15)
    assert np.abs(weak.source[:1900]).max() < 1e-12
    assert "C4" in weak.recording.channels[np.abs(weak.topography).argmax()].pair


def test_the_score_is_the_share_of_the_seizure_in_the_rebuilt_eeg():
    simulation = ComponentsCase().simulate()
    data = simulation.recording.get_data()
    result = SimpleNamespace(
        rebuilt=lambda: data / 4,
        sfreq=200,
        epochs=[SimpleNamespace(data=data)],
        selected=[0],
        scores=[0] * 10,
    )
    assert list(ComponentsCase.score(simulation, result).values()) == pytest.approx([0.25, 0.9])
