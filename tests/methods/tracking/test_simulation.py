from types import SimpleNamespace

import numpy as np

from seizboard import Event
from seizboard.methods.tracking.simulation import TrackingCase


def test_only_the_first_seizure_is_marked_and_the_truth_is_all_that_snr_adds():
    case, quiet = TrackingCase().simulate(), TrackingCase(snr=0).simulate()
    assert case.recording.seizures == case.events[:1] != case.events
    added = case.recording.get_data() - quiet.recording.get_data()
    expected = np.outer(case.topography, case.source)
    np.testing.assert_allclose(added - added.mean(0), expected, atol=1e-12)


def test_the_score_counts_each_seizure_once():
    case = TrackingCase().simulate()
    onset = case.events[0].onset
    result = SimpleNamespace(events=[Event(1, 5), Event(onset, 2), Event(onset + 9, 2)])
    assert list(TrackingCase.score(case, result).values()) == [1, 2, 1]
