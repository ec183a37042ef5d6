"""Find seizures by following a known source's map through a recording (Hesse & James 2005)."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import param

from seizboard.algorithms import rhythms, topography
from seizboard.algorithms.rhythms import Band, Rhythm
from seizboard.algorithms.second_order import MAX_SWEEPS
from seizboard.algorithms.topography import Rule
from seizboard.analyses import tracking_params as params
from seizboard.analyses.base import Analysis
from seizboard.analyses.stages import stage
from seizboard.analyses.target import Target, Thresholds, leading_channels
from seizboard.analyses.tracking_montage import (
    Montage,
    Notes,
    live_channels,
    shared_montage,
    unshared,
)
from seizboard.analyses.tracking_params import number
from seizboard.analyses.tracking_result import Evidence, Track, TrackingResult, combined
from seizboard.analyses.tracking_windows import (
    RhythmMatcher,
    SourceMatcher,
    Windows,
    follow_rhythm,
    scan,
    seconds_of,
    sliding_windows,
    within,
)
from seizboard.errors import SeizboardError
from seizboard.recording.events import Event
from seizboard.recording.stream import Stream

# In the target's own band, the background is held at least this many decibels under the
# seizure that it was learned from. Otherwise a long seizure would become its own background.
UNDER_SEIZURE = 12.0
# An event's confidence reaches 63% of its mean correlation after this many seconds of evidence.
CONVINCING = 10.0


@dataclass(frozen=True)
class Aim:
    """The targets on the recording's channels: unit-norm `maps`, and how each was scaled."""

    montage: Montage
    maps: np.ndarray
    gains: np.ndarray
    notes: Notes


class Tracking(Analysis):
    """Finds the seizures whose map is like a target's. Gives a `TrackingResult`."""

    PAPER = {
        "match": "column",
        "step": 2.0,
        "high": 0.9,
        "low": 0.85,
        "evidence": False,
        "sustain": 0.0,
        "lapse": 0.0,
        "merge": 0.0,
    }
    MAIN = ("high", "low", "rhythm", "rise", "sustain")

    target = param.ClassSelector(
        class_=(Target, list, tuple),
        precedence=-1,
        doc="The source to look for, from `learn_target`, or a list of them.",
    )
    match = param.Selector(
        objects={"Rhythm's map": "rhythm", "SOBI column": "column", "Signal subspace": "subspace"},
        label="Compare with",
        doc="What the target is correlated with in each window: the map at one frequency, the "
        "nearest SOBI source as in the paper, or all the sources together.",
    )
    high = number(0.85, (0.5, 1), 0.005, "Start above", "", "The correlation that starts an event.")
    low = number(0.8, (0.5, 1), 0.005, "Stay above", "", "The correlation that keeps it going.")
    carried = param.Boolean(
        True,
        label="Use the target's thresholds",
        doc="Use the two thresholds that were fitted when the target was learned.",
    )
    evidence = param.Boolean(
        True,
        label="Require a rhythm",
        doc="A window counts only if the source is also rhythmic and above its background.",
    )
    rhythm = number(
        4.0, (0, 20), 0.5, "Rhythm", "dB", "How far the peak must stand above nearby frequencies."
    )
    rise = number(
        9.0, (0, 30), 0.5, "Rise", "dB", "How far the peak must stand above its own background."
    )
    sustain = number(
        7.0, (0, 60), 1, "Sustained for", "s", "An event needs this much time that counts."
    )
    lapse = number(2.0, (0, 10), 1, "Allow lapses of", "s", "Shorter lapses do not end an event.")
    merge = number(
        30.0, (0, 120), 5, "Merge within", "s", "Events closer than this are one seizure."
    )
    window = number(
        4.0, (1, 20), 0.5, "Window", "s", "EEG in each comparison. Longer is steadier but slower."
    )
    step = number(1.0, (0.25, 10), 0.25, "Step", "s", "Time from one window to the next.")
    band = params.band((2.0, 16.0), "Where to look for a rhythm, besides the target's own band.")
    background = number(
        300.0, (30, 1800), 30, "Background", "s", "How far on each side the background is taken."
    )
    sfreq = params.sfreq(200.0)
    lags = params.lags()
    min_variance = params.min_variance()

    @property
    def _targets(self) -> list[Target]:
        targets = list(self.target) if isinstance(self.target, list | tuple) else [self.target]
        if not targets or not all(isinstance(target, Target) for target in targets):
            raise SeizboardError(
                "There is no target to track yet. Mark a seizure to learn one from, or load one."
            )
        return targets

    @stage
    def _aim(self) -> Aim:
        targets = self._targets
        channels, notes = live_channels(self.recording)
        montage = shared_montage(channels, [target.channels for target in targets])
        if montage is None:
            raise SeizboardError(
                f"{self.recording.name} shares too few channels with the target to compare maps. "
                "Use one learned on the same electrodes: at least 3, or 2 bipolar channels."
            )
        maps = np.transpose(
            [
                montage.transfer(t.channels) @ topography.unit(np.array(t.topography))
                for t in targets
            ]
        )
        gains = np.linalg.norm(maps, axis=0)
        if gains.min() < 1e-6:
            raise SeizboardError(
                f"The target {targets[gains.argmin()].label} does not show on these channels. "
                "Learn it again on a recording with the same electrodes."
            )
        notes += unshared(channels, montage, "the target") + _weak_matches(targets, montage)
        return Aim(montage, maps / gains, gains, notes)

    @stage
    def _windows(self) -> Windows:
        windows = sliding_windows(seconds_of(self.recording), self.window, self.step)
        if not len(windows):
            raise SeizboardError(
                f"{self.recording.name} has no unbroken stretch of {self.window:g} s. "
                "Shorten the window, or use a longer recording."
            )
        return windows

    @stage
    def _source_matcher(self) -> SourceMatcher:
        aim = self._aim
        stream = Stream(self.recording, aim.montage.names, sfreq=self.sfreq)
        lags = None
        if self.match == "column":
            lags = params.lag_count(self.lags, self.window, stream.sfreq, "window")
        return SourceMatcher(stream, aim.montage, aim.maps, self.min_variance, lags)

    @stage
    def _sources(self) -> tuple[np.ndarray, ...]:
        return scan(self._source_matcher, self._windows, "Separating sources", 30)

    @stage
    def _rhythm_matcher(self) -> RhythmMatcher:
        aim = self._aim
        highest = max(self.band[1], *(target.band[1] for target in self._targets if target.band), 0)
        freqs = rhythms.frequencies(self.window, highest, self.recording.sfreq)
        params.check_band(self.band, freqs)
        return RhythmMatcher(
            Stream(self.recording, aim.montage.names), aim.montage, aim.maps, freqs
        )

    @stage
    def _spectra(self) -> tuple[np.ndarray, ...]:
        return scan(self._rhythm_matcher, self._windows, "Following the rhythm", 1000)

    @stage
    def _rhythms(self) -> list[Rhythm]:
        correlation, power = self._spectra
        times, freqs = self._windows.times[: len(power)], self._rhythm_matcher.freqs
        return [
            follow_rhythm(
                correlation[:, i],
                power[:, i],
                times,
                self.background,
                _chooser(target, gain, freqs, self.band),
            )
            for i, (target, gain) in enumerate(zip(self._targets, self._aim.gains, strict=True))
        ]

    def _rule(self, target: Target) -> Rule:
        fitted = target.thresholds
        carried = fitted is not None and fitted.match == self.match and self.carried
        high, low = (fitted.high, fitted.low) if fitted and carried else (self.high, self.low)
        lapse, sustain = int(self.lapse / self.step), math.ceil(self.sustain / self.step)
        return Rule(high, min(low, high), lapse, sustain)

    def _curves(self, index: int) -> tuple[np.ndarray, tuple[Evidence, ...], np.ndarray | None]:
        """The correlation, the added evidence and its frequency, as far as all are known."""
        sources = None if self.match == "rhythm" else self._sources[0][:, index]
        # While the sources are still arriving, the rhythm's pass has not begun.
        if sources is not None and (len(sources) < len(self._windows) or not self.evidence):
            return sources, (), None
        found = self._rhythms[index]
        evidence: tuple[Evidence, ...] = ()
        if self.evidence:
            evidence = (
                Evidence("Rhythm", "dB", found.prominence, self.rhythm),
                Evidence("Rise over background", "dB", found.rise, self.rise),
            )
        correlation = found.correlation if sources is None else sources[: len(found.bin)]
        return correlation, evidence, self._rhythm_matcher.freqs[found.bin]

    def _track(self, index: int, target: Target) -> Track:
        correlation, evidence, frequency = self._curves(index)
        windows, rule = self._windows[: len(correlation)], self._rule(target)
        supported = _supported(evidence, len(windows))
        found = topography.detect(correlation, supported, windows.spans, rule)
        found = topography.merged(found, windows.spans, math.ceil(self.merge / self.step))
        passing, own = (correlation > rule.low) & supported, self._aim.maps[:, index]
        leading = leading_channels(self._aim.montage.channels, own)
        scores = np.where(passing, correlation, 0)
        events = tuple(_event(windows, scores, first, last, leading) for first, last in found)
        return Track(
            target, own, correlation, rule.high, rule.low, evidence, frequency, passing, events
        )

    def _map_finder(self) -> Callable[[int, int], np.ndarray]:
        windows = self._windows
        if self.match != "rhythm":
            sources = self._source_matcher
            return lambda at, track: sources.maps(windows[at : at + 1])[0][0, :, track]
        matcher, found = self._rhythm_matcher, self._rhythms
        return lambda at, track: (
            matcher.spectra(windows[at : at + 1]).maps()[0, :, found[track].bin[at]].astype(float)
        )

    def _notes(self) -> Notes:
        notes = self._aim.notes
        if self.match == "column" and (failed := int((~self._sources[1]).sum())):
            notes += (
                f"SOBI had not settled after {MAX_SWEEPS} sweeps in {failed} of the windows. "
                "Lengthen the window, or raise the smallest source.",
            )
        for target in self._targets:
            if target.thresholds and target.thresholds.match != self.match:
                notes += (
                    f"The thresholds in {target.label} are not used: they were fitted for "
                    f"comparing with the {target.thresholds.match}.",
                )
        return notes

    def _with_thresholds(self, seizures: list[Band]) -> Target:
        """The target, carrying the thresholds that best tell these seizures from the rest."""
        target, times = self._targets[0], self._windows.times
        correlation, evidence, _ = self._curves(0)
        ictal = np.any([within(times, seizure) for seizure in seizures], axis=0)
        supported = _supported(evidence, len(times))
        rule = topography.fit_rule(
            correlation, supported, self._windows.spans, ictal, self._rule(target)
        )
        return replace(target, thresholds=Thresholds(self.match, rule.high, rule.low))

    @stage
    def result(self) -> TrackingResult:
        tracks = tuple(self._track(*numbered) for numbered in enumerate(self._targets))
        return TrackingResult(
            self._windows.times[: len(tracks[0].correlation)],
            self.window,
            self.step,
            self._aim.montage.channels,
            tracks,
            combined(tracks),
            self._notes(),
            self._map_finder(),
        )


def _chooser(
    target: Target, gain: float, freqs: np.ndarray, band: Band
) -> Callable[[np.ndarray, np.ndarray, np.ndarray], Rhythm]:
    allowed, ceiling = within(freqs, band), np.full(len(freqs), np.inf, np.float32)
    if target.band:
        own = within(freqs, (target.band[0] - freqs[0], target.band[1] + freqs[0]))
        allowed |= within(freqs, target.band)
        if target.amplitude:
            ceiling[own] = 20 * np.log10(1e6 * gain * target.amplitude) - UNDER_SEIZURE
    return lambda correlation, power, quiet: rhythms.best_rhythm(
        correlation, power, np.minimum(quiet, ceiling), freqs, allowed
    )


def _supported(evidence: tuple[Evidence, ...], count: int) -> np.ndarray:
    return np.all([np.ones(count, bool), *(e.values > e.threshold for e in evidence)], axis=0)


def _event(
    windows: Windows, scores: np.ndarray, first: int, last: int, channels: tuple[str, ...]
) -> Event:
    """Each window stands for the step around its centre. `scores` are 0 where it fails."""
    counted = scores[first : last + 1][scores[first : last + 1] > 0]
    confidence = counted.mean() * -math.expm1(-len(counted) * windows.step / CONVINCING)
    share = min(windows.step, windows.length)
    onset = windows.starts[first] + (windows.length - share) / 2
    duration = windows.starts[last] - windows.starts[first] + share
    return Event(float(onset), float(duration), confidence=float(confidence), channels=channels)


def _weak_matches(targets: list[Target], montage: Montage) -> Notes:
    """A sentence for each target whose strongest electrodes the recording mostly lacks."""
    notes = []
    for target in targets:
        own = np.array(target.topography)
        transfer = montage.transfer(target.channels)
        seen = np.linalg.pinv(transfer, 1e-9) @ transfer @ own
        if (share := seen @ seen / (own @ own)) < 0.5:
            notes.append(
                f"These channels see only {share:.0%} of the target {target.label}, so its "
                "seizures may be missed."
            )
    return tuple(notes)
