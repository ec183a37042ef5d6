"""Choose the independent components of neonatal EEG that may hold a seizure (Faul et al. 2005)."""

from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np
import param

from seizboard import parallel, progress
from seizboard.algorithms.fastica import fastica
from seizboard.algorithms.whitening import Separation
from seizboard.analysis import manual_choice
from seizboard.analysis.base import Analysis
from seizboard.analysis.parameters import number, retired
from seizboard.analysis.stages import stage
from seizboard.errors import SeizboardError
from seizboard.methods.components import paper, robust
from seizboard.methods.components.epochs import SHORTEST_EPOCH, Embedding, Epochs, is_referential
from seizboard.methods.components.measures import EpochMeasures, measure_epoch
from seizboard.methods.components.notes import NO_DETECTOR, epoch_notes, montage_notes, summarise
from seizboard.methods.components.result import ComponentResult, Epoch
from seizboard.recording.montages import MONTAGES, apply_montage
from seizboard.recording.stream import Stream, design_filter

_CURE = "Make it again with select(), or empty manual_selection."
# Release 0.1.0 separated by FastICA behind this high-pass, and saved neither with a selection.
_FORMER_HIGH_PASS_HZ = 0.5
# On shorter EEG, the compiled eigenvalue solver saves too little to be worth waiting for.
_COMPILED_FROM_SECONDS = 600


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

    PAPER = {
        "separation": "fastica",
        "add_rhythmic": False,
        "high_pass": 0.0,
        "low_pass": 0.0,
        "step": 0.5,
        "threshold": 1.0,
    }
    MAIN = ("threshold", "window", "dimension", "separation", "montage")

    threshold = number(
        1.25,
        (0, 4),
        0.05,
        "Score threshold",
        "",
        "Components that score below this are selected: the lower the score, the more like a "
        "seizure. Raise it to keep more.",
    )
    separation: param.Selector = param.Selector(
        objects={"SOBI": "sobi", "FastICA": "fastica"},
        label="Separation",
        doc="How the channels are unmixed. SOBI tells sources apart by their rhythms, and FastICA "
        "by how spiky they are.",
    )
    add_rhythmic = param.Boolean(
        True,
        label="Score by rhythm",
        doc="Rank by periodicity and share of the EEG's rhythms. Off is the paper's score.",
    )
    max_complexity = number(
        0.85,
        (0.5, 1),
        0.01,
        "Most complexity",
        "",
        "A component is noise if its complexity (Ω) is over this, on a scale from a flat line "
        "at 0 to white noise at 1.",
    )
    max_burst = number(
        robust.SEIZURE_SECONDS / 2,
        (1, robust.SEIZURE_SECONDS),
        0.5,
        "Longest burst",
        "s",
        "A component that is active for less time than this is a burst, and counts for less.",
    )
    min_periodicity = retired(
        param.Number(0.55, bounds=(0.2, 1)), "Raise threshold to keep more components."
    )
    rhythm_share = retired(
        param.Number(0.75, bounds=(0, 0.95)), "Raise threshold to keep more components."
    )
    montage: param.Selector = param.Selector(
        objects=list(MONTAGES),
        label="Montage",
        doc="The channels to separate. `neonatal` gives the paper's 12 bipolar derivations.",
    )
    window = number(
        2.0,
        (0.5, SHORTEST_EPOCH),
        0.25,
        "Window length",
        "s",
        "Complexity (Ω) and steadiness of size (SVF) are measured in windows this long.",
    )
    step = number(1.0, (0.1, 4), 0.1, "Window step", "s", "The time from one window to the next.")
    dimension = param.Integer(
        20,
        bounds=(2, 60),
        step=1,
        label="Embedding dimension",
        doc="Complexity is measured by comparing a component with delayed copies of itself. This "
        "is how many, and the most that Ω can be.",
    )
    lag = number(
        0.005,
        (0.005, 0.1),
        0.005,
        "Lag",
        "s",
        "The delay between copies, at least one sample. Choose it on the SVF-lag plot.",
    )
    svf_order: param.Selector = param.Selector(
        objects=["first", "half"],
        label="SVF order k",
        doc="SVF counts the first singular value as signal, or half of those above the floor.",
    )
    noise_floor = number(
        0.05,
        (0, 0.5),
        0.01,
        "Noise floor",
        "",
        "Singular values under this share of the largest count as noise.",
    )
    epoch = number(
        60.0,
        (10, 600),
        10,
        "Epoch",
        "s",
        "The recording is cut into equal stretches about this long, each with its own ICA.",
    )
    sfreq = number(
        200.0, (64, 512), 8, "Analysis rate", "Hz", "Faster recordings are resampled to this rate."
    )
    high_pass = number(
        robust.SLOWEST_HZ,
        (0, 2),
        0.1,
        "High-pass",
        "Hz",
        "Removes drift. Waves of half this frequency are halved. 0 is off.",
    )
    low_pass = number(
        30.0,
        (0, 100),
        5,
        "Low-pass",
        "Hz",
        "Removes mains and muscle, which would pass for complexity. 0 is off.",
    )
    max_components = param.Integer(
        32,
        bounds=(1, 128),
        step=1,
        label="Most components",
        doc="With more channels than this, the weakest activity is left out before unmixing.",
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
        return self._separated(self.separation, self.high_pass)

    @stage
    def _former_epochs(self) -> list[Epochs]:
        """What release 0.1.0 may have shown with these settings, where it differs."""
        if self.separation == "fastica":
            return []
        is_default = self.high_pass == ComponentSelection.high_pass
        high_passes = [_FORMER_HIGH_PASS_HZ] * is_default + [self.high_pass]
        return [self._separated("fastica", high_pass) for high_pass in high_passes]

    def _separated(self, separation: str, high_pass: float) -> Epochs:
        recording = apply_montage(self.recording, self.montage)
        band = (high_pass or None, self.low_pass or None)
        stream = Stream(recording, sfreq=self.sfreq, band=band)
        if separation == "sobi":
            fit = partial(robust.separate, sfreq=stream.sfreq, referential=is_referential(stream))
        else:
            fit = partial(fastica, max_iterations=self.max_iterations, seed=self.seed)
        return Epochs(stream, self.epoch, partial(fit, components=self.max_components))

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
        is_long = self.recording.duration >= _COMPILED_FROM_SECONDS
        return Embedding(window, step, self.dimension, lag, floor, compiled=is_long)

    @stage
    def _measured(self) -> list[EpochMeasures]:
        epochs = self._epochs
        measure = partial(measure_epoch, epochs, self._embedding, self._noise_omega)
        done: list[EpochMeasures] = []
        for count, found in enumerate(parallel.ordered_map(measure, range(len(epochs.ranges))), 1):
            done += [found] if found else []
            progress.report("Separating", count / len(epochs.ranges), done.copy if done else None)
        if not done:
            raise SeizboardError("Every channel is flat. Open a recording with activity in it.")
        return done

    @stage
    def _noise_omega(self) -> float | None:
        """The median Ω that noise must exceed; None under the paper's rule."""
        if not self.add_rhythmic:
            return None
        band = (self.high_pass or None, self.low_pass or None)
        taps = design_filter(self._epochs.stream.sfreq, band)
        white = robust.omega_of_noise(taps, self.dimension, self._embedding.lag)
        return 1 + self.max_complexity * (white - 1)

    @stage
    def result(self) -> ComponentResult:
        stream, choices = self._epochs.stream, self.manual_selection
        epochs = tuple(self._epoch(measured, choices) for measured in self._measured)
        separations = {measured.index: measured.separation for measured in self._measured}
        notes = [NO_DETECTOR, *montage_notes(self.recording, self.montage, stream)]
        by_fastica = self.separation == "fastica"
        notes += epoch_notes(self._epochs, separations, self.max_components, by_fastica)
        doubts = []
        if former := sum(epoch._epochs is not self._epochs for epoch in epochs):
            doubts.append(
                f"{former} epoch(s) keep the FastICA components, and the high-pass, that a manual "
                "selection was made on. Go back to the automatic choice to separate them by SOBI."
            )
        if stale := len(choices) - sum(epoch.manual for epoch in epochs):
            doubts.append(
                f"Ignored {stale} manual selection(s) made on other components. "
                "Restore the settings they were made with, or select again."
            )
        duration = stream.n_samples / stream.sfreq
        channels, summary = tuple(stream.channels), summarise(epochs)
        return ComponentResult(epochs, channels, stream.sfreq, duration, summary, (*doubts, *notes))

    def _epoch(self, measured: EpochMeasures, choices: list[dict[str, Any]]) -> Epoch:
        epochs = self._epochs
        start, stop = (sample / epochs.stream.sfreq for sample in epochs.ranges[measured.index])
        own = [choice for choice in choices if choice.get("start", start) == start]
        chosen = _chosen_by_hand(own, measured.separation)
        if own and chosen is None:
            measured, chosen = self._as_formerly(measured.index, own) or (measured, None)
        scores = self._scores(measured)
        automatic = paper.below_threshold(scores, self.threshold).tolist()
        return Epoch(
            start=start,
            stop=stop,
            mixing=measured.separation.mixing,
            measures=measured.measures,
            scores=scores,
            reasons=dict.fromkeys(automatic, "score")
            if chosen is None
            else dict.fromkeys(chosen, "manual"),
            manual=chosen is not None,
            _epochs=measured.epochs,
            _index=measured.index,
            _embedding=self._embedding,
        )

    def _as_formerly(
        self, index: int, choices: list[dict[str, Any]]
    ) -> tuple[EpochMeasures, list[int]] | None:
        """The FastICA components that one of `choices` was made on, and that choice."""
        for epochs in self._former_epochs:
            measured = measure_epoch(epochs, self._embedding, self._noise_omega, index)
            if measured and (chosen := _chosen_by_hand(choices, measured.separation)) is not None:
                return measured, chosen
        return None

    def _scores(self, measured: EpochMeasures) -> np.ndarray:
        measures, noise = measured.measures, measured.noise
        if not self.add_rhythmic:
            return paper.sum_of_measures(measures["omega"], measures["svf_variance"], noise)
        active = measures["active_time"]
        strength = robust.strength(
            measures["rhythm_share"], measures["periodicity"], active / self.max_burst
        )
        return robust.scores(strength, active, noise)


def _chosen_by_hand(choices: list[dict[str, Any]], separation: Separation) -> list[int] | None:
    for choice in choices:
        if manual_choice.was_made_on(choice, separation.mixing, _CURE):
            count = separation.mixing.shape[1]
            return manual_choice.checked_indices(choice.get("selected"), count, "component")
    return None
