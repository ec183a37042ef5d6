"""Targets, carried onto the channels and the frequencies of the recording that is searched."""

from dataclasses import dataclass

import numpy as np

from seizboard.errors import SeizboardError
from seizboard.methods.tracking.channels import (
    Montage,
    Notes,
    shared_montage,
    unshared,
)
from seizboard.methods.tracking.paper import unit
from seizboard.methods.tracking.rhythms import Band, decibels, within
from seizboard.methods.tracking.robust import Search
from seizboard.methods.tracking.target import Target
from seizboard.recording.flat import live_channels
from seizboard.recording.recording import Recording

# A short clip may be all seizure, which must not become its own background. So there, in the
# target's band, the background is held this many decibels under the learned seizure.
UNDER_SEIZURE = 12.0


@dataclass(frozen=True)
class Aim:
    """`maps` (channels, targets) have unit norm; `gains` say how much larger each shows here."""

    targets: list[Target]
    montage: Montage
    maps: np.ndarray
    gains: np.ndarray
    notes: Notes

    def search(self, index: int, freqs: np.ndarray, band: Band, short: bool) -> Search:
        target, allowed = self.targets[index], within(freqs, band)
        ceiling = np.full(len(freqs), np.inf, np.float32)
        expected = -ceiling
        if target.band:
            low, high = target.band
            own = within(freqs, (low - freqs[0] / 2, high + freqs[0] / 2))
            allowed |= own
            if target.amplitude:
                level = decibels(self.gains[index] * target.amplitude)
                # Like all EEG, a seizure is smaller where it is faster.
                expected[:] = level - 10 * np.log10(freqs / np.sqrt(low * high))
                near = within(freqs, (low - freqs[0], high + freqs[0]))
                ceiling[near & short] = level - UNDER_SEIZURE
        return Search(freqs, allowed, ceiling, expected)


def take_aim(recording: Recording, targets: list[Target]) -> Aim:
    channels, notes = live_channels(recording)
    montage = shared_montage(channels, [target.channels for target in targets])
    if montage is None:
        raise SeizboardError(
            f"{recording.name} shares too few channels with the target to compare maps. "
            "Use one learned on the same electrodes: at least 3, or 2 bipolar channels."
        )
    notes += unshared(channels, montage, "the target")
    maps = []
    for target in targets:
        transfer, own = montage.transfer(target.channels), unit(np.array(target.topography))
        maps.append(transfer @ own)
        seen = own @ np.linalg.pinv(transfer, 1e-9) @ maps[-1]
        if seen < 1e-6:
            raise SeizboardError(
                f"The target {target.label} does not show on these channels. "
                "Learn it again on a recording with the same electrodes."
            )
        if seen < 0.5:
            notes += (
                f"These channels see only {seen:.0%} of the target {target.label}, so its "
                "seizures may be missed.",
            )
    gains = np.linalg.norm(maps, axis=1)
    return Aim(targets, montage, np.transpose(maps) / gains, gains, notes)
