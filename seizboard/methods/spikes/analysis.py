"""The spike channel, by spatially constrained ICA (Phlypo et al.), and its spikes."""

from dataclasses import replace
from functools import partial
from numbers import Real

import numpy as np
import param

from seizboard import progress
from seizboard.analysis.base import Analysis
from seizboard.analysis.parameters import number
from seizboard.analysis.stages import stage
from seizboard.errors import SeizboardError
from seizboard.methods.spikes import detection, mimics, reading, robust, templates, verdicts
from seizboard.methods.spikes.eye_cleaning import EyeRule
from seizboard.methods.spikes.montage import MIN_MAP_CHANNELS, Scalp
from seizboard.methods.spikes.paper import MAX_ITERATIONS, correlation_template
from seizboard.methods.spikes.peaks import LEVELS, Peaks, Survey, survey
from seizboard.methods.spikes.reading import CleanEEG
from seizboard.methods.spikes.result import Focus, SpikeResult, ictal_notes, rejection_notes
from seizboard.methods.spikes.robust import Candidate, Slopes
from seizboard.methods.spikes.sample import AROUND, Sample, recurring_transients, sample_seconds
from seizboard.methods.spikes.templates import Sweep
from seizboard.methods.spikes.verdicts import Findings, Template
from seizboard.recording.channels import FLAT_VOLTS, Channel
from seizboard.recording.flat import live_channels
from seizboard.recording.stream import Stream

SFREQ = 200
_MIN_SFREQ = 64
_MIN_SECONDS = 2


class SpikeExtraction(Analysis):
    """Extracts one channel for each spike focus, and finds its spikes.

    Each channel is an independent component that is held near a template map; α sets how near.
    `robust` learns the templates from sharp transients that recur, and reports only those that
    meet the IFCN's criteria for epileptiform discharges.

    References
    ----------
    Phlypo R, Van Hese P, Hallez H, Boon P, Van de Walle R, D'Asseler Y, Lemahieu I. Extracting
    the spike process from the EEG by spatially constrained ICA.

    Examples
    --------
    >>> import seizboard as sb
    >>> from seizboard.simulation import SpikesCase
    >>> result = sb.SpikeExtraction(SpikesCase().simulate().recording).result
    >>> result.main.channel, result.main.count
    ('F4', 20)
    """

    PAPER = {
        "template": "correlation",
        "alpha_rule": "norm",
        "sharpen": False,
        "eye_cleaning": True,
        "threshold": 4.0,
        "refractory": 0.25,
        "spare_spikes": False,
        "relative_threshold": 0.0,
        "high_pass": 0.5,
        "low_pass": 70.0,
    }
    MAIN = ("threshold", "template", "min_criteria", "eye_cleaning")
    RENAMED = {"highpass": "high_pass", "lowpass": "low_pass"}

    examples = param.List(
        [],
        precedence=-1,
        doc=f"Times of example spikes, each within {detection.REACH:g} s of its peak.",
    )
    alpha = param.Number(
        None,
        bounds=(0, 1),
        step=0.05,
        precedence=-1,
        label="α",
        doc="How far the spike channel may leave the spike's map: 0 keeps to it, and 1 lets ICA "
        "seek the most peaked source. None is automatic.",
    )
    threshold = number(
        3.0,
        (detection.MIN_HEIGHT, 20),
        0.1,
        "Threshold",
        "SD",
        "How far a peak must stand above the background to be a spike, in standard deviations "
        "(SD). A focus that fires less than once a second needs a little more.",
    )
    relative_threshold = number(
        0.25,
        (0, 1),
        0.05,
        "Rise for tall foci",
        "",
        "Raises the threshold for a focus with tall spikes, by this share of how far they "
        "stand above Focus height.",
    )
    refractory = number(
        2 * detection.REACH,
        (0.05, 0.5),
        0.01,
        "Shortest interval",
        "s",
        "Peaks closer than this count as one discharge.",
    )
    template: param.Selector = param.Selector(
        objects={"Learnt from spikes": "spikes", "Channel correlations": "correlation"},
        label="Template",
        doc="The template is a first guess at the spike's scalp map. It comes from sharp waves "
        "that recur or, as in the paper, from how the channels correlate. Marked examples "
        "guide either kind.",
    )
    screening = param.Boolean(
        True,
        label="Check foci",
        doc="Report only foci that look epileptiform, and not like blinks, heartbeat or muscle.",
    )
    min_spikes = param.Integer(
        4, bounds=(2, 20), label="Fewest spikes", doc="A focus needs this many similar peaks."
    )
    min_height = number(
        3.4,
        (2, 15),
        0.1,
        "Focus height",
        "SD",
        "How tall the spikes of a focus must be if it fires once a second. Rarer ones need more.",
    )
    min_criteria = param.Integer(
        4,
        bounds=(3, 6),
        label="Fewest IFCN criteria",
        doc="How many of the six criteria for an epileptiform discharge a focus must meet. Three "
        "are always needed: a sharp shape, a disrupted background and a field.",
    )
    max_foci = param.Integer(
        4, bounds=(1, 10), label="Most foci", doc="The most spike channels to extract."
    )
    sharpen = param.Boolean(
        True,
        label="Favour sharp peaks",
        doc="Look for the spike's own waveform, and measure each peak against the EEG around it.",
    )
    alpha_rule: param.Selector = param.Selector(
        objects={"Tallest spikes": "height", "Largest norm": "norm"},
        label="Choice of α",
        doc="How α is chosen automatically: where the spikes stand tallest or, as in the paper, "
        "where peakedness and closeness to the template are largest together.",
    )
    alpha_step = number(
        0.05, (0.01, 0.25), 0.01, "α step", "", "The spacing of the values of α that are tried."
    )
    eye_cleaning = param.Boolean(
        False,
        label="Eye cleaning",
        doc="Remove blinks and eye movements before looking for spikes.",
    )
    eye_match = number(
        0.9,
        (0.5, 1),
        0.01,
        "Eye match",
        "",
        "How like an eye movement a map must be to be removed. Lower removes more, spikes too.",
    )
    eye_window = number(
        1.0, (0.2, 4), 0.1, "Eye window", "s", "Eye cleaning works on stretches this long."
    )
    spare_spikes = param.Boolean(
        True, label="Spare spikes", doc="Keep eye cleaning from removing a focus's own map."
    )
    high_pass = number(1.0, (0.3, 10), 0.1, "High-pass", "Hz", "Slower activity is filtered out.")
    low_pass = number(40.0, (20, 75), 1, "Low-pass", "Hz", "Faster activity is filtered out.")

    @stage
    def _live_channels(self) -> tuple[list[Channel], tuple[str, ...]]:
        recording = self.recording
        stream = Stream(recording)
        seconds = reading.data_seconds(stream)
        if seconds < _MIN_SECONDS or stream.sfreq < _MIN_SFREQ:
            raise SeizboardError(
                f"This is {seconds:g} s of EEG at {stream.sfreq:g} Hz. To find spikes, open at "
                f"least {_MIN_SECONDS} s, sampled at {_MIN_SFREQ} Hz or more."
            )
        return live_channels(recording)

    @stage
    def _stream(self) -> Stream:
        names = [channel.name for channel in self._live_channels[0]]
        # The mean of a few channels is no neutral reference: it would mirror a spike into all.
        average = self.recording.is_scalp and len(names) >= MIN_MAP_CHANNELS
        band = self.high_pass, self.low_pass
        return Stream(self.recording, names, sfreq=SFREQ, band=band, average=average)

    @stage
    def _marks(self) -> list[int]:
        """The examples, as samples of the stream."""
        stream, marks = self._stream, set()
        for time in self.examples:
            inside = isinstance(time, Real) and 0 <= float(time) <= self.recording.duration
            at = min(round(time * stream.sfreq), stream.n_samples - 1) if inside else -1
            if not any(first <= at < end for first, end in stream.spans):
                raise SeizboardError(
                    f"There is no EEG at the example {time!r}. Give times in seconds, between 0 "
                    f"and {self.recording.duration:g} and outside the gaps."
                )
            marks.add(at)
        return sorted(marks)

    @stage
    def _scalp(self) -> Scalp | None:
        return Scalp.of(self._stream.channels, self._stream.averaged)

    @stage
    def _even(self) -> Sample:
        """All of a short recording, or evenly spread stretches of a long one."""
        stream = self._stream
        sample = Sample.of(CleanEEG(stream), reading.spread_ranges(stream, sample_seconds(stream)))
        if np.ptp(sample.data, axis=1).max() < FLAT_VOLTS:
            raise SeizboardError(
                "Every channel carries the same signal, or none in this band. "
                "Check the recording's reference, or widen the filters."
            )
        return sample

    @stage
    def _transients(self) -> list[int]:
        return recurring_transients(self._stream, self._even, self._scalp)

    @stage
    def _sample(self) -> Sample:
        """What to learn from: the even stretches, the examples and the recurring transients."""
        stream, even = self._stream, self._even
        if even.ranges == stream.spans:
            return even
        moments = self._marks + (self._transients if self.template == "spikes" else [])
        around = reading.ranges_around(stream, moments, AROUND)
        return Sample.of(CleanEEG(stream), reading.merged(stream, [*even.ranges, *around]))

    @stage
    def _candidates(self) -> list[tuple[Candidate, list[int]]]:
        """Each with the examples that it accounts for."""
        sample = self._sample
        slopes = Slopes.of(sample.slopes, sample.sfreq)
        rates = sample.rates(self._stream, self._even.ranges)
        if self._marks:
            progress.report("Following the examples", 0)
            marks = np.searchsorted(sample.origins, self._marks).tolist()
            return robust.follow_examples(slopes, rates, marks)
        tick = partial(progress.report, "Looking for foci")
        return [(candidate, []) for candidate in robust.find_candidates(slopes, rates, tick)]

    @stage
    def _heartbeats(self) -> np.ndarray | None:
        """The sample's QRS complexes, if an ECG channel shows them."""
        if (others := self.recording.polygraphy) is None:
            return None
        if not (leads := [c.name for c in others.good_channels if c.kind == "ecg"]):
            return None
        ecg = Stream(others, leads, sfreq=SFREQ)
        pieces = [ecg.read(*at) for at in self._sample.ranges]
        return mimics.heartbeats(np.hstack(pieces), ecg.sfreq)

    @stage
    def _findings(self) -> list[Findings]:
        candidates, on_scalp = [each for each, _ in self._candidates], self.recording.is_scalp
        return verdicts.examine(self._sample, candidates, self._scalp, on_scalp, self._heartbeats)

    @stage
    def _learnt(self) -> list[Template]:
        """The foci, strongest first; then the likeliest of the rest, and all that are striking."""
        limits, findings = (self.min_spikes, self.min_height), self._findings
        judged = [verdicts.judge(found, *limits, self.min_criteria) for found in findings]
        if self._marks:
            # One stray click does not make a second focus.
            vouched = [not rank or len(own) > 1 for rank, (_, own) in enumerate(self._candidates)]
            judged = [
                replace(each, accepted=each.accepted or marked)
                for each, marked in zip(judged, vouched, strict=True)
            ]
        else:
            judged = verdicts.distinct(findings, judged, self._sample.data.shape[1], *limits)
        if not self.screening:
            judged = [replace(each, accepted=True) for each in judged]
        others = [each for each in judged if not each.accepted]
        others.sort(key=lambda each: sum(not check.passed for check in each.evidence[2:]))
        shown = [each for rank, each in enumerate(others) if each.recurs or not rank]
        return [each for each in judged if each.accepted][: self.max_foci] + shown

    @stage
    def _eeg(self) -> CleanEEG:
        stream = self._stream
        if not self.eye_cleaning or (scalp := self._scalp) is None:
            return CleanEEG(stream)
        spared = []
        if (self.template == "spikes" or self._marks) and self.spare_spikes:
            spared = [template.field for template in self._learnt if template.accepted]
        maps = np.reshape(spared, (-1, len(stream.channels))).T
        hop = round(self.eye_window * stream.sfreq / 2)
        smoothing = detection.SMOOTHING * stream.sfreq if spared else 0
        return CleanEEG(stream, EyeRule(scalp.eye_dictionary, hop, self.eye_match, maps, smoothing))

    @stage
    def _sweeps(self) -> list[Sweep]:
        sample = self._sample
        if self._eeg.eyes is not None:
            sample = Sample.of(self._eeg, sample.ranges)
        step = self.alpha_step
        alphas = np.round(np.arange(step, 1 - step / 2, step), 6)
        held = self._templates(sample)
        return [templates.sweep_of(sample, each, self.sharpen, alphas) for each in held]

    def _templates(self, sample: Sample) -> list[Template]:
        if self.template == "spikes" and self._learnt:
            return self._learnt
        if self._marks and self._candidates:
            return [
                Template(sample.data[:, at].mean(1), np.array(at), candidate.pattern)
                for candidate, at in self._candidates
            ]
        field = correlation_template(sample.data)
        return [Template(field, np.empty(0, int), accepted=self.template == "correlation")]

    @stage
    def _points(self) -> list[int]:
        """Which point of each front is in use."""
        if (alpha := self.alpha) is not None:
            return [int(np.abs(s.front.alphas - alpha).argmin()) for s in self._sweeps]
        return [
            int(s.heights.argmax())
            if len(s.template.peaks) and self.alpha_rule == "height"
            else s.front.farthest
            for s in self._sweeps
        ]

    @stage
    def _survey(self) -> Survey:
        chosen = zip(self._sweeps, self._points, strict=True)
        detectors = [sweep.detectors[at] for sweep, at in chosen if sweep.template.accepted]
        return survey(self._eeg, detectors, self.refractory)

    @stage
    def result(self) -> SpikeResult:
        stream, peaks = self._stream, iter(self._survey.peaks)
        foci = [
            self._focus(sweep, point, next(peaks) if sweep.template.accepted else None)
            for sweep, point in zip(self._sweeps, self._points, strict=True)
        ]
        return SpikeResult(
            foci=tuple(focus for focus in foci if focus.accepted),
            rejected=tuple(focus for focus in foci if not focus.accepted),
            examples=self._snapped,
            channels=tuple(stream.channels),
            sfreq=stream.sfreq,
            notes=(
                *ictal_notes(foci, self.recording.seizures),
                *rejection_notes(foci),
                *self._notes(),
            ),
        )

    @stage
    def _snapped(self) -> tuple[float, ...]:
        peaks = sorted(peak for _, own in self._candidates for peak in own) if self._marks else []
        return tuple((self._sample.origins[peaks] / self._stream.sfreq).tolist()) if peaks else ()

    def _threshold(self, sweep: Sweep, point: int, peaks: Peaks | None) -> float:
        """Higher for a tall focus, and for a rare one, which chance peaks would outnumber."""
        typical = float(sweep.heights[point])
        threshold = self.threshold
        if self.relative_threshold:
            threshold += self.relative_threshold * max(typical - self.min_height, 0)
        if peaks is not None and sweep.detectors[point].pattern:
            # Half of its spikes are taller than the typical one.
            rate = max(2 * int(np.sum(peaks.heights >= typical)), 1) / self._survey.seconds
            threshold += float(detection.chance_height(rate) - detection.chance_height(1.0))
        if threshold == self.threshold:
            return threshold
        return round(float(np.clip(threshold, LEVELS[0], LEVELS[-1])), 1)

    def _focus(self, sweep: Sweep, point: int, peaks: Peaks | None) -> Focus:
        sfreq, topography = self._stream.sfreq, sweep.topographies[point]
        threshold = self._threshold(sweep, point, peaks)
        times = heights = average = spread = np.empty(0)
        if peaks is not None:
            tall = peaks.heights >= threshold
            times, heights = peaks.samples[tall] / sfreq, peaks.heights[tall]
            average, spread = peaks.mean_and_spread(threshold)
        field = sweep.template.field
        return Focus(
            channel=self._stream.channel_names[np.abs(topography).argmax()],
            accepted=sweep.template.accepted,
            criteria=sweep.template.criteria,
            evidence=sweep.template.evidence,
            template=templates.scaled(field if field @ topography >= 0 else -field),
            topography=topography,
            front=sweep.front,
            alpha=float(sweep.front.alphas[point]),
            spike_times=times,
            heights=heights,
            threshold=threshold,
            rate=60 * len(times) / (self._survey.seconds or 1),
            lags=detection.waveform_lags(sfreq)[: len(average)] / sfreq,
            average=average,
            spread=spread,
            _eeg=self._eeg,
            _detector=sweep.detectors[point],
            _template=sweep.template,
        )

    def _notes(self) -> list[str]:
        notes = list(self._live_channels[1])
        if self.eye_cleaning and self._eeg.eyes is None and self.recording.is_scalp:
            notes.append(
                f"Eye cleaning was skipped: it needs {MIN_MAP_CHANNELS} or more scalp channels "
                "with known positions."
            )
        for sweep, point in zip(self._sweeps, self._points, strict=True):
            if sweep.template.accepted and not sweep.front.converged[point]:
                notes.append(
                    f"The ICA had not settled after {MAX_ITERATIONS} iterations at "
                    f"α = {sweep.front.alphas[point]:g}. Choose a lower α."
                )
        return notes
