"""A recording cut into sliding windows, and the passes that tracking makes over them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise

import numpy as np

from seizboard import progress
from seizboard.errors import SeizboardError
from seizboard.methods.tracking import paper, rhythms, robust
from seizboard.methods.tracking.channels import SharedMontage
from seizboard.methods.tracking.rhythms import Spectra
from seizboard.methods.tracking.robust import Levels, Matches, Pattern
from seizboard.parallel import ordered_map
from seizboard.recording.recording import Recording
from seizboard.recording.stream import Stream

# A block holds about this many samples, over all channels: what fits a processor's cache.
BLOCK_SAMPLES = 250_000
MAX_BYTES = 2**29


@dataclass(frozen=True)
class Windows:
    """`starts` and `length` are seconds; `spans` numbers each window's stretch between gaps."""

    starts: np.ndarray
    spans: np.ndarray
    length: float
    step: float

    @property
    def times(self) -> np.ndarray:
        return self.starts + self.length / 2

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, part: slice) -> "Windows":
        return replace(self, starts=self.starts[part], spans=self.spans[part])

    def stretches(self, dropout: float) -> np.ndarray:
        """As `spans`, but a gap of less than `dropout` seconds starts no new stretch."""
        unseen = np.diff(self.starts) - self.length
        return np.r_[0, np.cumsum((np.diff(self.spans) > 0) & (unseen >= dropout - 1e-6))]

    def unbroken(self, first: int, last: int) -> list[tuple[int, int]]:
        """A run of windows, cut at each gap."""
        cuts = first + 1 + np.flatnonzero(np.diff(self.spans[first : last + 1]))
        return [(start, end - 1) for start, end in pairwise([first, *cuts, last + 1])]

    def extent(self, first: int, last: int, to_edges: bool) -> tuple[float, float]:
        """The start and stop of a run of windows, each standing for the step around its centre.

        to_edges: those next to a gap, or to an end of the recording, stand for the EEG up to it.
        """
        margin = max(self.length - self.step, 0) / 2
        low, high = np.searchsorted(self.spans, [self.spans[first], self.spans[first] + 1])
        start = self.starts[first] + (0 if to_edges and first == low else margin)
        stop = self.starts[last] + self.length - (0 if to_edges and last == high - 1 else margin)
        return float(start), float(stop)

    def read(self, stream: Stream) -> tuple[np.ndarray, np.ndarray, int]:
        """For windows of one span: their samples, where each starts in them, and their size."""
        low, high = min(stream.spans, key=lambda span: _outside(span, self.times[0] * stream.sfreq))
        size = min(round(self.length * stream.sfreq), high - low)
        firsts = np.clip(np.round(self.starts * stream.sfreq).astype(int), low, high - size)
        return stream.read(firsts[0], firsts[-1] + size), firsts - firsts[0], size

    def spectra(self, stream: Stream, freqs: np.ndarray, reference: np.ndarray) -> Spectra:
        return rhythms.window_spectra(*self.read(stream), freqs, reference)


def _outside(span: tuple[int, int], sample: float) -> float:
    return max(span[0] - sample, sample - span[1])


def sliding_windows(spans: Sequence[tuple[float, float]], length: float, step: float) -> Windows:
    starts = [np.arange(start, stop - length + 1e-9, step) for start, stop in spans]
    numbers = np.repeat(np.arange(len(spans)), list(map(len, starts)))
    return Windows(np.concatenate([[], *starts]), numbers, length, step)


def seconds_of(recording: Recording) -> list[tuple[float, float]]:
    return [(first / recording.sfreq, end / recording.sfreq) for first, end in recording.spans]


@dataclass(frozen=True)
class SourceMatcher:
    """The paper's pass: the nearest column of SOBI or, with no `lags`, the signal subspace."""

    stream: Stream
    montage: SharedMontage
    targets: np.ndarray
    min_variance: float
    lags: int | None

    def maps(self, windows: Windows) -> tuple[np.ndarray, np.ndarray]:
        """(windows, channels, targets), and whether each window's SOBI converged."""
        data, firsts, size = windows.read(self.stream)
        data = self.montage.reference @ data
        found = [
            paper.nearest_maps(
                data[:, first : first + size], self.targets, self.min_variance, self.lags
            )
            for first in firsts
        ]
        return np.array([maps for maps, _ in found]), np.array([done for _, done in found])

    def measure(self, windows: Windows) -> tuple[np.ndarray, np.ndarray]:
        maps, converged = self.maps(windows)
        return np.minimum((maps * self.targets).sum(1), 1), converged


@dataclass(frozen=True)
class RhythmMatcher:
    """The pass over the spectra, whose map at each frequency stands in for SOBI's columns."""

    stream: Stream
    montage: SharedMontage
    patterns: Sequence[Pattern]
    freqs: np.ndarray
    usual: Levels

    def spectra(self, windows: Windows) -> Spectra:
        return windows.spectra(self.stream, self.freqs, self.montage.reference)

    def measure(self, windows: Windows) -> Matches:
        return robust.match(self.spectra(windows), self.patterns, self.usual)


def scan(
    matcher: SourceMatcher | RhythmMatcher, windows: Windows, label: str, most: int
) -> tuple[np.ndarray, ...]:
    """Measure every window, at `most` so many at a time. A partial result has the earliest."""
    stream = matcher.stream
    samples = windows.step * stream.recording.sfreq * len(stream.channels)
    size = int(np.clip(BLOCK_SAMPLES / samples, 4, most))
    edges = [0, *np.flatnonzero(np.diff(windows.spans)) + 1, len(windows)]
    blocks = [
        slice(at, min(at + size, end))
        for first, end in pairwise(edges)
        for at in range(first, end, size)
    ]
    whole: list[np.ndarray] = []

    def upto(count: int) -> tuple[np.ndarray, ...]:
        return tuple(array[:count] for array in whole)

    measured = ordered_map(lambda block: matcher.measure(windows[block]), blocks)
    for block, parts in zip(blocks, measured, strict=True):
        whole = whole or _room_for(parts, len(windows))
        for array, part in zip(whole, parts, strict=True):
            array[block] = part
        progress.report(label, block.stop / len(windows), partial(upto, block.stop))
    return tuple(whole)


def _room_for(parts: Sequence[np.ndarray], count: int) -> list[np.ndarray]:
    needed = count * sum(part[0].nbytes for part in parts)
    if needed > MAX_BYTES:
        raise SeizboardError(
            f"These settings need {needed / 2**30:.1f} GB. Lengthen the step, or track fewer "
            "targets at once."
        )
    return [np.empty((count, *part.shape[1:]), part.dtype) for part in parts]
