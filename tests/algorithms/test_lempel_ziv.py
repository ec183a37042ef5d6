import antropy
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from seizboard import SeizboardError
from seizboard.algorithms.lempel_ziv import lz_complexity, lz_curve


def parsed(text):
    count = start = 0
    while start < len(text):
        end = start + 1
        while end <= len(text) and text[start:end] in text[: end - 1]:
            end += 1
        count, start = count + 1, end
    return count


def test_the_published_example_has_six_phrases():
    assert lz_complexity("0001101001000101") == 6


@given(st.lists(st.tuples(st.text("01", min_size=1, max_size=9), st.integers(1, 70)), max_size=12))
def test_counts_follow_the_definition_through_long_repeats(parts):
    text = "".join(motif * repeats for motif, repeats in parts)
    assert lz_complexity(text) == parsed(text)


@pytest.mark.parametrize("length", [2, 3, 63, 64, 65, 128, 129, 5000])
def test_counts_equal_antropys(length):
    for share in (0.02, 0.5, 0.9):
        bits = np.random.default_rng(length).random(length) < share
        assert lz_complexity(bits) == antropy.lziv_complexity(bits)


@pytest.mark.parametrize(("window", "step"), [(2560, 256), (101, 7), (64, 500)])
@pytest.mark.parametrize("decimals", [0, 9])
def test_curves_equal_antropys_with_and_without_ties(window, step, decimals):
    x = np.random.default_rng(0).normal(size=12000).cumsum().round(decimals)
    windows = [x[at : at + window] for at in range(0, len(x) - window + 1, step)]
    expected = [antropy.lziv_complexity(w >= np.median(w), normalize=True) for w in windows]
    np.testing.assert_allclose(lz_curve(x, window, step), expected)


@given(st.lists(st.integers(-3, 3) | st.floats(-1e9, 1e9), min_size=2, max_size=90))
def test_a_window_is_split_at_its_upper_middle_sample(samples):
    middle, n = sorted(samples)[len(samples) // 2], len(samples)
    text = "".join("01"[sample >= middle] for sample in samples)
    assert lz_curve(samples, n)[0] == pytest.approx(parsed(text) * np.log2(n) / n)


@pytest.mark.parametrize(
    ("call", "cure"),
    [
        (lambda: lz_complexity([0, 1, 2]), "Binarise"),
        (lambda: lz_complexity("01a"), "Binarise"),
        (lambda: lz_curve(np.zeros((2, 3000))), "one channel"),
        (lambda: lz_curve(np.full(3000, np.nan)), "gaps"),
        (lambda: lz_curve(np.zeros(100)), "Shorten the window"),
        (lambda: lz_curve(np.zeros(100), window=10.5), "whole number"),
        (lambda: lz_curve(np.zeros(100), window=10, step=0), "at least 1"),
        (lambda: lz_curve("eeg"), "real numbers"),
    ],
)
def test_bad_input_is_refused(call, cure):
    with pytest.raises(SeizboardError, match=cure):
        call()
