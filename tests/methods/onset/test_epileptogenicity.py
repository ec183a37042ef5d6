import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from seizboard.methods.onset.epileptogenicity import epileptogenicity, page_hinkley
from seizboard.methods.onset.paper import first_times


@given(st.integers(0, 999), st.floats(0, 2))
def test_the_statistic_equals_the_literal_sum(seed, bias):
    ratio = np.random.default_rng(seed).exponential(size=60) * np.linspace(1, 4, 60)
    sums = np.cumsum([ratio[n] - ratio[: n + 1].mean() - bias for n in range(60)])
    expected = [sums[n] - sums[: n + 1].min() for n in range(60)]
    np.testing.assert_allclose(page_hinkley(ratio[None], bias, 0.25)[0], expected, atol=1e-9)


@pytest.mark.parametrize("step", [0.25, 1 / 16])
def test_the_index_is_energy_over_delay_whatever_the_step(step):
    times = np.arange(0, 40, step)
    ratio = 0.1 + np.array([10 * (times > 20), 20 * (times > 23), 0 * times, 30 * (times > 99)])
    ratio[3, (times > 10) & (times <= 10.25)] = 12  # Below the alarm at any step.
    found = epileptogenicity(ratio, page_hinkley(ratio, 0.5, step), times, threshold=15, span=5)
    np.testing.assert_allclose(first_times(found.epileptic, times), [20, 23, np.nan, np.nan])
    np.testing.assert_allclose(found.scores, [1, 0.5, 0, 0], atol=0.01)
