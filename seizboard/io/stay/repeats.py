"""Whether one file repeats the samples of another, as a copy or an overlapping export does."""

from collections.abc import Sequence

import numpy as np

from seizboard.io.stay.channels import rows_by_key
from seizboard.io.stay.samples import at_rate
from seizboard.recording.recording import Recording

_COMPARED_SECONDS = 2.0
# Two exports of one signal differ by rounding or resampling, far less than this share of it.
_SAME_SIGNAL = 0.2


class Samples:
    """A file's channels with these `keys`, at the stay's rate."""

    def __init__(self, file: Recording, keys: Sequence[str], sfreq: float) -> None:
        self.file, self.sfreq, self._keys = file, sfreq, keys
        self.size = round(file.n_samples * (sfreq / file.sfreq))
        self.compared = min(round(_COMPARED_SECONDS * sfreq), self.size)

    def read(self, first: int, count: int) -> np.ndarray:
        (reader, _), rows = at_rate(self.file, self.sfreq), rows_by_key(self.file)
        return reader([rows[key] for key in self._keys], first, first + count)


def copies_among(files: Sequence[Samples]) -> dict[int, int]:
    """For each file that repeats another from its start, the index of that other."""
    alike: dict[object, list[int]] = {}
    for index, samples in enumerate(files):
        alike.setdefault(samples.file.start_time, []).append(index)
    copies: dict[int, int] = {}
    for indices in (indices for indices in alike.values() if indices[1:]):
        indices.sort(key=lambda index: -files[index].size)
        originals: dict[int, int] = {}
        for index in indices:
            start = hash(files[index].read(0, files[index].compared).tobytes())
            # Comparing all pairs would be slow: a copy begins alike, and a clip is of the longest.
            for other in dict.fromkeys([originals.setdefault(start, index), indices[0]]):
                if other != index and lag_of(files[other], files[index], 0, 0) is not None:
                    copies[index] = copies.get(other, other)
    return copies


def lag_of(earlier: Samples, later: Samples, at: int, reach: int) -> int | None:
    """The sample of `earlier`, within `reach` of `at`, from which `later` repeats it."""
    shared = min(earlier.size - at, later.size)
    count = min(later.compared, max(shared - reach, shared // 2, 1))
    skipped = max(shared - reach - count, 0) // 2
    low = max(at + skipped - reach, 0)
    piece = later.read(skipped, count)
    around = earlier.read(low, min(at + skipped + reach + count, earlier.size) - low)
    level = piece.mean(1, keepdims=True)
    piece, around = np.nan_to_num(piece - level), np.nan_to_num(around - level)
    if around.shape[1] < count or not piece.any():
        return None
    # The squared difference at each lag.
    size = around.shape[1]
    product = np.fft.irfft((np.fft.rfft(around) * np.fft.rfft(piece, size).conj()).sum(0), size)
    power, own = np.cumsum([0, *(around**2).sum(0)]), (piece**2).sum()
    misfit = power[count:] - power[:-count] - 2 * product[: size - count + 1] + own
    best = int(np.argmin(misfit))
    return low + best - skipped if misfit[best] < _SAME_SIGNAL**2 * own else None
