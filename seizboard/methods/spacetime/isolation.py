"""Which space-time filters follow the seizure, and the groups' waveforms."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from seizboard import progress
from seizboard.methods.spacetime import filter_groups, robust
from seizboard.methods.spacetime.paper import SpaceTimeSeparation
from seizboard.methods.spacetime.ridge import SHORTEST, Rhythm, clearest_rhythm
from seizboard.methods.spacetime.selection import Interval

# Less power than this, beside the mean, is a disconnected amplifier.
_SILENT = 1e-6
# Background stays within this factor of its median power.
_LOUD = 2.5
# Hertz above a rhythm that its overtones, and the spikes of spike-and-wave, reach.
_OVERTONES = 20.0


@dataclass(frozen=True)
class Activity:
    """Each filter's `power` at `positions` (samples), and its `usual` power in the background."""

    positions: np.ndarray
    power: np.ndarray
    usual: np.ndarray
    rises: np.ndarray

    def gains(self, members: np.ndarray, samples: int) -> np.ndarray:
        """Wiener's gain: the share of each moment's power that is above the usual."""
        gains = np.maximum(1 - self.usual[members, None] / self.power[members], 0)
        everywhere = np.arange(samples)
        return np.array([np.interp(everywhere, self.positions, g) for g in gains], np.float32)


@dataclass(frozen=True)
class Followed:
    """The separation with its `turned` filters set on the seizure."""

    ica: SpaceTimeSeparation
    turned: np.ndarray
    activity: Activity | None

    def rising(self, min_rise: float) -> np.ndarray:
        """The turned filters that rise by `min_rise`; in a faint seizure, those that rise most."""
        assert self.activity
        rises = self.activity.rises * self.turned
        return rises >= min(min_rise, robust.NEAR_BEST * rises.max())


def find_rhythm(data: np.ndarray, sfreq: float, within: Interval | None) -> Rhythm | None:
    """The clearest on any channel. One that comes and goes is preferred to one that never stops."""
    for standing in (False, True):
        found = filter(None, (clearest_rhythm(x, sfreq, within, standing) for x in data))
        if rhythm := max(found, key=lambda rhythm: rhythm.strength, default=None):
            return rhythm
    return None


def follow(
    ica: SpaceTimeSeparation, sfreq: float, rhythm: Rhythm | None, marked: Interval | None
) -> Followed:
    """Gather the seizure into a few filters: by its rise over background, or by its rhythm."""
    centre = (ica.dimension - 1) * ica.lag / 2
    samples = np.arange(ica.sources.shape[1])
    positions, power = filter_groups.local_power(ica.sources, sfreq)
    volume = (ica.separation.mixing**2).sum(0) @ power
    if periods := _periods((positions + centre) / sfreq, volume, rhythm, marked):
        inside, outside = periods
        slow = robust.slow_axes(ica.sources, _fastest(rhythm), sfreq).astype(np.float32)
        weights = [np.interp(samples, positions, w) for w in (_calm(power, inside), outside)]
        axes = robust.rising_axes(slow @ ica.sources, *weights) @ slow
        ica, turned = robust.turn_towards(ica, axes)
        _, power = filter_groups.local_power(ica.sources, sfreq)
        usual = np.median(power[:, outside], axis=1)
        rises = np.median(power[:, inside], axis=1) / usual
        return Followed(ica, turned, Activity(positions, power, usual, rises))
    if rhythm:
        hertz = np.interp((samples + centre) / sfreq, rhythm.times, rhythm.frequencies)
        axes = robust.rhythmic_axes(ica.sources, hertz, sfreq)
        return Followed(*robust.turn_towards(ica, axes), None)
    return Followed(ica, np.zeros(len(ica.sources), bool), None)


def _periods(
    times: np.ndarray, volume: np.ndarray, rhythm: Rhythm | None, marked: Interval | None
) -> tuple[np.ndarray, np.ndarray] | None:
    """Which times are in the seizure and which are background, if there are both.

    A rhythm is often one phase of a longer seizure. So EEG that adjoins it and is louder
    than most EEG before it is no background, and is seizure while it is louder than the rhythm.
    """
    if (interval := marked or (rhythm.interval if rhythm else None)) is None:
        return None
    live, enough = volume > _SILENT * volume.mean(), SHORTEST / filter_groups.POWER_STEP
    inside, before = live & _during(times, interval), live & (times < interval[0])
    if not inside.any():
        return None
    if before.sum() >= enough:
        loud = volume > _LOUD * np.median(volume[before])
        whole = ndimage.binary_propagation(inside, mask=inside | loud)
    else:
        loud = volume > np.median(volume[inside]) / _LOUD
        whole = inside | loud
    if not marked:
        louder = whole & (volume > np.median(volume[inside]))
        inside = ndimage.binary_propagation(inside, mask=inside | louder)
    elif rhythm:
        # A mark often starts well before the scalp shows anything.
        inside &= loud | _during(times, rhythm.interval)
    outside = live & ~whole
    return (inside, outside) if inside.any() and outside.sum() >= enough else None


def _during(times: np.ndarray, interval: Interval) -> np.ndarray:
    return (times >= interval[0]) & (times <= interval[1])


def _fastest(rhythm: Rhythm | None) -> float:
    """Muscle rises in a seizure too, but far above the rhythm and its overtones."""
    return rhythm.frequencies.max() + _OVERTONES if rhythm else np.inf


def _calm(power: np.ndarray, period: np.ndarray) -> np.ndarray:
    """1 in the period, but less in its loudest moments, which are likely to be artefacts."""
    loudness = power.sum(0)
    return period * np.minimum(np.median(loudness[period]) / loudness, 1) ** 2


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
