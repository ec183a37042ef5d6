import numpy as np
import pytest

from seizboard.algorithms import omega_svf
from seizboard.methods.components import robust
from seizboard.recording.stream import design_filter
from seizboard.synthetic.signals import shaped_noise

TIMES = np.arange(6000) / 200


@pytest.mark.parametrize("seed", range(4))
def test_gaussian_sources_are_parted_by_their_spectra(seed):
    rng = np.random.default_rng(seed)
    bands = [(1, 2.5), (2, 5), (4, 9), (1, 30)]
    sources = np.vstack([shaped_noise(1, 6000, 200, rng, band=band) for band in bands])
    data = rng.normal(size=(6, 4)) @ (sources - sources.mean(1, keepdims=True))
    separation = robust.separate(data, 200, 32, referential=False)
    found = separation.unmixing @ data
    assert np.abs(np.corrcoef(sources, found)[:4, 4:]).max(1).min() > 0.95
    np.testing.assert_allclose(separation.mixing @ found, data, atol=1e-9)


def test_waves_and_uneven_spikes_are_periodic_but_noise_and_a_burst_are_not():
    rng = np.random.default_rng(0)
    noise = shaped_noise(4, 6000, 200, rng, band=(0.5, 30), slope=1.5)
    beats = np.cumsum(rng.normal(0.8, 0.04, 36))
    spikes = np.exp(-(((TIMES - beats[:, None]) / 0.02) ** 2)).sum(0)
    added = [3 * np.sin(2 * np.pi * 1.5 * TIMES), 8 * spikes, 0 * TIMES]
    found = robust.periodicity(noise + np.array([*added, 9 * np.exp(-((TIMES - 9) ** 2) * 9)]), 200)
    assert found[:2].min() > 0.6 > 0.5 > found[2:].max()


def test_copies_of_one_signal_share_it_by_their_power_on_the_scalp():
    sources = np.tile(np.random.default_rng(0).normal(size=6000), (2, 1))
    shares = robust.rhythm_share(np.array([[3, 1.0], [0, 0]]), sources, 200)
    assert shares == pytest.approx([0.9, 0.1], abs=1e-4)


def test_svf_tells_for_how_long_a_signal_is_active():
    noise = np.random.default_rng(0).normal(size=6000)
    svf = np.array([omega_svf(noise * (end > TIMES), 100, 100).svf for end in (3, 15, 30)])
    assert robust.active_share(svf) == pytest.approx([0.1, 0.5, 1], abs=0.03)


@pytest.mark.parametrize(("band", "lag"), [((1, 30), 1), ((1, 15), 3), ((None, None), 1)])
def test_the_omega_of_noise_is_that_of_filtered_noise(band, lag):
    taps = design_filter(200, band)
    noise = np.convolve(np.random.default_rng(0).normal(size=50_000), taps, "valid")
    measured = omega_svf(noise, len(noise), lag=lag).omega[0]
    assert robust.omega_of_noise(taps, 20, lag) == pytest.approx(measured, rel=0.01)


def test_scores_count_halvings_from_the_strongest_that_lasts():
    strength, active = np.array([0.8, 0.2, 0.1, 0.9]), np.array([6, 30, 30, 30])
    scores = robust.scores(strength, active, np.array([False, False, False, True]))
    np.testing.assert_allclose(scores, [-2, 0, 1, np.nan])
    np.testing.assert_allclose(
        robust.scores(strength[:2], active[:2] / 9, np.zeros(2, bool)), [0, 2]
    )


def test_a_rhythm_split_over_two_sources_is_shared_in_proportion():
    sources = shaped_noise(3, 6000, 200, np.random.default_rng(0), slope=1) / 10
    sources[:2] += np.outer([3, 1], np.sin(2 * np.pi * 2.5 * TIMES))
    rhythms = robust.rhythms(np.array([[0, 0, 1.0], [1, 1, 1]]), sources, 200, np.array([0]))
    assert (rhythms.frequencies.tolist(), rhythms.channels.tolist()) == ([2.5], [1])
    assert rhythms.shares[0] == pytest.approx([0.75, 0.25, 0], abs=0.02)
