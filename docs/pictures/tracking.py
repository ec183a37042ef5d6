"""The picture on the Tracking page: one seizure's target, and another seizure that it finds."""

from pathlib import Path

import matplotlib.pyplot as plt
import mne
import numpy as np
from PIL import Image

import seizboard as sb
from seizboard.figures.elements import BLUE, ORANGE, RED
from seizboard.methods.tracking.target import phase_titles
from seizboard.recording.recording import from_array

CREDIT = "Patient PN00 of Siena Scalp EEG, Detti 2020, doi:10.13026/5d4a-j060, CC BY 4.0"
ONSET = 60.0


def draw(data: Path, out: Path) -> None:
    marked = _joined(data, "PN00-1_baseline", "PN00-1_ictal")
    target = sb.learn_target(marked, (ONSET, marked.duration))
    recording = _joined(data, "PN00-2_baseline", "PN00-2_ictal", "PN00-1_baseline")
    result = sb.Tracking(recording, target=target).result
    (track,), (event,) = result.tracks, result.events

    figure = plt.figure(figsize=(10, 5.6), layout="constrained")
    left, right = figure.subfigures(1, 2, width_ratios=[1, 5])
    left.suptitle("The target, learned\nfrom seizure 1", fontsize=10)
    heads = left.subplots(len(target.phases), squeeze=False)[:, 0]
    info = marked.to_mne().info
    for axes, phase, title in zip(heads, target.phases, phase_titles(target), strict=True):
        mne.viz.plot_topomap(np.array(phase.topography), info, axes=axes, show=False)
        axes.set_title(title, fontsize=9)

    right.suptitle("Seizure 2, with a minute of background joined to each side", fontsize=10)
    trace, match, *rest = rows = right.subplots(5, sharex=True)
    eeg = recording.to_mne().load_data().filter(1, 30, verbose=False).get_data(["F8"])[0]
    trace.plot(np.arange(len(eeg)) / recording.sfreq, 1e6 * eeg, color="0.2", linewidth=0.3)
    trace.set(ylabel="F8 (µV)", xlim=(0, recording.duration))
    match.plot(result.times, track.correlation, color=BLUE)
    match.set_ylabel("Correlation")
    for level in (track.low, track.high):
        match.axhline(level, color=RED, linestyle="--", linewidth=0.8)
    for axes, curve in zip(rest, track.evidence, strict=True):
        axes.plot(result.times, curve.values, color=BLUE)
        axes.axhline(curve.threshold, color=RED, linestyle="--", linewidth=0.8)
        axes.set_ylabel(f"{curve.label.split()[0]} (dB)")
    for axes in rows:
        axes.axvspan(event.onset, event.end, color=ORANGE, alpha=0.15, linewidth=0)
    rows[-1].set_xlabel("Time (s)")
    trace.axvline(ONSET, color="k", linewidth=0.8)
    trace.text(ONSET - 1, 0.8, "clinical onset", ha="right", transform=trace.get_xaxis_transform())
    rest[1].text(0.01, 0.78, "the map shows, but no rise lasts", transform=rest[1].transAxes)
    rest[1].text(0.68, 0.78, "the event ends with the rise", transform=rest[1].transAxes)

    figure.supxlabel(CREDIT, x=0.99, ha="right", fontsize=8, color="0.4")
    figure.savefig(out, dpi=90)
    plt.close(figure)
    Image.open(out).convert("RGB").quantize(96).save(out, optimize=True)


def _joined(data: Path, *names: str) -> sb.Recording:
    """The clips one after another, each shifted to start where the last one ends."""
    clips = [sb.read(data / f"siena/{name}.edf") for name in names]
    steps = np.hstack([np.diff(clip.get_data()) for clip in clips])
    return from_array(steps.cumsum(1), clips[0].sfreq, clips[0].channels, "PN00")
