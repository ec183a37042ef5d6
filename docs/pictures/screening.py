"""The picture on the Screening page: the trends of nine minutes with two seizures in them."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from PIL import Image

import seizboard as sb
from seizboard.figures.elements import BLUE, ORANGE, RED
from seizboard.recording.stream import Stream

SFREQ = 128
CLIPS = (
    "1_baseline 3_baseline 4_baseline 1_ictal 4_baseline 3_baseline 1_baseline 3_ictal 3_baseline"
)
CREDIT = "Clips of patient PN00, joined. Detti 2020, doi:10.13026/5d4a-j060, CC BY 4.0"


def draw(data: Path, out: Path) -> None:
    clips = [sb.read(data / f"siena/PN00-{name}.edf") for name in CLIPS.split()]
    joined = np.hstack([Stream(clip, sfreq=SFREQ, band=(0.5, None)).read() for clip in clips])
    result = sb.Screening(sb.read(joined, sfreq=SFREQ, channel_names=clips[0].channel_names)).result
    trends = result.trends
    minutes, (low, high) = trends.times / 60, trends.colour_range
    figure, lanes = plt.subplots(5, figsize=(11, 5.2), sharex=True, layout="constrained")
    aeeg, rhythm, balance = lanes[2:]

    for i, (side, colour) in enumerate(zip(trends.sides, (BLUE, RED), strict=True)):
        lanes[i].pcolormesh(minutes, trends.freqs, trends.decibels[:, i].T, vmin=low, vmax=high)
        lanes[i].set_ylabel(f"{side}\n(Hz)")
        aeeg.fill_between(minutes, *trends.amplitude[:, i].T, color=colour, alpha=0.6, label=side)
        rhythm.plot(minutes, trends.rhythmicity[:, i], color=colour, linewidth=0.8)
    for part, colour in (np.minimum, BLUE), (np.maximum, RED):
        balance.fill_between(minutes, part(trends.asymmetry, 0), color=colour, linewidth=0)
    aeeg.set(yscale="log", ylim=(3, 100), ylabel="aEEG\n(µV)")
    aeeg.legend(loc=(0.55, 0.72), ncols=2, frameon=False, fontsize=9, borderpad=0)
    rhythm.set_ylabel("Rhythmicity\n(dB)")
    balance.set(ylim=(-50, 50), ylabel="Asymmetry\n(%)", xlabel="Time (min)")
    for event in result.events:
        for lane in lanes[2:]:
            lane.axvspan(event.onset / 60, event.end / 60, color=ORANGE, alpha=0.15, linewidth=0)
    onset = max(result.events, key=lambda event: event.confidence).onset / 60
    for lane, text, point, height in [
        (aeeg, "the lower margin rises", (onset + 0.4, 20), 60),
        (rhythm, "a rhythm, on the right", (onset + 0.1, 4), 4.5),
        (balance, "the right is larger", (onset + 0.3, 10), -35),
    ]:
        place = (onset - 1.7, height)
        lane.annotate(text, point, place, fontsize=9, arrowprops={"arrowstyle": "->"})

    figure.align_ylabels()
    figure.supxlabel(CREDIT, x=0.99, ha="right", fontsize=8, color="0.4")
    figure.savefig(out, dpi=90)
    plt.close(figure)
    picture = Image.open(out).convert("RGB")
    picture.quantize(96, Image.Quantize.FASTOCTREE).save(out, optimize=True)
