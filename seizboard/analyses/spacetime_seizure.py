"""Which space-time filters follow the seizure, and the groups' waveforms."""

from dataclasses import dataclass

import numpy as np

from seizboard import progress
from seizboard.algorithms import filter_groups
from seizboard.algorithms.rhythm_track import SHORTEST, Rhythm, clearest_rhythm
from seizboard.algorithms.spacetime_ica import SpaceTimeSeparation
from seizboard.analyses.spacetime_stretch import Interval

# Less power than this, beside a source's mean of 1, is a disconnected amplifier.
_SILENT = 1e-6


@dataclass(frozen=True)
class Activity:
    """Each filter's `power` at `positions` (samples), and its `usual` power outside the seizure."""

    positions: np.ndarray
    power: np.ndarray
    usual: np.ndarray
    rises: np.ndarray

    def gains(self, members: np.ndarray, samples: int) -> np.ndarray:
        """Wiener's gain: the share of each moment's power that is above the usual."""
        gains = np.maximum(1 - self.usual[members, None] / self.power[members], 0)
        everywhere = np.arange(samples)
        return np.array([np.interp(everywhere, self.positions, g) for g in gains], np.float32)


def find_rhythm(data: np.ndarray, sfreq: float, within: Interval | None) -> Rhythm | None:
    """The clearest on any channel. One that comes and goes is preferred to one that never stops."""
    for standing in (False, True):
        found = filter(None, (clearest_rhythm(x, sfreq, within, standing) for x in data))
        if rhythm := max(found, key=lambda rhythm: rhythm.strength, default=None):
            return rhythm
    return None


def measure_activity(
    ica: SpaceTimeSeparation, sfreq: float, height: Interval, whole: Interval
) -> Activity | None:
    """Power at the seizure's `height` against power outside the `whole` of it, if there is any."""
    positions, power = filter_groups.local_power(ica.sources, sfreq)
    times = (positions + (ica.dimension - 1) * ica.lag / 2) / sfreq
    live = np.median(power, axis=0) > _SILENT
    inside = live & (times >= height[0]) & (times <= height[1])
    outside = live & ((times < whole[0]) | (times > whole[1]))
    if not inside.any() or outside.sum() * filter_groups.POWER_STEP < SHORTEST:
        return None
    usual = np.median(power[:, outside], axis=1)
    return Activity(positions, power, usual, np.median(power[:, inside], axis=1) / usual)


def project_groups(
    ica: SpaceTimeSeparation, groups: np.ndarray, gated: np.ndarray, activity: Activity | None
) -> np.ndarray:
    """(groups, channels, samples). The `gated` filters pass only while they are above the usual."""
    waveforms = []
    for group in range(groups.max() + 1):
        members = groups == group
        sources = ica.sources[members]
        if activity and (members & gated).any():
            sources[gated[members]] *= activity.gains(members & gated, sources.shape[1])
        waveforms.append(ica.project(members, sources))
        progress.report("Projecting groups", (group + 1) / (groups.max() + 1))
    return np.array(waveforms)
