"""Choose the independent components of neonatal EEG that may hold a seizure (Faul et al. 2005)."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import param

from seizboard import parallel, progress
from seizboard.algorithms.whitening import Separation
from seizboard.analysis import manual_choice
from seizboard.analysis.base import Analysis
from seizboard.analysis.stages import stage
from seizboard.errors import SeizboardError
from seizboard.methods.components import paper, robust
from seizboard.methods.components.epochs import SHORTEST_EPOCH, Embedding, Epochs
from seizboard.methods.components.notes import epoch_notes, montage_notes, summarise
from seizboard.methods.components.result import ComponentResult, Epoch
from seizboard.recording.montages import MONTAGES, apply_montage
from seizboard.recording.stream import Stream

_CURE = "Make it again with select(), or empty manual_selection."


@dataclass(frozen=True)
class EpochMeasures:
    index: int
    separation: Separation
    measures: dict[str, np.ndarray]
    scores: np.ndarray
    rhythms: robust.Rhythms | None


class ComponentSelection(Analysis):
    """Choose the independent components of neonatal EEG that may hold a seizure.

    Each epoch is separated into components, and each component is selected, rejected or set
    aside as noise. This leaves less to read. It detects nothing: every epoch has a selection.

    References
    ----------
    S. Faul, L. Marnane, G. Lightbody, G. Boylan and S. Connolly, "A method for the blind
    separation of sources for use as the first stage of a neonatal seizure detection system".

    Examples
    --------
    >>> import seizboard as sb
    >>> from seizboard.simulation import ComponentsCase
    >>> result = sb.ComponentSelection(ComponentsCase().simulate().recording).result
    >>> result.mixing.shape
    (12, 10)
    >>> result.epochs[0].status[result.selected[0]]
    'selected'
    """

    PAPER = {"high_pass": 0.0, "low_pass": 0.0, "threshold": 1.0, "add_rhythmic": False}
    MAIN = ("threshold", "add_rhythmic", "window", "dimension", "montage")

    threshold = param.Number(
        0.25,
        bounds=(0, 2),
        step=0.05,
        label="Score threshold",
        doc="Components that score below this are selected. Raise it to keep more.",
    )
    add_rhythmic = param.Boolean(
        True,
        label="Add rhythmic components",
        doc="Also select components that repeat themselves or carry the EEG's main rhythms.",
    )
    min_periodicity = param.Number(
        0.55,
        bounds=(0.2, 1),
        step=0.05,
        label="Least periodicity",
        doc="A component this like itself a cycle later is selected. Background reaches about 0.4.",
    )
    rhythm_share = param.Number(
        0.75,
        bounds=(0, 0.95),
        step=0.05,
        label="Rhythm to keep",
        doc="Components are added until this share of each prominent rhythm's amplitude is kept.",
    )
    montage: param.Selector = param.Selector(
        objects=list(MONTAGES),
        label="Montage",
        doc="The channels to separate. `neonatal` gives the paper's 12 bipolar derivations.",
    )
    window = param.Number(
        2.0,
        bounds=(0.5, SHORTEST_EPOCH),
        step=0.25,
        label="Window",
        metadata={"unit": "s"},
        doc="Ω and SVF are measured in windows this long.",
    )
    step = param.Number(
        0.5,
        bounds=(0.1, 4),
        step=0.1,
        label="Window step",
        metadata={"unit": "s"},
        doc="The time from one window to the next.",
    )
    dimension = param.Integer(
        20,
        bounds=(2, 60),
        step=1,
        label="Embedding dimension",
        doc="How many delayed copies of a component are compared. Ω can be at most this.",
    )
    lag = param.Number(
        0.005,
        bounds=(0.005, 0.1),
        step=0.005,
        label="Lag",
        metadata={"unit": "s"},
        doc="The delay between copies, at least one sample. Choose it on the SVF-lag plot.",
    )
    svf_order: param.Selector = param.Selector(
        objects=["first", "half"],
        label="SVF order k",
        doc="SVF counts the first singular value as signal, or half of those above the floor.",
    )
    noise_floor = param.Number(
        0.05,
        bounds=(0, 0.5),
        step=0.01,
        label="Noise floor",
        doc="Singular values under this share of the largest count as noise.",
    )
    epoch = param.Number(
        60.0,
        bounds=(10, 600),
        step=10,
        label="Epoch",
        metadata={"unit": "s"},
        doc="The recording is cut into equal stretches about this long, each with its own ICA.",
    )
    sfreq = param.Number(
        200.0,
        bounds=(64, 512),
        step=8,
        label="Analysis rate",
        metadata={"unit": "Hz"},
        doc="Faster recordings are resampled to this rate.",
    )
    high_pass = param.Number(
        0.5,
        bounds=(0, 2),
        step=0.1,
        label="High-pass",
        metadata={"unit": "Hz"},
        doc="Removes drift, which would pass for a simple signal. 0 is off.",
    )
    low_pass = param.Number(
        30.0,
        bounds=(0, 100),
        step=5,
        label="Low-pass",
        metadata={"unit": "Hz"},
        doc="Removes mains and muscle, which would pass for complexity. 0 is off.",
    )
    max_components = param.Integer(
        32,
        bounds=(1, 128),
        step=1,
        label="Most components",
        doc="With more channels than this, only the strongest directions are separated.",
    )
    max_iterations = param.Integer(
        200,
        bounds=(10, 2000),
        step=10,
        label="ICA iterations",
        doc="FastICA stops here if it has not settled.",
    )
    seed = param.Integer(0, bounds=(0, 999), step=1, label="Seed", doc="FastICA's random start.")
    manual_selection = param.List(
        [],
        item_type=dict,
        precedence=-1,
        label="Manual selection",
        doc="Selections that replace the automatic one, an epoch each. `select` writes them.",
    )

    def select(self, components: Iterable[int] | None, time: float = 0.0) -> None:
        """Choose the components of the epoch at `time` by hand; None goes back to the scores."""
        epoch = self.result.epoch_at(time)
        choices = [c for c in self.manual_selection if c.get("start") != epoch.start]
        if components is not None:
            chosen = manual_choice.checked_indices(components, len(epoch.scores), "component")
            made_on = manual_choice.signature(epoch.mixing)
            choices.append({"start": epoch.start, "made_on": made_on, "selected": chosen})
        self.manual_selection = choices

    @stage
    def _epochs(self) -> Epochs:
        recording = apply_montage(self.recording, self.montage)
        band = (self.high_pass or None, self.low_pass or None)
        return Epochs(
            Stream(recording, sfreq=self.sfreq, band=band),
            self.epoch,
            components=self.max_components,
            max_iterations=self.max_iterations,
            seed=self.seed,
        )

    @stage
    def _embedding(self) -> Embedding:
        sfreq = self._epochs.stream.sfreq
        window, step, lag = (max(round(s * sfreq), 1) for s in (self.window, self.step, self.lag))
        if (self.dimension - 1) * lag + self.dimension > window:
            raise SeizboardError(
                f"{self.dimension} delays of {lag / sfreq:.3g} s do not fit in a "
                f"{self.window:g} s window. Raise window, or lower dimension or lag."
            )
        floor = self.noise_floor if self.svf_order == "half" else None
        return Embedding(window, step, self.dimension, lag, floor)

    @stage
    def _measured(self) -> list[EpochMeasures]:
        epochs = self._epochs
        measure = partial(_measure, epochs, self._embedding, self.add_rhythmic)
        done: list[EpochMeasures] = []
        for count, found in enumerate(parallel.ordered_map(measure, range(len(epochs.ranges))), 1):
            done += [found] if found else []
            progress.report("Separating", count / len(epochs.ranges), done.copy if done else None)
        if not done:
            raise SeizboardError("Every channel is flat. Open a recording with activity in it.")
        return done

    @stage
    def result(self) -> ComponentResult:
        stream, choices = self._epochs.stream, self.manual_selection
        epochs = tuple(self._scored(measured, choices) for measured in self._measured)
        separations = {measured.index: measured.separation for measured in self._measured}
        notes = montage_notes(self.recording, self.montage, stream)
        notes += epoch_notes(self._epochs, separations, self.max_components)
        if stale := len(choices) - sum(epoch.manual for epoch in epochs):
            notes.append(
                f"Ignored {stale} manual selection(s) made on other components. "
                "Restore the settings they were made with, or select again."
            )
        duration = stream.n_samples / stream.sfreq
        return ComponentResult(
            epochs, tuple(stream.channels), stream.sfreq, duration, summarise(epochs), tuple(notes)
        )

    def _scored(self, measured: EpochMeasures, choices: list[dict[str, Any]]) -> Epoch:
        epochs, measures, mixing = self._epochs, measured.measures, measured.separation.mixing
        start, stop = (sample / epochs.stream.sfreq for sample in epochs.ranges[measured.index])
        chosen = _chosen_by_hand(choices, start, mixing)
        reasons = self._reasons(measured)
        return Epoch(
            start=start,
            stop=stop,
            mixing=mixing,
            measures=measures,
            scores=measured.scores,
            rhythms=measured.rhythms,
            reasons=reasons if chosen is None else dict.fromkeys(chosen, "manual"),
            manual=chosen is not None,
            _epochs=epochs,
            _index=measured.index,
            _embedding=self._embedding,
        )

    def _reasons(self, measured: EpochMeasures) -> dict[int, str]:
        """The components to select, best first, each with the rule that selects it."""
        low_scoring = paper.below_threshold(measured.scores, self.threshold)
        reasons = dict.fromkeys(low_scoring.tolist(), "score")
        if measured.rhythms is None:
            return reasons
        periodicity = measured.measures["periodicity"]
        periodic = np.flatnonzero(periodicity >= self.min_periodicity)
        reasons |= dict.fromkeys(periodic.tolist(), "periodic")
        added = robust.carriers(measured.rhythms.shares, list(reasons), self.rhythm_share)
        reasons |= dict.fromkeys(added, "rhythm")
        return {i: reasons[i] for i in sorted(reasons, key=lambda i: -periodicity[i])}


def _measure(
    epochs: Epochs, embedding: Embedding, rhythmic: bool, index: int
) -> EpochMeasures | None:
    if (separated := epochs.separate(index)) is None:
        return None
    (separation, sources), sfreq = separated, epochs.stream.sfreq
    curves = embedding.measure(sources)
    omega, variance = np.median(curves.omega, axis=1), curves.svf.var(1)
    scores = paper.sum_of_measures(omega, variance, paper.noise_cluster(omega))
    measures = {"omega": omega, "svf_variance": variance}
    if not rhythmic:
        return EpochMeasures(index, separation, measures, scores, None)
    rhythms = robust.prominent_rhythms(separation.mixing, sources, sfreq)
    measures["periodicity"] = robust.periodicity(sources, sfreq)
    measures["rhythm_share"] = rhythms.shares.max(0, initial=0)
    return EpochMeasures(index, separation, measures, scores, rhythms)


def _chosen_by_hand(
    choices: list[dict[str, Any]], start: float, mixing: np.ndarray
) -> list[int] | None:
    for choice in choices:
        if choice.get("start", start) == start and manual_choice.was_made_on(choice, mixing, _CURE):
            return manual_choice.checked_indices(
                choice.get("selected"), mixing.shape[1], "component"
            )
    return None
