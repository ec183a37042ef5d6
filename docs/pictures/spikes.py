"""The picture on the Spikes page: periodic discharges, their spike channel and their criteria."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from PIL import Image

import seizboard as sb
from seizboard.figures.elements import BLUE, RED

CREDIT = "Jing et al., Neurology 2023, doi:10.1212/WNL.0000000000207127, ODC-By 1.0"
SHOWN = ["F3", "C3", "P3", "O1", "F4", "C4", "P4", "O2"]
START, STOP, SPACING = 20, 30, 150


def draw(data: Path, out: Path) -> None:
    result = sb.SpikeExtraction(data / "icu/LPD_sample2.edf").result
    focus, names = result.main, [channel.name for channel in result.channels]
    eeg = 1e6 * result.eeg_between(START, STOP)[0][[*map(names.index, SHOWN)]]
    times, rows = START + np.arange(eeg.shape[1]) / result.sfreq, SPACING * np.arange(len(SHOWN))

    figure, axes = plt.subplot_mosaic("ea;ea;sc", width_ratios=[5, 2], layout="constrained")
    figure.set_size_inches(10, 5.4)
    figure.suptitle(result.summary, fontsize=11)
    axes["e"].plot(times, eeg.T + rows, color="0.2", linewidth=0.6)
    axes["e"].set(ylim=(rows[-1] + SPACING, -SPACING), xlim=(START, STOP))
    axes["e"].set_yticks(rows, SHOWN)
    axes["e"].set_ylabel(f"{SPACING} µV apart, negative up")
    source = 1e6 * focus.source_between(START, STOP)
    axes["s"].plot(times, source, color=BLUE, linewidth=0.8)
    axes["s"].plot(focus.spike_times, np.full(focus.count, 1.2 * source.max()), "v", color=RED)
    axes["s"].set(xlim=(START, STOP), xlabel="Time (s)", ylabel="Spike channel (µV)")
    axes["a"].plot(1000 * focus.lags, 1e6 * focus.average, color=BLUE)
    axes["a"].set(xlabel="Time from the peak (ms)", ylabel="Average discharge (µV)")
    lines = [f"{'✓' if c.passed else '✗'} {c.name}: {c.value:.2g}" for c in focus.criteria]
    axes["c"].text(-0.2, 0.95, "\n".join(lines), va="top", fontsize=9, linespacing=1.6)
    axes["c"].axis("off")

    figure.supxlabel(CREDIT, x=0.99, ha="right", fontsize=8, color="0.4")
    figure.savefig(out, dpi=90)
    plt.close(figure)
    Image.open(out).convert("RGB").quantize(96).save(out, optimize=True)
