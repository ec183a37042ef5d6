import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.metrics import silhouette_score

from seizboard.methods.spacetime import filter_groups, robust
from seizboard.methods.spacetime import paper as module
from seizboard.methods.spacetime.paper import spacetime_ica


def noise(channels, samples, seed=0):
    data = np.random.default_rng(seed).laplace(size=(channels, samples))
    return data - data.mean(1, keepdims=True)


@given(st.integers(1, 3), st.integers(2, 6), st.integers(1, 4))
def test_all_filters_together_give_the_input_back(channels, dimension, lag):
    data = noise(channels, 500)
    ica = spacetime_ica(data, dimension, lag, max_iterations=8)
    np.testing.assert_allclose(ica.project(np.ones(len(ica.sources), bool)), data, atol=1e-4)


def test_projection_in_blocks_is_the_mean_along_the_diagonals(monkeypatch):
    monkeypatch.setattr(module, "_BLOCK", 16)
    data, members = noise(2, 300), np.arange(8) < 3
    ica = spacetime_ica(data, 4, max_iterations=8)
    delays = np.array([x[k : k + 297] for x in data for k in range(4)])
    kept = ica.separation.mixing[:, members] @ ica.separation.unmixing[members] @ delays
    expected = [[y[::-1].diagonal(t - 3).mean() for t in range(300)] for y in np.split(kept, 2)]
    np.testing.assert_allclose(ica.project(members), expected, atol=1e-5)


def test_one_channel_separates_bursts_of_two_frequencies():
    rng, t = np.random.default_rng(0), np.arange(12800) / 128
    kernel = np.hanning(64)
    parts = [
        np.convolve(rng.random(len(t)) < 0.002, kernel * np.sin(2 * np.pi * f * t[:64]), "same")
        for f in (8, 30)
    ]
    ica = spacetime_ica(sum(parts)[None], 24, components=8)
    freqs, responses = filter_groups.magnitude_responses(ica.filters, 128)
    labels = filter_groups.cluster(responses, range(2, 6))
    labels = filter_groups.slowest_first(labels, freqs, responses)
    assert labels.max() == 1
    for group, part in enumerate(parts):
        assert np.corrcoef(ica.project(labels == group)[0], part)[0, 1] > 0.98


def test_turning_finds_a_rhythm_that_looks_gaussian_and_loses_nothing():
    t = np.arange(8000) / 100
    rhythm = 2 * np.sin(2 * np.pi * 7 * t) * (t > 40)
    data = noise(2, 8000) + np.outer([1, -0.5], rhythm)
    ica = spacetime_ica(data, 16, max_iterations=20)
    rotated = robust.onto_rise(ica, 100, (40, 80), fastest=50, min_rise=2.5)
    ica, turned = rotated.ica, rotated.ictal
    assert turned.sum() == 2
    assert np.corrcoef(ica.project(turned)[0], rhythm)[0, 1] > 0.9
    np.testing.assert_allclose(np.cov(ica.sources), np.eye(32), atol=1e-3)
    np.testing.assert_allclose(ica.project(turned) + ica.project(~turned), data, atol=1e-4)


def test_slow_axes_leave_out_what_is_faster():
    t = np.arange(4000) / 200
    sources = np.sqrt(2) * np.sin(2 * np.pi * np.outer([5, 60, 12], t))
    axes = robust.slow_axes(sources, 30, 200)
    np.testing.assert_allclose((axes**2).sum(0), [1, 0, 1], atol=1e-3)


def test_the_silhouette_is_scikit_learns():
    points = np.random.default_rng(0).normal(size=20)
    labels, distances = np.array([2, *[0, 1] * 9, 0]), np.abs(points - points[:, None])
    expected = silhouette_score(distances, labels, metric="precomputed")
    assert filter_groups._silhouette(distances, labels) == pytest.approx(expected)


@pytest.mark.parametrize("change", [-0.2, 0.2])
@pytest.mark.parametrize("marked", [False, True])
def test_complexity_may_rise_or_fall(change, marked):
    curves, inside = np.random.default_rng(0).normal(0.5, 0.02, (3, 60)), np.arange(60) > 45
    curves[1, inside] += change
    assert filter_groups.complexity_change(curves, inside if marked else None, 10).argmax() == 1
