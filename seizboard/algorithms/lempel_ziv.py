"""Lempel-Ziv complexity: how many new phrases a binary sequence holds (Lempel & Ziv 1976)."""

import math

import numpy as np
from numpy.typing import ArrayLike

from seizboard.algorithms._checks import checked_signal, window_count
from seizboard.algorithms._numba import kernel
from seizboard.errors import SeizboardError
from seizboard.parallel import ordered_map

# A thread takes this many samples of windows at a time.
_BATCH_SAMPLES = 2**19
# Symbols compared at once.
_WORD = 32
_ALL = np.uint32(2**_WORD - 1)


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
    batch = max(_BATCH_SAMPLES // window, 1)

    def phrases(first: int) -> np.ndarray:
        last = min(first + batch, count) - 1
        return _count_phrases(_binarise(x[first * step : last * step + window], window, step))

    counts = np.concatenate(list(ordered_map(phrases, range(0, count, batch))))
    return counts * np.log2(window) / window


@kernel
def _binarise(x: np.ndarray, length: int, step: int) -> np.ndarray:
    bits, work = np.empty(((len(x) - length) // step + 1, length), np.bool_), np.empty(length)
    for row in range(len(bits)):
        window = x[row * step : row * step + length]
        for i in range(length):
            work[i] = window[i]
        # No sample lies between the two middle ones, so the upper one splits as the median does.
        middle = _select(work, length // 2)
        for i in range(length):
            bits[row, i] = window[i] >= middle
    return bits


@kernel
def _select(values: np.ndarray, rank: int) -> float:
    """The value with `rank` others before it in order. `values` is overwritten.

    This is quickselect without a branch on the samples, which the processor could not predict.
    """
    count, draw = len(values), 1
    while True:
        # Lehmer's generator: a pivot from a fixed place would be slow on smooth waves.
        draw = draw * 48271 % (2**31 - 1)
        pivot, below, above = values[draw % count], 0, 0
        for i in range(count):
            below += values[i] < pivot
            above += values[i] > pivot
        if below <= rank < count - above:
            return pivot
        side = 1.0 if rank < below else -1.0
        if rank >= below:
            rank -= count - above
        kept, limit = np.uint64(0), side * pivot
        for i in range(count):
            value = values[i]
            values[kept] = value
            kept += np.uint64(side * value < limit)
        count = int(np.int64(kept))


@kernel
def _count_phrases(bits: np.ndarray) -> np.ndarray:
    rows, length = bits.shape
    counts = np.zeros(rows, np.int64)
    words, lost = np.empty(length, np.uint32), np.empty(length, np.uint32)
    for row in range(rows):
        # words[i] holds the symbols from i on, the first in the highest bit.
        word = np.uint64(0)
        for i in range(length - 1, -1, -1):
            word = (word >> np.uint64(1)) | (np.uint64(bits[row, i]) << np.uint64(_WORD - 1))
            words[i] = word
        start = 0
        while start < length:
            start += _longest_copy(words, start, lost) + 1
            counts[row] += 1
    return counts


@kernel
def _longest_copy(words: np.ndarray, start: int, lost: np.ndarray) -> int:
    """How many symbols from `start` also follow some earlier position; it may overrun the end.

    The word that agrees longest has the smallest exclusive or. So the search is a plain minimum,
    which the processor takes over many positions at once. The casts keep it to 32 bits.
    """
    target, least, copied = words[start], _ALL, 0
    for i in range(start):
        least = min(least, np.uint32(words[i] ^ target))
    if least == 0:
        lost[:start] = 0
    while least == 0 and start + copied + _WORD < len(words):
        # Go on to the next word, among the positions that have agreed so far.
        passed, ahead = words[copied:], words[copied + _WORD :]
        agreed, target, least = target, ahead[start], _ALL
        for i in range(start):
            lost[i] |= _ALL if passed[i] != agreed else np.uint32(0)
            least = min(least, np.uint32((ahead[i] ^ target) | lost[i]))
        copied += _WORD
    # The exponent of a float is the number of binary digits, which leaves the leading zeros.
    return copied + _WORD - math.frexp(float(least))[1]
