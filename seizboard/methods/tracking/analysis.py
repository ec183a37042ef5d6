"""Find seizures by following a known source's map through a recording (Hesse & James 2005)."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
import param

from seizboard.algorithms.sobi import MAX_SWEEPS
from seizboard.analysis.base import Analysis
from seizboard.analysis.parameters import number, saved_input
from seizboard.analysis.stages import stage
from seizboard.errors import SeizboardError
from seizboard.methods.tracking import paper, rhythms
from seizboard.methods.tracking import parameters as params
from seizboard.methods.tracking.paper import Rule
from seizboard.methods.tracking.projection import Aim, take_aim
from seizboard.methods.tracking.result import Evidence, Track, TrackingResult, combined
from seizboard.methods.tracking.rhythms import Band, within
from seizboard.methods.tracking.robust import Rhythm, follow
from seizboard.methods.tracking.target import Target, Thresholds, leading_channels
from seizboard.methods.tracking.windows import (
    RhythmMatcher,
    SourceMatcher,
    Windows,
    scan,
    seconds_of,
    sliding_windows,
)
from seizboard.recording.events import Event
from seizboard.recording.stream import Stream

# An event's confidence reaches 63% of its mean correlation after this many seconds of evidence.
CONVINCING = 10.0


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

    target = saved_input(
        Target,
        "The source to look for, from `learn_target`, or a list of them.",
        missing="There is no target. Save one with `learn`, and give --target.",
        made_by="learning",
    )
    match: param.Selector = param.Selector(
        objects={"Rhythm's map": "rhythm", "SOBI column": "column", "Signal subspace": "subspace"},
        label="Compare with",
        doc="What the target is correlated with in each window: the map at one frequency, the "
        "nearest SOBI source as in the paper, or all the sources together.",
    )
    high = number(0.85, (0.5, 1), 0.005, "Start above", "", "The correlation that starts an event.")
    low = number(0.75, (0.5, 1), 0.005, "Stay above", "", "The correlation that keeps it going.")
    carried = param.Boolean(
        True,
        label="Use the target's thresholds",
        doc="Use the two thresholds that were fitted when the target was learned.",
    )
    evidence = param.Boolean(
        True,
        label="Require a rhythm",
        doc="A window counts only if the source is rhythmic, has risen and is large enough.",
    )
    rhythm = number(
        3.0, (0, 20), 0.5, "Rhythm", "dB", "How far the peak must stand above nearby frequencies."
    )
    rise = number(
        8.0, (0, 30), 0.5, "Rise", "dB", "How far the peak must stand above its own background."
    )
    size = number(
        -15.0, (-60, 0), 1, "Size", "dB", "How small the peak may be beside the learned seizure."
    )
    sustain = number(
        9.0, (0, 60), 1, "Sustained for", "s", "An event needs this much time that counts."
    )
    lapse = number(2.0, (0, 10), 1, "Allow lapses of", "s", "Shorter lapses do not end an event.")
    merge = number(
        30.0, (0, 120), 5, "Merge within", "s", "Events closer than this are one seizure."
    )
    window = number(
        4.0, (1, 12), 0.5, "Window", "s", "EEG in each comparison. Longer is steadier but slower."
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
        return take_aim(self.recording, self._targets)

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
        windows, freqs = self._windows[: len(power)], self._rhythm_matcher.freqs
        short = len(self._windows) * self.step < self.background
        grid = windows.times, windows.spans, self.step, self.background
        return [
            follow(
                correlation[:, i], power[:, i], self._aim.search(i, freqs, self.band, short), *grid
            )
            for i in range(len(self._targets))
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
            if self._targets[index].band and self._targets[index].amplitude:
                evidence += (
                    Evidence("Size beside the learned seizure", "dB", found.size, self.size),
                )
        correlation = found.correlation if sources is None else sources[: len(found.bin)]
        return correlation, evidence, self._rhythm_matcher.freqs[found.bin]

    def _track(self, index: int, target: Target) -> Track:
        correlation, evidence, frequency = self._curves(index)
        windows, rule = self._windows[: len(correlation)], self._rule(target)
        supported = _supported(evidence, len(windows))
        found = paper.detect(correlation, supported, windows.spans, rule)
        found = paper.merged(found, windows.spans, math.ceil(self.merge / self.step))
        passing, own = (correlation > rule.low) & supported, self._aim.maps[:, index]
        leading = leading_channels(self._aim.montage.channels, own)
        scores = np.where(passing, correlation, 0)
        events = tuple(_event(windows, scores, first, last, leading) for first, last in found)
        return Track(
            target, own, correlation, rule.high, rule.low, evidence, frequency, passing, events
        )

    def _map_finder(self) -> Callable[[int, int], np.ndarray]:
        if self.match != "rhythm":
            return partial(_source_map, self._source_matcher, self._windows)
        return partial(_rhythm_map, self._rhythm_matcher, self._windows, self._rhythms)

    def _notes(self) -> tuple[str, ...]:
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
            elif target.thresholds and self.carried:
                notes += (
                    f"{target.label} uses its own thresholds, {target.thresholds.high:g} and "
                    f"{target.thresholds.low:g}. Switch them off to set others.",
                )
        return notes

    def _with_thresholds(self, seizures: list[Band]) -> Target:
        """The target, carrying the thresholds that best tell these seizures from the rest."""
        target, times = self._targets[0], self._windows.times
        correlation, evidence, _ = self._curves(0)
        ictal = np.any([within(times, seizure) for seizure in seizures], axis=0)
        if ictal.all():
            raise SeizboardError(
                f"{self.recording.name} is all seizure, and thresholds are fitted against the EEG "
                "around one. Learn without fitting them, or use a longer recording."
            )
        supported = _supported(evidence, len(times))
        rule = paper.fit_rule(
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


def _source_map(matcher: SourceMatcher, windows: Windows, at: int, track: int) -> np.ndarray:
    return matcher.maps(windows[at : at + 1])[0][0, :, track]


def _rhythm_map(
    matcher: RhythmMatcher, windows: Windows, found: list[Rhythm], at: int, track: int
) -> np.ndarray:
    return matcher.spectra(windows[at : at + 1]).maps()[0, :, found[track].bin[at]].astype(float)
