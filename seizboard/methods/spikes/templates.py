"""Learn spike channels from a bounded sample of a recording, however long that is."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from seizboard import progress
from seizboard.algorithms.whitening import Separation
from seizboard.methods.spikes import checks as evidence
from seizboard.methods.spikes import detection
from seizboard.methods.spikes import robust as search
from seizboard.methods.spikes.checks import Check, Montage
from seizboard.methods.spikes.detection import Detector
from seizboard.methods.spikes.montage import montage_of
from seizboard.methods.spikes.paper import ParetoFront, sweep
from seizboard.methods.spikes.reading import CleanEEG, Range, blocks, data_seconds
from seizboard.methods.spikes.robust import Candidate, Sharpened
from seizboard.parallel import ordered_map
from seizboard.recording.channels import FLAT_VOLTS
from seizboard.recording.stream import Stream

# The sample holds this many seconds on each side of a transient or an example.
AROUND = 1.0
USUAL_WIDTH = search.WIDTHS[1]
_TALLEST_PER_BLOCK = 12
_KEPT_PER_KIND = 24


@dataclass(frozen=True, eq=False)
class Sample:
    """Stretches of `minutes` of EEG. Laid end to end, their samples are counted from 0."""

    ranges: Sequence[Range]
    pieces: Sequence[np.ndarray]
    sfreq: float
    minutes: float

    @classmethod
    def of(cls, eeg: CleanEEG, ranges: Sequence[Range]) -> "Sample":
        pieces: list[np.ndarray] = []
        for piece, _ in ordered_map(lambda at: eeg.read(*at), ranges):
            progress.report("Reading", len(pieces) / len(ranges))
            pieces.append(piece)
        return cls(ranges, pieces, eeg.stream.sfreq, data_seconds(eeg.stream) / 60)

    @property
    def origins(self) -> np.ndarray:
        """Where each sample lies in the recording."""
        return np.concatenate([np.arange(*at) for at in self.ranges])

    def checks(self, candidate: Candidate, montage: Montage) -> list[Check]:
        source = np.concatenate([candidate.weights @ piece for piece in self.pieces])
        joins = np.cumsum([end - first for first, end in self.ranges])
        return evidence.likeness_checks(candidate, source, joins, self.sfreq, montage)

    def sharpened(self, width: float) -> Sharpened:
        return Sharpened.of(self.pieces, self.sfreq, width)


@dataclass(frozen=True, eq=False)
class Template:
    """A map to hold the ICA to. `peaks` are the sample's spikes that it was made from."""

    field: np.ndarray
    width: float
    peaks: np.ndarray
    checks: tuple[Check, ...] = ()
    accepted: bool = True


@dataclass(frozen=True, eq=False)
class Sweep:
    """A template's Pareto front, with what it takes to make any point of it a detector.

    signs: (alphas,), which turns each source's spikes upwards.
    heights: (alphas,), the median score of the template's spikes.
    usual: (2, alphas, 1), as `usual_levels` gives them.
    """

    template: Template
    width: float
    axes: Separation
    front: ParetoFront
    signs: np.ndarray
    heights: np.ndarray
    usual: np.ndarray

    def topography(self, index: int) -> np.ndarray:
        return scaled(self.signs[index] * self.front.mixing[index])

    def detector(self, index: int, sfreq: float) -> Detector:
        unmixing = self.signs[index] * self.front.unmixing[index]
        volts = unmixing * np.abs(self.front.mixing[index]).max()
        usual = self.usual[0, index], self.usual[1, index]
        direction = unmixing @ self.axes.mixing
        return Detector(volts, sfreq, self.width, self.axes.unmixing, direction, usual)


def sample_seconds(stream: Stream) -> float:
    """How much to take evenly, and as much again around transients: less of many channels."""
    return float(np.clip(8000 / len(stream.channels), 60, 240))


def scaled(field: np.ndarray) -> np.ndarray:
    return field / (np.abs(field).max() or 1)


def sweep_of(sample: Sample, template: Template, width: float, alphas: np.ndarray) -> Sweep:
    view = sample.sharpened(width)
    front = sweep(
        view.white,
        view.axes,
        template.field,
        alphas,
        lambda fraction: progress.report("Sweeping α", fraction),
    )
    signs, heights, usual = [], [], []
    for direction in front.unmixing @ view.axes.mixing:
        x, rest = view.source(direction)
        # Spikes of one polarity skew the source their way.
        upward = x[template.peaks] if len(template.peaks) else x**3
        signs.append(1 if upward.sum() >= 0 else -1)
        usual.append(detection.usual_levels(x, rest))
        score = detection.spike_score(signs[-1] * x, rest, sample.sfreq, *usual[-1])
        heights.append(np.median(score[template.peaks]) if len(template.peaks) else 0)
    levels = np.array(usual).transpose(1, 0, 2)
    return Sweep(template, width, view.axes, front, np.array(signs), np.array(heights), levels)


def candidates_in(sample: Sample) -> list[Candidate]:
    found = []
    for done, width in enumerate(search.WIDTHS):

        def tick(fraction: float, done: int = done) -> None:
            progress.report("Looking for foci", (done + fraction) / len(search.WIDTHS))

        found += search.find_candidates(sample.sharpened(width), sample.minutes, tick)
    return search.distinct(found, sample.sfreq)


def candidates_for(sample: Sample, examples: Sequence[int]) -> list[tuple[Candidate, list[int]]]:
    """Candidates that account for `examples`, each with its own, moved to their peaks."""
    marks = np.searchsorted(sample.origins, examples).tolist()
    found = []
    for done, width in enumerate(search.WIDTHS):
        progress.report("Following the examples", done / len(search.WIDTHS))
        found += search.follow_examples(sample.sharpened(width), sample.minutes, marks)
    picked = search.pick_for_examples(found, marks, sample.sfreq)
    return [(candidate, sorted(set(peaks.values()))) for candidate, peaks in picked]


def spike_like_moments(stream: Stream, count: int) -> list[int]:
    """The `count` most spike-like transients in the whole recording, shared out over the head.

    Every channel and polarity gets its turn, so that a frequent artefact hides no rare spike.
    """
    eeg, montage = CleanEEG(stream), montage_of(stream)
    ranges = blocks(stream, 0, stream.n_samples)
    best: dict[tuple[int, bool], list[tuple[float, int]]] = defaultdict(list)
    for done, found in enumerate(ordered_map(lambda at: _scan(eeg, at, montage), ranges)):
        progress.report("Scanning for spikes", done / len(ranges))
        for sample, (height, kind) in found.items():
            best[kind] = sorted([*best[kind], (height, sample)], reverse=True)[:_KEPT_PER_KIND]
    # A place with several tall transients is worth more than one with a single giant.
    turns = [
        (height / np.sqrt(rank + 3), sample)
        for kept in best.values()
        for rank, (height, sample) in enumerate(kept)
    ]
    return [sample for _, sample in sorted(turns, reverse=True)[:count]]


def _scan(eeg: CleanEEG, at: Range, montage: Montage) -> dict[int, tuple[float, tuple[int, bool]]]:
    """{sample: (height, (channel, polarity))} for a block's transients of a spike's shape."""
    sfreq = eeg.stream.sfreq
    data, first = eeg.read(*at, margin=round(AROUND * sfreq))
    lags, found = detection.waveform_lags(sfreq), []
    if not np.ptp(data, axis=1).max() > FLAT_VOLTS:
        return {}
    for width in search.WIDTHS:
        view = Sharpened.of([data], sfreq, width)
        peaks, heights = view.transients()
        for peak, height in zip(peaks[:_TALLEST_PER_BLOCK], heights, strict=False):
            if not at[0] <= first + peak < at[1]:
                continue
            direction = view.white[:, peak]
            field = view.axes.mixing @ direction
            wave = direction @ view.axes.unmixing @ data.take(peak + lags, axis=1, mode="clip")
            if evidence.could_be_spike(wave, field, sfreq, montage):
                channel = int(np.abs(field).argmax())
                found.append((float(height), first + int(peak), (channel, field[channel] > 0)))
    apart: dict[int, tuple[float, tuple[int, bool]]] = {}
    for height, sample, kind in sorted(found, reverse=True):
        if all(abs(sample - other) > detection.REFRACTORY * sfreq for other in apart):
            apart[sample] = height, kind
    return apart
