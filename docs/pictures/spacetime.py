"""The picture of the Space-time page: a child's seizure, and the groups made of one channel."""

from pathlib import Path

import matplotlib.pyplot as plt
from PIL import Image

import seizboard as sb

_SPACING_MICROVOLTS = 300


def draw(data: Path, out: Path) -> None:
    recording = sb.read(data / "two-channel" / "chb01_03.edf")
    result = sb.SpaceTimeICA(recording, group_count=3).result
    names = [f"G{g}" + " ictal" * (g == result.ictal) for g in range(len(result.components))]
    colours = ["#c0392b" if "ictal" in name else "#4878a8" for name in names]
    figure, (traces, curves) = plt.subplots(
        2, sharex=True, figsize=(9, 5), height_ratios=(3, 1), layout="constrained"
    )
    channel = result.channels[0].name
    rows = [result.data[0], *result.components[:, 0]]
    for i, (row, colour) in enumerate(zip(rows, ["#222222", *colours], strict=True)):
        traces.plot(result.times, 1e6 * row - i * _SPACING_MICROVOLTS, colour, linewidth=0.4)
    traces.set_yticks([-i * _SPACING_MICROVOLTS for i in range(len(rows))], [channel, *names])
    traces.set_title(f"{channel} and its groups, {_SPACING_MICROVOLTS} µV apart", loc="left")
    traces.set_title("Shaded: the marked seizure", loc="right", fontsize="medium")
    traces.annotate(
        "The ictal group is small until the seizure",
        (result.start + 2, (-result.ictal - 0.7) * _SPACING_MICROVOLTS),
        color="#c0392b",
    )
    curves.plot(result.lz_times, result.lz_raw[0], "#222222", label=channel)
    for name, colour, curve in zip(names, colours, result.lz_groups[:, 0], strict=True):
        curves.plot(result.lz_times, curve, colour, label=name)
    curves.set(xlabel="Time (s)", ylabel="LZ complexity", xlim=(result.start, result.stop))
    for axes in (traces, curves):
        axes.axvspan(*result.seizure, color="#f0c040", alpha=0.15, linewidth=0)
    figure.savefig(out, dpi=90)
    plt.close(figure)
    Image.open(out).convert("RGB").quantize(48).save(out, optimize=True)
