"""One seizure's findings: onsets, stages and scores, with the evidence behind them."""

from collections import Counter
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from seizboard import words
from seizboard.algorithms.bands import Band
from seizboard.analysis.result import Brief
from seizboard.errors import SeizboardError
from seizboard.methods.onset.marks import Mark
from seizboard.recording.channels import Channel
from seizboard.recording.events import Interval
from seizboard.recording.recording import Recording

listed = partial(words.listed, most=6)
# A stage is wide while over this share of the channels, and more than one, are in it at once.
_WIDE = 1 / 3
WIDE_ROW, EPILEPTIC = "Many at once", "epileptic"


class Segment(NamedTuple):
    start: float
    stop: float
    epileptic: bool


class StageSpan(NamedTuple):
    stage: str
    start: float
    stop: float


@dataclass(frozen=True)
class SeizureFindings(Brief):
    """One seizure, in the same shape under every rule. Times are seconds into `recording`.

    mark: the onset that was given.
    channels: those analysed, in the order of every array's rows.
    left_out: why each of the others was not, such as "flat" or "electrode pops".
    onsets: when each channel's first epileptic segment starts; None if it has none.
    scores: from 0 to 1, higher is more suspect. Channels left out are absent from both.
    rule_scores: the scores of each rule that `scores` joins; all 0 if it finds nothing.
    disagreement: a sentence, if those rules point to different channels or only one finds any.
    initial, followers: the leading channels, best first, and their followers, earliest first.
    alternatives: the initial channels at thresholds 10% and 20% lower and higher.
    band: the ictal band in hertz; None if it was to be chosen and nothing rose.
    bands: the band in which each channel's onset was found.
    baseline: the stretch that each channel is compared with; None under the θ rule.
    mains: the frequency that was notched; None if there was no hum.
    times: (points,), the centres of the windows.
    shares: (channels, bands, points), the relative power in each of `share_bands`.
    measure: (channels, points), what `measure_label` names, held against `threshold`.
    starts, epileptic: (channels, points), where segments begin, and which are epileptic.
    stages: (channels, points) flags for "flattening", "fast activity" and "rhythmic spiking".
        Empty under the θ rule and the index.
    """

    recording: Recording
    mark: float
    channels: tuple[Channel, ...]
    left_out: dict[str, str]
    onsets: dict[str, float | None]
    scores: dict[str, float]
    initial: tuple[str, ...]
    followers: tuple[str, ...]
    alternatives: dict[float, tuple[str, ...]]
    band: Band | None
    bands: dict[str, Band]
    baseline: tuple[float, float] | None
    mains: int | None
    times: np.ndarray
    shares: np.ndarray
    share_bands: dict[str, Band]
    measure: np.ndarray
    measure_label: str
    threshold: float
    starts: np.ndarray
    epileptic: np.ndarray
    stages: dict[str, np.ndarray]
    rule_scores: dict[str, dict[str, float]]
    disagreement: str | None
    notes: tuple[str, ...]

    @property
    def label(self) -> str:
        return Mark(self.recording, self.mark).label

    @property
    def onset(self) -> float | None:
        """The earliest initial channel's onset; None if the stretch is quiet."""
        return min((t for n in self.initial if (t := self.onsets[n]) is not None), default=None)

    @property
    def delays(self) -> dict[str, float]:
        """Seconds after `onset`, earliest first, for the channels with an onset."""
        found = {name: time for name, time in self.onsets.items() if time is not None}
        earliest = self.onset or 0.0
        order = sorted(found, key=lambda name: (found[name], -self.scores[name]))
        return {name: found[name] - earliest for name in order}

    @property
    def roles(self) -> dict[str, str]:
        """Each channel as "initial", "follower", "earlier", "later" or "quiet", in that order.

        An earlier channel changed before the initial ones, but ranks too low to be one of them.
        """
        by_score, delays = sorted(self.scores, key=lambda name: -self.scores[name]), self.delays
        roles = dict.fromkeys(self.initial, "initial") | dict.fromkeys(self.followers, "follower")
        roles |= {n: "earlier" if d < 0 else "later" for n, d in delays.items() if n not in roles}
        return roles | {name: "quiet" for name in by_score if name not in roles}

    @property
    def stable(self) -> bool:
        """Whether small changes of threshold leave the initial channels as they are."""
        return all(set(names) == set(self.initial) for names in self.alternatives.values())

    @property
    def stability(self) -> str:
        """`stable` as a sentence, naming the channels that come and go."""
        if self.stable:
            return "The initial channels hold when the threshold moves by up to 20%."
        groups = [self.initial, *self.alternatives.values()]
        counts = Counter(name for group in groups for name in group)
        fickle = [name for name, count in counts.items() if count < len(groups)]
        return f"Moving the threshold by up to 20% adds or drops {listed(fickle)}."

    def segments(self, name: str) -> tuple[Segment, ...]:
        """One channel's segments, in order."""
        row = self._row(name)
        at = np.flatnonzero(self.starts[row])
        edges = [*self.times[at].tolist(), float(self.times[-1])]
        return tuple(map(Segment, edges, edges[1:], self.epileptic[row, at].tolist()))

    def spans(self, name: str) -> list[Interval]:
        """One channel's epileptic segments."""
        return [(start, stop) for start, stop, epileptic in self.segments(name) if epileptic]

    def stage_spans(self, name: str | None = None) -> list[StageSpan]:
        """One channel's stages in order or, by default, those that are wide."""
        spans = []
        for stage, flags in self.stages.items():
            wide = flags.sum(0) > max(_WIDE * len(flags), 1)
            shown = wide if name is None else flags[self._row(name)]
            edges = np.flatnonzero(np.diff(shown, prepend=False, append=False))
            times = self.times[np.minimum(edges, len(self.times) - 1)].reshape(-1, 2)
            spans += [StageSpan(stage, start, stop) for start, stop in times.tolist()]
        return sorted(spans, key=lambda span: span.start)

    def timeline(self, rows: int) -> dict[str, list[StageSpan]]:
        """The wide stages as `WIDE_ROW`, then those of the first channels of `roles`."""
        names = [*self.roles][:rows]
        if not self.stages:
            return {n: [StageSpan(EPILEPTIC, *span) for span in self.spans(n)] for n in names}
        return {WIDE_ROW: self.stage_spans()} | {name: self.stage_spans(name) for name in names}

    def _row(self, name: str) -> int:
        if name not in self.onsets:
            raise SeizboardError(f"{name!r} was not analysed. Choose {listed([*self.onsets])}.")
        return [*self.onsets].index(name)
