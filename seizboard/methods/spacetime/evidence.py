"""Which rise space-time ICA follows, and whether that may be called a seizure."""

from dataclasses import dataclass

import numpy as np

from seizboard.methods.spacetime.result import Rhythm
from seizboard.methods.spacetime.search import Rise

# Seconds and hertz. As in the ACNS terminology, a seizure lasts, and its frequency evolves.
# Blinks come in shorter runs, and alpha keeps its frequency.
_SHORTEST_SEIZURE, _LEAST_DRIFT = 10.0, 1.0
# Seconds of background needed for each second of the rise. With less, the rise is the usual EEG.
_LEAST_BACKGROUND = 0.1


@dataclass(frozen=True)
class Evidence:
    """The rise to follow; `narrow` if it was found in a narrow band."""

    rise: Rise
    narrow: bool = False

    def lacks(self, min_contrast: float, rhythm: Rhythm | None = None) -> list[str]:
        """What speaks against a seizure, in words."""
        rise, lacking = self.rise, []
        if rise.duration < _SHORTEST_SEIZURE:
            lacking.append(f"it lasts under {_SHORTEST_SEIZURE:g} s")
        if rise.background < _LEAST_BACKGROUND * rise.duration:
            lacking.append("it leaves too little other EEG to compare with")
        if rise.contrast < min_contrast:
            lacking.append(f"its contrast of {rise.contrast:.3g} is under {min_contrast:g}")
        if self.narrow and rhythm and np.ptp(first_and_last(rhythm)) < _LEAST_DRIFT:
            lacking.append("it keeps to one frequency")
        return lacking


def choose_rise(broad: Rise | None, narrow: Rise | None, min_contrast: float) -> Evidence | None:
    """The broad one if it is a seizure, as it holds every phase; else the clearer.

    Chance alone gives a faint rise where it or its background is brief, so that counts as none.
    """
    found = [
        Evidence(rise, narrow=rise is narrow)
        for rise in (broad, narrow)
        if rise and rise.stands_out
        if min(rise.duration, rise.background) >= _SHORTEST_SEIZURE or rise.contrast >= min_contrast
    ]
    if found and not found[0].lacks(min_contrast):
        return found[0]
    return max(found, key=lambda evidence: evidence.rise.contrast, default=None)


def first_and_last(rhythm: Rhythm) -> list[float]:
    """Hertz in its first and last thirds, to the nearest half."""
    third = -(-len(rhythm.frequencies) // 3)
    return [round(2 * np.median(rhythm.frequencies[::way][:third])) / 2 for way in (1, -1)]


def describe(rhythm: Rhythm, during: str) -> str:
    hertz = " to ".join(f"{value:g}" for value in dict.fromkeys(first_and_last(rhythm)))
    return f"{hertz} Hz at {during}"
