"""What component selection gives: each epoch's components, scores and rebuilt EEG."""

from bisect import bisect_right
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from seizboard.algorithms.singular_spectrum import Complexity, omega_svf
from seizboard.analysis.read_only import cached_array
from seizboard.analysis.result import Brief, SourceResult, Sources
from seizboard.errors import SeizboardError
from seizboard.methods.components import robust
from seizboard.methods.components.epochs import Embedding, Epochs
from seizboard.recording.channels import Channel

if TYPE_CHECKING:
    import pandas as pd

_MAX_VALUES = 32_000_000
_LONGEST_LAG = 0.1


@dataclass(frozen=True, eq=False)
class Epoch(Brief):
    """One stretch with an ICA of its own. Components are numbered strongest first.

    start, stop: seconds.
    mixing: (channels, components), in volts.
    measures: a value for each component, under its column name in `to_dataframe`.
    scores: lower is more like a seizure; NaN for noise.
    reasons: the selected components, best first, each with why: "score" or "manual".
    manual: whether the selection is the user's.

    The waveforms and curves are read from the recording each time they are asked for.
    """

    start: float
    stop: float
    mixing: np.ndarray = field(repr=False)
    measures: dict[str, np.ndarray] = field(repr=False)
    scores: np.ndarray = field(repr=False)
    reasons: dict[int, str]
    manual: bool
    _epochs: Epochs = field(repr=False)
    _index: int = field(repr=False)
    _embedding: Embedding = field(repr=False)

    @property
    def sfreq(self) -> float:
        return self._epochs.stream.sfreq

    @property
    def selected(self) -> np.ndarray:
        return np.array(list(self.reasons), int)

    @property
    def status(self) -> list[str]:
        """For each component: "selected", "rejected" or "noise"."""
        return [
            "selected" if i in self.reasons else "noise" if np.isnan(score) else "rejected"
            for i, score in enumerate(self.scores)
        ]

    @property
    def data(self) -> np.ndarray:
        """The analysed EEG, (channels, samples) in volts."""
        return self._epochs.data(self._index)

    @property
    def sources(self) -> np.ndarray:
        """(components, samples), each of unit variance."""
        return self._epochs.sources(self._index)

    @property
    def rebuilt(self) -> np.ndarray:
        """The EEG that the selected components make, (channels, samples) in volts."""
        return self.mixing[:, self.selected] @ self.sources[self.selected]

    @property
    def times(self) -> np.ndarray:
        """Of the samples, in seconds."""
        return np.arange(*self._epochs.ranges[self._index]) / self.sfreq

    @property
    def curve_times(self) -> np.ndarray:
        """The centres of the windows of `curves`, in seconds."""
        window, step = self._embedding.window, self._embedding.step
        first, end = self._epochs.ranges[self._index]
        return (np.arange(first, end - window + 1, step) + window / 2) / self.sfreq

    @property
    def curves(self) -> Complexity:
        """`.omega` and `.svf`, each (components, windows)."""
        return self._embedding.measure(self.sources)

    @property
    def rhythms(self) -> robust.Rhythms | None:
        """Each selected component's spectral peak; None under the paper's rule."""
        if "rhythm_share" not in self.measures:
            return None
        return robust.rhythms(self.mixing, self.sources, self.sfreq, self.selected)

    def svf_against_lag(self, dimension: int | None = None) -> tuple[np.ndarray, np.ndarray]:
        """Lags in seconds, and the SVF of the whole epoch at each as (components, lags)."""
        sources, floor = self.sources, self._embedding.noise_floor
        samples, dimension = sources.shape[1], dimension or self._embedding.dimension
        longest = max(round(_LONGEST_LAG * self.sfreq), self._embedding.lag)
        lags = range(1, max(min(longest, samples // (2 * dimension)), 1) + 1)
        svf = [
            [omega_svf(x, samples, 1, dimension, lag=lag, noise_floor=floor).svf[0] for lag in lags]
            for x in sources
        ]
        return np.array(lags) / self.sfreq, np.array(svf)

    def to_dataframe(self) -> "pd.DataFrame":
        """The score table. `rank` counts the selected components from 1."""
        return _table([self])

    def _columns(self) -> dict[str, np.ndarray]:
        count = len(self.scores)
        rank = np.full(count, np.nan)
        rank[self.selected] = np.arange(1, len(self.selected) + 1)
        return {
            "start": np.full(count, self.start),
            "stop": np.full(count, self.stop),
            "component": np.arange(count),
            "status": np.array(self.status),
            "reason": np.array([self.reasons.get(i, "") for i in range(count)]),
            "rank": rank,
            "score": self.scores,
            **self.measures,
        }


@dataclass(frozen=True, eq=False)
class ComponentResult(SourceResult):
    """The EEG's components, their scores, and which of them may hold a seizure.

    `mixing[:, selected] @ sources[selected]` is the rebuilt EEG of the whole recording.

    With several epochs, `sources`, `mixing`, `scores` and `selected` list every epoch's
    components one after another, as do the rows of `to_dataframe`. A source is zero outside its
    own epoch, and NaN where nothing was analysed. `sources` is refused where it would not fit in
    memory: use `epochs` or `rebuilt` then.

    epochs: in time order, without the flat ones.
    channels: the rows of `mixing`.
    sfreq: of the sources, in hertz.
    duration: of the recording, in seconds.
    summary, notes: the answer in one line, and what to know about it.
    """

    epochs: tuple[Epoch, ...] = field(repr=False)
    channels: tuple[Channel, ...] = field(repr=False)
    sfreq: float
    duration: float
    summary: str
    notes: tuple[str, ...]

    @cached_array
    def mixing(self) -> np.ndarray:
        return np.hstack([epoch.mixing for epoch in self.epochs])

    @cached_array
    def scores(self) -> np.ndarray:
        return np.concatenate([epoch.scores for epoch in self.epochs])

    @cached_array
    def selected(self) -> np.ndarray:
        offsets = np.cumsum([0, *(len(epoch.scores) for epoch in self.epochs[:-1])])
        return np.concatenate([e.selected + at for e, at in zip(self.epochs, offsets, strict=True)])

    @cached_array
    def sources(self) -> np.ndarray:
        shape = len(self.scores), round(self.duration * self.sfreq)
        if shape[0] * shape[1] > _MAX_VALUES:
            raise SeizboardError(
                "The sources of the whole recording would not fit in memory. "
                "Take them one epoch at a time, from epochs or epoch_at(time)."
            )
        sources, row = np.full(shape, np.nan), 0
        for epoch in self.epochs:
            first, end = round(epoch.start * self.sfreq), round(epoch.stop * self.sfreq)
            sources[:, first:end] = 0
            sources[row : row + len(epoch.scores), first:end] = epoch.sources
            row += len(epoch.scores)
        return sources

    def epoch_at(self, time: float) -> Epoch:
        """The epoch that holds `time`, or the nearest one if none does."""
        after = bisect_right(self.epochs, time, key=lambda epoch: epoch.start)
        near = self.epochs[max(after - 1, 0) : after + 1]
        return min(near, key=lambda epoch: max(epoch.start - time, time - epoch.stop))

    def rebuilt(self, start: float = 0, stop: float | None = None) -> np.ndarray:
        """The selected components' EEG, (channels, samples) in volts; NaN where not analysed."""
        stop = self.duration if stop is None else min(stop, self.duration)
        if not 0 <= start <= stop:
            raise SeizboardError(f"Give a start and a stop in order, within 0-{self.duration:g} s.")
        first, end = round(start * self.sfreq), round(stop * self.sfreq)
        if len(self.channels) * (end - first) > _MAX_VALUES:
            raise SeizboardError("That much EEG would not fit in memory. Ask for a shorter range.")
        data = np.full((len(self.channels), end - first), np.nan)
        for epoch in self.epochs:
            at = round(epoch.start * self.sfreq)
            low, high = max(first, at), min(end, round(epoch.stop * self.sfreq))
            if low < high:
                data[:, low - first : high - first] = epoch.rebuilt[:, low - at : high - at]
        return data

    def to_dataframe(self) -> "pd.DataFrame":
        """One row for each component of each epoch."""
        return _table(list(self.epochs))

    def plot_scores(self, time: float = 0.0) -> Any:
        """The two measures that rank the components of the epoch at `time`.

        These are rhythm share and periodicity or, by the paper's rule, Ω and the variance of SVF.
        """
        from seizboard.methods.components import plots

        epoch = self.epoch_at(time)
        title = f"Components of {epoch.start:g}-{epoch.stop:g} s"
        return plots.scores(epoch.measures, epoch.status, title)

    def plot_maps(self, time: float = 0.0) -> Any:
        """The components' scalp maps, in the epoch at `time`."""
        from seizboard.methods.components import plots

        epoch = self.epoch_at(time)
        return plots.maps(self.channels, epoch.mixing, list(epoch.reasons), epoch.status)

    def _sources(self) -> Sources:
        """Each epoch has components of its own, so only their sum runs through the recording."""
        data = np.full((len(self.channels), round(self.duration * self.sfreq)), np.nan, "f4")
        for epoch in self.epochs:
            rebuilt, first = epoch.rebuilt, round(epoch.start * self.sfreq)
            data[:, first : first + rebuilt.shape[1]] = rebuilt
        return Sources(data, self.sfreq, [channel.name for channel in self.channels])


def _table(epochs: list[Epoch]) -> "pd.DataFrame":
    import pandas as pd

    parts = [epoch._columns() for epoch in epochs]
    table = pd.DataFrame({name: np.concatenate([p[name] for p in parts]) for name in parts[0]})
    return table.astype({"rank": "Int64"})
