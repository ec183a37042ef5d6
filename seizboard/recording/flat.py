"""Which channels carry a signal."""

import numpy as np

from seizboard.errors import SeizboardError
from seizboard.recording.channels import Channel
from seizboard.recording.recording import Recording

# So many stretches of so many seconds, from all over, are enough to see a channel move.
_PROBES, _PROBE_SECONDS = 24, 2.0


def live_channels(recording: Recording) -> tuple[list[Channel], tuple[str, ...]]:
    """The good channels that are not flat throughout, judged on samples from all over."""
    channels = recording.good_channels
    if not channels:
        raise SeizboardError("Every channel is marked bad. Unmark the ones to analyse.")
    picks = [i for i, channel in enumerate(recording.channels) if not channel.bad]
    size = round(_PROBE_SECONDS * recording.sfreq)
    pieces = [(at, min(at + size, end)) for a, end in recording.spans for at in range(a, end, size)]
    live = np.zeros(len(channels), bool)
    # Only where the samples show nothing at all is the rest worth reading.
    for done, (first, end) in enumerate(pieces[:: max(len(pieces) // _PROBES, 1)] + pieces):
        if live.all() or (live.any() and done >= 2 * _PROBES):
            break
        data = recording.reader(picks, first, end)
        live |= np.fmax.reduce(data, axis=1) > np.fmin.reduce(data, axis=1)
    if not live.any():
        raise SeizboardError(f"{recording.name} is flat here. Choose EEG with activity in it.")
    flat = [channel.name for channel, alive in zip(channels, live, strict=True) if not alive]
    notes = (f"Left out as flat: {', '.join(flat)}.",) if flat else ()
    return [channel for channel, alive in zip(channels, live, strict=True) if alive], notes
