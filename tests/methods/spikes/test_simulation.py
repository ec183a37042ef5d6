import numpy as np

from seizboard import SpikeExtraction
from seizboard.methods.spikes.simulation import SpikesCase


def test_the_truth_is_what_was_added():
    spiking, calm = SpikesCase().simulate(), SpikesCase(snr=0).simulate()
    added = spiking.recording.get_data() - calm.recording.get_data()
    expected = np.outer(spiking.topography, spiking.source)
    np.testing.assert_allclose(added - added.mean(0), expected, atol=1e-15)
    assert (len(spiking.events), len(calm.events)) == (20, 0)


def test_the_papers_template_misses_a_temporal_focus():
    simulation = SpikesCase(focus="T4").simulate()
    paper, robust = (
        SpikesCase.score(simulation, SpikeExtraction(simulation.recording, preset=preset).result)
        for preset in ("paper", "robust")
    )
    assert paper["Spikes found"] <= 5
    assert robust == {"Spikes found": 20, "Spikes missed": 0, "False spikes": 0}
