"""The three onset rules, each brought to one shape of evidence and then to findings."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from seizboard.algorithms.bands import Band
from seizboard.errors import SeizboardError
from seizboard.methods.onset import epileptogenicity, paper, robust
from seizboard.methods.onset.excerpts import Excerpt
from seizboard.methods.onset.paper import Detection
from seizboard.methods.onset.result import SeizureFindings, listed

# The thresholds tried beside the one chosen, as multiples of it.
_NUDGES = (0.8, 0.9, 1.1, 1.2)
_SCALP_CAVEAT = (
    "These rules are for intracranial contacts. On the scalp, eye movements, muscle and the "
    "reference often lead, so this does not give the side of onset."
)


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
    strengths: (channels, bands, points), how far each of `bands` has risen.
    """

    powers: Powers
    label: str
    detect: Callable[[float], Detection]
    first: int
    bands: tuple[Band, ...]
    strengths: np.ndarray | None = None
    baseline: tuple[float, float] | None = None
    notes: tuple[str, ...] = ()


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


def theta_evidence(
    powers: Powers, band: Band, reference: float, min_amplitude: float, max_entropy: float
) -> RuleEvidence:
    if band[0] > paper.BINS[-1]:
        raise SeizboardError(
            "The θ rule looks at 1-30 Hz only. Lower the ictal band, or choose the baseline rule."
        )
    conditions = []
    if min_amplitude > 0:
        total = powers.power.sum(1)
        usual = np.median(total[:, : powers.point(powers.excerpt.mark) + 1], axis=1, keepdims=True)
        conditions.append(total >= min_amplitude**2 * usual)
    if max_entropy < 1:
        conditions.append(paper.spectral_entropy(powers.power) <= max_entropy)
    dominant = paper.dominance(powers.power, band)
    first = powers.point(powers.excerpt.start + reference)
    rule = paper.theta_rule
    detect = partial(rule, powers.shares, dominant, conditions, powers.times, first=first)
    return RuleEvidence(powers, "Band power measure", detect, first, (band,))


def compare(
    powers: Powers, before: float, flattening: bool, spiking: bool, smoothing: float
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
    if spiking and not excerpt.at_scalp_sites and excerpt.sfreq > 2 * robust.SPIKE_BAND[1]:
        work = partial(robust.spike_peaks, sfreq=excerpt.sfreq, window=window, step=step)
        peaks = excerpt.each_channel(work, "Spike trains")
    rises = robust.band_rises(
        powers.power, powers.bands, points, window, step, flattening, peaks, smoothing
    )
    return Comparison(powers, end, rises)


def rise_evidence(
    compared: Comparison, before: float, sustain: float, shortest: float
) -> RuleEvidence:
    powers, rises, excerpt, notes = compared.powers, compared.rises, compared.powers.excerpt, []
    if (seconds := round(compared.end - excerpt.start, 1)) < robust.TRUSTED_BASELINE:
        notes.append(
            f"The baseline is only {seconds:g} s long, so an onset may be missed, and the scores "
            "also compare each channel with the others."
        )
    if (left := excerpt.stop - excerpt.mark) < sustain:
        sustain = max(left / 2, min(sustain, powers.window))
        notes.append(f"Only {left:.2g} s follow the mark, so a rise of {sustain:.2g} s counts.")
    first = powers.point(excerpt.mark - before)
    detect = partial(
        robust.rise_rule,
        rises,
        powers.times,
        sustain=round(sustain / powers.step),
        shortest=round(shortest / powers.step),
        first=first,
        mark=powers.point(excerpt.mark),
    )
    label, baseline = "Rise over baseline (dB)", (excerpt.start, compared.end)
    return RuleEvidence(
        powers, label, detect, first, rises.bands, rises.by_band, baseline, (*notes,)
    )


def index_evidence(powers: Powers, before: float, bias: float, span: float) -> RuleEvidence:
    excerpt, (low, high) = powers.excerpt, epileptogenicity.FAST
    ratio = epileptogenicity.energy_ratio(powers.power[:, 0], powers.power[:, 1])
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


def findings(
    evidence: RuleEvidence, threshold: float, lead: float, follow: float
) -> SeizureFindings:
    """Apply `threshold`. Channels within `lead` s of the first are initial; `follow`, followers."""
    powers, excerpt = evidence.powers, evidence.powers.excerpt
    names = [channel.name for channel in excerpt.channels]

    def within(detection: Detection, seconds: float) -> tuple[str, ...]:
        delays = paper.delays(detection.epileptic, powers.times)
        order = np.lexsort((-detection.scores, delays))
        return tuple(names[row] for row in order[delays[order] <= seconds + 1e-9])

    found = evidence.detect(threshold)
    initial = within(found, lead)
    onsets = paper.first_times(found.epileptic, powers.times).tolist()
    bands = {names[row]: band for row, band in _onset_bands(evidence, found).items()}
    favourite = [band for band, _ in Counter(bands[name] for name in initial).most_common(1)]
    nudged = [round(threshold * factor, 6) for factor in _NUDGES]
    return SeizureFindings(
        recording=excerpt.recording,
        mark=excerpt.mark,
        channels=excerpt.channels,
        left_out=excerpt.left_out,
        onsets={name: None if np.isnan(t) else t for name, t in zip(names, onsets, strict=True)},
        scores=dict(zip(names, found.scores.tolist(), strict=True)),
        initial=initial,
        followers=within(found, follow)[len(initial) :],
        alternatives={value: within(evidence.detect(value), lead) for value in nudged},
        band=evidence.bands[0] if len(evidence.bands) == 1 else next(iter(favourite), None),
        bands=bands,
        baseline=evidence.baseline,
        mains=excerpt.mains,
        times=powers.times,
        shares=powers.shares,
        share_bands=powers.share_bands,
        measure=found.measure,
        measure_label=evidence.label,
        threshold=threshold,
        starts=found.starts,
        epileptic=found.epileptic,
        notes=_notes(evidence, found),
    )


def _notes(evidence: RuleEvidence, found: Detection) -> tuple[str, ...]:
    excerpt, notes = evidence.powers.excerpt, [*evidence.notes]
    if excerpt.at_scalp_sites:
        notes.insert(0, _SCALP_CAVEAT)
    if faults := [f"{name} ({why})" for name, why in excerpt.left_out.items()]:
        notes.append(f"Left out: {listed(faults)}.")
    if early := [excerpt.channels[i].name for i in found.epileptic[:, evidence.first].nonzero()[0]]:
        notes.append(
            f"Epileptic from the first moment searched: {listed(early)}. "
            "Search further before the mark to see whether that began earlier."
        )
    return tuple(notes)


def _onset_bands(evidence: RuleEvidence, found: Detection) -> dict[int, Band]:
    """For each row with an onset, the band that stands out most in the 2 s from then."""
    rows = np.flatnonzero(found.epileptic.any(1))
    if evidence.strengths is None:
        return dict.fromkeys(rows.tolist(), evidence.bands[0])
    points = found.epileptic[rows].argmax(1)[:, None] + np.arange(round(2 / evidence.powers.step))
    early = evidence.strengths[rows[:, None], :, np.minimum(points, len(evidence.powers.times) - 1)]
    best = early.mean(1).argmax(1)
    return {int(row): evidence.bands[band] for row, band in zip(rows, best, strict=True)}
