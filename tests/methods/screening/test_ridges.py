from itertools import product

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from seizboard.methods.screening.ridges import FULL_DB, lasting
from seizboard.methods.screening.rise import STEP_DB


@given(arrays(np.int8, (7, 3), elements=st.integers(-10, 60), fill=st.nothing()), st.floats(0.5, 4))
def test_something_lasts_exactly_if_some_path_gathers_enough(steps, enough):
    gains = np.minimum((STEP_DB * np.minimum(steps[1:], steps[:-1]) - 3) / FULL_DB, 1)
    most = max(
        gains[range(6), path][first:].cumsum().max()
        for path in product(range(3), repeat=6)
        if np.abs(np.diff(path)).max() <= 1
        for first in range(6)
    )
    assert bool(lasting(steps, 3, enough)) == (most >= enough) or np.isclose(most, enough)


def test_a_short_lapse_is_bridged_and_a_long_one_is_not():
    steps = np.zeros((200, 3), np.int8)
    steps[10:30, 0] = steps[35:55, 2] = steps[100:120, 1] = steps[150:190:2] = 80
    assert lasting(steps, 3, 8) == [(10, 55), (100, 120)]
