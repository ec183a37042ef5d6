"""Follow the clearest sustained rhythm through a spectrogram, as its frequency drifts."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, ndimage, signal

from seizboard.algorithms._numba import kernel

WINDOW = 2.0
STEP = 0.5
SHORTEST = 5.0
_LOWEST, _HIGHEST = 1.0, 100.0
# Fast rhythms waver by more hertz than slow ones, so bands widen in proportion.
_BAND_SHARE = 0.07
# In bands: about an octave on either side.
_NEIGHBOURS = 19
# Standing peaks above this are mains or machines.
_FASTEST_STANDING = 40.0
# In nats of power. A window must stand out by _COST to lengthen a track, and counts for no more
# than _CEILING, so that a long modest rhythm outweighs a short huge artefact.
_COST, _CEILING, _TURN = 1.5, 3.5, 0.4
# How much less than its rise a peak may stand above its neighbours.
_SLACK = 1.0


@dataclass(frozen=True)
class Rhythm:
    """`frequencies` in hertz at `times` in seconds; `strength` is its evidence summed over time."""

    times: np.ndarray
    frequencies: np.ndarray
    strength: float

    @property
    def interval(self) -> tuple[float, float]:
        return float(self.times[0] - STEP), float(self.times[-1] + STEP)


def clearest_rhythm(
    x: np.ndarray, sfreq: float, within: tuple[float, float] | None = None, standing: bool = False
) -> Rhythm | None:
    """The track that stands out most from both other times and neighbouring frequencies.

    within: seconds to which the search is confined.
    standing: compare with neighbouring frequencies only, to find a rhythm that never stops.
    """
    if len(x) < SHORTEST * sfreq or not x.any():
        return None
    times, freqs, power = band_spectrogram(x, sfreq)
    live = power.sum(1) > 1e-6 * power.sum(1).mean()
    level = np.log(power + 1e-12 * power.mean())
    usual = np.quantile(level[live], 0.35, axis=0)
    smooth = ndimage.median_filter(usual, _NEIGHBOURS, mode="nearest")
    floor = np.where(freqs < _FASTEST_STANDING, np.minimum(usual, smooth), usual)
    # A dip in the usual spectrum, such as a notch filter's, would turn any noise into a peak.
    rise = level - (floor if standing else np.maximum(usual, smooth))
    broad = ndimage.median_filter(rise, (1, _NEIGHBOURS), mode="mirror")
    # Muscle can rise most in one band without making a peak there.
    peak = level - ndimage.median_filter(level, (1, _NEIGHBOURS), mode="nearest")
    evidence = np.clip(np.minimum(rise - np.maximum(broad, 0), peak + _SLACK), 0, _CEILING) - _COST
    if within:
        evidence[(times < within[0]) | (times > within[1])] = -np.inf
    windows, bands = _without_pauses(evidence, *_best_path(evidence))
    if (len(bands) + 1) * STEP < SHORTEST:
        return None
    hertz = _fundamental(freqs[bands], freqs, (level - floor)[windows], level[windows])
    return Rhythm(times[windows], hertz, float(evidence[windows, bands].sum()) * STEP)


def _without_pauses(
    evidence: np.ndarray, first: int, bands: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Windows and bands of the path's best part: a long pause lies between two rhythms."""
    windows = first + np.arange(len(bands))
    along = evidence[windows, bands]
    present = np.flatnonzero(along > 0)
    parts = np.split(present, np.flatnonzero(np.diff(present) * STEP > SHORTEST) + 1)
    runs = [slice(part[0], part[-1] + 1) for part in parts if len(part)]
    best = max(runs, key=lambda run: along[run].sum(), default=slice(0))
    return windows[best], bands[best]


def _fundamental(
    track: np.ndarray, freqs: np.ndarray, excess: np.ndarray, level: np.ndarray
) -> np.ndarray:
    """An overtone can stand out more than its rhythm, since the background is weaker up there."""

    def along(values: np.ndarray, hertz: np.ndarray) -> float:
        bands = np.abs(freqs - hertz[:, None]).argmin(1)
        return float(np.median(values[np.arange(len(bands)), bands]))

    lower = [track / n for n in (2, 3) if along(excess, track / n) > _COST]
    return max([track, *lower], key=lambda hertz: along(level, hertz))


def band_spectrogram(x: np.ndarray, sfreq: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Window centres, band centres, and mean power as (windows, bands)."""
    window, step = round(WINDOW * sfreq), round(STEP * sfreq)
    pieces = sliding_window_view(x, window)[::step]
    pieces = (pieces - pieces.mean(1, keepdims=True)) * signal.get_window("hann", window)
    edges = [round(_LOWEST * WINDOW)]
    while edges[-1] < min(_HIGHEST, 0.45 * sfreq) * WINDOW:
        edges.append(edges[-1] + max(round(_BAND_SHARE * edges[-1]), 1))
    power = np.abs(fft.rfft(pieces)[:, : edges[-1]]) ** 2
    widths = np.diff(edges)
    centres = (edges[:-1] + (widths - 1) / 2) * sfreq / window
    times = (np.arange(len(pieces)) * step + window / 2) / sfreq
    return times, centres, np.add.reduceat(power, edges[:-1], axis=1) / widths


@kernel
def _best_path(evidence: np.ndarray) -> tuple[int, np.ndarray]:
    """The path of largest sum, free to start and end anywhere: its first window and its bands."""
    windows, bands = evidence.shape
    total, came_from = evidence.copy(), np.full((windows, bands), -1)
    for t in range(1, windows):
        for band in range(bands):
            best = 0.0
            for before in range(max(band - 2, 0), min(band + 3, bands)):
                carried = total[t - 1, before] - _TURN * (before - band) ** 2
                if carried > best:
                    best, came_from[t, band] = carried, before
            total[t, band] += best
    last, band = divmod(np.argmax(total), bands)
    path, first = np.full(windows, band), last
    while came_from[first, path[first]] >= 0:
        path[first - 1] = came_from[first, path[first]]
        first -= 1
    return first, path[first : last + 1]
