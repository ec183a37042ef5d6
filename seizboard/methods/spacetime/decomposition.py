"""The costly half of the space-time analysis: its stretch, its channels and its two ICAs."""

from dataclasses import dataclass

import numpy as np
import param

from seizboard.algorithms.fastica import fastica
from seizboard.analysis.base import Analysis
from seizboard.analysis.stages import stage
from seizboard.errors import SeizboardError
from seizboard.methods.spacetime import selection as stretches
from seizboard.methods.spacetime.paper import SpaceTimeSeparation, spacetime_ica
from seizboard.methods.spacetime.result import Ensemble
from seizboard.recording.events import Interval

_MAX_ROWS = 1024
_MAX_SOURCE_VALUES = 80_000_000
_MAX_CHANNEL_VALUES = 4_000_000
# With fewer delay vectors than this for each filter, ICA finds only isolated bumps.
_VECTORS_PER_FILTER = 20


@dataclass(frozen=True)
class Chosen:
    """`data` is the input; `filtered` is what ICA is given."""

    names: list[str]
    data: np.ndarray
    filtered: np.ndarray
    notes: tuple[str, ...]


class Decomposition(Analysis):
    """Nothing here reads a grouping or a pick, so neither can rerun an ICA."""

    channels = param.List(
        None,
        item_type=str,
        allow_None=True,
        precedence=-1,
        label="Channels",
        doc="The channels to analyse; one gives single-channel ICA. None picks a pair.",
    )
    start = param.Number(
        None,
        bounds=(0, None),
        precedence=-1,
        label="Start",
        metadata={"unit": "s"},
        doc="Where the analysed stretch starts. A long recording defaults to its first seizure.",
    )
    stop = param.Number(
        None,
        bounds=(0, None),
        precedence=-1,
        label="Stop",
        metadata={"unit": "s"},
        doc="Where the analysed stretch stops; by default at most 7 minutes after it starts.",
    )
    seizure = param.Range(
        None,
        precedence=-1,
        label="Seizure",
        metadata={"unit": "s"},
        doc="When the seizure is, if you know. It guides the choice of channels and filters.",
    )
    dimension = param.Number(
        0.19,
        bounds=(0.02, 2),
        step=0.01,
        label="Embedding dimension",
        metadata={"unit": "s"},
        doc="How much EEG each filter spans; the paper's 95 delays are 0.37 s. Longer filters "
        "tell slow rhythms apart, but need more EEG to learn from.",
    )
    lag = param.Number(
        0.004,
        bounds=(0.001, 0.05),
        step=0.001,
        label="Lag",
        metadata={"unit": "s"},
        doc="The time between delays, rounded to whole samples and at least one.",
    )
    sfreq = param.Number(
        256.0,
        bounds=(64, 1024),
        step=32,
        label="Analysis rate",
        metadata={"unit": "Hz"},
        doc="Faster recordings are resampled to this rate.",
    )
    high_pass = param.Number(
        1.0,
        bounds=(0, 4),
        step=0.25,
        label="High-pass",
        metadata={"unit": "Hz"},
        doc="Slower drift is taken out first, and belongs to no group. 0 is off.",
    )
    max_filters = param.Integer(
        256,
        bounds=(2, 512),
        step=1,
        label="Most filters",
        doc="The most filters to learn. Weaker activity belongs to no group.",
    )
    max_iterations = param.Integer(
        200,
        bounds=(10, 2000),
        step=10,
        label="ICA iterations",
        doc="FastICA stops here if it has not settled.",
    )
    seed = param.Integer(0, bounds=(0, 999), step=1, label="Seed", doc="FastICA's random start.")
    ensemble_size = param.Integer(
        6,
        bounds=(1, 32),
        step=1,
        label="Ensemble channels",
        doc="How many channels go into ordinary (ensemble) ICA, which is shown for comparison: "
        "the analysed ones, then those that rise most and least.",
    )

    @stage
    def _stretch(self) -> stretches.Stretch:
        recording, onset = self.recording, None
        if recording.duration > stretches.DEFAULT_SECONDS or len(recording.spans) > 1:
            onset = recording.seizures[0].onset if recording.seizures else None
            if self.start is None and self.stop is None and self.seizure:
                onset = self.seizure[0]
        return stretches.choose_stretch(recording, self.sfreq, self.start, self.stop, onset)

    @stage
    def _marked(self) -> Interval | None:
        """The seizure as given or as marked in the recording, in the stretch's own seconds."""
        stretch = self._stretch
        if self.seizure is None:
            return stretch.marked_seizure()
        if overlap := stretch.overlap(self.seizure):
            return overlap
        raise SeizboardError(
            f"The seizure at {self.seizure[0]:g}-{self.seizure[1]:g} s has no part in the analysed "
            f"{stretch.start:g}-{stretch.start + stretch.duration:g} s. Move it, or start and stop."
        )

    @stage
    def _ranked(self) -> list[str]:
        return stretches.rank_channels(self._stretch, self._marked)

    @stage
    def _chosen(self) -> Chosen:
        stretch, notes = self._stretch, []
        names = self._named_channels()
        if not names:
            names = [channel.name for channel in self.recording.good_channels]
            if len(names) > 2:
                names = stretches.choose_pair(stretch, self._ranked)
                notes += self._why_chosen(names)
        self._check_size(len(names))
        data = stretch.read(names)
        flat = stretches.is_flat(data)
        if flat.all():
            raise SeizboardError(f"{', '.join(names)}: flat here. Choose other channels or times.")
        if flat.any():
            notes.append(f"Left out as flat: {', '.join(np.array(names)[flat])}.")
            names, data = np.array(names)[~flat].tolist(), data[~flat]
        filtered = stretch.read(names, self.high_pass) if self.high_pass else data
        return Chosen(names, data, filtered - filtered.mean(1, keepdims=True), tuple(notes))

    @stage
    def _fitted(self) -> SpaceTimeSeparation:
        dimension, lag, vectors = self._delays()
        return spacetime_ica(
            self._chosen.filtered,
            dimension,
            lag,
            components=min(self.max_filters, vectors // _VECTORS_PER_FILTER),
            seed=self.seed,
            max_iterations=self.max_iterations,
        )

    @stage
    def _ensemble(self) -> Ensemble:
        names, recording = self._chosen.names, self.recording
        if min(self.ensemble_size, len(recording.good_channels)) > len(names):
            names = stretches.ensemble_around(names, self._ranked, self.ensemble_size)
        if len(names) * self._stretch.duration * self._stretch.sfreq > 2 * _MAX_CHANNEL_VALUES:
            raise SeizboardError(
                f"Ensemble ICA of {len(names)} channels needs too much memory for this stretch. "
                "Lower ensemble_size or sfreq, or bring start and stop closer."
            )
        data = self._stretch.read(names, self.high_pass)
        data -= data.mean(1, keepdims=True)
        found = fastica(data, seed=self.seed, max_iterations=self.max_iterations)
        channels = tuple(recording.channels[i] for i in recording.indices(names))
        return Ensemble(channels, data, found.mixing, found.unmixing @ data, found.converged)

    def _why_chosen(self, names: list[str]) -> list[str]:
        if len(names) < 2:
            return [f"Chose {names[0]}: every other channel is flat here."]
        when = " in the marked seizure" if self._marked else ""
        return [
            f"Chose {names[0]}, which rises most{when} or else is largest, and {names[1]}, a less "
            "involved channel that shares its background. Set channels for others."
        ]

    def _named_channels(self) -> list[str]:
        recording = self.recording
        named = [recording.channels[i] for i in recording.indices(self.channels or [])]
        if bad := [channel.name for channel in named if channel.bad]:
            raise SeizboardError(f"{bad[0]} is marked bad. Unmark it, or choose other channels.")
        return list(dict.fromkeys(channel.name for channel in named))

    def _delays(self) -> tuple[int, int, int]:
        """The embedding dimension, the lag in samples, and the number of delay vectors."""
        stretch = self._stretch
        lag = max(round(self.lag * stretch.sfreq), 1)
        dimension = max(round(self.dimension * stretch.sfreq / lag), 2)
        return dimension, lag, stretch.end - stretch.first - (dimension - 1) * lag

    def _check_size(self, channels: int) -> None:
        dimension, lag, vectors = self._delays()
        rows = channels * dimension
        if vectors < max(dimension * lag, 2 * _VECTORS_PER_FILTER):
            raise SeizboardError(
                f"{self._stretch.duration:g} s is too short for filters of {self.dimension:g} s. "
                "Lower dimension, or analyse a longer stretch."
            )
        if rows > _MAX_ROWS:
            raise SeizboardError(
                f"{channels} channels × {dimension} delays are {rows} rows, and at most "
                f"{_MAX_ROWS} fit. Choose fewer channels, or lower dimension or sfreq."
            )
        if (
            vectors * channels > _MAX_CHANNEL_VALUES
            or vectors * min(rows, self.max_filters) > _MAX_SOURCE_VALUES
        ):
            raise SeizboardError(
                f"{self._stretch.duration:g} s of {channels} channels × {dimension} delays need "
                "too much memory. Bring start and stop closer, choose fewer channels, or lower "
                "dimension or sfreq."
            )

    def _decomposition_notes(self) -> list[str]:
        ica, notes = self._fitted, [*self._stretch.notes, *self._chosen.notes]
        if self.recording.bads:
            notes.append(f"Left out as bad: {', '.join(self.recording.bads)}.")
        rows, count = ica.separation.mixing.shape
        if count < rows and count == ica.sources.shape[1] // _VECTORS_PER_FILTER:
            notes.append(
                f"The stretch is long enough to learn only {count} of {rows} filters. "
                "Analyse a longer one, or lower dimension."
            )
        settled = {"Space-time": ica.separation.converged, "Ensemble": self._ensemble.converged}
        return notes + [
            f"{name} ICA had not settled after {self.max_iterations} iterations. "
            "Raise max_iterations or try another seed."
            for name, converged in settled.items()
            if not converged
        ]
