"""A recording seen through a reference, a filter and a new sampling rate, read in blocks."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from fractions import Fraction

import numpy as np
import scipy

from seizboard.errors import SeizboardError
from seizboard.recording.convolution import Resampling, convolved
from seizboard.recording.recording import Recording

PassBand = tuple[float | None, float | None]

# A Hamming-windowed filter needs this many seconds for each 1/Hz of its transition band.
_HAMMING_LENGTH = 3.3
_NOTCH_HALF_WIDTH = 1.5


class Stream:
    """Filtered samples on demand, counted at the stream's own rate.

    The filters are finite and zero-phase, and every read takes the context they need, so a
    sample has one value however the recording is cut into blocks. No filter crosses a gap.

    channels: names; by default the good ones.
    sfreq: the rate wanted. A slower recording keeps its own, so read `sfreq` back.
    band: the pass band's edges in hertz; None leaves a side open.
    notch: mains frequencies, removed with their harmonics.
    average: subtract the mean over `channels`, unless they are bipolar.
    """

    def __init__(
        self,
        recording: Recording,
        channels: Iterable[str] | None = None,
        *,
        sfreq: float | None = None,
        band: PassBand = (None, None),
        notch: Iterable[float] = (),
        average: bool = False,
    ) -> None:
        self.recording = recording
        names = [c.name for c in recording.good_channels] if channels is None else channels
        self._picks = recording.indices(names)
        if not self._picks:
            raise SeizboardError("Every channel is marked bad. Unmark the ones to analyse.")
        self.channels = [recording.channels[i] for i in self._picks]
        self.channel_names = [channel.name for channel in self.channels]
        self.averaged = average and len(self._picks) > 1 and not any(c.pair for c in self.channels)
        ratio = Fraction(min((sfreq or recording.sfreq) / recording.sfreq, 1)).limit_denominator(
            500
        )
        self._up, self._down = ratio.numerator, ratio.denominator
        self.sfreq = recording.sfreq * self._up / self._down
        self.n_samples = self._resampled(recording.n_samples)
        self._source_spans = {
            (self._resampled(first), self._resampled(end)): (first, end)
            for first, end in recording.spans
            if self._resampled(end) > self._resampled(first)
        }
        self.spans = list(self._source_spans)
        self._taps = design_filter(self.sfreq, band, notch)
        self._resampling = None if ratio == 1 else Resampling(self._up, self._down)

    def blocks(self, seconds: float) -> list[tuple[int, int]]:
        """Sample ranges of at most `seconds` that cover all the data and cross no gap."""
        size = max(round(seconds * self.sfreq), 1)
        return [
            (at, min(at + size, end)) for first, end in self.spans for at in range(first, end, size)
        ]

    def between(self, start: float, stop: float) -> np.ndarray:
        """As `read`, in seconds."""
        return self.read(round(start * self.sfreq), round(stop * self.sfreq))

    def read(self, first: int = 0, end: int | None = None) -> np.ndarray:
        """Volts as (channels, end − first). Gaps, and samples off either end, are NaN."""
        end = self.n_samples if end is None else end
        after = bisect_right(self.spans, first, key=lambda span: span[1])
        touched = self.spans[after : bisect_left(self.spans, (end,))]
        if touched and touched[0][0] <= first < end <= touched[0][1]:
            return np.ascontiguousarray(self._filtered(first, end, touched[0]))
        data = np.full((len(self._picks), max(end - first, 0)), np.nan)
        for span in touched:
            low, high = max(first, span[0]), min(end, span[1])
            if low < high:
                data[:, low - first : high - first] = self._filtered(low, high, span)
        return data

    def _resampled(self, sample: int) -> int:
        return -(-sample * self._up // self._down)

    def _filtered(self, first: int, end: int, span: tuple[int, int]) -> np.ndarray:
        reach = len(self._taps) // 2
        data = self._at_rate(first - reach, end + reach, self._source_spans[span])
        if self.averaged:
            data -= data.mean(0)
        return convolved(data, self._taps) if reach else data

    def _at_rate(self, first: int, end: int, source_span: tuple[int, int]) -> np.ndarray:
        if (resample := self._resampling) is None:
            return self._mirrored(first, end, source_span)
        return resample(self._mirrored(*resample.source_range(first, end), source_span), first, end)

    def _mirrored(self, first: int, end: int, span: tuple[int, int]) -> np.ndarray:
        """Source samples, mirrored about the span's ends where the range runs past them."""
        if span[0] <= first and end <= span[1]:
            return _bridged(self.recording.reader(self._picks, first, end))
        period = max(2 * (span[1] - span[0] - 1), 1)
        offset = (np.arange(first, end) - span[0]) % period
        index = span[0] + np.minimum(offset, period - offset)
        low = int(index.min())
        data = _bridged(self.recording.reader(self._picks, low, int(index.max()) + 1))
        return np.take(data, index - low, axis=1)


def design_filter(sfreq: float, band: PassBand, notch: Iterable[float] = ()) -> np.ndarray:
    """One symmetric kernel for the whole chain. Edges past the Nyquist frequency are ignored."""
    low, high = band
    nyquist = sfreq / 2
    if low and low >= min(high or nyquist, nyquist):
        raise SeizboardError(
            f"A high-pass of {low:g} Hz leaves nothing below {min(high or nyquist, nyquist):g} Hz. "
            "Lower it, or use a recording sampled faster."
        )

    def low_pass(cutoff: float | list[float], width: float) -> np.ndarray:
        return scipy.signal.firwin(int(_HAMMING_LENGTH * sfreq / width) | 1, cutoff, fs=sfreq)

    taps = np.ones(1)
    if low:
        width = min(max(low / 4, 2), low)
        taps = -low_pass(low - width / 2, width)
        taps[len(taps) // 2] += 1
    if high and 1.25 * high < nyquist:
        taps = np.convolve(taps, low_pass(1.125 * high, high / 4))
    for mains in notch:
        lines = np.arange(
            mains, min(1.25 * (high or nyquist), nyquist - 2 * _NOTCH_HALF_WIDTH), mains
        )
        if edges := [f + side * _NOTCH_HALF_WIDTH for f in lines for side in (-1, 1)]:
            taps = np.convolve(taps, low_pass(edges, _NOTCH_HALF_WIDTH))
    return taps


def _bridged(data: np.ndarray) -> np.ndarray:
    """Draw a straight line across samples that one channel is missing."""
    for row in np.flatnonzero(~np.isfinite(data.sum(1))):
        known = np.flatnonzero(np.isfinite(data[row]))
        everywhere = np.arange(data.shape[1])
        data[row] = np.interp(everywhere, known, data[row, known]) if len(known) else 0
    return data
