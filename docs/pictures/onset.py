"""The picture of docs/methods/onset.md: pt01's seizure, with its stages and ranking."""

import json
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.patches import Patch
from PIL import Image
from scipy import signal

import seizboard as sb

NAME = "pt01_sz1_14ch_30s.edf"
TINTS = {"flattening": "#c9ced4", "fast activity": "#8fd0bd", "rhythmic spiking": "#a9d6f2"}
RED, GREY = "#c4500a", "#5b6775"


def draw(data: Path, out: Path) -> None:
    label = json.loads((data / "ecog/labels.json").read_text())[NAME]
    recording = sb.read(data / "ecog" / NAME)
    (seizure,) = sb.OnsetZone(recording, onset=label["onset"]).result.seizures
    names = sorted(seizure.scores, key=lambda name: -seizure.scores[name])
    high_pass = signal.butter(2, 1, "high", fs=recording.sfreq, output="sos")
    traces = signal.sosfiltfilt(high_pass, recording.get_data(0, recording.duration, names))
    traces /= 14 * np.median(traces.std(1))
    times = np.arange(traces.shape[1]) / recording.sfreq

    figure, (eeg, ranks) = plt.subplots(
        1, 2, figsize=(10, 5), width_ratios=(5, 1), sharey=True, layout="constrained"
    )
    for row, name in enumerate(names):
        for stage, start, stop in seizure.stage_spans(name):
            eeg.barh(row, stop - start, 0.86, start, color=TINTS[stage])
        eeg.plot(times, row - traces[row], color="black", linewidth=0.3)
        if name in seizure.initial:
            eeg.plot(seizure.onsets[name], row, "o", color=RED, markersize=5)
        ranks.barh(row, seizure.scores[name], 0.6, color=RED if name in label["zone"] else GREY)
    eeg.axvline(label["onset"], color=GREY, linestyle="--", linewidth=1)
    eeg.text(label["onset"], -1.6, " clinicians' mark", color=GREY)
    eeg.text(seizure.onset, -0.6, "initial contacts  ", color=RED, ha="right")
    eeg.set(xlim=(3, 30), ylim=(len(names) - 0.4, -2.2), xlabel="Time (s)")
    eeg.set_yticks(range(len(names)), names)
    ranks.set(xlim=(0, 1), xlabel="Score")
    keys = [Patch(color=tint, label=stage) for stage, tint in TINTS.items()]
    keys.append(Patch(color=RED, label="score of a contact in the clinicians' zone"))
    figure.legend(handles=keys, loc="outside upper center", ncols=len(keys), frameon=False)
    figure.savefig(out, dpi=90)
    plt.close(figure)
    Image.open(out).convert("RGB").quantize(64).save(out, optimize=True)
