"""Learn spike templates: start from single sharp peaks, and refine map and source in turn."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from seizboard.algorithms.whitening import Separation, whiten
from seizboard.methods.spikes import detection

# Wavelets for brief spikes, spikes and sharp waves, in seconds.
WIDTHS = (0.02, 0.04, 0.08)
# A click may be this many seconds off its peak.
SNAP = 0.1
_SEEDS_PER_MINUTE = 32
_ROUNDS = 5
# A peak shapes the template once it is this tall, and this share of the third tallest.
_MEMBER_HEIGHT, _MEMBER_SHARE = 4.0, 0.4
# Background peaks are about this tall, so only the excess speaks for a candidate.
_CHANCE_HEIGHT = 3.0


@dataclass(frozen=True, eq=False)
class Sharpened:
    """EEG through one wavelet, and whitened: `white` is (rank, samples)."""

    sfreq: float
    width: float
    axes: Separation
    white: np.ndarray
    energy: np.ndarray

    @classmethod
    def of(cls, pieces: Sequence[np.ndarray], sfreq: float, width: float) -> "Sharpened":
        data = np.hstack([detection.sharpened(piece, sfreq, width) for piece in pieces])
        axes = whiten(data @ data.T / data.shape[1])
        white = (axes.unmixing @ data).astype(np.float32)
        return cls(sfreq, width, axes, white, np.einsum("ij,ij->j", white, white))

    def source(self, directions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """What lies along unit `directions`, and the size of the rest."""
        x = directions.astype(np.float32) @ self.white
        return x, detection.elsewhere(x, self.energy, len(self.white))

    def score(self, direction: np.ndarray) -> np.ndarray:
        x, rest = self.source(direction)
        return detection.spike_score(x, rest, self.sfreq, *detection.usual_levels(x, rest))

    def directions(self, samples: np.ndarray) -> np.ndarray:
        """(samples, rank): the unit maps at these moments."""
        return (self.white[:, samples] / np.sqrt(self.energy[samples] + 1e-20)).T

    def transients(self) -> tuple[np.ndarray, np.ndarray]:
        """Moments at which the whole head stands out, and by how much; the tallest first."""
        size = np.sqrt(self.energy)
        score = detection.standing_out(size, self.sfreq, detection.deviation(size) * 0.85)
        peaks = detection.peaks_of(score, self.sfreq, 0.5)
        peaks = peaks[np.argsort(-score[peaks], kind="stable")]
        return peaks, score[peaks]


@dataclass(frozen=True, eq=False)
class Candidate:
    """Peaks that share a map, and so may be a spike focus.

    template, weights: (channels,), the map and the spatial filter that best isolates it.
    heights: each peak's score, had the template been made without it.
    agreement: the median share of a peak's excess over the background that the template explains.
    lesser_peaks: all peaks of at least half the usual height.
    """

    width: float
    template: np.ndarray
    weights: np.ndarray
    peaks: np.ndarray
    heights: np.ndarray
    agreement: float
    lesser_peaks: np.ndarray

    @property
    def strength(self) -> float:
        """Weighted by agreement, or a blend of two foci would outrank both."""
        return float(np.maximum(self.heights - _CHANCE_HEIGHT, 0).sum() * self.agreement)


def chance_rise(minutes: float) -> float:
    """How much taller the tallest chance peaks are in this much EEG than in one minute."""
    return 0.45 * float(np.log(np.clip(minutes, 1, 120)))


def find_candidates(
    view: Sharpened, minutes: float, tick: Callable[[float], None]
) -> list[Candidate]:
    """Grow a candidate from each of the tallest transients that differ in their maps.

    `view` was sampled from `minutes` of EEG.
    """
    wanted = round(_SEEDS_PER_MINUTE * np.sqrt(max(len(view.energy) / view.sfreq / 60, 1)))
    maps = view.directions(view.transients()[0][: 20 * wanted])
    seeds: list[np.ndarray] = []
    for seed in maps:
        if len(seeds) < wanted and all(seed @ other < 0.7 for other in seeds):
            seeds.append(seed)
    found, visited = [], set[bytes]()
    for count, seed in enumerate(seeds):
        tick(count / len(seeds))
        if (candidate := _grown(view, seed, [], minutes, visited)) is not None:
            found.append(candidate)
    return found


def follow_examples(view: Sharpened, minutes: float, examples: Sequence[int]) -> list[Candidate]:
    """Grow candidates from the moments near the examples whose maps best recur at the others."""
    windows = [_near(at, view) for at in examples]
    found, visited = [], set[bytes]()
    for window in windows[:: -(-len(windows) // 12)]:
        moments = window[np.argsort(-view.energy[window])[: len(window) // 2]]
        maps = view.directions(moments)
        recurrence = sum(np.sqrt(np.abs((maps @ view.white[:, w]).max(1))) for w in windows)
        for seed in (maps[0], maps[np.argmax(recurrence)]):
            if (candidate := _grown(view, seed, windows, minutes, visited)) is not None:
                found.append(candidate)
    return found


def pick_for_examples(
    candidates: Sequence[Candidate], examples: Sequence[int], sfreq: float
) -> list[tuple[Candidate, dict[int, int]]]:
    """The fewest candidates that account for the examples, each with {example: its peak}."""

    def matches(candidate: Candidate) -> dict[int, int]:
        nearest = {at: int(np.abs(candidate.peaks - at).argmin()) for at in left}
        return {at: i for at, i in nearest.items() if abs(candidate.peaks[i] - at) <= SNAP * sfreq}

    def merit(candidate: Candidate) -> float:
        own = candidate.heights[list(matches(candidate).values())]
        return float(np.sqrt(np.maximum(own, 0.01)).sum() * candidate.agreement**0.5)

    left, picked = set(examples), []
    while candidates and (found := matches(best := max(candidates, key=merit))):
        picked.append((best, {at: int(best.peaks[i]) for at, i in found.items()}))
        left -= found.keys()
    return picked


def distinct(candidates: Sequence[Candidate], sfreq: float) -> list[Candidate]:
    """Strongest first, without those that are another phase or width of a stronger one."""
    kept: list[Candidate] = []
    for candidate in sorted(candidates, key=lambda candidate: -candidate.strength):
        if not any(time_locked(candidate.peaks, other.peaks, sfreq) for other in kept):
            kept.append(candidate)
    return kept


def time_locked(peaks: np.ndarray, others: np.ndarray, sfreq: float) -> bool:
    """Whether most `peaks` lie at one and the same short lag from one of `others`."""
    lags = (peaks[:, None] - others).ravel() / sfreq
    lags = np.sort(lags[np.abs(lags) < 0.4])
    together = np.searchsorted(lags, lags + 0.06) - np.arange(len(lags))
    return bool(2 * together.max(initial=0) > len(peaks))


def _near(sample: int, view: Sharpened) -> np.ndarray:
    reach = int(SNAP * view.sfreq)
    return np.arange(max(sample - reach, 0), min(sample + reach + 1, len(view.energy)))


def _grown(
    view: Sharpened,
    direction: np.ndarray,
    anchors: Sequence[np.ndarray],
    minutes: float,
    visited: set[bytes],
) -> Candidate | None:
    """Alternate between the source's tall peaks and their mean map. None if met before."""
    path: list[bytes] = []
    for _ in range(_ROUNDS):
        score = view.score(direction)
        peaks = _members(score, view.sfreq, anchors, _MEMBER_HEIGHT + chance_rise(minutes))
        if not len(peaks) or peaks.tobytes() in visited:
            return None
        if peaks.tobytes() in path:
            break
        path.append(peaks.tobytes())
        direction = _unit(view.directions(peaks).sum(0))
        if anchors:
            # The examples keep a say, or a frequent artefact nearby would take the template over.
            marked = _marked(score, anchors)
            direction = _unit(direction + 0.5 * _unit(view.directions(marked).sum(0)))
    else:
        score = view.score(direction)
    visited.update(path)
    return _described(view, direction, score, peaks)


def _members(
    score: np.ndarray, sfreq: float, anchors: Sequence[np.ndarray], height: float
) -> np.ndarray:
    peaks = detection.peaks_of(score, sfreq, 2)
    third = np.sort(score[peaks])[-3:].min(initial=np.inf)
    needed = max(height, _MEMBER_SHARE * third)
    if not anchors:
        return peaks[score[peaks] >= min(needed, third)]
    marked = _marked(score, anchors)
    peaks = peaks[score[peaks] >= max(height, _MEMBER_SHARE * np.median(score[marked]))]
    apart = np.abs(peaks[:, None] - marked).min(1) >= detection.REFRACTORY * sfreq
    return np.union1d(peaks[apart], marked)


def _marked(score: np.ndarray, anchors: Sequence[np.ndarray]) -> np.ndarray:
    """The peak in each window that has one; at least the best."""
    tops = np.array([window[score[window].argmax()] for window in anchors])
    return np.unique(tops[score[tops] >= min(_CHANCE_HEIGHT, score[tops].max())])


def _described(
    view: Sharpened, direction: np.ndarray, score: np.ndarray, peaks: np.ndarray
) -> Candidate:
    maps = view.directions(peaks)
    others = _unit(maps.sum(0) - maps) if len(peaks) > 1 else maps
    cosines = np.maximum((others * maps).sum(1), 0)
    heights = score[peaks] * cosines / np.maximum(maps @ direction, 0.01)
    explained = cosines**2 * view.energy[peaks]
    excess = np.maximum(view.energy[peaks] - np.median(view.energy), explained) + 1e-20
    return Candidate(
        view.width,
        view.axes.mixing @ direction,
        direction @ view.axes.unmixing,
        peaks,
        heights,
        float(np.median(explained / excess)),
        detection.peaks_of(score, view.sfreq, max(np.median(heights) / 2, detection.MIN_HEIGHT)),
    )


def _unit(vectors: np.ndarray) -> np.ndarray:
    return vectors / (np.linalg.norm(vectors, axis=-1, keepdims=True) + 1e-20)
