"""A template's sweep of α, and the spike channel at each of its points."""

from dataclasses import dataclass

import numpy as np

from seizboard import progress
from seizboard.algorithms.whitening import whiten
from seizboard.methods.spikes import detection
from seizboard.methods.spikes.detection import Detector
from seizboard.methods.spikes.paper import ParetoFront, sweep
from seizboard.methods.spikes.sample import Sample
from seizboard.methods.spikes.verdicts import Template

# Hertz. Matched slopes hold nothing above half of this, so the ICA needs no more samples.
_ICA_SFREQ = 50


@dataclass(frozen=True, eq=False)
class Sweep:
    """A template's Pareto front, and for each of its points a spike channel.

    topographies: (alphas, channels). heights: (alphas,), the median score of the template's spikes.
    """

    template: Template
    front: ParetoFront
    detectors: tuple[Detector, ...]
    topographies: np.ndarray
    heights: np.ndarray


def scaled(field: np.ndarray) -> np.ndarray:
    return field / (np.abs(field).max() or 1)


def sweep_of(sample: Sample, template: Template, sharpen: bool, alphas: np.ndarray) -> Sweep:
    """With `sharpen`, the ICA sees the EEG through the filter that is matched to the spike."""
    pattern, peaks, field = template.pattern if sharpen else None, template.peaks, template.field
    data, step, floor = sample.data, 1, np.ones(1)
    if pattern:
        data = pattern.matched(sample.slopes)
        step = max(int(sample.sfreq / _ICA_SFREQ), 1)
        energy = detection.window_energy(pattern.whitening @ sample.slopes, sample.sfreq)
        # The template's own filter is the one that found it.
        weights = pattern.direction @ pattern.whitening
        floor = pattern.unrest(weights @ data, energy)
    some = data[:, ::step].astype(float)
    covariance = some @ some.T / some.shape[1]
    axes = whiten(covariance)
    front = sweep(
        axes.unmixing @ some,
        axes,
        covariance @ weights if pattern else field,
        alphas,
        lambda fraction: progress.report("Sweeping α", fraction),
    )
    detectors, topographies, heights = [], [], []
    for unmixing, mixing in zip(front.unmixing, front.mixing, strict=True):
        x = unmixing.astype(data.dtype) @ data
        if len(peaks):
            at = np.clip(peaks - (pattern.lag if pattern else 0), 0, len(x) - 1)
            mixing = np.median(data[:, at] * np.sign(x[at]), axis=1) if pattern else mixing
        # Spikes of one polarity skew the source their way.
        up = 1 if (x[at] if len(peaks) else x**3).sum() >= 0 else -1
        topographies.append(scaled(up * mixing))
        gain = 1 / (unmixing @ topographies[-1] or 1)
        usual = float(detection.deviation(x)[0])
        score = pattern.score(up * x, usual * floor) if pattern else up * x / usual
        heights.append(np.median(score[peaks]) if len(peaks) else 0)
        detectors.append(
            Detector(up * abs(gain) * unmixing, sample.sfreq, pattern, usual * abs(gain))
        )
    return Sweep(template, front, tuple(detectors), np.array(topographies), np.array(heights))
