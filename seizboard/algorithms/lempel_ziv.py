"""Lempel-Ziv complexity: how many new phrases a binary sequence holds (Lempel & Ziv 1976)."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from seizboard.algorithms._checks import checked_signal, window_count
from seizboard.algorithms._numba import kernel
from seizboard.errors import SeizboardError
from seizboard.parallel import ordered_map

# A thread takes this many samples of windows at a time.
_BATCH_SAMPLES = 2**17
# Symbols compared at once.
_WORD = 32
_NONE, _ALL = np.uint32(0), np.uint32(2**_WORD - 1)


def lz_complexity(bits: ArrayLike | str) -> int:
    """The number of phrases in a sequence of 0s and 1s, given as an array or a string.

    A phrase is the shortest run of symbols that cannot be copied from an earlier start:
    "0001101001000101" parses as 0·001·10·100·1000·101, which is 6.
    """
    symbols = checked_signal([ord(c) - ord("0") for c in bits] if isinstance(bits, str) else bits)
    if not np.isin(symbols, (0, 1)).all():
        raise SeizboardError(
            "The sequence holds more than 0s and 1s. Binarise it, or use lz_curve."
        )
    return int(_count_phrases(symbols[None] == 1)[0])


def lz_curve(x: ArrayLike, window: int = 2560, step: int = 256) -> np.ndarray:
    """Normalised complexity c·log₂(n)/n of each whole window of n samples, `step` samples apart.

    Each window is binarised at its own median: a sample at or above it gives 1.
    """
    x = checked_signal(x)
    count = window_count(len(x), window, step)
    windows, batch = sliding_window_view(x, window)[::step], max(_BATCH_SAMPLES // window, 1)

    def phrases(first: int) -> np.ndarray:
        return _count_phrases(_binarise(windows[first : first + batch]))

    counts = np.concatenate(list(ordered_map(phrases, range(0, count, batch))))
    return counts * np.log2(window) / window


def _binarise(windows: np.ndarray) -> np.ndarray:
    # No sample lies between the two middle ones, so the upper one splits as the median does.
    middle = windows.shape[1] // 2
    return windows >= np.partition(windows, middle)[:, middle, None]


def _count_phrases(bits: np.ndarray) -> np.ndarray:
    counts = np.zeros(len(bits), np.int64)
    words, lost = np.empty((2, bits.shape[1]), np.uint32)
    _parse(np.ascontiguousarray(bits), words, lost, counts)
    return counts


@kernel("b1[:, ::1], u4[::1], u4[::1], i8[::1]")
def _parse(bits: np.ndarray, words: np.ndarray, lost: np.ndarray, counts: np.ndarray) -> None:
    """Add each row's phrases to `counts`. `words` and `lost` are room to work in.

    The earlier word that agrees longest with a phrase's has the smallest exclusive or. So the
    search is a plain minimum, which the processor takes over many positions at once. The casts
    keep it to 32 bits, and spare the check for negative indices.
    """
    rows, length = bits.shape
    for row in range(rows):
        # words[i] holds the symbols from i on, the first in the highest bit.
        word = 0
        for i in range(length - 1, -1, -1):
            word = (word >> 1) | (bits[row, i] << (_WORD - 1))
            words[i] = word
        start = 0
        while start < length:
            target, least, copied = words[start], _ALL, 0
            for i in range(start):
                differs = np.uint32(words[i] ^ target)
                least = differs if differs < least else least
            while least == 0 and start + copied + _WORD < length:
                # Go on to the next word, among the positions that have agreed so far.
                agreed, target, least = target, words[start + copied + _WORD], _ALL
                for i in range(start):
                    before = lost[i] if copied else _NONE
                    lost[i] = before if words[np.uint64(i + copied)] == agreed else _ALL
                    differs = np.uint32((words[np.uint64(i + copied + _WORD)] ^ target) | lost[i])
                    least = differs if differs < least else least
                copied += _WORD
            # A float's exponent is the number of binary digits, which leaves the leading zeros.
            start += copied + _WORD - math.frexp(float(least))[1] + 1
            counts[row] += 1
