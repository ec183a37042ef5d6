"""The picture on the Components page: a newborn's seizure, and the components that hold it."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from PIL import Image

import seizboard as sb
from seizboard.figures.elements import BLUE, GREY, ORANGE

COLOURS = {"selected": BLUE, "rejected": ORANGE, "noise": GREY}
SECONDS = (2, 22)
CREDIT = "Newborn 38 of Stevenson et al. 2019, doi:10.5281/zenodo.4940267, CC BY 4.0"


def draw(data: Path, out: Path) -> None:
    recording = sb.read(data / "helsinki/eeg38_seizure.edf")
    result = sb.ComponentSelection(recording, montage="neonatal").result
    (epoch,) = result.epochs
    figure, (left, right) = plt.subplots(1, 2, figsize=(11, 4.8), layout="constrained")

    names = [channel.name for channel in result.channels]
    _rows(left, epoch.times, -epoch.data / 150e-6, names, ["0.2"] * len(names))
    left.set_title("The EEG (150 µV between rows, negative up)", loc="left", fontsize=10)

    order = np.argsort(epoch.scores)
    labels = [
        f"IC{i}  " + ("noise" if np.isnan(score) else f"{score:.1f}")
        for i, score in zip(order, epoch.scores[order], strict=True)
    ]
    colours = [COLOURS[epoch.status[i]] for i in order]
    _rows(right, epoch.times, epoch.sources[order] / 10, labels, colours)
    right.set_title("Its components and their scores; blue is selected", loc="left", fontsize=10)
    for text, point, place in [
        ("spikes start", (5.7, -0.2), (2.2, -0.75)),
        ("a slower rhythm joins", (15.5, 0.8), (15.0, -0.75)),
    ]:
        right.annotate(text, point, place, fontsize=9, arrowprops={"arrowstyle": "->"})

    figure.supxlabel(CREDIT, x=0.99, ha="right", fontsize=8, color="0.4")
    figure.savefig(out, dpi=90)
    plt.close(figure)
    Image.open(out).convert("RGB").quantize(48).save(out, optimize=True)


def _rows(
    axes: Axes, times: np.ndarray, rows: np.ndarray, labels: list[str], colours: list[str]
) -> None:
    for place, (row, colour) in enumerate(zip(rows, colours, strict=True)):
        axes.plot(times, place - row, color=colour, linewidth=0.6)
    axes.set_yticks(range(len(rows)), labels, fontsize=9)
    axes.set(xlim=SECONDS, ylim=(len(rows) - 0.3, -1.1), xlabel="Time (s)")
    axes.set_xticks([5, 10, 15, 20])
    axes.tick_params(left=False)
    axes.spines[["top", "right", "left"]].set_visible(False)
