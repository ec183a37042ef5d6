"""Cut a recording into epochs, and separate each into independent components once."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from seizboard.algorithms.singular_spectrum import Complexity, complexity
from seizboard.algorithms.whitening import Separation
from seizboard.errors import SeizboardError
from seizboard.recording.channels import FLAT_VOLTS
from seizboard.recording.stream import Stream

SHORTEST_EPOCH = 4.0
# About 100 MB for each copy of an epoch.
_MAX_EPOCH_VALUES = 12_000_000


@dataclass(frozen=True)
class Embedding:
    """The arguments of `omega_svf`, in samples, and whether to use the compiled solver."""

    window: int
    step: int
    dimension: int
    lag: int
    noise_floor: float | None
    compiled: bool = False

    def measure(self, sources: np.ndarray) -> Complexity:
        """Ω and SVF as (components, windows)."""
        return complexity(sources, **vars(self))


class Epochs:
    """Separates an epoch when first asked, and keeps its matrices but not its samples.

    So the recording is read once for both ICA and the measures, and neither a new measure nor a
    cancelled run repeats an ICA.
    """

    def __init__(
        self, stream: Stream, seconds: float, fit: Callable[[np.ndarray], Separation]
    ) -> None:
        self.stream = stream
        self.ranges = split(stream, seconds)
        self._separate = fit
        self._separations: dict[int, Separation | None] = {}

    @property
    def flat_count(self) -> int:
        return sum(separation is None for separation in list(self._separations.values()))

    def data(self, index: int) -> np.ndarray:
        """Volts, zero-mean; flat channels are exactly zero."""
        data = self.stream.read(*self.ranges[index])
        data -= data.mean(1, keepdims=True)
        data[np.ptp(data, axis=1) < FLAT_VOLTS] = 0
        return data

    def separate(self, index: int) -> tuple[Separation, np.ndarray] | None:
        """The separation and its unit-variance sources, or None if the epoch is flat."""
        data = self.data(index)
        if index not in self._separations:
            self._separations[index] = self._fit(data) if data.any() else None
        separation = self._separations[index]
        return None if separation is None else (separation, separation.unmixing @ data)

    def sources(self, index: int) -> np.ndarray:
        separated = self.separate(index)
        assert separated, "flat epochs are left out of results"
        return separated[1]

    def _fit(self, data: np.ndarray) -> Separation:
        separation = self._separate(data)
        separation.mixing[~data.any(1)] = 0
        return separation


def is_referential(stream: Stream) -> bool:
    return not any(channel.pair for channel in stream.channels)


def split(stream: Stream, seconds: float) -> list[tuple[int, int]]:
    """Equal sample ranges of about `seconds` in each stretch between gaps, with no stub left."""
    ranges: list[tuple[int, int]] = []
    for first, end in stream.spans:
        if end - first >= SHORTEST_EPOCH * stream.sfreq:
            count = max(round((end - first) / (seconds * stream.sfreq)), 1)
            ranges += pairwise(first + (end - first) * i // count for i in range(count + 1))
    if not ranges:
        raise SeizboardError(
            f"Component selection needs {SHORTEST_EPOCH:g} s of EEG without a gap. "
            "Open a longer recording."
        )
    if len(stream.channels) * max(end - first for first, end in ranges) > _MAX_EPOCH_VALUES:
        raise SeizboardError(
            f"{len(stream.channels)} channels in epochs of {seconds:g} s need too much memory. "
            "Lower epoch or sfreq."
        )
    return ranges
