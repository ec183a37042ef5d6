"""Learn a tracking target from marked seizures (Hesse & James 2005)."""

from collections.abc import Iterator
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np
import param

from seizboard import progress
from seizboard.algorithms.sobi import sobi_of_blocks
from seizboard.algorithms.whitening import Separation, whiten
from seizboard.analysis.base import Analysis
from seizboard.analysis.parameters import number
from seizboard.analysis.stages import stage
from seizboard.errors import SeizboardError
from seizboard.io.read import read
from seizboard.methods.tracking import excerpts, rhythms
from seizboard.methods.tracking import parameters as params
from seizboard.methods.tracking.analysis import Tracking
from seizboard.methods.tracking.excerpts import Examples
from seizboard.methods.tracking.learning_result import LearningResult
from seizboard.methods.tracking.paper import FLAT, MAX_SOURCES, unit
from seizboard.methods.tracking.phases import MIN_SCORE_DB, Fit, fit_maps, strongest
from seizboard.methods.tracking.target import Phase, Target, from_map, standard_map
from seizboard.recording.recording import Recording
from seizboard.recording.stream import Stream

# Thresholds are fitted on this many seconds either side of each seizure.
FIT_CONTEXT = 600.0
_SHOWN_CONTEXT = 20.0


class TargetLearning(Analysis):
    """Separates the marked seizures into sources, and finds their phases.

    Gives a `LearningResult`.
    """

    PAPER = {"context": 180.0, "filtered": False, "refine": False, "phases": 1}
    MAIN = ("band", "phases", "min_variance", "refine", "fit_thresholds")

    seizures = param.List(
        [],
        precedence=-1,
        doc="The [start, stop] of each seizure to learn from. By default, those that are marked.",
    )
    others = param.List(
        [],
        precedence=-1,
        doc="Seizures in this patient's other recordings, as (recording, [start, stop]) pairs.",
    )
    source = param.Integer(
        None,
        bounds=(0, None),
        allow_None=True,
        precedence=-1,
        doc="Which source is the seizure's, as 2 for S2. By default, each phase takes "
        "the most rhythmic.",
    )
    band = params.band((1.0, 16.0), "Where to look for the seizure's rhythm.")
    filtered = param.Boolean(
        True,
        label="Even out the blocks",
        doc="Filter to the band and give every block equal weight, so that drifts, muscle and "
        "movement do not take up the sources.",
    )
    refine = param.Boolean(
        True,
        label="Refine the map",
        doc="Improve the scalp map by averaging it over the parts of the seizure that it matches.",
    )
    phases = param.Integer(
        4,
        bounds=(1, 12),
        label="Phases",
        doc="A phase is a clear stretch of the seizure, with its own map and rhythm. The target "
        "holds this many. Unless this is 1, more are added where it would miss most of its "
        "seizure.",
    )
    fit_thresholds = param.Boolean(
        False,
        label="Fit thresholds",
        doc="Find the two thresholds that best tell these seizures from the EEG around them, and "
        "carry them in the target.",
    )
    context = number(
        0.0,
        (0, 600),
        10,
        "Context",
        "s",
        "How much EEG on each side of a seizure is unmixed together with it.",
    )
    block = number(
        10.0,
        (2, 60),
        1,
        "Block",
        "s",
        "The seizure is cut into blocks this long, and the clearest become its phases.",
    )
    sfreq = params.sfreq(200.0)
    lags = params.lags()
    min_variance = params.min_variance()

    @stage
    def _examples(self) -> Examples:
        return excerpts.gather(self.recording, self.seizures, self.others)

    @stage
    def _streams(self) -> list[Stream]:
        examples = self._examples.examples
        sfreq = min(self.sfreq, *(example.recording.sfreq for example in examples))
        band = self.band if self.filtered else (None, None)
        return [Stream(e.recording, e.names, sfreq=sfreq, band=band) for e in examples]

    def _blocks(self, label: str) -> Iterator[np.ndarray]:
        examples = self._examples.examples
        total = sum(stop - start for e in examples for start, stop in e.around(self.context))
        done = 0.0
        for example, stream in zip(examples, self._streams, strict=True):
            for block in example.blocks(stream, self.context, self.block):
                done += block.shape[1] / stream.sfreq
                progress.report(label, min(done / total, 1))
                if block.var() > FLAT:
                    yield block

    @stage
    def _separation(self) -> Separation:
        lags = params.lag_count(self.lags, self.block, self._streams[0].sfreq, "block")
        covariances = [b @ b.T / b.shape[1] for b in self._blocks("Reading the seizures")]
        if not covariances:
            raise SeizboardError("The EEG is flat in the marked seizure. Check the mark's times.")
        powers = np.trace(covariances, axis1=1, axis2=2)
        weights = np.median(powers) / powers if self.filtered else np.ones(len(powers))
        covariance = np.tensordot(weights, covariances, 1) / len(weights)
        blocks = zip(self._blocks("Separating sources"), np.sqrt(weights), strict=True)
        white = whiten(covariance, self.min_variance, MAX_SOURCES)
        return sobi_of_blocks((block * gain for block, gain in blocks), white, lags)

    @stage
    def _fits(self) -> list[list[Fit]]:
        """For each block of each seizure, what each source leads to."""
        seizures, sources, fits = self._examples.seizures, self._separation.mixing, []
        for index, (example, seizure) in enumerate(seizures):
            freqs = rhythms.frequencies(params.WINDOW, self.band[1], example.recording.sfreq)
            params.check_band(self.band, freqs)
            for block in example.spectra(index, seizure, self.band[1], self.block):
                fits.append(fit_maps(sources, block, self.band, self.refine))
                progress.report("Finding the phases", index / len(seizures))
        return fits

    @property
    def _automatic(self) -> int:
        """Several sources may be refined to one map. The nearest to it stands for them."""
        best = max((fit for block in self._fits for fit in block), key=lambda fit: fit.merit)
        return int(np.abs(best.topography @ unit(self._separation.mixing)).argmax())

    @property
    def _picked(self) -> int:
        count = len(self._fits[0])
        if self.source is not None and self.source >= count:
            raise SeizboardError(
                f"There is no source {self.source}: they run from 0 to {count - 1}. "
                "Pick another, or none for the automatic choice."
            )
        return self._automatic if self.source is None else self.source

    def _holding(self, fits: list[Fit]) -> Target:
        """The target with these phases, of which the first is the clearest."""
        phases = tuple(map(_phase, sorted(fits, key=lambda fit: (fit.seizure, fit.span))))
        return from_map(
            self._examples.montage.channels,
            fits[0].topography,
            band=fits[0].band,
            amplitude=fits[0].amplitude,
            phases=phases,
            duration=max(stop - start for _, (start, stop) in self._examples.seizures),
        )

    def _found(self, fits: list[Fit], index: int) -> np.ndarray:
        """For each second of one marked seizure, whether these phases find it."""
        example, (start, stop) = self._examples.seizures[index]
        around = excerpts.restricted(
            example.recording, [(start, stop)], excerpts.BACKGROUND_SECONDS
        )
        with progress.listening(None):
            events = Tracking(around, target=self._holding(fits)).result.events
        seconds = np.arange(start, min(stop, start + excerpts.MAX_SECONDS))
        return np.any(
            [seconds < 0, *(rhythms.within(seconds, (e.onset, e.end)) for e in events)], 0
        )

    def _completed(self, chosen: list[Fit], fits: list[Fit], index: int) -> tuple[list[Fit], float]:
        """Add clear phases until most of that seizure is found. Also gives the share that is."""
        found = self._found(chosen, index)
        spare = [fit for fit in fits if fit.seizure == index and fit.score >= MIN_SCORE_DB]
        for fit in sorted(spare, key=lambda fit: -fit.merit):
            if found.mean() > 0.5:
                break
            progress.report("Checking the target", index / len(self._examples.seizures))
            if not found[int(fit.span[0]) : int(fit.span[1]) + 1].all():
                wider = self._found([*chosen, fit], index)
                if wider.sum() > found.sum():
                    chosen, found = [*chosen, fit], wider
        return chosen, float(found.mean())

    @stage
    def _learned(self) -> Target:
        fits = [
            max(block, key=lambda fit: fit.score) if self.source is None else block[self._picked]
            for block in self._fits
        ]
        chosen, notes = strongest(fits, self.phases), []
        if max(fit.score for fit in chosen) < MIN_SCORE_DB:
            notes.append(
                "The marked EEG has no clear rhythm in this source, so the target may miss "
                "seizures or call other things. Check the mark, or pick another source."
            )
        if self.phases > 1:
            for index, (_, (start, stop)) in enumerate(self._examples.seizures):
                chosen, share = self._completed(chosen, fits, index)
                if share <= 0.5:
                    found = f"only {share:.0%}" if share else "none"
                    notes.append(
                        f"The target finds {found} of the {stop - start:.0f} s that it "
                        "was learned from. Check that the mark holds the seizure and little else, "
                        "or learn from a longer or clearer one."
                    )
        return replace(self._holding(chosen), notes=tuple(notes))

    @stage
    def _target(self) -> Target:
        target, examples = self._learned, self._examples
        if not self.fit_thresholds:
            return target
        first = next(example for example in examples.examples if example.seizures)
        around = excerpts.restricted(first.recording, first.seizures, FIT_CONTEXT)
        marks = [*first.seizures, *((mark.onset, mark.end) for mark in around.seizures)]
        return Tracking(around, target=target, preset=self.preset)._with_thresholds(marks)

    def _notes(self) -> tuple[str, ...]:
        notes, separation = (*self._target.notes, *self._examples.notes), self._separation
        if not separation.converged:
            notes += (
                f"SOBI had not settled after {separation.iterations} sweeps. "
                "Raise the smallest source.",
            )
        return notes

    @stage
    def result(self) -> LearningResult:
        own = self._examples.examples[0]
        start, stop = own.seizures[0] if own.seizures else (0.0, 2 * _SHOWN_CONTEXT)
        stop = min(stop, start + excerpts.MAX_SECONDS) + _SHOWN_CONTEXT
        return LearningResult(
            self._examples.montage.channels,
            unit(self._separation.mixing),
            np.max([[fit.merit for fit in block] for block in self._fits], axis=0),
            self._automatic,
            self._picked,
            self._target,
            own.seizures,
            (max(start - _SHOWN_CONTEXT, 0.0), min(stop, self.recording.duration)),
            self._notes(),
            self._streams[0],
            self._separation.unmixing @ own.transfer,
        )


def _phase(fit: Fit) -> Phase:
    profile = () if fit.profile is None else tuple(fit.profile.round(1))
    return Phase(standard_map(fit.topography), fit.band, fit.amplitude, profile, fit.span)


def learn_target(recording: Any, seizure: Any = None, **parameters: Any) -> Target:
    """Learn what one or more seizures look like, as a `Target` for `Tracking`.

    recording: one recording, or a list of one patient's.
    seizure: (start, stop) in seconds or a list of them; by default the seizures that are marked.
        For a list of recordings, a list with one such entry for each.
    parameters: `preset`, `band`, `phases`, and the others that `seizboard learn --help` lists.
    """
    several = isinstance(recording, list | tuple)
    sources = list(recording) if several else [recording]
    entries = seizure if several and seizure is not None else [seizure] * len(sources)
    if not sources or not isinstance(entries, list | tuple) or len(entries) != len(sources):
        raise SeizboardError("Give at least one recording, and one entry of `seizure` for each.")
    recordings = [r if isinstance(r, Recording) else read(r) for r in sources]
    own, *rest = map(_seizures, recordings, entries)
    others = [(r, one) for r, marks in zip(recordings[1:], rest, strict=True) for one in marks]
    given = {"seizures": own, "others": others}
    return TargetLearning(recordings[0], **given | parameters).result.target


def _seizures(recording: Recording, entry: Any) -> list[Any]:
    entry = entry.tolist() if isinstance(entry, np.ndarray) else entry
    marks = recording.seizures if entry is None else entry
    if not isinstance(marks, list | tuple) or any(isinstance(item, Real) for item in marks):
        return [marks]
    if not marks:
        raise SeizboardError(
            f"No seizure is marked in {recording.name}. Give its start and stop in seconds."
        )
    return list(marks)
