"""Band powers over an excerpt, which every rule starts from."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from seizboard.algorithms.bands import Band
from seizboard.errors import SeizboardError
from seizboard.methods.onset import paper
from seizboard.methods.onset.excerpts import Excerpt


@dataclass(frozen=True)
class Powers:
    """An excerpt's spectra: `power` in the rule's `bands`, and `shares` of `share_bands`."""

    excerpt: Excerpt
    window: float
    step: float
    times: np.ndarray
    bands: tuple[Band, ...]
    power: np.ndarray
    share_bands: dict[str, Band]
    shares: np.ndarray

    def point(self, time: float) -> int:
        """The first point from `time` on, or else the last."""
        return min(int(np.searchsorted(self.times, time - 1e-9)), len(self.times) - 1)

    def of(self, bands: Sequence[Band]) -> np.ndarray:
        """(channels, bands, points)."""
        return self.power[:, [self.bands.index(band) for band in bands]]


def measure_powers(
    excerpt: Excerpt,
    bands: Sequence[Band],
    share_bands: dict[str, Band],
    window: float,
    step: float,
) -> Powers:
    data, sfreq = excerpt.data, excerpt.sfreq
    starts = paper.window_starts(data.shape[1], sfreq, window, step)
    if len(starts) < 2:
        raise SeizboardError(
            f"There are only {excerpt.stop - excerpt.start:.2g} s of EEG around {excerpt.mark:g} s,"
            f" too little for windows of {window:g} s. Shorten the window, or use a longer stretch."
        )
    wanted = [*bands, *share_bands.values()]
    work = partial(paper.band_powers, sfreq=sfreq, bands=wanted, window=window, step=step)
    power = excerpt.each_channel(work, "Spectra")
    times = excerpt.start + (starts + round(window * sfreq) / 2) / sfreq
    own, shares = power[:, : len(bands)].copy(), paper.shares(power[:, len(bands) :])
    return Powers(excerpt, window, step, times, tuple(bands), own, share_bands, shares)
