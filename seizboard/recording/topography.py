"""Values on channels as a field over the head, seen from above with the nose up."""

from collections.abc import Sequence

import numpy as np
from scipy.interpolate import RBFInterpolator

from seizboard.recording.channels import Channel


def places(channels: Sequence[Channel]) -> tuple[list[int], np.ndarray] | None:
    """The channels that have a place, and their (right, front) in head radii.

    None where they are too few to make a map.
    """
    placed = [i for i, c in enumerate(channels) if c.position and c.kind == "eeg"]
    x, y, z = np.array([channels[i].position for i in placed]).reshape(-1, 3).T
    # Azimuthal equidistant, so that a bipolar midpoint inside the head still lands right.
    radius = np.arctan2(np.hypot(x, y), z) / (np.pi / 2)
    radius = radius / max(radius.max(initial=0) / 0.95, 0.9)
    azimuth = np.arctan2(y, x)
    points = np.column_stack([radius * np.cos(azimuth), radius * np.sin(azimuth)])
    if 2 * len(placed) <= len(channels) or len(placed) < 4:
        return None
    return (
        (placed, points) if np.linalg.matrix_rank(points - points.mean(0), tol=0.05) == 2 else None
    )


def field(points: np.ndarray, values: np.ndarray, pixels: int) -> np.ndarray:
    """A square picture, front row first, of values between -1 and 1."""
    axis = np.linspace(-1, 1, pixels)
    grid = np.stack(np.meshgrid(axis, axis[::-1]), axis=-1).reshape(-1, 2)
    # A little smoothing lets two channels share one place, as duplicates do.
    smooth = RBFInterpolator(points, values, smoothing=1e-6)(grid)
    # Far from every electrode the field is a guess, so it fades out.
    distance = np.linalg.norm(grid[:, None] - points, axis=2).min(1)
    return (smooth.clip(-1.1, 1.1) * np.clip((0.65 - distance) / 0.35, 0, 1)).reshape(pixels, -1)
