"""What `--output` writes as EDF+ or FIF, for the methods that extract signals."""

from collections.abc import Callable
from typing import Any

import numpy as np

# (signals, samples) at the result's rate, their names, and their start in the recording.
Sources = tuple[np.ndarray, list[str], float]


def _spike_channels(result: Any) -> Sources:
    foci = result.foci or [result.main]
    names = [f"Spikes{number}" for number in range(1, len(foci) + 1)]
    return np.array([focus.source for focus in foci]), names, 0.0


def _rebuilt_eeg(result: Any) -> Sources:
    """Each epoch has components of its own, so only their sum runs through the recording."""
    data = np.full((len(result.channels), round(result.duration * result.sfreq)), np.nan, "f4")
    for epoch in result.epochs:
        rebuilt, first = epoch.rebuilt, round(epoch.start * result.sfreq)
        data[:, first : first + rebuilt.shape[1]] = rebuilt
    return data, [channel.name for channel in result.channels], 0.0


def _groups(result: Any) -> Sources:
    """Every group on every channel, with the seizure's first."""
    order = sorted(range(len(result.components)), key=lambda group: group != result.ictal)
    labels = ["Ictal" if group == result.ictal else f"Group{group}" for group in order]
    names = [f"{label}_{channel.name}" for label in labels for channel in result.channels]
    return np.vstack(result.components[order]), names, result.start


SOURCES: dict[str, Callable[[Any], Sources]] = {
    "spikes": _spike_channels,
    "components": _rebuilt_eeg,
    "spacetime": _groups,
}
