"""Group space-time filters by their responses, and tell how far their complexity changes."""

import numpy as np
from scipy import fft, ndimage
from scipy.cluster import hierarchy
from scipy.spatial import distance


def magnitude_responses(filters: np.ndarray, sfreq: float) -> tuple[np.ndarray, np.ndarray]:
    """Hertz, and the response of each filter (last axis: taps at `sfreq`) at each."""
    length = max(256, 2 * filters.shape[-1])
    return fft.rfftfreq(length, 1 / sfreq), np.abs(fft.rfft(filters, length))


def cluster(responses: np.ndarray, counts: range) -> np.ndarray:
    """Ward's clusters of the responses' shapes, as many in `counts` as separate best."""
    if len(responses) <= counts[0]:
        return np.arange(len(responses))
    shapes = responses.reshape(len(responses), -1)
    distances = distance.pdist(shapes / np.linalg.norm(shapes, axis=1, keepdims=True))
    tree, square = hierarchy.ward(distances), distance.squareform(distances)
    cuts = [hierarchy.fcluster(tree, count, "maxclust") - 1 for count in counts]
    return max(cuts, key=lambda labels: _silhouette(square, labels))


def slowest_first(labels: np.ndarray, freqs: np.ndarray, responses: np.ndarray) -> np.ndarray:
    """The same groups, numbered from 0 by the centre of their power spectra."""
    _, labels = np.unique(labels, return_inverse=True)
    power = (responses**2).sum(1)
    centres = np.bincount(labels, power @ freqs) / np.bincount(labels, power.sum(1))
    return np.argsort(np.argsort(centres))[labels]


def complexity_change(curves: np.ndarray, inside: np.ndarray | None, span: int) -> np.ndarray:
    """How far each curve (rows, windows) departs from its usual level, up or down.

    The departure is that of the windows `inside`, or else the largest that lasts `span` windows.
    It is divided by the root of the level, as a count's chance variation grows with its root.
    """
    if inside is None or inside.all() or not inside.any():
        usual = np.median(curves, axis=1, keepdims=True)
        change = ndimage.uniform_filter1d(curves - usual, span)
    else:
        usual = np.median(curves[:, ~inside], axis=1, keepdims=True)
        change = np.median(curves[:, inside], axis=1, keepdims=True) - usual
    return np.abs(change / np.sqrt(usual)).max(1)


def _silhouette(distances: np.ndarray, labels: np.ndarray) -> float:
    """Rousseeuw's mean silhouette: how much nearer filters are to their own group than the next."""
    members = labels[:, None] == np.unique(labels)
    if members.shape[1] < 2:
        return -1.0
    sums, sizes = distances @ members, members.sum(0)
    others = members @ sizes - 1
    own = sums[members] / np.maximum(others, 1)
    nearest = np.where(members, np.inf, sums / sizes).min(1)
    return float(np.mean((others > 0) * (nearest - own) / (np.maximum(nearest, own) + 1e-30)))
