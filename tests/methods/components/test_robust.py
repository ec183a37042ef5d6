import numpy as np
import pytest

from seizboard.methods.components.robust import carriers, periodicity, prominent_rhythms
from seizboard.synthetic.signals import shaped_noise

TIMES = np.arange(6000) / 200


def test_waves_and_uneven_spikes_are_periodic_but_noise_and_a_burst_are_not():
    rng = np.random.default_rng(0)
    noise = shaped_noise(4, 6000, 200, rng, band=(0.5, 30), slope=1.5)
    beats = np.cumsum(rng.normal(0.8, 0.04, 36))
    spikes = np.exp(-(((TIMES - beats[:, None]) / 0.02) ** 2)).sum(0)
    added = [3 * np.sin(2 * np.pi * 1.5 * TIMES), 8 * spikes, 0 * TIMES]
    found = periodicity(noise + np.array([*added, 9 * np.exp(-((TIMES - 9) ** 2) * 9)]), 200)
    assert found[:2].min() > 0.6 > 0.5 > found[2:].max()


def test_a_rhythm_split_over_two_sources_is_shared_in_proportion():
    sources = shaped_noise(3, 6000, 200, np.random.default_rng(0), slope=1) / 10
    sources[:2] += np.outer([3, 1], np.sin(2 * np.pi * 2.5 * TIMES))
    rhythms = prominent_rhythms(np.array([[0, 0, 1.0], [1, 1, 1]]), sources, 200)
    assert (rhythms.frequencies.tolist(), rhythms.channels.tolist()) == ([2.5], [1])
    assert rhythms.shares[0] == pytest.approx([0.75, 0.25, 0], abs=0.02)


def test_carriers_are_added_until_every_rhythm_is_kept():
    shares = np.array([[0.5, 0.1, 0.4, 0], [0, 0.1, 0.1, 0.8]])
    assert carriers(shares, [3], 0.75) == [0, 2]
    assert carriers(shares, [0, 2, 3], 0.75) == carriers(shares[:0], [], 0.75) == []
