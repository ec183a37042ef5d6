"""Learn spike templates: start from a steep transient, and average those that resemble it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from seizboard.methods.spikes import detection
from seizboard.methods.spikes.detection import MINOR, Pattern, chance_height

# This many alike are hardly chance, and their mean halves the background.
FEWEST = 4
# The share of the mean variance that is added in every direction before whitening. It keeps the
# spatial filter from lifting waves that are too small to be seen on the scalp.
_LOADING = 0.1
# A peak shapes a template if it is this many times chance's height.
_OVER_CHANCE = 1.5
# Two transients are of one kind from this correlation on.
ALIKE = 0.5
# A transient over this many times the usual size is no better a start: giants are often artefacts.
_GIANT = 4
# Limits on the work: transients compared, templates tried, and refinements of each.
_TRANSIENTS, _SEEDS, _ROUNDS = 300, 12, 4


@dataclass(frozen=True, eq=False)
class Slopes:
    """The EEG's slopes, whitened against its background: `white` is (rank, samples).

    whitening, colouring: from channels to `white`, and back.
    energy: of `white`, in the window around each sample.
    """

    sfreq: float
    whitening: np.ndarray
    colouring: np.ndarray
    white: np.ndarray
    energy: np.ndarray
    usual_energy: float

    @classmethod
    def of(cls, slopes: np.ndarray, sfreq: float) -> "Slopes":
        # Loud moments count no more than usual ones, or discharges would be whitened away.
        power = detection.window_energy(slopes, sfreq)
        tamed = (slopes / np.sqrt(np.maximum(power, _usual(power)))).astype(float)
        variances, axes = np.linalg.eigh(tamed @ tamed.T * (_usual(power) / len(power)))
        scale = np.sqrt(np.maximum(variances, 0) + _LOADING * variances.mean() + 1e-30)
        whitening = (axes / scale).T.astype(np.float32)
        white = whitening @ slopes
        energy = detection.window_energy(white, sfreq)
        return cls(sfreq, whitening, axes * scale, white, energy, _usual(energy))

    def pattern(self, middles: np.ndarray, weights: np.ndarray | None = None) -> Pattern:
        """The map and time course that best fit the mean of the windows around `middles`."""
        for _ in range(2):
            mean = np.average(snippets(self.white, middles, self.sfreq), 0, weights).astype(
                np.float32
            )
            maps, _, courses = np.linalg.svd(mean, full_matrices=False)
            lags = np.arange(mean.shape[1]) - mean.shape[1] // 2
            # The second pass is centred on the first one's steepest part.
            middles = middles + round(float(lags @ courses[0] ** 2))
        bend = np.gradient(courses[0])
        top = int(np.abs(bend).argmax())
        up = -1 if bend[top] > 0 else 1
        direction, course = up * maps[:, 0], up * courses[0]
        lag = int(lags[top])
        return Pattern(self.sfreq, self.whitening, self.usual_energy, direction, course, lag)

    def score(self, pattern: Pattern) -> np.ndarray:
        own = pattern.matched(pattern.direction @ self.white)
        return pattern.score(own, detection.deviation(own) * pattern.unrest(own, self.energy))


@dataclass(frozen=True, eq=False)
class Candidate:
    """Peaks that share a pattern, and so may be a spike focus.

    field: (channels,), the pattern's map.
    peaks, heights: the tallest first. Each is scored by a pattern made without it.
    rates: how many peaks a second of the whole recording each one stands for.
    """

    pattern: Pattern
    field: np.ndarray
    peaks: np.ndarray
    heights: np.ndarray
    rates: np.ndarray

    @property
    def strength(self) -> float:
        return float(np.maximum(self.heights - chance_height(self.rates.sum()), 0).sum())


def transients(white: np.ndarray, sfreq: float) -> tuple[np.ndarray, np.ndarray]:
    """Moments at which the whole head is steep, and how many times usual; the tallest first."""
    power = np.einsum("ij,ij->j", white, white)
    size = np.sqrt(ndimage.gaussian_filter1d(power, detection.SMOOTHING * sfreq))
    level = detection.surroundings(size, sfreq)
    score = size / np.maximum(level / _usual(level), 1) / _usual(size)
    peaks = detection.peaks_of(score, sfreq, 0)
    peaks = peaks[np.argsort(-score[peaks], kind="stable")]
    return peaks, score[peaks]


def windows(x: np.ndarray, middles: np.ndarray, sfreq: float) -> np.ndarray:
    """(rows, middles, lags): the tapered windows around these samples."""
    window = detection.taper(sfreq)
    lags = np.arange(len(window)) - len(window) // 2
    return x.take(middles[:, None] + lags, axis=1, mode="clip") * window


def snippets(white: np.ndarray, middles: np.ndarray, sfreq: float) -> np.ndarray:
    """(middles, rank, lags): `windows` of unit length."""
    return _unit(windows(white, middles, sfreq).transpose(1, 0, 2), (1, 2))


def kinship(white: np.ndarray, middles: np.ndarray, sfreq: float) -> np.ndarray:
    """The correlation between each two transients, at the best of small shifts; 0 with itself."""
    step = max(round(detection.SMOOTHING * sfreq), 1)
    reach = round(detection.REACH * sfreq / 2 / step)

    def flat(shift: int) -> np.ndarray:
        cut = snippets(white, middles + step * shift, sfreq)[..., ::step]
        return _unit(cut.reshape(len(middles), -1))

    still = flat(0)
    alike = np.zeros((len(middles), len(middles)), np.float32)
    for shift in range(-reach, reach + 1):
        np.maximum(alike, still @ flat(shift).T, out=alike)
    np.fill_diagonal(alike, 0)
    return alike


def promise(alike: np.ndarray, heights: np.ndarray) -> np.ndarray:
    """How good a start each transient is: tall, up to a point, and with close relatives."""
    return np.sort(alike)[:, 1 - FEWEST :].mean(1) * np.sqrt(np.clip(heights, 1, _GIANT) - 1)


def find_candidates(
    slopes: Slopes, rates: np.ndarray, tick: Callable[[float], None] = lambda fraction: None
) -> list[Candidate]:
    """Grow a candidate from each of the most promising transients; the strongest first.

    rates: (samples,), how many peaks a second of the whole recording a peak there stands for.
    """
    middles, heights = (values[:_TRANSIENTS] for values in transients(slopes.white, slopes.sfreq))
    if not len(middles):
        return []
    alike = kinship(slopes.white, middles, slopes.sfreq)
    merit, found = promise(alike, heights), []
    for done in range(_SEEDS):
        tick(done / _SEEDS)
        if merit[seed := int(merit.argmax())] < 0:
            break
        merit[seed] = merit[alike[seed] >= ALIKE] = -1
        if (candidate := _grown(slopes, middles[seed], rates, [])) is not None:
            found.append(candidate)
            apart = np.abs(middles[:, None] - candidate.peaks).min(1)
            merit[apart <= detection.REFRACTORY * slopes.sfreq] = -1
    return sorted(found, key=lambda candidate: -candidate.strength)


def follow_examples(
    slopes: Slopes, rates: np.ndarray, examples: Sequence[int]
) -> list[tuple[Candidate, list[int]]]:
    """The fewest candidates that account for `examples`, each with the peaks of its own."""
    reach = int(detection.REACH * slopes.sfreq)
    nearby = [np.arange(max(at - reach, 0), min(at + reach + 1, len(rates))) for at in examples]
    power = np.einsum("ij,ij->j", slopes.white, slopes.white)
    seeds = [near[power[near].argmax()] for near in nearby[:: -(-len(nearby) // _SEEDS)]]
    grown = [_grown(slopes, seed, rates, nearby) for seed in seeds]
    candidates = [*filter(None, grown), *find_candidates(slopes, rates)]

    def matches(candidate: Candidate) -> dict[int, int]:
        near = {at: np.abs(candidate.peaks - at) <= reach for at in left}
        return {at: int(hits.argmax()) for at, hits in near.items() if hits.any()}

    def merit(candidate: Candidate) -> float:
        own = candidate.heights[list(matches(candidate).values())]
        return float(np.sqrt(np.maximum(own, 0.01)).sum())

    left, picked = set(examples), []
    while candidates and (found := matches(best := max(candidates, key=merit))):
        picked.append((best, sorted({int(best.peaks[index]) for index in found.values()})))
        left -= found.keys()
    return picked


def _grown(
    slopes: Slopes, seed: int, rates: np.ndarray, examples: Sequence[np.ndarray]
) -> Candidate | None:
    """Alternate between a pattern and its tall peaks. `examples` are windows of samples."""
    middles, weights = np.array([seed]), None
    for done in range(_ROUNDS):
        pattern = slopes.pattern(middles, weights)
        score = slopes.score(pattern)
        # One transient is a rough template, so at first only its best matches are trusted.
        peaks = _members(score, slopes.sfreq, rates)[: None if done else FEWEST]
        if examples:
            tops = np.unique([window[score[window].argmax()] for window in examples])
            tops = tops[score[tops] >= min(chance_height(rates.mean()), score[tops].max())]
            apart = np.abs(peaks[:, None] - tops).min(1) >= detection.REFRACTORY * slopes.sfreq
            others = peaks[apart & (score[peaks] > detection.MIN_HEIGHT)][: None if done else 0]
            peaks = np.concatenate([tops, others])
            # The examples keep half the say, or a frequent artefact would take the template over.
            weights = np.where(np.isin(peaks, tops), max(len(others) / len(tops), 1), 1)
        if not len(peaks):
            return None
        middles = peaks - pattern.lag
    heights = score[peaks] * _without_itself(snippets(slopes.white, middles, slopes.sfreq), pattern)
    order = np.argsort(-heights, kind="stable")
    field = slopes.colouring @ pattern.direction
    return Candidate(pattern, field, peaks[order], heights[order], rates[peaks[order]])


def _members(score: np.ndarray, sfreq: float, rates: np.ndarray) -> np.ndarray:
    """The tallest peaks, down to where chance would give nearly as many."""
    peaks = detection.peaks_of(score, sfreq, 0)
    peaks = peaks[np.argsort(-score[peaks], kind="stable")]
    if len(peaks) <= FEWEST:
        return peaks
    excess = score[peaks] / chance_height(np.cumsum(rates[peaks]))
    clearest = FEWEST + int(excess[FEWEST - 1 :].argmax())
    typical = np.median(score[peaks[:clearest]])
    tall = (excess >= _OVER_CHANCE) & (score[peaks] >= MINOR * typical)
    return peaks[: max(np.flatnonzero(tall).max(initial=0) + 1, FEWEST)]


def _without_itself(cuts: np.ndarray, pattern: Pattern) -> np.ndarray:
    """The share of each window's match that remains with a pattern made from the others."""
    if len(cuts) < 2:
        return np.ones(len(cuts))
    others = cuts.sum(0) - cuts
    directions = _unit(others @ pattern.course)
    courses = _unit(np.einsum("nr,nrl->nl", directions, others))
    match = np.einsum("nr,nrl,nl->n", directions, cuts, courses)
    return np.clip(match / np.maximum(cuts @ pattern.course @ pattern.direction, 1e-9), 0, 1)


def _usual(sizes: np.ndarray) -> float:
    """The median, outside flat stretches."""
    live = sizes[sizes > 1e-9 * sizes.mean()]
    return float(np.median(live[:: max(len(live) // 3000, 1)])) if len(live) else 1.0


def _unit(values: np.ndarray, axes: int | tuple[int, ...] = -1) -> np.ndarray:
    return values / (np.sqrt((values**2).sum(axes, keepdims=True)) + 1e-20)
