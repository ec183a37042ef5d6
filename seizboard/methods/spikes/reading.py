"""The EEG as spike extraction reads it: cleaned of eye movements, and sampled for learning."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from seizboard.methods.spikes.eye_cleaning import EyeRule, eye_activity
from seizboard.recording.stream import Stream

Range = tuple[int, int]

_BLOCK_VALUES = 400_000


@dataclass(frozen=True, eq=False)
class CleanEEG:
    """A stream less its eye movements. A sample has one value however it is read."""

    stream: Stream
    eyes: EyeRule | None = None

    def read(self, first: int, end: int, margin: int = 0) -> tuple[np.ndarray, int]:
        """Samples of one span, with up to `margin` more on each side; and where they start."""
        span = span_of(self.stream, first)
        first, end = max(first - margin, span[0]), min(end + margin, span[1])
        if (eyes := self.eyes) is None:
            return self.stream.read(first, end), first
        # Windows lie on a grid that starts with the span, and see zeros beyond it.
        low = first - (first - span[0]) % eyes.hop - eyes.hop
        high = end + (span[0] - end) % eyes.hop + eyes.hop
        inside = max(low, span[0]), min(high, span[1])
        data = np.pad(self.stream.read(*inside), [(0, 0), (inside[0] - low, high - inside[1])])
        data -= eye_activity(data, eyes)
        return data[:, first - low : end - low], first

    def trace(
        self,
        start: float,
        stop: float,
        curve: Callable[[np.ndarray], np.ndarray],
        margin: int = 0,
        rows: tuple[int, ...] = (),
    ) -> np.ndarray:
        """`curve` of the clean EEG between two times, block by block. Gaps are NaN."""
        first, end = round(start * self.stream.sfreq), round(stop * self.stream.sfreq)
        values = np.full((*rows, max(end - first, 0)), np.nan)
        for low, high in blocks(self.stream, first, end):
            data, at = self.read(low, high, margin)
            values[..., low - first : high - first] = curve(data)[..., low - at : high - at]
        return values

    def before_and_after(self, start: float, stop: float) -> tuple[np.ndarray, np.ndarray]:
        before = self.stream.between(start, stop)
        return before, self.trace(start, stop, lambda data: data, rows=(len(before),))


def blocks(stream: Stream, first: int, end: int) -> list[Range]:
    """Ranges that cover the data from `first` to `end`, cross no gap, and take little memory."""
    size = _block_size(stream)
    return [
        (at, min(at + size, high, end))
        for low, high in stream.spans
        for at in range(max(low, first), min(high, end), size)
    ]


def _block_size(stream: Stream) -> int:
    return round(
        np.clip(_BLOCK_VALUES / len(stream.channels), 20 * stream.sfreq, 90 * stream.sfreq)
    )


def data_seconds(stream: Stream) -> float:
    return sum(end - first for first, end in stream.spans) / stream.sfreq


def span_of(stream: Stream, sample: int) -> Range:
    """The span that holds `sample`, or else the next one, or else the last."""
    return next((span for span in stream.spans if sample < span[1]), stream.spans[-1])


def spread_ranges(stream: Stream, seconds: float, piece: float = 10) -> list[Range]:
    """All of the data if it is no longer than `seconds`, else that much in even pieces."""
    if data_seconds(stream) <= seconds:
        return list(stream.spans)
    pieces = stream.blocks(piece)
    chosen = np.linspace(0, len(pieces) - 1, round(seconds / piece)).round().astype(int)
    return merged(stream, (pieces[index] for index in chosen))


def ranges_around(stream: Stream, samples: Iterable[int], seconds: float) -> list[Range]:
    reach = round(seconds * stream.sfreq)
    spans = ((int(at), span_of(stream, at)) for at in samples)
    return [(max(at - reach, first), min(at + reach, end)) for at, (first, end) in spans]


def merged(stream: Stream, ranges: Iterable[Range]) -> list[Range]:
    """In order, with those that overlap or touch within a span made one."""
    starts = {first for first, _ in stream.spans}
    joined: list[Range] = []
    for first, end in sorted(ranges):
        if joined and first + (first in starts) <= max(joined[-1][1], joined[-1][0] + 1):
            joined[-1] = joined[-1][0], max(end, joined[-1][1])
        else:
            joined.append((first, end))
    return joined
