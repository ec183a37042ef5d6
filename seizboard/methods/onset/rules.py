"""The onset rules, each brought to one shape of evidence."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from seizboard.algorithms.bands import Band
from seizboard.errors import SeizboardError
from seizboard.methods.onset import epileptogenicity, paper, ranking, robust
from seizboard.methods.onset.paper import Detection
from seizboard.methods.onset.powers import Powers

RISE, INDEX, THETA = "rise over baseline", "Epileptogenicity Index", "θ rule"
THETA_BINS: list[Band] = [(hertz, hertz) for hertz in paper.BINS.tolist()]
INDEX_BANDS = [epileptogenicity.FAST, epileptogenicity.SLOW]


@dataclass(frozen=True)
class Comparison:
    """`powers` against a baseline that lasts from the excerpt's start until `end`."""

    powers: Powers
    end: float
    rises: robust.Rises


@dataclass(frozen=True)
class RuleEvidence:
    """All of a rule's work that comes before its threshold, which `detect` then takes.

    first: the point at which the search starts.
    """

    powers: Powers
    label: str
    detect: Callable[[float], Detection]
    first: int
    bands: tuple[Band, ...]
    rises: robust.Rises | None = None
    baseline: tuple[float, float] | None = None
    notes: tuple[str, ...] = ()


class SecondOpinion(NamedTuple):
    """What `INDEX` or `THETA` finds, for the rise to be checked against."""

    rule: str
    found: Detection


def theta_evidence(
    powers: Powers, band: Band, start: float, min_amplitude: float = 0, max_entropy: float = 1
) -> RuleEvidence:
    """`start` is the time of the first reference."""
    if band[0] > paper.BINS[-1]:
        raise SeizboardError(
            "The θ rule looks at 1-30 Hz only. Lower the ictal band, or choose the baseline rule."
        )
    spectra, conditions = powers.of(THETA_BINS), []
    if min_amplitude > 0:
        total = spectra.sum(1)
        usual = np.median(total[:, : powers.point(powers.excerpt.mark) + 1], axis=1, keepdims=True)
        conditions.append(total >= min_amplitude**2 * usual)
    if max_entropy < 1:
        conditions.append(paper.spectral_entropy(spectra) <= max_entropy)
    dominant = paper.dominance(spectra, band)
    first = powers.point(start)
    shares = paper.shares(powers.shares[:, : len(paper.BANDS)])
    detect = partial(paper.theta_rule, shares, dominant, conditions, powers.times, first=first)
    return RuleEvidence(powers, "Band power measure", detect, first, (band,))


def index_evidence(powers: Powers, before: float, bias: float, span: float) -> RuleEvidence:
    excerpt, (low, high) = powers.excerpt, epileptogenicity.FAST
    ratio = epileptogenicity.energy_ratio(*powers.of(INDEX_BANDS).swapaxes(0, 1))
    first = powers.point(excerpt.mark - before)
    statistic = epileptogenicity.page_hinkley(ratio, bias, powers.step, first)
    detect = partial(epileptogenicity.epileptogenicity, ratio, statistic, powers.times, span=span)
    top = min(high, excerpt.sfreq / 2)
    cut = f"At {excerpt.sfreq:g} Hz the index's fast band ends at {top:g} Hz, not {high:g} Hz."
    return RuleEvidence(
        powers,
        "Page-Hinkley sum of the energy ratio",
        detect,
        first,
        ((low, top),),
        baseline=(excerpt.start, float(powers.times[first])) if first else None,
        notes=(cut,) if top < high else (),
    )


def compare(
    powers: Powers, bands: Sequence[Band], before: float, spiking: bool, smoothing: float
) -> Comparison:
    excerpt, window, step = powers.excerpt, powers.window, powers.step
    # Where the recording starts close to the mark, the baseline runs on into the search.
    end = max(excerpt.mark - before, min(excerpt.mark, excerpt.start + robust.TRUSTED_BASELINE))
    points = int((powers.times + window / 2 <= end + 1 / excerpt.sfreq).sum())
    if not points:
        raise SeizboardError(
            f"The baseline rule needs {window:g} s of EEG before the onset at "
            f"{excerpt.mark:g} s. Move the onset later, or choose the θ rule, which needs none."
        )
    peaks = None
    if spiking and not excerpt.takes_scalp_rules and excerpt.sfreq > 2 * robust.SPIKE_BAND[1]:
        work = partial(robust.spike_peaks, sfreq=excerpt.sfreq, window=window, step=step)
        peaks = excerpt.each_channel(work, "Spike trains")
    rises = robust.Rises(powers.of(bands), bands, points, window, step, peaks, smoothing)
    return Comparison(powers, end, rises)


def rise_evidence(
    compared: Comparison,
    before: float,
    sustain: float,
    shortest: float,
    second: SecondOpinion | None = None,
) -> RuleEvidence:
    """Channels are epileptic while a rise lasts, and rank by their part in its focal start."""
    powers, rises, excerpt, notes = compared.powers, compared.rises, compared.powers.excerpt, []
    if (seconds := round(compared.end - excerpt.start, 1)) < robust.TRUSTED_BASELINE:
        notes.append(
            f"The baseline is only {seconds:g} s long, so an onset may be missed, and the scores "
            "also compare each channel with the others."
        )
    ranked_if_held = sustain
    if (left := excerpt.stop - excerpt.mark) < sustain:
        sustain, ranked_if_held = min(sustain, powers.window), 0
        notes.append(f"Only {left:.2g} s follow the mark, so a rise of {sustain:.2g} s counts.")
    first, step = powers.point(excerpt.mark - before), powers.step
    searched = np.arange(len(powers.times)) >= first
    lasting = robust.held(rises.largest * searched, round(sustain / step))
    ranked = robust.held(rises.ranked * searched, round(ranked_if_held / step))

    def detect(threshold: float) -> Detection:
        epileptic = robust.in_seizure(lasting > threshold, round(shortest / step))
        # A burst that is over before the seizure starts is no evidence.
        start = max(first, int(epileptic.any(0).argmax()))
        involved = ranking.involvement(ranked[:, start:], threshold)
        focal = ranking.focal_scores(involved, step)
        opinions = {RISE: focal * epileptic.any()}
        if second and second.rule == INDEX:
            # The index is a ratio of powers; its root is on the scale of amplitude.
            opinions[INDEX] = np.sqrt(second.found.scores)
        elif second:
            # Blinks, movement and muscle rise too, but θ does not dominate them.
            theta = robust.held(epileptic & second.found.epileptic, round(robust.BRIEFEST / step))
            opinions[THETA] = ranking.focal_scores(involved * theta[:, start:], step)
            epileptic &= theta.any(1, keepdims=True)
        # Scores stay low where nothing rises far, so that a quiet stretch weighs little in a pool.
        scores = ranking.joint_scores(focal, *[*opinions.values()][1:]) * involved.max()
        candidates = ranking.suspects(focal * epileptic.any(1))
        starts = paper.run_starts(epileptic)
        return Detection(rises.largest, starts, epileptic, scores, candidates, opinions)

    label, baseline = "Rise over baseline (dB)", (excerpt.start, compared.end)
    return RuleEvidence(powers, label, detect, first, rises.bands, rises, baseline, (*notes,))
