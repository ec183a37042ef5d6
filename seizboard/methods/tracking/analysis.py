"""Find seizures by following a known source's map through a recording (Hesse & James 2005)."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import param

from seizboard.algorithms.sobi import MAX_SWEEPS
from seizboard.analysis.base import Analysis
from seizboard.analysis.parameters import number, saved_input
from seizboard.analysis.stages import stage
from seizboard.errors import SeizboardError
from seizboard.methods.tracking import bar, paper, rhythms, robust
from seizboard.methods.tracking import parameters as params
from seizboard.methods.tracking.excerpts import seconds_in
from seizboard.methods.tracking.paper import Rule
from seizboard.methods.tracking.parameters import DEFAULT_LEVELS, LAPSE, STEP, SUSTAIN, WINDOW
from seizboard.methods.tracking.projection import ProjectedTargets, project_targets
from seizboard.methods.tracking.result import Evidence, Track, TrackingResult, combined
from seizboard.methods.tracking.rhythms import Band, within
from seizboard.methods.tracking.robust import BestMatch, Matches, Pattern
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


class Tracking(Analysis):
    """Find the seizures that are like a known one.

    In each window, the target's scalp map is correlated with the maps in the EEG. A seizure is
    called while the correlation stays high. Under `robust` the source must also be rhythmic,
    raised and large enough, and the event then grows to the seizure's ends.

    References
    ----------
    Hesse CW, James CJ. Seizure tracking and detection in ictal EEG using time-structure based
    blind source separation methods and prior spatial topographical information.

    Examples
    --------
    >>> import seizboard as sb
    >>> from seizboard.simulation import TrackingCase
    >>> recording = TrackingCase().simulate().recording
    >>> target = sb.learn_target(recording)
    >>> len(sb.Tracking(recording, target=target).result.events)
    3
    """

    PAPER = {
        "match": "column",
        "step": 2.0,
        "high": 0.9,
        "low": 0.85,
        "evidence": False,
        "sustain": 0.0,
        "lapse": 0.0,
        "merge": 0.0,
        "grow": 0.0,
    }
    MAIN = ("high", "low", "window", "rhythm", "rise", "sustain")

    target = saved_input(
        Target,
        "The source to look for, from `learn_target`, or a list of them.",
        missing="There is no target. Save one with `learn`, and give --target.",
        made_by="learning",
    )
    match: param.Selector = param.Selector(
        objects={"Rhythm's map": "rhythm", "SOBI column": "column", "Signal subspace": "subspace"},
        label="Compare with",
        doc="Which scalp map of the EEG is compared with the target's: the map at one frequency, "
        "that of the nearest unmixed (SOBI) source as in the paper, or the nearest mixture of "
        "all the sources.",
    )
    high = number(
        0.85,
        (0.5, 1),
        0.005,
        "Start above",
        "",
        "How like the target's the EEG's scalp map must be for an event to start. It is a "
        "correlation: 1 is identical.",
    )
    low = number(
        DEFAULT_LEVELS.correlation,
        (0.5, 1),
        0.005,
        "Stay above",
        "",
        "How like the target's the scalp map must stay for the event to go on.",
    )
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
        DEFAULT_LEVELS.rhythm,
        (0, 20),
        0.5,
        "Rhythm",
        "dB",
        "How clear the rhythm must be: the height of its peak in the spectrum, over the "
        "frequencies on both sides.",
    )
    rise = number(
        DEFAULT_LEVELS.rise,
        (0, 30),
        0.5,
        "Rise",
        "dB",
        "How far the EEG must rise above its background, at the learned seizure's "
        "frequencies. 6 dB is twice the amplitude.",
    )
    size = number(
        DEFAULT_LEVELS.size,
        (-60, 0),
        1,
        "Size",
        "dB",
        "How small the rhythm may be beside the learned seizure's. -12 dB is a quarter of its "
        "amplitude.",
    )
    sustain = number(
        SUSTAIN,
        (0, 60),
        1,
        "Sustained for",
        "s",
        "How long every curve must stay above its line for a seizure to be called.",
    )
    lapse = number(
        LAPSE,
        (0, 10),
        1,
        "Allow lapses of",
        "s",
        "A curve may dip under its line for this long without ending the event.",
    )
    grow = number(
        60.0, (0, 300), 5, "Grow by up to", "s", "How far each end of an event may move outwards."
    )
    fade = number(
        0.15,
        (0, 1),
        0.05,
        "Grow down to",
        "",
        "An event is extended both ways until its rise has faded to this share. Lower gives "
        "longer events.",
    )
    merge = number(
        30.0, (0, 120), 5, "Merge within", "s", "Events closer than this are one seizure."
    )
    window = number(
        WINDOW,
        (1, 12),
        0.5,
        "Window",
        "s",
        "How much EEG goes into each point of the curves. Longer is steadier, but blurs the "
        "start and end.",
    )
    step = number(STEP, (0.25, 10), 0.25, "Step", "s", "Time from one window to the next.")
    band = params.band((2.0, 16.0), "Where to look for a rhythm, besides the target's own band.")
    background = number(
        300.0,
        (30, 1800),
        30,
        "Background",
        "s",
        "How much EEG on each side of a moment serves as its background.",
    )
    sfreq = params.sfreq(200.0)
    lags = params.lags()
    min_variance = params.min_variance()

    def raise_thresholds(self, seizures: Iterable[Any], rejected: Iterable[Any]) -> str:
        """Raise `rise`, `rhythm`, `sustain` or `high` until the rejected detections are gone.

        No threshold is raised so far that one of `seizures` is lost.

        Parameters
        ----------
        seizures, rejected : list of Event or of (start, stop)
            The known seizures in this recording, and the false alarms.

        Returns
        -------
        str
            What was raised, and which verdicts could not be met.
        """
        case = bar.Judged(
            self, self._spans(seizures, "seizure"), self._spans(rejected, "detection")
        )
        levels = bar.raised([case])
        sentences = bar.account([case], levels)
        self.param.update(**levels)
        return " ".join(sentences)

    def _spans(self, events: Iterable[Any], noun: str) -> list[Band]:
        if not isinstance(events, Iterable):
            raise SeizboardError(f"{events!r} is not a list. Give a list of each {noun}.")
        spans = [seconds_in(event, noun) for event in events]
        for start, stop in spans:
            if not max(start, 0) < min(stop, self.recording.duration):
                raise SeizboardError(
                    f"The {noun} from {start:g} to {stop:g} s holds none of the "
                    f"{self.recording.duration:g} s of {self.recording.name}. Check its times."
                )
        return spans

    @property
    def _targets(self) -> list[Target]:
        targets = list(self.target) if isinstance(self.target, list | tuple) else [self.target]
        if not targets or not all(isinstance(target, Target) for target in targets):
            raise SeizboardError(
                "There is no target to track yet. Mark a seizure to learn one from, or load one."
            )
        return targets

    @stage
    def _projected(self) -> ProjectedTargets:
        return project_targets(self.recording, self._targets)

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
        projected = self._projected
        stream = Stream(self.recording, projected.montage.names, sfreq=self.sfreq)
        lags = None
        if self.match == "column":
            lags = params.lag_count(self.lags, self.window, stream.sfreq, "window")
        return SourceMatcher(stream, projected.montage, projected.maps, self.min_variance, lags)

    @stage
    def _sources(self) -> tuple[np.ndarray, ...]:
        return scan(self._source_matcher, self._windows, "Separating sources", 30)

    @stage
    def _freqs(self) -> np.ndarray:
        bands = [phase.band for target in self._targets for phase in target.phases if phase.band]
        highest = max(band[1] for band in (self.band, *bands))
        freqs = rhythms.frequencies(self.window, highest, self.recording.sfreq)
        params.check_band(self.band, freqs)
        return freqs

    @stage
    def _patterns(self) -> list[list[tuple[int, Pattern]]]:
        """For each target, what is sought, with its phase. The paper's matches know one map."""
        return [
            [
                (number, pattern)
                for number, phase in enumerate(target.phases)
                if self.match == "rhythm" or number == _own_phase(target)
                for pattern in self._projected.patterns(index, phase, self._freqs, self.band)
            ]
            for index, target in enumerate(self._targets)
        ]

    @stage
    def _rhythm_matcher(self) -> RhythmMatcher:
        montage = self._projected.montage
        patterns = [pattern for own in self._patterns for _, pattern in own]
        stream = Stream(self.recording, montage.names)
        return RhythmMatcher(stream, montage, patterns, self._freqs, DEFAULT_LEVELS)

    @stage
    def _matches(self) -> tuple[np.ndarray, ...]:
        return scan(self._rhythm_matcher, self._windows, "Following the rhythm", 1000)

    @stage
    def _followed(self) -> list[tuple[BestMatch, bool]]:
        """For each target, its curves, and whether their background is an assumed one."""
        times, found, first = self._windows.times[: len(self._matches[0])], [], 0
        for target, own in zip(self._targets, self._patterns, strict=True):
            matches = Matches(*(array[:, first : first + len(own)] for array in self._matches))
            first += len(own)
            quiet = rhythms.running_background(matches.level, times, self.background)
            best, assumed = robust.follow(matches, quiet, DEFAULT_LEVELS), False
            # A target from a clip that was all seizure: its loudest part would pass for the whole.
            is_from_clip = target.duration and not any(phase.profile for phase in target.phases)
            if self._could_fill(target) and (is_from_clip or not self._stands_out(best)):
                lower = robust.assumed_quiet(matches, [p for _, p in own], DEFAULT_LEVELS)
                if assumed := bool((lower < quiet).any()):
                    best = robust.follow(matches, np.minimum(quiet, lower), DEFAULT_LEVELS)
            found.append((best, assumed))
        return found

    @property
    def _rhythms(self) -> list[BestMatch]:
        return [best for best, _ in self._followed]

    def _could_fill(self, target: Target) -> bool:
        """Whether a seizure like the learned one would leave too little to be a background."""
        seconds = len(self._windows) * self.step * (1 - rhythms.BACKGROUND_QUANTILE)
        return seconds < (target.duration or self.background)

    def _stands_out(self, found: BestMatch) -> bool:
        """Whether there is an event by the default levels, so that no slider moves the curves."""
        rule = Rule(0, 0, int(LAPSE / self.step), math.ceil(SUSTAIN / self.step))
        passing, spans = found.passing(DEFAULT_LEVELS), self._windows.stretches(SUSTAIN)
        return len(paper.detect(found.correlation, passing, spans, rule)) > 0

    def _rule(self, target: Target) -> Rule:
        fitted = target.thresholds
        carried = fitted is not None and fitted.match == self.match and self.carried
        high, low = (fitted.high, fitted.low) if fitted and carried else (self.high, self.low)
        lapse, sustain = int(self.lapse / self.step), math.ceil(self.sustain / self.step)
        return Rule(high, min(low, high), lapse, sustain)

    def _curves(self, index: int) -> tuple[np.ndarray, tuple[Evidence, ...], BestMatch | None]:
        """The correlation, the added evidence and the rhythm behind it, as far as all are known."""
        sources = None if self.match == "rhythm" else self._sources[0][:, index]
        # While the sources are still arriving, the rhythm's pass has not begun.
        if sources is not None and (len(sources) < len(self._windows) or not self.evidence):
            return sources, (), None
        found = self._rhythms[index]
        evidence: tuple[Evidence, ...] = ()
        if self.evidence:
            evidence = (
                Evidence("Rhythm", "dB", found.rhythm, self.rhythm),
                Evidence("Rise over background", "dB", found.rise, self.rise),
            )
            if all(np.isfinite(pattern.power) for _, pattern in self._patterns[index]):
                evidence += (
                    Evidence("Size beside the learned seizure", "dB", found.size, self.size),
                )
        return found.correlation if sources is None else sources[: len(found.bin)], evidence, found

    def _track(self, index: int, target: Target) -> Track:
        correlation, evidence, rhythm = self._curves(index)
        windows, rule = self._windows[: len(correlation)], self._rule(target)
        supported = _supported(evidence, len(windows))
        # A brief drop-out must not leave each part of a seizure too short to count.
        stretches = windows.stretches(self.sustain)
        found = paper.detect(correlation, supported, stretches, rule)
        reach = int(self.grow / self.step) if evidence else 0
        if rhythm and reach:
            found = robust.grown(found, rhythm.rise, stretches, self.fade, reach)
        found = paper.merged(found, stretches, math.ceil(self.merge / self.step))
        passing = (correlation > rule.low) & supported
        phase, frequency = np.full(len(windows), _own_phase(target)), None
        if rhythm:
            phase = np.array([number for number, _ in self._patterns[index]])[rhythm.pattern]
            frequency = self._freqs[rhythm.bin]
        own, maps = self._projected.maps[:, index], self._projected.phase_maps(index)
        events = []
        for first, last in found:
            counted = first + np.flatnonzero(passing[first : last + 1])
            confidence = correlation[counted].mean() * -math.expm1(
                -len(counted) * self.step / SUSTAIN
            )
            commonest = maps[:, np.bincount(phase[counted]).argmax()]
            leading = leading_channels(self._projected.montage.channels, commonest)
            for part in windows.unbroken(first, last):
                onset, end = self._windows.extent(*part, to_edges=reach > 0)
                events.append(
                    Event(onset, end - onset, confidence=float(confidence), channels=leading)
                )
        return Track(
            target,
            own,
            correlation,
            rule.high,
            rule.low,
            evidence,
            frequency,
            passing,
            tuple(events),
            phase,
            maps,
        )

    def _map_finder(self) -> Callable[[int, int], np.ndarray]:
        if self.match != "rhythm":
            return partial(_source_map, self._source_matcher, self._windows)
        return partial(_rhythm_map, self._rhythm_matcher, self._windows, self._rhythms)

    def _notes(self, tracks: tuple[Track, ...]) -> tuple[str, ...]:
        doubts = [f"Target {t.label}: {note}" for t in self._targets for note in t.notes]
        notes = (*dict.fromkeys(doubts), *self._projected.notes)
        if self.match == "column" and (failed := int((~self._sources[1]).sum())):
            notes += (
                f"SOBI had not settled after {MAX_SWEEPS} sweeps in {failed} of the windows. "
                "Lengthen the window, or raise the smallest source.",
            )
        if tracks[0].evidence and any(assumed for _, assumed in self._followed):
            notes += (
                "This recording is so short that it may be all seizure, so its background is "
                "assumed to lie well under the learned seizure. A longer one is judged better.",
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
            correlation, supported, self._windows.stretches(self.sustain), ictal, self._rule(target)
        )
        return replace(target, thresholds=Thresholds(self.match, rule.high, rule.low))

    @stage
    def result(self) -> TrackingResult:
        tracks = tuple(self._track(*numbered) for numbered in enumerate(self._targets))
        return TrackingResult(
            self._windows.times[: len(tracks[0].correlation)],
            self.window,
            self.step,
            self._projected.montage.channels,
            tracks,
            combined(tracks),
            self._notes(tracks),
            self._map_finder(),
        )


def _supported(evidence: tuple[Evidence, ...], count: int) -> np.ndarray:
    return np.all([np.ones(count, bool), *(e.values > e.threshold for e in evidence)], axis=0)


def _own_phase(target: Target) -> int:
    return [phase.topography for phase in target.phases].index(target.topography)


def _source_map(matcher: SourceMatcher, windows: Windows, at: int, track: int) -> np.ndarray:
    return matcher.maps(windows[at : at + 1])[0][0, :, track]


def _rhythm_map(
    matcher: RhythmMatcher, windows: Windows, found: list[BestMatch], at: int, track: int
) -> np.ndarray:
    return matcher.spectra(windows[at : at + 1]).maps()[0, :, found[track].bin[at]].astype(float)
