"""pSVD: remove a window's first principal component where its map is that of the eyes."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import ndimage

# The centres of the eyes in head radii: x to the right, y to the nose, z up.
_EYES = np.array([[-0.33, 0.82, -0.3], [0.33, 0.82, -0.3]])
# How the corneo-retinal dipole changes in a blink, a vertical and a horizontal movement.
_MOVEMENTS = np.array([[0, 0.8, 0.6], [0, 0.2, 1], [1, 0, 0]])


def eye_fields(positions: np.ndarray) -> np.ndarray:
    """(electrodes, 3): the potentials of a blink, a vertical and a horizontal eye movement."""
    offsets = positions / np.linalg.norm(positions, axis=1, keepdims=True) - _EYES[:, None]
    return (offsets / np.linalg.norm(offsets, axis=2, keepdims=True) ** 3).sum(0) @ _MOVEMENTS.T


def likeness(maps: np.ndarray, dictionary: np.ndarray) -> np.ndarray:
    """The largest absolute cosine between each row of `maps` and a column of `dictionary`."""
    lengths = np.linalg.norm(maps, axis=-1)[..., None] * np.linalg.norm(dictionary, axis=0)
    return (np.abs(maps @ dictionary) / np.maximum(lengths, 1e-300)).max(-1, initial=0)


@dataclass(frozen=True, eq=False)
class EyeRule:
    """A component goes if it is at least `match` like a column of `dictionary`.

    hop: half a window, in samples.
    spared: (channels, maps). A component that is more like one of these stays.
    smoothing: in samples. What changes faster than this stays too, as no eye moves so fast.
    """

    dictionary: np.ndarray
    hop: int
    match: float
    spared: np.ndarray
    smoothing: float = 0.0


def eye_activity(data: np.ndarray, rule: EyeRule) -> np.ndarray:
    """What pSVD takes out of zero-mean `data` (channels, a whole number of hops).

    Windows overlap by half under Hann weights, so the first and last hop are incomplete.
    """
    hop = rule.hop
    windows = sliding_window_view(data, 2 * hop, axis=1)[:, ::hop].transpose(1, 0, 2)
    suspects, maps = _first_components(windows, rule.dictionary, rule.match)
    ocular = likeness(maps, rule.dictionary) >= np.maximum(rule.match, likeness(maps, rule.spared))
    taper = np.sin(np.pi * (np.arange(2 * hop) + 0.5) / (2 * hop)) ** 2
    activity = np.zeros_like(data)
    for index, axis in zip(suspects[ocular], maps[ocular], strict=True):
        course = ndimage.gaussian_filter(axis @ windows[index], rule.smoothing)
        activity[:, index * hop : (index + 2) * hop] += np.outer(axis, taper * course)
    return activity


def _first_components(
    windows: np.ndarray, dictionary: np.ndarray, match: float
) -> tuple[np.ndarray, np.ndarray]:
    """The windows that could match, and their first principal axes.

    A match needs dᵀCd ≥ match²·λ₁ for some unit d, and λ₁ ≥ ‖C‖²/tr C: most windows fail that.
    """
    scatter = windows @ windows.transpose(0, 2, 1)
    along = ((scatter @ dictionary) * dictionary).sum(1) / (dictionary**2).sum(0)
    bound = match**2 * (scatter**2).sum((1, 2))
    suspects = np.flatnonzero(along.max(1) * np.trace(scatter, axis1=1, axis2=2) > bound)
    return suspects, np.linalg.eigh(scatter[suspects])[1][..., -1]
