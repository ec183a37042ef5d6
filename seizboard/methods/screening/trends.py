"""The trends that readers of long EEG know, from the same spectra as the suggestions."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from seizboard.algorithms.short_spectra import prominence
from seizboard.analysis.result import Brief
from seizboard.methods.screening.rise import FLAT, WINDOWS_PER_SECOND

# The amplitude-integrated EEG: its band in hertz, the slope of its filter in decibels a decade,
# the frequency that the filter leaves as it is, and the seconds and percentiles of its margins.
AEEG_BAND, AEEG_SLOPE, AEEG_UNITY = (2, 15), 12, 10
AEEG_SECONDS, AEEG_MARGINS = 15, (10, 90)
# Seconds for which a peak must keep its frequency to count as a rhythm.
RHYTHM_SECONDS = 5
# A Hann taper spreads a sine's power over this many bins.
_TAPER_BINS = 1.5
_COLOUR_SAMPLE, _COLOUR_PERCENTILES = 2000, (2, 99.5)


@dataclass(frozen=True)
class Trends(Brief):
    """Columns of `step` seconds or less, centred on `times`. A gap has none.

    sides: "Left" and "Right", or "All" where the channels do not lie on both sides of a scalp.
    power: (times, sides, freqs), in µV²/Hz: the mean over the side's derivations.
    amplitude: (times, sides, 2), the margins of the amplitude-integrated EEG, in µV peak to peak.
    rhythmicity: (times, sides), the decibels by which the sharpest peak stands out.
    """

    times: np.ndarray
    step: float
    freqs: np.ndarray
    sides: tuple[str, ...]
    power: np.ndarray
    amplitude: np.ndarray
    rhythmicity: np.ndarray

    @property
    def asymmetry(self) -> np.ndarray | None:
        """(right − left) / (right + left) of the amplitude, in per cent. None without sides."""
        if len(self.sides) < 2:
            return None
        left, right = np.sqrt(self.power).sum(2).T
        return 100 * (right - left) / (right + left + FLAT)

    @property
    def decibels(self) -> np.ndarray:
        """`power`, over 1 µV²/Hz."""
        return 10 * np.log10(self.power + FLAT)

    @property
    def colour_range(self) -> tuple[float, float]:
        """Decibels that span all but the extremes, for one colour scale on both sides."""
        sample = self.power[:: len(self.power) // _COLOUR_SAMPLE + 1]
        if not (live := sample[sample > FLAT]).size:
            return 0.0, 1.0
        low, high = 10 * np.log10(np.percentile(live, _COLOUR_PERCENTILES))
        return float(low), float(max(high, low + 1))

    def between(self, start: float, stop: float, most: int) -> "Trends":
        """At `most` so many even columns from `start` to `stop`, with NaN in the gaps.

        Each has the highest rhythmicity of those that it covers, and the mean of the rest.
        """
        count = int(np.clip((stop - start) // self.step, 1, most))
        edges, step = np.linspace(start, stop, count + 1, retstep=True)
        bounds = np.searchsorted(self.times, edges)
        sizes = np.diff(bounds)
        filled = sizes > 0

        def pooled(values: np.ndarray, how: np.ufunc) -> np.ndarray:
            found = np.full((count, *values.shape[1:]), np.nan, np.float32)
            found[filled] = how.reduceat(values[: bounds[-1]], bounds[:-1][filled])
            return (found.T / np.maximum(sizes, 1)).T if how is np.add else found

        return replace(
            self,
            times=edges[:-1] + step / 2,
            step=float(step),
            power=pooled(self.power, np.add),
            amplitude=pooled(self.amplitude, np.add),
            rhythmicity=pooled(self.rhythmicity, np.maximum),
        )


def by_second(power: np.ndarray, freqs: np.ndarray, sides: np.ndarray) -> list[np.ndarray]:
    """`Trends`' power, amplitude and rhythmicity for each second of `power`.

    power: (windows, channels, freqs), in µV². sides: (sides, channels), as masks.
    """
    means = (sides / sides.sum(1, keepdims=True)).astype(np.float32)
    density = power.reshape(-1, WINDOWS_PER_SECOND, *power.shape[1:]).mean(1) / _TAPER_BINS

    passed = (AEEG_BAND[0] <= freqs) & (freqs <= AEEG_BAND[1])
    gain = (passed * (freqs / AEEG_UNITY) ** (AEEG_SLOPE / 10)).astype(np.float32)
    swing = np.sqrt(8 * density @ gain) @ means.T
    margins = [ndimage.percentile_filter(swing, p, (AEEG_SECONDS, 1)) for p in AEEG_MARGINS]

    # Averaged in decibels, so that one blink does not bury the seconds around it.
    level = ndimage.uniform_filter1d(10 * np.log10(density + FLAT), RHYTHM_SECONDS, 0)
    sharpest = (means @ np.maximum(prominence(level, freqs), 0)).max(2)
    return [means @ density, np.stack(margins, 2), sharpest]
