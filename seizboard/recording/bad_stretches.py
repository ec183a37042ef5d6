"""Stretches that are annotated BAD, and how they become gaps."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

Span = tuple[int, int]

ARTEFACT = "BAD_artifact"


def is_bad(label: str) -> bool:
    """MNE's rule."""
    return label.lower().startswith("bad")


def partition(spans: Iterable[Span], holes: Iterable[Span]) -> tuple[list[Span], list[Span]]:
    """The parts of `spans` outside the holes, and those inside."""
    merged: list[Span] = []
    for first, end in sorted(hole for hole in holes if hole[1] > hole[0]):
        if merged and first <= merged[-1][1]:
            first, end = merged[-1][0], max(merged.pop()[1], end)
        merged.append((first, end))
    starts, stops = np.reshape(merged, (-1, 2)).T
    outside, inside = [], []
    for at, end in spans:
        for first, last in merged[
            np.searchsorted(stops, at, "right") : np.searchsorted(starts, end)
        ]:
            outside += [(at, first)] if first > at else []
            inside.append((max(first, at), at := min(last, end)))
        outside += [(at, end)] if at < end else []
    return outside, inside


@dataclass(frozen=True, eq=False)
class BlankedSamples:
    """Another reader, with NaN in `holes`: sorted rows of (first, end)."""

    reader: Callable[[Sequence[int], int, int], np.ndarray]
    holes: np.ndarray

    def __call__(self, picks: Sequence[int], first: int, end: int) -> np.ndarray:
        data, (starts, stops) = self.reader(picks, first, end), self.holes.T
        met = self.holes[np.searchsorted(stops, first, "right") : np.searchsorted(starts, end)]
        data = data.copy() if len(met) else data
        for start, stop in met - first:
            data[:, max(start, 0) : stop] = np.nan
        return data
