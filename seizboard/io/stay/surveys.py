"""Looking at the samples of a stay no longer than at those of one file of its length."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import accumulate

import numpy as np

from seizboard.io.assemble import Draft, surveyed
from seizboard.io.base.time_axis import Piece, TimeAxis
from seizboard.io.stay.samples import JoinedSamples, Stretch
from seizboard.io.survey import Range, Survey, count_values, survey

# Up to this many values, three hours of routine EEG, each file is surveyed as if opened alone.
_ALONE_VALUES = 2**26


def surveys(drafts: Sequence[Draft]) -> list[Survey]:
    """In a longer stay, the files that have the same signals are surveyed together."""
    is_short = sum(count_values(draft.axis) for draft in drafts) <= _ALONE_VALUES
    groups = defaultdict(list)
    for index, draft in enumerate(drafts):
        groups[index if is_short or draft.source.packed else id(draft.chosen)].append(index)
    seen: dict[int, Survey] = {}
    for indices in groups.values():
        group = [drafts[index] for index in indices]
        found = _together(group) if group[1:] else [surveyed(group[0])]
        seen.update(zip(indices, found, strict=True))
    return [seen[index] for index in range(len(drafts))]


@dataclass(frozen=True)
class _InARow(TimeAxis):
    samples: JoinedSamples

    def __call__(self, picks: Sequence[int], first: int, end: int) -> np.ndarray:
        return self.samples(picks, first, end)


def _together(drafts: list[Draft]) -> list[Survey]:
    # A sample apart, so that nothing that is found runs from one file into the next.
    starts = [0, *accumulate(draft.n_samples + 1 for draft in drafts[:-1])]
    axis, pieces, stretches = drafts[0].axis, [], []
    for draft, start in zip(drafts, starts, strict=True):
        pieces += [Piece(start + p.first, start + p.end, 0) for p in draft.axis.pieces]
        rows = range(len(axis.rows))
        stretches.append(Stretch(start, start + draft.n_samples, start, draft.axis, rows))
    samples = JoinedSamples(stretches)
    seen = survey(_InARow(axis.source, axis.rows, axis.sfreq, pieces, axis.scales, samples))
    shares = zip(drafts, _shared(seen.holes, starts), _shared(seen.silences, starts), strict=True)
    return [
        # A file that is dead throughout stays, as it would when opened alone.
        replace(seen, holes=holes, silences=silences)
        if sum(b - a for a, b in holes + silences) < count_values(draft.axis) / len(axis.rows)
        else replace(seen, holes=[], silences=[], flat=np.ones_like(seen.flat))
        for draft, holes, silences in shares
    ]


def _shared(ranges: list[Range], starts: list[int]) -> list[list[Range]]:
    shares: list[list[Range]] = [[] for _ in starts]
    for first, end in ranges:
        index = bisect_right(starts, first) - 1
        shares[index].append((first - starts[index], end - starts[index]))
    return shares
