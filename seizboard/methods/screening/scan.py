"""The one pass over the recording, of which only the rises and the trends are kept."""

from bisect import bisect_right
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import numpy as np

from seizboard import progress
from seizboard.algorithms.short_spectra import fourier_bins
from seizboard.errors import SeizboardError
from seizboard.methods.screening import rise, trends
from seizboard.methods.screening.derivations import Derivations
from seizboard.methods.screening.trends import Trends
from seizboard.parallel import ordered_map
from seizboard.recording.recording import Recording
from seizboard.recording.stream import Stream

# Hertz. A slower recording does not hold the rhythms of most seizures.
LEAST_SFREQ = 32
# A block holds about this many samples over all channels, and no more seconds than the second.
BLOCK_SAMPLES, BLOCK_SECONDS = 750_000, 300
# Seconds. A seizure is followed across a gap that costs no more.
DROP_OUT = 4
# The trends have about this many columns at most: one for every two seconds of a day.
MOST_COLUMNS = 43_200


@dataclass(frozen=True)
class Scan:
    """`rises` has a row for each second outside the gaps.

    spans: for each stretch between gaps, its start in seconds, its first row and its end row.
    """

    spans: tuple[tuple[float, int, int], ...]
    rises: rise.Rises
    trends: Trends

    def time_of(self, row: int) -> float:
        start, first, _ = self.spans[bisect_right(self.spans, row, key=lambda span: span[1]) - 1]
        return start + row - first

    def unbroken(self) -> list[slice]:
        """The rows between the gaps that are more than a drop-out."""
        breaks = [
            first
            for start, first, _ in self.spans[1:]
            if start - self.time_of(first - 1) - 1 > DROP_OUT
        ]
        return [slice(*pair) for pair in pairwise([0, *breaks, self.spans[-1][2]])]


def scan(recording: Recording, montage: Derivations, memory: float) -> Scan:
    """`memory` is the seconds of background. A partial result has the earliest EEG."""
    if recording.sfreq < LEAST_SFREQ:
        raise SeizboardError(
            f"{recording.name} has {recording.sfreq:g} samples a second, too few to show a "
            f"seizure's rhythm. Use a recording with {LEAST_SFREQ} or more."
        )
    stream = Stream(recording, [channel.name for channel in montage.sources])
    size = round(stream.sfreq)
    freqs = np.arange(1.0, min(rise.MUSCLE[1], size // 2 - 1) + 1)
    shown = freqs[: rise.HIGHEST]
    offsets = np.arange(rise.WINDOWS_PER_SECOND) / rise.WINDOWS_PER_SECOND
    spans = _whole_seconds(stream, size + round(offsets[-1] * stream.sfreq))
    rows = spans[-1][2]
    step = -(-rows // MOST_COLUMNS)
    # Blocks hold whole columns and whole epochs, and stay short if the one is made of the other.
    step += -step % rise.EPOCH if step > rise.EPOCH else 0
    blocks = _blocks(spans, BLOCK_SAMPLES / stream.sfreq / len(stream.channels), step)
    sides = montage.sides
    masks = np.array([*sides.values()])

    def measured(block: tuple[float, int, int]) -> tuple[np.ndarray, list[np.ndarray]]:
        start, first, end = block
        times = start + np.arange(end - first)
        starts = np.round((times[:, None] + offsets).ravel() * stream.sfreq).astype(int)
        data = stream.read(starts[0], starts[-1] + size)
        parts = montage.weights @ fourier_bins(data, starts - starts[0], size, len(freqs))
        power = parts[:, 0] ** 2 + parts[:, 1] ** 2
        seconds = [times + 0.5, *trends.by_second(power[..., : len(shown)], shown, masks)]
        return rise.levelled(power, freqs), [_means(values, step) for values in seconds]

    def upto(row: int, column: int) -> Scan:
        times, *curves = (values[:column] for values in columns)
        return Scan(
            tuple((start, first, min(end, row)) for start, first, end in spans if first < row),
            rise.Rises(*(values[:row] for values in risen)),
            Trends(times, step, shown, tuple(sides), *curves),
        )

    background, column = rise.Background(memory), 0
    count = sum(-(-(end - first) // step) for _, first, end in blocks)
    risen: list[np.ndarray] = []
    columns: list[np.ndarray] = []
    for (start, first, end), (power, drawn) in zip(
        blocks, ordered_map(measured, blocks), strict=True
    ):
        found = rise.rises(power, background.of(power, start), freqs, masks)
        risen = risen or [np.empty((rows, *part.shape[1:]), part.dtype) for part in found]
        columns = columns or [np.empty((count, *part.shape[1:]), part.dtype) for part in drawn]
        for whole, part in zip(risen, found, strict=True):
            whole[first:end] = part
        for whole, part in zip(columns, drawn, strict=True):
            whole[column : column + len(part)] = part
        column += len(drawn[0])
        progress.report("Screening", end / rows, partial(upto, end, column))
    return upto(rows, column)


def _whole_seconds(stream: Stream, reach: int) -> list[tuple[float, int, int]]:
    """`Scan.spans`, where each second's windows take `reach` samples."""
    spans, row = [], 0
    for first, end in stream.spans:
        # One sample is spare, as windows start on the nearest.
        if (seconds := int((end - first - reach - 1) // stream.sfreq) + 1) > 0:
            spans.append((first / stream.sfreq, row, row + seconds))
            row += seconds
    if not spans:
        raise SeizboardError(
            f"{stream.recording.name} has no 2 s of EEG without a gap. Use a longer recording."
        )
    return spans


def _blocks(
    spans: list[tuple[float, int, int]], seconds: float, step: int
) -> list[tuple[float, int, int]]:
    """The spans in pieces of about `seconds`, each of whole epochs and whole columns."""
    unit = int(np.lcm(rise.EPOCH, step))
    size = unit * int(np.ceil(np.clip(seconds, rise.LEAST_BACKGROUND, BLOCK_SECONDS) / unit))
    return [
        (start + at - first, at, min(at + size, end))
        for start, first, end in spans
        for at in range(first, end, size)
    ]


def _means(values: np.ndarray, step: int) -> np.ndarray:
    firsts = np.arange(0, len(values), step)
    counts = np.diff(firsts, append=len(values)).astype(values.dtype)
    return (np.add.reduceat(values, firsts).T / counts).T
