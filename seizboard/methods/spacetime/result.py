"""What space-time ICA gives: groups of filters, their waveforms, and three views by LZ curves."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from seizboard.analysis.result import Brief, SourceResult, Sources
from seizboard.recording.channels import Channel

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class Rhythm(Brief):
    """The ictal group's strongest `frequencies` in hertz, at `times` in seconds.

    interval: seconds of the rise, found or marked.
    strength: its contrast: the power in its quiet moments over that in the loud moments outside
        it, which `min_contrast` is compared with. NaN with no background.
    """

    times: np.ndarray
    frequencies: np.ndarray
    strength: float
    interval: tuple[float, float]


@dataclass(frozen=True, eq=False, repr=False)
class Ensemble(Brief):
    """Ordinary ICA across a few channels, the analysed ones first.

    data: (channels, samples) in volts. mixing: (channels, sources) in volts.
    sources: (sources, samples), of unit variance.
    """

    channels: tuple[Channel, ...]
    data: np.ndarray
    mixing: np.ndarray
    sources: np.ndarray
    converged: bool


@dataclass(frozen=True, eq=False)
class SpaceTimeResult(SourceResult):
    """`components.sum(0) + residual` is `data`. Sample i is at `start + i / sfreq` seconds.

    components: (groups, channels, samples) in volts.
    ictal: the number of the group that holds the seizure, or would be likeliest to.
    seizure: seconds of the seizure, given or found. None if none was: `ictal` is then no finding.
    data: (channels, samples), the input at `sfreq`.
    residual: what no group holds: drift, discarded directions, and what the gate took out.
    filters: (filters, channels, taps) in volts, strongest first, with taps at `filter_times`.
    responses: (filters, channels, freqs), their magnitudes at `freqs` hertz.
    groups: the group of each filter.
    rises: each filter's power in the seizure over its power outside; NaN if not measured.
    rhythm: the rise that was followed, be it a seizure or not; None if nothing rose.
    lz_raw: (ensemble channels, windows), at the window centres `lz_times`.
    lz_ensemble: (ensemble sources, windows). lz_groups: (groups, channels, windows).
    lz_changes: how far each group's complexity departs from its usual level, up or down.
    """

    summary: str
    notes: tuple[str, ...]
    ictal: int
    seizure: tuple[float, float] | None
    sfreq: float
    start: float
    channels: tuple[Channel, ...] = field(repr=False)
    components: np.ndarray = field(repr=False)
    data: np.ndarray = field(repr=False)
    residual: np.ndarray = field(repr=False)
    filters: np.ndarray = field(repr=False)
    filter_times: np.ndarray = field(repr=False)
    freqs: np.ndarray = field(repr=False)
    responses: np.ndarray = field(repr=False)
    groups: np.ndarray = field(repr=False)
    rises: np.ndarray = field(repr=False)
    rhythm: Rhythm | None = field(repr=False)
    ensemble: Ensemble = field(repr=False)
    lz_times: np.ndarray = field(repr=False)
    lz_raw: np.ndarray = field(repr=False)
    lz_ensemble: np.ndarray = field(repr=False)
    lz_groups: np.ndarray = field(repr=False)
    lz_changes: np.ndarray = field(repr=False)

    @property
    def stop(self) -> float:
        return self.start + self.data.shape[1] / self.sfreq

    @property
    def times(self) -> np.ndarray:
        """Of the samples, in seconds."""
        return self.start + np.arange(self.data.shape[1]) / self.sfreq

    def plot_lz(self) -> Any:
        """The paper's three views by Lempel-Ziv complexity; the groups are on the first channel."""
        from seizboard.methods.spacetime import plots

        names = [channel.name for channel in self.ensemble.channels]
        views = {
            "Raw channels": dict(zip(names, self.lz_raw, strict=True)),
            "Ensemble ICA": {f"IC{i}": curve for i, curve in enumerate(self.lz_ensemble)},
            f"Space-time groups, on {names[0]}": self._by_group(self.lz_groups[:, 0]),
        }
        return plots.lz_views(self.lz_times, views, self._name(self.ictal), self._seizures())

    def plot_groups(self) -> Any:
        """The first channel, and what each group makes of it."""
        from seizboard.methods.spacetime import plots

        channel, groups = self.channels[0].name, self._by_group(self.components[:, 0])
        ictal = self._name(self.ictal)
        return plots.waveforms(self.times, channel, self.data[0], groups, ictal, self._seizures())

    def plot_responses(self) -> Any:
        """The magnitude response of each group, over all of its filters and channels."""
        from seizboard.methods.spacetime import plots

        power = (self.responses**2).sum(1)
        rows = np.sqrt([power[self.groups == g].sum(0) for g in range(len(self.components))])
        return plots.responses(self.freqs, self._by_group(rows), self._name(self.ictal))

    def _name(self, group: int) -> str:
        return f"G{group}" + " ictal" * (group == self.ictal and self.seizure is not None)

    def _by_group(self, rows: np.ndarray) -> dict[str, np.ndarray]:
        return {self._name(group): row for group, row in enumerate(rows)}

    def _seizures(self) -> list[tuple[float, float]]:
        return [self.seizure] if self.seizure else []

    def _sources(self) -> Sources:
        """Every group on every channel, with the seizure's first."""
        order = sorted(range(len(self.components)), key=lambda group: group != self.ictal)
        labels = ["Ictal" if group == self.ictal else f"Group{group}" for group in order]
        names = [f"{label}_{channel.name}" for label in labels for channel in self.channels]
        return Sources(np.concatenate(self.components[order]), self.sfreq, names, self.start)

    def to_dataframe(self) -> "pd.DataFrame":
        """One row for each group."""
        import pandas as pd

        members = [self.groups == group for group in range(len(self.components))]
        power = (self.responses**2).sum(1)
        return pd.DataFrame(
            {
                "group": range(len(members)),
                "ictal": np.arange(len(members)) == self.ictal,
                "filters": [group.sum() for group in members],
                "peak_hz": [self.freqs[power[group].sum(0).argmax()] for group in members],
                "variance_share": self.components.var(2).sum(1) / self.data.var(1).sum(),
                "lz_median": np.median(self.lz_groups, axis=(1, 2)),
                "lz_change": self.lz_changes,
                "rise": [np.median(self.rises[group]) for group in members],
            }
        )
