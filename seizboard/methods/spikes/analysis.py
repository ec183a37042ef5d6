"""The spike channel, by spatially constrained ICA (Phlypo et al.), and its spikes."""

from dataclasses import replace
from numbers import Real

import numpy as np
import param

from seizboard.analysis.base import Analysis
from seizboard.analysis.parameters import number
from seizboard.analysis.stages import stage
from seizboard.errors import SeizboardError
from seizboard.methods.spikes import checks as evidence
from seizboard.methods.spikes import detection, reading
from seizboard.methods.spikes import templates as learning
from seizboard.methods.spikes.checks import Check
from seizboard.methods.spikes.eye_cleaning import EyeRule
from seizboard.methods.spikes.montage import MIN_MAP_CHANNELS, eye_dictionary, montage_of
from seizboard.methods.spikes.paper import MAX_ITERATIONS, correlation_template
from seizboard.methods.spikes.peaks import Peaks, Survey, survey
from seizboard.methods.spikes.reading import CleanEEG, Range
from seizboard.methods.spikes.result import Focus, SpikeResult, ictal_notes
from seizboard.methods.spikes.robust import SNAP, Candidate
from seizboard.methods.spikes.templates import Sample, Sweep, Template
from seizboard.recording.channels import FLAT_VOLTS, Channel
from seizboard.recording.flat import live_channels
from seizboard.recording.stream import Stream

SFREQ = 200
_MIN_SFREQ = 64
_MIN_SECONDS = 2
_REJECTED_SHOWN = 3
_TALL = 8
_EYE_SMOOTHING = 0.015


class SpikeExtraction(Analysis):
    """Extracts one channel for each spike focus, and finds its spikes.

    Each channel is an independent component that is held near a template map; α sets how near.
    `robust` learns the templates from sharp transients that recur, and reports only those that
    look like epileptiform discharges.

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
        "spare_spikes": False,
        "relative_threshold": 0.0,
        "high_pass": 0.5,
        "low_pass": 70.0,
    }
    MAIN = ("threshold", "template", "eye_cleaning", "eye_match")
    RENAMED = {"highpass": "high_pass", "lowpass": "low_pass"}

    examples = param.List(
        [], precedence=-1, doc=f"Times of example spikes, each within {SNAP:g} s of its peak."
    )
    alpha = param.Number(
        None,
        bounds=(0, 1),
        precedence=-1,
        label="α",
        doc="The point of the Pareto front: 0 follows the template, 1 the ICA. None is automatic.",
    )
    threshold = number(
        4.0,
        (detection.MIN_HEIGHT, 20),
        0.1,
        "Threshold",
        "SD",
        "How far a peak must stand above the background to be a spike.",
    )
    relative_threshold = number(
        0.5,
        (0, 1),
        0.05,
        "Rise for tall foci",
        "",
        f"The threshold rises by this share of a focus's typical height above {_TALL} SD.",
    )
    template: param.Selector = param.Selector(
        objects={"Learnt from spikes": "spikes", "Channel correlations": "correlation"},
        label="Template",
        doc="Where the map that guides the ICA comes from. Marked examples guide either kind.",
    )
    screening = param.Boolean(
        True, label="Check foci", doc="Report only foci that pass every check for being spikes."
    )
    min_spikes = param.Integer(
        4, bounds=(2, 20), label="Fewest spikes", doc="A focus needs this many similar peaks."
    )
    min_height = number(
        4.0,
        (2, 15),
        0.1,
        "Focus height",
        "SD",
        "How tall a focus's typical spike must be. More is asked of a focus with few spikes.",
    )
    max_foci = param.Integer(
        4, bounds=(1, 10), label="Most foci", doc="The most spike channels to extract."
    )
    sharpen = param.Boolean(
        True,
        label="Favour sharp peaks",
        doc="Extract and detect through a spike-shaped wavelet, against the nearby background.",
    )
    alpha_rule: param.Selector = param.Selector(
        objects={"Tallest spikes": "height", "Largest norm": "norm"},
        label="Choice of α",
        doc="The α at which the template's spikes stand tallest, or the paper's farthest point.",
    )
    alpha_step = number(0.05, (0.01, 0.25), 0.01, "α step", "", "The spacing of the α sweep.")
    eye_cleaning = param.Boolean(
        True, label="Eye cleaning", doc="Remove blinks and eye movements first, by pSVD."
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
        1.0, (0.2, 4), 0.1, "Eye window", "s", "The length of the windows that pSVD cleans."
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
    def _transients(self) -> list[int]:
        stream = self._stream
        count = round(learning.sample_seconds(stream) / (2 * learning.AROUND))
        return learning.spike_like_moments(stream, count)

    @stage
    def _ranges(self) -> list[Range]:
        """What to learn from: all, or else even stretches, the examples and the best transients."""
        stream = self._stream
        ranges = reading.spread_ranges(stream, learning.sample_seconds(stream))
        if ranges == stream.spans:
            return ranges
        moments = self._marks + (self._transients if self.template == "spikes" else [])
        around = reading.ranges_around(stream, moments, learning.AROUND)
        return reading.merged(stream, ranges + around)

    @stage
    def _sample(self) -> Sample:
        sample = Sample.of(CleanEEG(self._stream), self._ranges)
        if max(np.ptp(piece, axis=1).max() for piece in sample.pieces) < FLAT_VOLTS:
            raise SeizboardError(
                "Every channel carries the same signal, or none in this band. "
                "Check the recording's reference, or widen the filters."
            )
        return sample

    @stage
    def _guided(self) -> list[tuple[Candidate, list[int]]]:
        return learning.candidates_for(self._sample, self._marks) if self._marks else []

    @stage
    def _candidates(self) -> list[tuple[Candidate, list[Check]]]:
        sample, montage = self._sample, montage_of(self._stream)
        found = [candidate for candidate, _ in self._guided] or learning.candidates_in(sample)
        return [(candidate, sample.checks(candidate, montage)) for candidate in found]

    @stage
    def _learnt(self) -> list[Template]:
        """The accepted foci, strongest first, and then the best of the rest."""
        templates, minutes = [], self._sample.minutes
        for rank, (candidate, likeness) in enumerate(self._candidates):
            recurrence = evidence.recurrence_checks(
                candidate, self.min_spikes, self.min_height, minutes
            )
            checks = (*recurrence, *likeness)
            # One stray click does not make a second focus.
            vouched = bool(self._guided) and (rank == 0 or len(self._guided[rank][1]) > 1)
            accepted = vouched or all(check.passed for check in checks) or not self.screening
            templates.append(
                Template(candidate.template, candidate.width, candidate.peaks, checks, accepted)
            )
        foci = [template for template in templates if template.accepted][: self.max_foci]
        others = [template for template in templates if not template.accepted]
        others.sort(key=lambda template: evidence.implausibility(template.checks))
        return foci + others[:_REJECTED_SHOWN]

    @stage
    def _eeg(self) -> CleanEEG:
        stream = self._stream
        if not self.eye_cleaning or (dictionary := eye_dictionary(stream)) is None:
            return CleanEEG(stream)
        spared = []
        if (self.template == "spikes" or self._marks) and self.spare_spikes:
            spared = [template.field for template in self._learnt if template.accepted]
        maps = np.reshape(spared, (-1, len(dictionary))).T
        hop = round(self.eye_window * stream.sfreq / 2)
        smoothing = _EYE_SMOOTHING * stream.sfreq if spared else 0
        return CleanEEG(stream, EyeRule(dictionary, hop, self.eye_match, maps, smoothing))

    @stage
    def _sweeps(self) -> list[Sweep]:
        sample = self._sample
        if self._eeg.eyes is not None:
            sample = Sample.of(self._eeg, sample.ranges)
        step = self.alpha_step
        alphas = np.round(np.arange(step, 1 - step / 2, step), 6)
        return [
            learning.sweep_of(sample, template, template.width * self.sharpen, alphas)
            for template in self._templates(sample)
        ]

    def _templates(self, sample: Sample) -> list[Template]:
        if self.template == "spikes" and self._learnt:
            return self._learnt
        data = np.hstack(sample.pieces)
        if self._guided:
            return [Template(data[:, at].mean(1), c.width, np.array(at)) for c, at in self._guided]
        plain = Template(correlation_template(data), learning.USUAL_WIDTH, np.empty(0, int))
        return [replace(plain, accepted=self.template == "correlation")]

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
        sfreq = self._stream.sfreq
        return survey(self._eeg, [s.detector(at, sfreq) for s, at in chosen if s.template.accepted])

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
            notes=(*ictal_notes(foci, self.recording.seizures), *self._notes()),
        )

    @stage
    def _snapped(self) -> tuple[float, ...]:
        peaks = sorted(peak for _, own in self._guided for peak in own)
        return tuple((self._sample.origins[peaks] / self._stream.sfreq).tolist()) if peaks else ()

    def _focus(self, sweep: Sweep, point: int, peaks: Peaks | None) -> Focus:
        sfreq, topography = self._stream.sfreq, sweep.topography(point)
        threshold = self.threshold
        if (excess := float(sweep.heights[point]) - _TALL) > 0:
            threshold = round(threshold + min(self.relative_threshold * excess, 19), 1)
        times = heights = average = spread = np.empty(0)
        if peaks is not None:
            tall = peaks.heights >= threshold
            times, heights = peaks.samples[tall] / sfreq, peaks.heights[tall]
            average, spread = peaks.mean_and_spread(threshold)
        field = sweep.template.field
        return Focus(
            channel=self._stream.channel_names[np.abs(topography).argmax()],
            accepted=sweep.template.accepted,
            evidence=sweep.template.checks,
            template=learning.scaled(field if field @ topography >= 0 else -field),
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
            _detector=sweep.detector(point, sfreq),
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
