"""The derivations that are screened, and where on the head each lies."""

from dataclasses import dataclass

import numpy as np

from seizboard.errors import SeizboardError
from seizboard.recording.channels import Channel
from seizboard.recording.electrodes import HEAD_RADIUS
from seizboard.recording.flat import live_channels
from seizboard.recording.montages import apply_montage
from seizboard.recording.recording import Recording

# Metres. What lies nearer than this to the midline is on it.
_MIDLINE = 0.1 * HEAD_RADIUS
# Chains through this many electrodes cover the head, however many more there are.
_WHOLE_HEAD = 16


@dataclass(frozen=True)
class Derivations:
    """`weights` (channels, sources) makes `channels` of the recording's own `sources`."""

    sources: tuple[Channel, ...]
    channels: tuple[Channel, ...]
    weights: np.ndarray
    notes: tuple[str, ...]

    @property
    def sides(self) -> dict[str, np.ndarray]:
        """Masks of the channels on the left and the right, or of all where one has none."""
        across = np.array(
            [c.position[0] if c.position and c.kind == "eeg" else 0 for c in self.channels]
        )
        left, right = across < -_MIDLINE, across > _MIDLINE
        if left.any() and right.any():
            return {"Left": left, "Right": right}
        return {"All": np.ones(len(across), bool)}


def derivations(recording: Recording) -> Derivations:
    """Longitudinal chains, in which a bad reference cancels and one electrode spoils little.

    Channels that are bipolar already, or that the chains would mostly miss, stay as recorded.
    """
    live, notes = live_channels(recording)
    names = [channel.name for channel in live]
    chains = [] if recording.is_bipolar else _chains(recording, names)
    linked = {name for channel in chains for name in channel.pair or ()}
    if 2 * len(linked) <= len(live) and not (recording.is_scalp and len(linked) >= _WHOLE_HEAD):
        return Derivations(tuple(live), tuple(live), np.eye(len(live), dtype=np.float32), notes)
    sources = [channel for channel in live if channel.name in linked]
    weights = [
        [(source.name == first) - (source.name == second) for source in sources]
        for first, second in (channel.pair for channel in chains if channel.pair)
    ]
    return Derivations(tuple(sources), tuple(chains), np.array(weights, np.float32), notes)


def _chains(recording: Recording, live: list[str]) -> list[Channel]:
    usable = recording.with_bads(set(recording.channel_names) - set(live))
    try:
        chains = apply_montage(usable, "longitudinal").channels
    except SeizboardError:
        return []
    return [channel for channel in chains if channel.pair and set(channel.pair) <= set(live)]
