"""What `SpikeExtraction` finds."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from seizboard.analysis.read_only import cached_array
from seizboard.analysis.result import Brief, SourceResult, Sources
from seizboard.methods.spikes.checks import Check, Criteria
from seizboard.methods.spikes.detection import Detector
from seizboard.methods.spikes.paper import ParetoFront
from seizboard.methods.spikes.reading import CleanEEG
from seizboard.methods.spikes.verdicts import Template
from seizboard.recording.channels import Channel
from seizboard.recording.events import SPIKE, Event

if TYPE_CHECKING:
    import pandas as pd

# A page of EEG, as readers are used to it.
_PAGE_SECONDS = 10
# The summary names so many rejected candidates, and a note the rest.
_NAMED = 2


@dataclass(frozen=True, eq=False)
class Focus(Brief):
    """One spike channel. Its spikes point up, whichever way they point on the EEG.

    channel: the name of the channel where its map is largest.
    accepted: whether it counts as a spike focus. One that does not has no spikes.
    criteria: the six IFCN criteria, measured on its median waveform in the EEG. Each has `name`,
        `value`, `needed`, `passed` and `doubt`. Empty unless the template was learnt.
    evidence: the checks that a focus must all pass, in the same form.
    template, topography: the map that the ICA was held to and the final one, each with a largest
        magnitude of 1. `topography` times the source is the focus's part of the EEG.
    front: the sweep, with `alphas`, `kurtosis` and `closeness`. `alpha` is the point in use.
    spike_times, heights: seconds, and each spike's `score` in background deviations.
    threshold: the height that a spike must reach.
    rate: spikes per minute of EEG.
    average, spread: the mean and standard deviation in volts of the spikes that reach
        `threshold`, at `lags` seconds from the peak. Without spikes, both are empty, as is `lags`.
    """

    channel: str
    accepted: bool
    criteria: tuple[Check, ...]
    evidence: tuple[Check, ...]
    template: np.ndarray
    topography: np.ndarray
    front: ParetoFront
    alpha: float
    spike_times: np.ndarray
    heights: np.ndarray
    threshold: float
    rate: float
    lags: np.ndarray
    average: np.ndarray
    spread: np.ndarray
    _eeg: CleanEEG
    _detector: Detector
    _template: Template

    @property
    def count(self) -> int:
        return len(self.spike_times)

    @property
    def polarity(self) -> str:
        """Which way the spikes point on `channel`: "negative" or "positive"."""
        return "negative" if self.topography[np.abs(self.topography).argmax()] < 0 else "positive"

    @property
    def criteria_met(self) -> tuple[str, ...]:
        """Of "sharp", "duration", "asymmetry", "slow wave", "disruption" and "field"."""
        pairs = zip(Criteria._fields, self.criteria, strict=False)
        return tuple(name.replace("_", " ") for name, c in pairs if c.passed and c.is_measured)

    @property
    def doubts(self) -> str:
        """What the failed checks suggest, in words; empty if all passed."""
        return ", ".join(check.doubt for check in self.evidence if not check.passed)

    def source_between(self, start: float, stop: float) -> np.ndarray:
        """The spike channel between two times, in volts as on `channel`. Gaps are NaN."""
        weights = self._detector.weights
        return self._eeg.trace(start, stop, lambda data: weights @ data)

    def score_between(self, start: float, stop: float) -> np.ndarray:
        """The curve whose peaks are held against `threshold`, in background deviations."""
        return self._eeg.trace(start, stop, self._detector.score, self._detector.reach)

    @cached_array
    def source(self) -> np.ndarray:
        """The whole spike channel."""
        return self.source_between(0, self._eeg.stream.recording.duration)


@dataclass(frozen=True, eq=False)
class SpikeResult(SourceResult):
    """Spike channels and their spikes.

    foci: one for each spike channel, the main one first. Empty when nothing is found.
    rejected: the likeliest candidate that was not accepted, and every other one with many tall
        peaks, with the evidence against them.
    main: the first of `foci`, or else of `rejected`. `source` and `topography` are its.
    spike_times: the spikes of all `foci` together, in seconds and in order.
    examples: the marked examples, moved to their peaks.
    channels: the channels analysed, in the order of every map and of the EEG's rows.
    sfreq: the rate of the sources and of the EEG.
    """

    FINDS = SPIKE
    ROWS_ARE_EVENTS = True

    foci: tuple[Focus, ...]
    rejected: tuple[Focus, ...]
    examples: tuple[float, ...]
    channels: tuple[Channel, ...]
    sfreq: float
    notes: tuple[str, ...]

    @property
    def main(self) -> Focus:
        return (self.foci or self.rejected)[0]

    @property
    def source(self) -> np.ndarray:
        return self.main.source

    @property
    def topography(self) -> np.ndarray:
        return self.main.topography

    @property
    def spike_times(self) -> np.ndarray:
        return np.sort(np.concatenate([[], *(focus.spike_times for focus in self.foci)]))

    def eeg_between(self, start: float, stop: float) -> tuple[np.ndarray, np.ndarray]:
        """Volts as (channels, samples), before and after eye cleaning. Gaps are NaN."""
        return self.main._eeg.before_and_after(start, stop)

    @property
    def summary(self) -> str:
        if found := [focus for focus in self.foci if focus.count]:
            return "; ".join(map(_described, found))
        striking = _striking(self.rejected)
        if striking and not self.foci:
            more = f"; and {len(striking) - _NAMED} more" * (len(striking) > _NAMED)
            return f"No spikes found. Rejected: {'; '.join(striking[:_NAMED])}{more}."
        if self.main.doubts and not self.foci:
            return f"No spikes found. Best candidate, at {self.main.channel}: {self.main.doubts}."
        return "No spikes found."

    @cached_property
    def events(self) -> tuple[Event, ...]:
        return tuple(
            Event(time, label=SPIKE, channels=(name,)) for time, _, name, _ in self._rows()
        )

    def to_dataframe(self) -> "pd.DataFrame":
        """One row for each spike. `focus` counts from 1, and `criteria` are those that it meets."""
        import pandas as pd

        table = pd.DataFrame(self._rows(), columns=["onset", "focus", "channel", "height"])
        met = [", ".join(focus.criteria_met) for focus in self.foci]
        return table.assign(criteria=[met[number - 1] for number in table.focus])

    def plot_channel(self) -> Any:
        """One page of the main spike channel, around its tallest spike."""
        from seizboard.methods.spikes import plots

        main, spans = self.main, self._recording.spans
        first, end = spans[0][0] / self._recording.sfreq, self._recording.duration
        middle = main.spike_times[main.heights.argmax()] if main.count else first
        start = max(min(middle - _PAGE_SECONDS / 2, end - _PAGE_SECONDS), first)
        volts = main.source_between(start, min(start + _PAGE_SECONDS, end))
        times = (round(start * self.sfreq) + np.arange(len(volts))) / self.sfreq
        return plots.channel(times, volts, main.spike_times, _title(main))

    def plot_average(self) -> Any:
        """Each focus's average spike."""
        from seizboard.methods.spikes import plots

        found = [focus for focus in self.foci if focus.count]
        waves = {f"{f.count} at {f.channel}": (f.average, f.spread) for f in found}
        return plots.averages(found[0].lags if found else np.empty(0), waves)

    def plot_pareto(self) -> Any:
        """The main focus's Pareto front."""
        from seizboard.methods.spikes import plots

        return plots.pareto(self.main.front, self.main.alpha, _title(self.main))

    def plot_maps(self) -> Any:
        """Each focus's template and final map."""
        from seizboard.figures.topomap import scalp_maps

        maps = {}
        for number, focus in enumerate(self.foci or (self.main,), 1):
            maps[f"Template {number}"] = focus.template
            maps[_title(focus, f" {number}")] = focus.topography
        return scalp_maps(self.channels, maps)

    def _sources(self) -> Sources:
        foci = self.foci or (self.main,)
        names = [f"Spikes{number}" for number in range(1, len(foci) + 1)]
        return Sources(np.array([focus.source for focus in foci]), self.sfreq, names)

    def _rows(self) -> list[tuple[float, int, str, float]]:
        return sorted(
            (time, number, focus.channel, height)
            for number, focus in enumerate(self.foci, 1)
            for time, height in zip(focus.spike_times.tolist(), focus.heights.tolist(), strict=True)
        )


def _described(focus: Focus) -> str:
    words = (
        f"{focus.count} spike{'s' * (focus.count != 1)} at {focus.channel} ({focus.rate:.3g}/min)"
    )
    if not (judged := [check for check in focus.criteria if check.is_measured]):
        return words
    unmet = [check.doubt for check in judged if not check.passed]
    words += f", {len(judged) - len(unmet)} of {len(judged)} IFCN criteria"
    return words + f" ({', '.join(unmet)})" * bool(unmet)


def _striking(rejected: Sequence[Focus]) -> list[str]:
    """The candidates with many tall peaks, and why each is no focus; the most frequent first."""
    many = [(len(f._template.peaks), f) for f in rejected if f._template.recurs and f.doubts]
    many.sort(key=lambda pair: -pair[0])
    return [f"{count} peaks at {focus.channel} ({focus.doubts})" for count, focus in many]


def rejection_notes(candidates: Sequence[Focus]) -> Iterator[str]:
    """What the summary has no room for, when there is no focus."""
    if not any(each.accepted for each in candidates) and (rest := _striking(candidates)[_NAMED:]):
        yield f"Also rejected: {'; '.join(rest)}."


def _title(focus: Focus, number: str = "") -> str:
    return f"{'Focus' if focus.accepted else 'Rejected'}{number} at {focus.channel}"


def ictal_notes(foci: Sequence[Focus], seizures: Sequence[Event]) -> Iterator[str]:
    """A doubt for each focus whose spikes lie mostly in marked seizures."""
    for focus in foci:
        times = focus.spike_times
        inside = sum(int(((times >= s.onset) & (times <= s.end)).sum()) for s in seizures)
        if 2 * inside > focus.count:
            yield (
                f"{inside} of the {focus.count} spikes at {focus.channel} lie in a marked seizure, "
                "whose sharp waves and artefacts can pass for an interictal focus."
            )
