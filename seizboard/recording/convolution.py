"""Filtering and resampling of (channels, samples).

They give what SciPy's `oaconvolve` and `resample_poly` do, in less than half the time.
"""

import numpy as np
import scipy

# An FFT covers about this many lengths of the filter, or else this many samples: long enough to
# waste little on the overlap, and short enough to stay in the processor's cache.
_FFT_LENGTHS, _FFT_SAMPLES = 6, 4096
# Samples at the new rate that the anti-aliasing filter reaches to each side.
_REACH = 10
# The fewest new samples in a frame. The filter must not reach past the next frame.
_FRAME = 2 * _REACH + 4


def convolved(data: np.ndarray, taps: np.ndarray) -> np.ndarray:
    """By overlap-save. Gives only the samples for which every tap lies on `data`."""
    overlap = len(taps) - 1
    length = data.shape[1] - overlap
    pieces = -(-length // max(_FFT_LENGTHS * overlap, _FFT_SAMPLES))
    size = scipy.fft.next_fast_len(-(-length // pieces) + overlap, real=True)
    response, filtered = scipy.fft.rfft(taps, size), np.empty((len(data), length))
    for at in range(0, length, size - overlap):
        spectra = scipy.fft.rfft(data[:, at : at + size], size)
        spectra *= response
        piece = scipy.fft.irfft(spectra, size)[:, overlap : overlap + length - at]
        filtered[:, at : at + piece.shape[1]] = piece
    return filtered


class Resampling:
    """To `up` / `down` of the rate, frame by frame, as a product with one small matrix."""

    def __init__(self, up: int, down: int) -> None:
        periods = -(-_FRAME // up)
        self._new, self._old, self._lead = periods * up, periods * down, -(-_REACH * down // up)
        taps = scipy.signal.firwin(2 * _REACH * down + 1, 1 / down, window=("kaiser", 5.0))
        # Equal gain in every phase, or an electrode's offset would come out as a ripple.
        for phase in range(up):
            taps[phase::up] /= taps[phase::up].sum()
        old = np.arange(-self._lead, self._old + self._lead)[:, None]
        lags = (np.arange(self._new) + _REACH) * down - old * up
        self._weights = np.where((lags >= 0) & (lags < len(taps)), taps.take(lags, mode="clip"), 0)

    def source_range(self, first: int, end: int) -> tuple[int, int]:
        """The old samples that are needed for the new ones from `first` to `end`."""
        low, high = first // self._new, -(-end // self._new) + 1
        return low * self._old - self._lead, high * self._old - self._lead

    def __call__(self, source: np.ndarray, first: int, end: int) -> np.ndarray:
        """The new samples from `first` to `end`, given their `source_range`."""
        frames = source.reshape(len(source), -1, self._old)
        data = frames[:, :-1] @ self._weights[: self._old]
        data += frames[:, 1:, : 2 * self._lead] @ self._weights[self._old :]
        start = first % self._new
        return data.reshape(len(source), -1)[:, start : start + end - first]
