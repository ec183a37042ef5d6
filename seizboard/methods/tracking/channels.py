"""The derivations that a recording shares with targets or other recordings, by electrode name."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse.csgraph import connected_components

from seizboard.recording.channels import Channel
from seizboard.recording.electrodes import modern_name

Electrode = tuple[bool, str]
Notes = tuple[str, ...]


@dataclass(frozen=True)
class SharedMontage:
    """Channels of a recording, and the matrix that takes out their reference.

    Referential channels get the average of those that they can be compared with. Bipolar
    channels stay as they are.
    """

    channels: tuple[Channel, ...]
    reference: np.ndarray

    @property
    def names(self) -> list[str]:
        return [channel.name for channel in self.channels]

    def transfer(self, source: Sequence[Channel]) -> np.ndarray:
        """The matrix that turns values on the `source` channels into values on these."""
        electrodes = _electrodes(source)
        potentials = np.linalg.pinv(_incidence(source, electrodes), 1e-9)
        return self.reference @ _incidence(self.channels, electrodes) @ potentials


def shared_montage(
    own: Sequence[Channel], others: Sequence[Sequence[Channel]]
) -> SharedMontage | None:
    """The channels of `own` that all `others` can derive; None if they are too few for a map."""
    parts = [_linked(channels) for channels in others]

    def group(electrode: Electrode) -> tuple[int | None, ...]:
        return tuple(part.get(electrode) for part in parts)

    distinct: dict[frozenset[Electrode], tuple[Channel, tuple]] = {}
    for channel in own:
        groups = {group(electrode) for electrode in _ends(channel)}
        if len(groups) == 1 and None not in (only := groups.pop()):
            distinct.setdefault(frozenset(_ends(channel)), (channel, only))
    sizes = Counter(key for channel, key in distinct.values() if not channel.pair)
    kept = [(channel, key) for channel, key in distinct.values() if channel.pair or sizes[key] > 1]
    reference = np.eye(len(kept))
    for key in sizes:
        member = np.array([not channel.pair and mine == key for channel, mine in kept], float)
        reference -= np.outer(member, member) / sizes[key]
    if reference.trace() < 1.5:
        return None
    return SharedMontage(tuple(channel for channel, _ in kept), reference)


def unshared(own: Sequence[Channel], montage: SharedMontage, other: str) -> Notes:
    """A sentence for the channels that `montage` had to leave out, repeats aside."""
    kept = {frozenset(_ends(channel)) for channel in montage.channels}
    names = [channel.name for channel in own if frozenset(_ends(channel)) not in kept]
    return (f"Left out, with no matching channel in {other}: {', '.join(names)}.",) if names else ()


def _ends(channel: Channel) -> list[Electrode]:
    """A grid contact called C3 is not the scalp electrode."""
    scalp = channel.kind == "eeg"
    names = channel.pair or [channel.name]
    return [(scalp, (modern_name(name) if scalp else name).casefold()) for name in names]


def _electrodes(channels: Sequence[Channel]) -> dict[Electrode, int]:
    names = dict.fromkeys(electrode for channel in channels for electrode in _ends(channel))
    return {electrode: column for column, electrode in enumerate(names)}


def _incidence(channels: Sequence[Channel], electrodes: dict[Electrode, int]) -> np.ndarray:
    """(channels, electrodes + 1): each channel as a difference. The reference comes last."""
    matrix = np.zeros((len(channels), len(electrodes) + 1))
    for row, channel in zip(matrix, channels, strict=True):
        plus, minus, *_ = [*(electrodes[electrode] for electrode in _ends(channel)), -1]
        row[plus] += 1
        row[minus] -= 1
    return matrix


def _linked(channels: Sequence[Channel]) -> dict[Electrode, int]:
    """Electrodes get the same number where the channels tell the voltage between them."""
    electrodes = _electrodes(channels)
    touches = np.abs(_incidence(channels, electrodes))
    _, labels = connected_components(touches.T @ touches, directed=False)
    return {electrode: int(labels[column]) for electrode, column in electrodes.items()}
