"""Which candidates are spike foci, and the evidence for and against each."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from seizboard.methods.spikes import checks, detection, mimics, timing
from seizboard.methods.spikes.checks import VISIBLY, Check, Criteria, Look
from seizboard.methods.spikes.detection import Pattern, chance_height
from seizboard.methods.spikes.montage import Scalp
from seizboard.methods.spikes.robust import Candidate, windows
from seizboard.methods.spikes.sample import Sample

# So many waveforms give a clean median.
_AVERAGED = 100
# Sporadic peaks with less of a field than this must be taller in proportion.
_CLEAR_FIELD = 0.75


@dataclass(frozen=True, eq=False)
class Findings:
    """What was measured of a candidate. `mimics` fail if it looks like something else.

    phases: (channels, moments), the unit maps that its waveform passes through while it is large.
    """

    candidate: Candidate
    criteria: Criteria
    mimics: tuple[Check, ...]
    periodic: bool
    phases: np.ndarray


@dataclass(frozen=True, eq=False)
class Template:
    """A map to hold the ICA to, and the verdict on it.

    peaks: the sample's spikes that it was made from.
    recurs: whether they are many and tall enough for a focus, whatever they look like.
    """

    field: np.ndarray
    peaks: np.ndarray
    pattern: Pattern | None = None
    accepted: bool = True
    recurs: bool = False
    criteria: tuple[Check, ...] = ()
    evidence: tuple[Check, ...] = ()


def examine(
    sample: Sample,
    candidates: Sequence[Candidate],
    scalp: Scalp | None,
    on_scalp: bool,
    beats: np.ndarray | None,
) -> list[Findings]:
    """`on_scalp` holds also where the electrodes' places, and so `scalp`, are unknown."""
    sfreq, found = sample.sfreq, []
    size, steepness = (detection.deviation(x)[:, 0] for x in (sample.data, sample.slopes))
    everywhere = np.linspace(0, sample.data.shape[1], _AVERAGED).astype(int)
    background = windows(sample.slopes, everywhere, sfreq)
    for candidate in candidates:
        pattern, peaks = candidate.pattern, candidate.peaks[:_AVERAGED]
        waves = detection.waveforms(sample.data, peaks, sfreq)
        wave, own = np.median(waves, axis=1), waves[np.abs(candidate.field).argmax()]
        maps = windows(sample.slopes, peaks - pattern.lag, sfreq) @ pattern.course
        intervals = timing.interval_pairs(candidate.peaks, sample.joins, sfreq)
        periodic = timing.is_periodic(intervals)
        usual_maps = background @ pattern.course
        look = Look(candidate, wave, own, maps, usual_maps, size, steepness, periodic)
        criteria = checks.ifcn_criteria(look, scalp, on_scalp and not scalp)
        others = [mimics.heart_check(look, criteria, scalp, intervals, beats)]
        others += mimics.scalp_mimics(look, criteria, scalp) if on_scalp else []
        sizes = np.linalg.norm(wave, axis=0) + 1e-300
        phases = (wave / sizes)[:, sizes >= detection.MINOR * sizes.max()]
        found.append(Findings(candidate, criteria, tuple(others), periodic, phases))
    return found


def judge(found: Findings, min_spikes: int, min_height: float, min_criteria: int) -> Template:
    own, criteria = found.candidate, found.criteria
    height = min_height / VISIBLY if found.periodic else min_height
    if not found.periodic and checks.FIELD <= criteria.field.value < _CLEAR_FIELD:
        height *= _CLEAR_FIELD / criteria.field.value
    recurrence = _recurrence(own.heights, own.rates, min_spikes, height)
    evidence = (*recurrence, *found.mimics, *criteria.required(min_criteria))
    accepted, recurs = (all(check.passed for check in some) for some in (evidence, recurrence))
    return Template(own.field, own.peaks, own.pattern, accepted, recurs, (*criteria,), evidence)


def _recurrence(
    heights: np.ndarray, rates: np.ndarray, min_spikes: int, min_height: float
) -> list[Check]:
    """Whether tall peaks come more often than chance brings them. `heights` run downwards.

    `min_height` holds at one peak a second. Rarer ones need more.
    """
    count = Check("Peaks alike", len(heights), "too few peaks", low=min_spikes)
    if not len(heights):
        return [count]
    needed = min_height * chance_height(np.cumsum(rates)) / chance_height(1.0)
    first = min(min_spikes, len(heights)) - 1
    best = first + int((heights / needed)[first:].argmax())
    return [count, Check("Height (SD)", float(heights[best]), "too low", low=float(needed[best]))]


def distinct(
    findings: Sequence[Findings],
    verdicts: Sequence[Template],
    samples: int,
    min_spikes: int,
    min_height: float,
) -> list[Template]:
    """Those `verdicts`, which run from the strongest, that are no echo of a stronger one."""
    kept, foci, artefacts = [], list[Findings](), list[Findings]()
    for found, verdict in zip(findings, verdicts, strict=True):
        own, sfreq = found.candidate, found.candidate.pattern.sfreq
        if any(_coincides(own, each.candidate, detection.WAVEFORM, samples) for each in foci):
            continue
        # A spike may well follow a blink or a heartbeat, so only their own moment counts.
        moment = -detection.REFRACTORY, detection.REFRACTORY
        rivals = [each.candidate for each in artefacts if not _stands_out(own, each.candidate)]
        if any(_coincides(own, each, moment, samples) for each in rivals):
            continue
        if foci and verdict.accepted:
            if any(_shares_map(own, each) for each in foci):
                continue
            # A focus's less typical discharges form candidates too, so a further one needs more.
            taken = np.concatenate([focus.candidate.peaks for focus in foci])
            alone = ~timing.within(own.peaks, taken, *detection.WAVEFORM, sfreq)
            height = VISIBLY * min_height
            rest = _recurrence(own.heights[alone], own.rates[alone], min_spikes, height)
            if not all(check.passed for check in rest):
                continue
        kept.append(verdict)
        if verdict.recurs:
            (foci if verdict.accepted else artefacts).append(found)
    return kept


def _coincides(own: Candidate, other: Candidate, span: tuple[float, float], samples: int) -> bool:
    """Whether under half as many peaks lie clear of the other's as chance would leave."""
    sfreq = own.pattern.sfreq
    anywhere = np.arange(0, samples, round(detection.REACH * sfreq))
    clear, by_chance = (
        1 - timing.within(at, other.peaks, *span, sfreq).mean() for at in (own.peaks, anywhere)
    )
    return bool(2 * clear <= by_chance)


def _stands_out(own: Candidate, artefact: Candidate) -> bool:
    """An artefact's candidate may have taken in a few spikes, which their own fits better."""
    taller = np.median(own.heights) > VISIBLY * np.median(artefact.heights)
    return bool(taller and VISIBLY * len(own.peaks) < len(artefact.peaks))


def _shares_map(own: Candidate, focus: Findings) -> bool:
    return bool(np.abs(own.field @ focus.phases).max() > mimics.MIMIC * np.linalg.norm(own.field))
