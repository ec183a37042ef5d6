"""Laying stored samples out on true time, with the gaps between them."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np

from seizboard.io.base.limits import MAX_DAYS, MAX_PIECES, check_limit
from seizboard.io.base.source import Source

# Larger numbers are damage in any unit, and would overflow when squared and summed.
_ABSURD = 1e15
_LANCZOS_REACH = 4


class Piece(NamedTuple):
    """Samples `first` to `end` of true time, which the file holds from `stored` on."""

    first: int
    end: int
    stored: int


def lay_out(source: Source, sfreq: float) -> tuple[list[Piece], list[str]]:
    check_limit(source.name, "gaps", len(source.resumptions), MAX_PIECES)
    check_limit(source.name, "days", source.seconds / 86400, MAX_DAYS)
    total = round(source.seconds * sfreq)
    starts, set_back = [(0, 0)], False
    for stored_time, true_time in sorted(source.resumptions):
        check_limit(source.name, "days", abs(true_time) / 86400, MAX_DAYS)
        stored, delay = round(stored_time * sfreq), round((true_time - stored_time) * sfreq)
        if starts[-1][0] < stored < total:
            set_back |= delay < starts[-1][1]
            starts.append((stored, max(delay, starts[-1][1])))
    ends = [stored for stored, _ in starts[1:]] + [total]
    pieces = [Piece(a + delay, b + delay, a) for (a, delay), b in zip(starts, ends, strict=True)]
    note = "The recorder's clock steps back. Samples were kept in order; later marks may be off."
    return pieces, [note] if set_back else []


def pauses(
    clocks: Sequence[tuple[float, datetime]], tolerance: float
) -> tuple[datetime | None, list[tuple[float, float]]]:
    """The start and the resumptions, from what the clock read at some stored times."""
    if not clocks or not 0 <= clocks[0][0] < MAX_DAYS * 86400:
        return None, []
    start = clocks[0][1] - timedelta(seconds=clocks[0][0])
    resumptions, delay = [], 0.0
    for stored, moment in clocks[1:]:
        late = (moment - start).total_seconds() - stored
        delay = late if abs(late - delay) > tolerance else delay
        resumptions.append((stored, stored + delay))
    return start, resumptions


def true_time(resumptions: Sequence[tuple[float, float]], stored: float) -> float:
    """Where a mark that counts stored samples falls once the pauses are put back."""
    index = bisect_right(resumptions, stored + 1e-9, key=lambda resumption: resumption[0])
    return stored + (resumptions[index - 1][1] - resumptions[index - 1][0] if index else 0)


def without(pieces: Sequence[Piece], holes: Iterable[tuple[int, int]]) -> list[Piece]:
    """The pieces less these ranges of true samples. An empty range only cuts a piece in two."""
    kept, waiting = [], sorted(holes, reverse=True)
    for first, end, stored in pieces:
        at = first
        while waiting and waiting[-1][0] < end:
            low, high = waiting[-1]
            if low > at:
                kept.append(Piece(at, low, stored + at - first))
            at = max(at, high)
            if high > end:
                break
            waiting.pop()
        if at < end:
            kept.append(Piece(at, end, stored + at - first))
    return kept


@dataclass(frozen=True)
class TimeAxis:
    """The reader of a Recording: the `rows` of a source at one rate, scaled, NaN in gaps."""

    source: Source
    rows: Sequence[int]
    sfreq: float
    pieces: Sequence[Piece]
    scales: np.ndarray

    def __call__(self, picks: Sequence[int], first: int, end: int) -> np.ndarray:
        rows = [self.rows[pick] for pick in picks]
        low = bisect_right(self.pieces, first, key=lambda piece: piece.end)
        high = bisect_right(self.pieces, end - 1, key=lambda piece: piece.first)
        touched = self.pieces[low:high] if end > first else []
        if len(touched) == 1 and touched[0].first <= first and end <= touched[0].end:
            data = self._within(touched[0], rows, first, end)
        else:
            data = np.full((len(rows), max(end - first, 0)), np.nan)
            for piece in touched:
                a, b = max(first, piece.first), min(end, piece.end)
                data[:, a - first : b - first] = self._within(piece, rows, a, b)
        data *= self.scales[list(picks), None]
        return data

    def _within(self, piece: Piece, rows: list[int], first: int, end: int) -> np.ndarray:
        shift = piece.stored - piece.first
        rates = np.array([self.source.signals[row].sfreq for row in rows])
        if (rates == self.sfreq).all():
            return self._stored(rows, first + shift, end + shift)
        data = np.empty((len(rows), end - first))
        for rate in np.unique(rates):
            group = np.array(rows)[rates == rate].tolist()
            if rate == self.sfreq:
                data[rates == rate] = self._stored(group, first + shift, end + shift)
            else:
                ratio = rate / self.sfreq
                bounds = round(piece.stored * ratio), round((piece.end + shift) * ratio)
                places = np.arange(first + shift, end + shift) * ratio
                data[rates == rate] = self._interpolated(group, places, *bounds)
        return data

    def _stored(self, rows: list[int], first: int, end: int) -> np.ndarray:
        with np.errstate(invalid="ignore", over="ignore"):
            data = self.source.read(rows, first, end)
        if self.source.floating and data.size and not -_ABSURD < data.min() <= data.max() < _ABSURD:
            data[~(np.abs(data) < _ABSURD)] = np.nan
        return data

    def _interpolated(self, rows: list[int], places: np.ndarray, low: int, high: int) -> np.ndarray:
        """Lanczos interpolation of slower channels, from their samples `low` to `high` alone."""
        taps = (
            np.floor(places).astype(int)
            + np.arange(1 - _LANCZOS_REACH, 1 + _LANCZOS_REACH)[:, None]
        )
        weights = np.sinc(places - taps) * np.sinc((places - taps) / _LANCZOS_REACH)
        taps = np.clip(taps, max(min(low, high - 1), 0), max(high - 1, 0))
        first = int(taps.min())
        data = self._stored(rows, first, int(taps.max()) + 1)
        parts = (data[:, tap - first] * weight for tap, weight in zip(taps, weights, strict=True))
        return sum(parts) / weights.sum(0)
