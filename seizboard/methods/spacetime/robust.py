"""Turn space-time filters so that a few of them hold a seizure that ICA has spread over many.

FastICA looks for sources that are not Gaussian. A rhythm alone is flatter than Gaussian and a
burst is more peaked, so a rhythm that fills about half of the stretch is all but invisible to it.
Comparing the seizure with its background gives the missing directions.
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft, linalg, ndimage, signal

from seizboard.algorithms.whitening import Separation
from seizboard.methods.spacetime.paper import SpaceTimeSeparation
from seizboard.methods.spacetime.search import NEGLIGIBLE, Interval, short_spectra

# Seconds. Long enough to hold a few waves of a slow rhythm, short enough to follow an onset.
_POWER_WINDOW = 2.0
# Power beyond this many times the seizure's own upper quartile is an artefact's.
_HEADROOM = 2.0
# One rhythm takes two filters, a sine and a cosine.
_FEWEST_FILTERS = 2
# A standing rhythm is taken alone only if it holds this share of some channel's power.
_DOMINANT = 0.5
# Otherwise directions are kept down to this share of the strongest one's power, which is 10 dB.
_STRONG = 0.1
_BLOCK = 8192


@dataclass(frozen=True)
class RotatedICA:
    """The separation with its `ictal` filters set on the seizure.

    rises: each filter's median power in the seizure over that in the background.
    gains: (ictal filters, delay vectors), the share of each moment's power that is the seizure's.
    """

    ica: SpaceTimeSeparation
    ictal: np.ndarray
    rises: np.ndarray
    gains: np.ndarray | None = None

    @classmethod
    def unchanged(cls, ica: SpaceTimeSeparation) -> "RotatedICA":
        return cls(ica, np.zeros(len(ica.sources), bool), np.full(len(ica.sources), np.nan))

    def project(self, members: np.ndarray, gate: bool) -> np.ndarray:
        """What these filters make, as (channels, samples); with `gate`, the ictal ones' excess."""
        sources = self.ica.sources[members]
        if gate and self.gains is not None:
            sources[self.ictal[members]] *= self.gains[members[self.ictal]]
        return self.ica.project(members, sources)


def onto_rise(
    ica: SpaceTimeSeparation,
    sfreq: float,
    interval: Interval,
    fastest: float,
    min_rise: float,
) -> RotatedICA:
    """Rotate onto what is `min_rise` times stronger in `interval`, and below `fastest` hertz."""
    times = (np.arange(ica.sources.shape[1]) + (ica.dimension - 1) * ica.lag / 2) / sfreq
    loudness = _local_mean(np.einsum("it,it->t", ica.sources, ica.sources), sfreq)
    during = (times >= interval[0]) & (times <= interval[1])
    live = loudness > NEGLIGIBLE * loudness.mean()
    inside, outside = during & live, ~during & live
    if not (inside.any() and outside.any()):
        return RotatedICA.unchanged(ica)
    ictal, usual = (_covariance(ica.sources, _calm(loudness, part)) for part in (inside, outside))
    axes = rising_axes(ictal, usual, slow_axes(ica.sources, fastest, sfreq), min_rise)
    rotation, turned = rotation_onto(axes)
    ica = _rotate(ica, rotation)
    # By medians, so that a filter which rises in a few artefacts alone is not ictal.
    raised, level = np.transpose([_medians(row, sfreq, inside, outside) for row in ica.sources])
    rises = raised / np.maximum(level, NEGLIGIBLE**2)
    turned &= rises >= min(min_rise, np.sort(rises[turned])[-_FEWEST_FILTERS:][0])
    power = _local_mean(ica.sources[turned] ** 2, sfreq)
    excess = (power - level[turned, None]).clip(0)
    ceiling = _HEADROOM * np.quantile(excess[:, inside], 0.75, axis=1, keepdims=True)
    gains = np.minimum(excess, ceiling) / np.maximum(power, NEGLIGIBLE**2)
    return RotatedICA(ica, turned, rises, gains)


def onto_strongest(
    ica: SpaceTimeSeparation, data: np.ndarray, sfreq: float, fastest: float, min_rise: float
) -> RotatedICA:
    """With no background, rotate onto a rhythm that dominates, or else onto the largest waves."""
    flattened = _without_peaks(ica.sources, data, sfreq)
    usual = _covariance(flattened, np.ones(flattened.shape[1]))
    slow = slow_axes(ica.sources, fastest, sfreq)
    rotation, turned = rotation_onto(rising_axes(np.eye(len(usual)), usual, slow, min_rise))
    mixing = ica.separation.mixing
    power = ((mixing @ rotation.T) ** 2).reshape(len(data), -1, len(turned)).sum(1)
    if (power[:, turned].sum(1) < _DOMINANT * power.sum(1)).all():
        _, sizes, axes = np.linalg.svd(mixing @ slow.T, full_matrices=False)
        rotation, turned = rotation_onto(axes[sizes**2 >= _STRONG * sizes[0] ** 2] @ slow)
    return RotatedICA(_rotate(ica, rotation), turned, np.full(len(turned), np.nan))


def peak_frequencies(waveform: np.ndarray, sfreq: float) -> tuple[np.ndarray, np.ndarray]:
    """Seconds, and the hertz at which `waveform` (channels, samples) is strongest at each."""
    times, freqs, spectra = short_spectra(waveform, sfreq, _POWER_WINDOW)
    return times, freqs[1 + (np.abs(spectra[..., 1:]) ** 2).sum(0).argmax(1)]


def slow_axes(sources: np.ndarray, fastest: float, sfreq: float) -> np.ndarray:
    """(axes, sources): the mixtures whose mean frequency is at most `fastest` hertz."""
    lagged = (sources[:, 1:] @ sources[:, :-1].T).astype(float) / sources.shape[1]
    likeness, axes = np.linalg.eigh((lagged + lagged.T) / 2)
    least = np.cos(2 * np.pi * min(fastest / sfreq, 0.5))
    return axes[:, likeness >= min(least, likeness[-1])].T


def rising_axes(
    ictal: np.ndarray, usual: np.ndarray, among: np.ndarray, min_rise: float
) -> np.ndarray:
    """The mixtures of the axes `among` whose power rises most from one covariance to the other."""
    usual = among @ usual @ among.T + NEGLIGIBLE * np.eye(len(among))
    rises, axes = linalg.eigh(among @ ictal @ among.T, usual)
    return axes.T[::-1][: max((rises >= min_rise).sum(), _FEWEST_FILTERS)] @ among


def rotation_onto(axes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Put `axes` in place of the sources most like them, and say which those are.

    The other sources move as little as keeps all of them uncorrelated.
    """
    axes = np.linalg.qr(axes.T)[0].T
    replaced = linalg.qr(axes, mode="r", pivoting=True)[1][: len(axes)]
    turned = np.isin(np.arange(axes.shape[1]), replaced)
    rotation = np.eye(len(turned)) - axes.T @ axes
    left, _, right = np.linalg.svd(rotation[~turned], full_matrices=False)
    rotation[~turned] = left @ right
    rotation[replaced] = axes * np.copysign(1, axes[np.arange(len(axes)), replaced])[:, None]
    return rotation, turned


def _rotate(ica: SpaceTimeSeparation, rotation: np.ndarray) -> SpaceTimeSeparation:
    old = ica.separation
    new = Separation(
        old.mixing @ rotation.T, rotation @ old.unmixing, old.iterations, old.converged
    )
    sources = rotation.astype(np.float32) @ ica.sources
    return SpaceTimeSeparation(new, sources, ica.dimension, ica.lag)


def _without_peaks(sources: np.ndarray, data: np.ndarray, sfreq: float) -> np.ndarray:
    """`sources`, filtered so that the peaks in the spectrum of `data` are level with the rest."""
    length = sources.shape[1]
    size = min(round(_POWER_WINDOW * sfreq), length)
    freqs, power = signal.welch(data / data.std(1, keepdims=True), sfreq, nperseg=size)
    power = power.sum(0) + NEGLIGIBLE**2
    # The median from an octave below to an octave above, evenly in log frequency.
    floor = np.median(np.interp(np.outer(freqs, np.geomspace(0.5, 2)), freqs, power), axis=1)
    gains = np.interp(fft.rfftfreq(length, 1 / sfreq), freqs, np.sqrt(floor / power).clip(0, 1))
    return np.array([fft.irfft(fft.rfft(row) * gains, length) for row in sources], np.float32)


def _local_mean(values: np.ndarray, sfreq: float) -> np.ndarray:
    return ndimage.uniform_filter1d(values, round(_POWER_WINDOW * sfreq))


def _medians(source: np.ndarray, sfreq: float, *periods: np.ndarray) -> list[float]:
    power = _local_mean(source**2, sfreq)
    return [float(np.median(power[period])) for period in periods]


def _calm(loudness: np.ndarray, period: np.ndarray) -> np.ndarray:
    """Weights for a period. Its loudest moments are likely artefacts, and count as median ones."""
    usual = np.median(loudness[period])
    return period * usual / np.maximum(loudness, usual)


def _covariance(sources: np.ndarray, weights: np.ndarray) -> np.ndarray:
    total, used = np.zeros((len(sources), len(sources))), np.flatnonzero(weights)
    for first in range(0, len(used), _BLOCK):
        part = used[first : first + _BLOCK]
        weighted = sources[:, part] * np.sqrt(weights[part], dtype=np.float32)
        total += weighted @ weighted.T
    return total / len(used)
