"""From a rule's evidence to one seizure's findings, and the doubts about them."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from seizboard import words
from seizboard.algorithms.bands import Band
from seizboard.methods.onset import paper, ranking, robust
from seizboard.methods.onset.paper import Detection
from seizboard.methods.onset.rules import RISE, RuleEvidence
from seizboard.methods.onset.seizure import SeizureFindings, listed

# The thresholds tried beside the one chosen, as multiples of it.
_NUDGES = (0.8, 0.9, 1.1, 1.2)
_SCALP_CAVEAT = (
    "These rules are for intracranial contacts. On the scalp, eye movements, muscle and the "
    "reference often lead, so this does not give the side of onset."
)
_UNPLACED = (
    "The channels are typed as scalp EEG but have no known sites, so they are taken for "
    "intracranial contacts. Set their type, or give them positions."
)


def findings(
    evidence: RuleEvidence, threshold: float, lead: float, follow: float
) -> SeizureFindings:
    """Apply `threshold`. `lead` and `follow` are the delays of initial channels and followers."""
    powers, excerpt = evidence.powers, evidence.powers.excerpt
    names = [channel.name for channel in excerpt.channels]

    def leaders(detection: Detection) -> list[tuple[str, ...]]:
        groups = _leaders(detection, powers.times, lead, follow)
        return [tuple(names[row] for row in rows) for rows in groups]

    found = evidence.detect(threshold)
    initial, followers = leaders(found)
    onsets = paper.first_times(found.epileptic, powers.times).tolist()
    bands = {names[row]: band for row, band in _onset_bands(evidence, found).items()}
    favourite = [band for band, _ in Counter(bands[name] for name in initial).most_common(1)]
    nudged = [round(threshold * factor, 6) for factor in _NUDGES]
    stages = {}
    if evidence.rises:
        stages = robust.stages(evidence.rises, found.epileptic, threshold, powers.step)
        stages[robust.FLATTENING][:, : evidence.first] = False
    seizure = SeizureFindings(
        recording=excerpt.recording,
        mark=excerpt.mark,
        channels=excerpt.channels,
        left_out=excerpt.left_out,
        onsets={name: None if np.isnan(t) else t for name, t in zip(names, onsets, strict=True)},
        scores=dict(zip(names, found.scores.tolist(), strict=True)),
        initial=initial,
        followers=followers,
        alternatives={value: leaders(evidence.detect(value))[0] for value in nudged},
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
        stages=stages,
        rule_scores={
            rule: dict(zip(names, scores.tolist(), strict=True))
            for rule, scores in found.opinions.items()
        },
        disagreement=_disagreement(found, names),
        notes=(),
    )
    return replace(seizure, notes=tuple(_notes(evidence, seizure)))


def _leaders(
    found: Detection, times: np.ndarray, lead: float, follow: float
) -> tuple[np.ndarray, np.ndarray]:
    """The rows of the initial channels and of their followers.

    Where a rule names candidates, delays count from the best of them. Other channels that
    changed before all of those belong to neither group.
    """
    delays = paper.delays(found.epileptic, times)
    order = np.lexsort((-found.scores, delays))
    candidates, reference = np.isfinite(delays), 0.0
    by_rank = order
    if found.candidates is not None and found.candidates.any():
        candidates, by_rank = found.candidates, np.argsort(-found.scores, kind="stable")
        reference = delays[by_rank[candidates[by_rank]][0]]
    initial = candidates & (delays <= reference + lead + 1e-9)
    since = delays[initial].min(initial=np.inf)
    following = ~initial & (since <= delays) & (delays <= reference + follow + 1e-9)
    return by_rank[initial[by_rank]], order[following[order]]


def _disagreement(found: Detection, names: Sequence[str]) -> str | None:
    if len(found.opinions) < 2:
        return None
    (_, rise), (rule, other) = found.opinions.items()
    if ranking.agree(rise, other) or not (rise.any() or other.any()):
        return None

    def verdict(scores: np.ndarray) -> str:
        rows = np.argsort(-scores, kind="stable")[: ranking.suspects(scores).sum()]
        chosen = [names[row] for row in rows]
        return f"points to {words.listed(chosen, most=4)}" if chosen else "finds nothing"

    if not found.epileptic.any():
        advice = "One rule alone names no zone; check the EEG there."
    elif other.any():
        advice = "Check both in the EEG."
    else:
        advice = "The index misses slow onsets, so the ranking rests on the rise alone."
    return f"The rules disagree: the {RISE} {verdict(rise)}; the {rule} {verdict(other)}. {advice}"


def _notes(evidence: RuleEvidence, seizure: SeizureFindings) -> Iterator[str]:
    names, when = [*seizure.onsets], seizure.recording.when
    if seizure.disagreement:
        yield seizure.disagreement
    if seizure.recording.is_scalp:
        yield _SCALP_CAVEAT if evidence.powers.excerpt.takes_scalp_rules else _UNPLACED
    onset = -np.inf if seizure.onset is None else seizure.onset
    if wide := [span for span in seizure.stage_spans() if span.start < onset - robust.BRIEFEST]:
        yield (
            f"Wide {wide[0].stage} comes first, at {when(wide[0].start, 1)}. "
            "The ranking follows the focal discharge after it."
        )
    if earlier := [name for name, role in seizure.roles.items() if role == "earlier"]:
        yield f"Changed before the onset, but with little part in the discharge: {listed(earlier)}."
    yield from evidence.notes
    if faults := [f"{name} ({why})" for name, why in seizure.left_out.items()]:
        yield f"Left out: {listed(faults)}."
    if early := [names[row] for row in seizure.epileptic[:, evidence.first].nonzero()[0]]:
        yield (
            f"Epileptic from the first moment searched: {listed(early)}. "
            "Search further before the mark to see whether that began earlier."
        )


def _onset_bands(evidence: RuleEvidence, found: Detection) -> dict[int, Band]:
    """For each row with an onset, the band that stands out most just after it."""
    rows = np.flatnonzero(found.epileptic.any(1))
    if evidence.rises is None:
        return dict.fromkeys(rows.tolist(), evidence.bands[0])
    first_points = np.arange(round(robust.BRIEFEST / evidence.powers.step))
    points = found.epileptic[rows].argmax(1)[:, None] + first_points
    early = evidence.rises.by_band[
        rows[:, None], :, np.minimum(points, len(evidence.powers.times) - 1)
    ]
    best = early.mean(1).argmax(1)
    return {int(row): evidence.bands[band] for row, band in zip(rows, best, strict=True)}
