import numpy as np
from sklearn.cluster import KMeans

from seizboard.methods.components.paper import below_threshold, noise_cluster, sum_of_measures


def test_the_papers_figure_4_selects_component_6_then_2():
    sums = np.array([1.1724, 0.8083, 1.7266, 1.4482, 1.0912, 0.0, 1.7187, 1.5873, *[np.nan] * 4])
    assert (below_threshold(sums, 1) + 1).tolist() == [6, 2]


def test_measures_are_scaled_over_the_components_that_are_not_noise():
    omega, variance = np.array([3, 4, 5, 15.0]), np.array([0.3, 0.1, 0.5, 9])
    scores = sum_of_measures(omega, variance, noise_cluster(omega))
    np.testing.assert_allclose(scores, [0.5, 0.5, 2, np.nan])


def test_the_noise_cluster_is_the_high_one_of_k_means():
    for seed in range(10):
        omega = np.random.default_rng(seed).uniform(2, 18, 12)
        labels = KMeans(2, n_init=30, random_state=0).fit_predict(omega[:, None])
        assert (noise_cluster(omega) == (labels == labels[omega.argmax()])).all()


def test_alike_components_have_no_noise_cluster():
    for omega in ([5.0], [5.0, 5.0, 5.0], [5.0, 5.1, 5.2, 5.3]):
        assert not noise_cluster(np.array(omega)).any()


def test_ties_and_a_lone_survivor_still_select_something():
    opposed = sum_of_measures(np.array([3.0, 4]), np.array([2.0, 1]), np.zeros(2, bool))
    assert below_threshold(opposed, 1).tolist() == [0]
    alone = sum_of_measures(np.array([9.0, 3]), np.ones(2), np.array([True, False]))
    assert below_threshold(alone, 1).tolist() == [1]
