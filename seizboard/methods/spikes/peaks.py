"""One pass over a recording that keeps every peak a threshold could call a spike."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from seizboard import progress
from seizboard.methods.spikes import detection
from seizboard.methods.spikes.detection import Detector
from seizboard.methods.spikes.reading import CleanEEG, Range, blocks
from seizboard.parallel import ordered_map

# Waveforms are summed by height, so that any threshold's average is at hand in fixed memory.
LEVELS = np.round(np.arange(detection.MIN_HEIGHT, 40, 0.1), 1)


@dataclass(frozen=True, eq=False)
class Peaks:
    """One spike channel's peaks. `sums` is (3, LEVELS, lags): Σ waveform to the power 0, 1, 2."""

    samples: np.ndarray
    heights: np.ndarray
    sums: np.ndarray

    def mean_and_spread(self, threshold: float) -> tuple[np.ndarray, np.ndarray]:
        """Of the waveforms from the level of `threshold` up; empty if there are none."""
        count, total, squares = self.sums[:, _level(threshold) :].sum(1)
        if not count[0]:
            return np.empty(0), np.empty(0)
        mean = total / count
        return mean, np.sqrt(np.maximum(squares / count - mean**2, 0))


@dataclass(frozen=True, eq=False)
class Survey:
    """The peaks of each spike channel in the `seconds` of EEG read."""

    peaks: tuple[Peaks, ...]
    seconds: float


def survey(eeg: CleanEEG, detectors: Sequence[Detector], refractory: float) -> Survey:
    sfreq = eeg.stream.sfreq
    ranges = blocks(eeg.stream, 0, eeg.stream.n_samples) if detectors else []
    sums = np.zeros((len(detectors), 3, len(LEVELS), len(detection.waveform_lags(sfreq))))
    samples: list[list[np.ndarray]] = [[] for _ in detectors]
    heights: list[list[np.ndarray]] = [[] for _ in detectors]
    read = 0

    def so_far() -> Survey:
        parts = zip(samples, heights, sums.copy(), strict=True)
        peaks = (Peaks(np.concatenate(s), np.concatenate(h), total) for s, h, total in parts)
        return Survey(tuple(peaks), read / sfreq)

    outcomes = ordered_map(lambda at: _block_peaks(eeg, detectors, refractory, at), ranges)
    for done, (at, found) in enumerate(zip(ranges, outcomes, strict=True), 1):
        read += at[1] - at[0]
        for index, (where, tall, waves) in enumerate(found):
            samples[index].append(where)
            heights[index].append(tall)
            for power in range(3):
                np.add.at(sums[index, power], _level(tall), waves**power)
        progress.report("Detecting spikes", done / len(ranges), so_far)
    return so_far()


def _block_peaks(
    eeg: CleanEEG, detectors: Sequence[Detector], refractory: float, at: Range
) -> list[tuple[np.ndarray, np.ndarray, np.ndarray]]:
    """For each detector: its peaks' samples, heights and waveforms."""
    sfreq = eeg.stream.sfreq
    data, first = eeg.read(*at, margin=max(detector.reach for detector in detectors))
    whitened = next((each.pattern.whitened(data) for each in detectors if each.pattern), None)
    scores = np.array([detector.score(data, whitened) for detector in detectors])
    # A discharge that shows on two spike channels counts for the taller.
    reach, tallest = round(refractory * sfreq), scores.max(0)
    found = []
    for index, detector in enumerate(detectors):
        peaks = detection.peaks_of(scores[index], sfreq, detection.MIN_HEIGHT, refractory)
        peaks = peaks[(at[0] <= first + peaks) & (first + peaks < at[1])]
        around = scores.take(peaks[:, None] + np.arange(-reach, reach + 1), axis=1, mode="clip")
        peaks = peaks[around.max(2).argmax(0) == index]
        if detector.pattern:
            # A minor wave in the course of a discharge is a part of that.
            course = tallest.take(peaks[:, None] - detection.waveform_lags(sfreq), mode="clip")
            peaks = peaks[scores[index, peaks] >= detection.MINOR * course.max(1)]
        waves = detection.waveforms(detector.weights @ data, peaks, sfreq)
        found.append((first + peaks, scores[index, peaks], waves))
    return found


def _level(heights: np.ndarray | float) -> np.ndarray:
    return np.searchsorted(LEVELS, heights, side="right") - 1
