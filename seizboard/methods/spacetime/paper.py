"""ICA of stacked delay matrices, and the way back to waveforms (James, Abásolo & Gupta 2007)."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from seizboard import progress
from seizboard.algorithms.fastica import fixed_point
from seizboard.algorithms.whitening import Separation, rotated, whiten

_BLOCK = 2048


@dataclass(frozen=True)
class SpaceTimeSeparation:
    """`sources` (filters, delay vectors) have unit variance; `lag` counts samples.

    Each column of `separation.mixing` holds one filter for each channel, end to end.
    """

    separation: Separation
    sources: np.ndarray
    dimension: int
    lag: int

    @property
    def filters(self) -> np.ndarray:
        """(filters, channels, dimension)"""
        return self.separation.mixing.T.reshape(len(self.sources), -1, self.dimension)

    def project(self, members: np.ndarray, sources: np.ndarray | None = None) -> np.ndarray:
        """What these filters make of their sources, as (channels, samples).

        A sample appears once in each row of a delay matrix, so it is the mean of a diagonal.
        """
        sources = self.sources[members] if sources is None else sources
        mixing = self.separation.mixing[:, members].astype(np.float32)
        vectors, reach = sources.shape[1], (self.dimension - 1) * self.lag
        total = np.zeros((len(mixing) // self.dimension, vectors + reach))
        for first in range(0, vectors, 4 * _BLOCK):
            delays = mixing @ sources[:, first : first + 4 * _BLOCK]
            delays = delays.reshape(len(total), self.dimension, -1)
            for k in range(self.dimension):
                at = first + k * self.lag
                total[:, at : at + delays.shape[2]] += delays[:, k]
        copies = np.zeros(vectors + reach)
        for k in range(self.dimension):
            copies[k * self.lag : k * self.lag + vectors] += 1
        return total / copies


def spacetime_ica(
    data: np.ndarray,
    dimension: int,
    lag: int = 1,
    *,
    components: int | None = None,
    seed: int = 0,
    max_iterations: int = 200,
    tolerance: float = 1e-4,
) -> SpaceTimeSeparation:
    """Separate zero-mean `data` (channels, samples). One channel gives single-channel ICA."""
    vectors = data.shape[1] - (dimension - 1) * lag
    covariance = sum(block @ block.T for _, block in _delay_blocks(data, dimension, lag)) / vectors
    white = whiten(np.asarray(covariance), max_rank=components)
    sources = np.empty((len(white.unmixing), vectors), np.float32)
    for where, block in _delay_blocks(data, dimension, lag):
        sources[:, where] = white.unmixing @ block
    separation = rotated(white, *fixed_point(sources, seed, max_iterations, tolerance))
    rotation = (separation.unmixing @ white.mixing).astype(np.float32)
    for first in range(0, vectors, _BLOCK):
        sources[:, first : first + _BLOCK] = rotation @ sources[:, first : first + _BLOCK]
    return SpaceTimeSeparation(separation, sources, dimension, lag)


def _delay_blocks(data: np.ndarray, dimension: int, lag: int) -> Iterator[tuple[slice, np.ndarray]]:
    """The stacked delay matrix, in pieces: whole, it is `dimension` times the data."""
    vectors = data.shape[1] - (dimension - 1) * lag
    delays = sliding_window_view(data, vectors, axis=1)[:, ::lag]
    for first in range(0, vectors, _BLOCK):
        where = slice(first, first + _BLOCK)
        yield where, delays[:, :, where].reshape(len(data) * dimension, -1)
        progress.report("Embedding", first / vectors)
