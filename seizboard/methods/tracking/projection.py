"""Targets, carried onto the channels and the frequencies of the recording that is searched."""

import math
from dataclasses import dataclass

import numpy as np

from seizboard.algorithms.short_spectra import FLANKS_HZ
from seizboard.errors import SeizboardError
from seizboard.methods.tracking.channels import (
    Notes,
    SharedMontage,
    shared_montage,
    unshared,
)
from seizboard.methods.tracking.paper import unit
from seizboard.methods.tracking.rhythms import Band, decibels, within
from seizboard.methods.tracking.robust import Pattern
from seizboard.methods.tracking.target import Phase, Target
from seizboard.recording.flat import live_channels
from seizboard.recording.recording import Recording


@dataclass(frozen=True)
class ProjectedTargets:
    """`transfers` turn a map on each target's channels into one on the montage's."""

    targets: list[Target]
    montage: SharedMontage
    transfers: list[np.ndarray]
    notes: Notes

    @property
    def maps(self) -> np.ndarray:
        """(channels, targets): each target's own map, at unit norm."""
        shown = [self._shown(i, target.topography) for i, target in enumerate(self.targets)]
        return unit(np.transpose(shown))

    def phase_maps(self, index: int) -> np.ndarray:
        """(channels, phases) of one target, at unit norm."""
        phases = self.targets[index].phases
        return unit(np.transpose([self._shown(index, phase.topography) for phase in phases]))

    def patterns(self, index: int, phase: Phase, freqs: np.ndarray, band: Band) -> list[Pattern]:
        """What is sought for one phase of one target."""
        shown, allowed = self._shown(index, phase.topography), within(freqs, band)
        topography, nowhere = unit(shown), np.zeros(len(freqs), bool)
        if not phase.band:
            # With no known rhythm, any stretch of the band that is as wide as a peak may rise.
            count = math.ceil((band[1] - band[0]) / (2 * FLANKS_HZ[0]))
            parts = np.array_split(freqs[allowed], np.clip(count, 1, allowed.sum()))
            masks = [np.isin(freqs, part) for part in parts]
            return [Pattern(topography, m, nowhere, m / m.sum(), -np.inf) for m in masks]
        own = within(freqs, (phase.band[0] - freqs[0], phase.band[1] + freqs[0]))
        allowed |= within(freqs, (phase.band[0] - freqs[0] / 2, phase.band[1] + freqs[0] / 2))
        profile = np.maximum([0, *phase.profile], 0)
        risen = np.interp(freqs, np.arange(len(profile)), profile, right=0) ** 2 * allowed
        weights = next(each for each in (risen, own, allowed) if each.any())
        amplitude = np.linalg.norm(shown) * (phase.amplitude or 0)
        if not amplitude:
            return [Pattern(topography, allowed, nowhere, weights / weights.sum(), -np.inf)]
        return [Pattern(topography, allowed, own, weights / weights.sum(), decibels(amplitude))]

    def _shown(self, index: int, topography: tuple[float, ...]) -> np.ndarray:
        return self.transfers[index] @ unit(np.array(topography))


def project_targets(recording: Recording, targets: list[Target]) -> ProjectedTargets:
    channels, notes = live_channels(recording)
    montage = shared_montage(channels, [target.channels for target in targets])
    if montage is None:
        raise SeizboardError(
            f"{recording.name} shares too few channels with the target to compare maps. "
            "Use one learned on the same electrodes: at least 3, or 2 bipolar channels."
        )
    notes += unshared(channels, montage, "the target")
    transfers = [montage.transfer(target.channels) for target in targets]
    for target, transfer in zip(targets, transfers, strict=True):
        own = unit(np.array(target.topography))
        seen = own @ np.linalg.pinv(transfer, 1e-9) @ transfer @ own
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
    return ProjectedTargets(targets, montage, transfers, notes)
