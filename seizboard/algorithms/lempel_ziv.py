"""Lempel-Ziv complexity: how many new phrases a binary sequence holds (Lempel & Ziv 1976)."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from seizboard.algorithms._checks import checked_signal, window_count
from seizboard.algorithms._numba import kernel
from seizboard.errors import SeizboardError
from seizboard.parallel import ordered_map

# Windows are binarised this many samples at a time, which stays within the processor's cache.
_BATCH_SAMPLES = 2**16
_ALL = np.uint64(2**64 - 1)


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
    windows = sliding_window_view(x, window)[::step]
    batch = max(_BATCH_SAMPLES // window, 1)

    def phrases(first: int) -> np.ndarray:
        part = windows[first : first + batch]
        # No sample lies between the two middle ones, so the upper one splits as the median does.
        middle = np.partition(part, window // 2, axis=1)[:, window // 2, None]
        return _count_phrases(part >= middle)

    counts = np.concatenate(list(ordered_map(phrases, range(0, count, batch))))
    return counts * np.log2(window) / window


def _count_phrases(bits: np.ndarray) -> np.ndarray:
    rows, length = bits.shape
    packed = np.zeros((rows, 8 * (length // 64 + 2)), np.uint8)
    packed[:, : -(-length // 8)] = np.packbits(bits, axis=1, bitorder="little")
    return _parse_rows(packed.view("<u8"), length)


@kernel
def _parse_rows(packed: np.ndarray, length: int) -> np.ndarray:
    counts = np.zeros(len(packed), np.int64)
    words = packed.shape[1] - 1
    shifted = np.empty((64, words), np.uint64)
    alive, where = np.empty(words, np.uint64), np.empty(words, np.uint64)
    for row in range(len(packed)):
        # Bit j of shifted[k] is symbol j + k.
        for k in range(64):
            low, high, one = np.uint64(k), np.uint64(63 - k), np.uint64(1)
            for w in range(words):
                shifted[k, w] = (packed[row, w] >> low) | (packed[row, w + 1] << high << one)
        start = 0
        while start < length:
            start += _longest_copy(shifted, start, length, alive, where) + 1
            counts[row] += 1
    return counts


@kernel
def _longest_copy(
    shifted: np.ndarray, start: int, length: int, alive: np.ndarray, where: np.ndarray
) -> int:
    """How many symbols from `start` also follow some earlier position.

    Every earlier position is one bit of `alive`, cleared at its first mismatch, so one
    operation tries 64 of them. `where` numbers the words that still have a bit set.
    """
    count = (start + 63) >> 6
    for w in range(count):
        alive[w], where[w] = _ALL, w
    if start & 63:
        alive[count - 1] = _ALL >> np.uint64(64 - (start & 63))
    copied = 0
    # Four symbols at a time while any position survives, then one at a time.
    for stride in (4, 1):
        while start + copied + stride <= length:
            a, b = np.uint64(copied), np.uint64(copied + min(1, stride - 1))
            c, d = np.uint64(copied + min(2, stride - 1)), np.uint64(copied + stride - 1)
            at = np.uint64(start)
            first, kept = (alive[0], where[0]), np.uint64(0)
            flips = (
                _flip(shifted, at + a),
                _flip(shifted, at + b),
                _flip(shifted, at + c),
                _flip(shifted, at + d),
            )
            for i in range(count):
                word = where[i]
                matching = (
                    alive[i]
                    & (_word(shifted, a, word) ^ flips[0])
                    & (_word(shifted, b, word) ^ flips[1])
                    & (_word(shifted, c, word) ^ flips[2])
                    & (_word(shifted, d, word) ^ flips[3])
                )
                alive[kept], where[kept] = matching, word
                kept += np.uint64(matching != 0)
            if not kept:
                alive[0], where[0] = first
                break
            count, copied = int(np.int64(kept)), copied + stride
    return copied


@kernel
def _word(shifted: np.ndarray, offset: np.uint64, word: np.uint64) -> np.uint64:
    """The 64 symbols that lie `offset` after the positions of this word."""
    return shifted[offset & np.uint64(63), word + (offset >> np.uint64(6))]


@kernel
def _flip(shifted: np.ndarray, position: np.uint64) -> np.uint64:
    """What turns the bits that equal this symbol into ones, by exclusive or."""
    return (_word(shifted, position, np.uint64(0)) & np.uint64(1)) - np.uint64(1)
