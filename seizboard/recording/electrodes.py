"""Standard scalp electrodes: their spelling, their old and new names, and where they sit."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from seizboard.recording import ten_five

Position = tuple[float, float, float]

HEAD_RADIUS = 0.095
_MODERN = {"T3": "T7", "T4": "T8", "T5": "P7", "T6": "P8"}
# Sites outside the 10-05 system, placed at their nearest neighbour in it.
_NEAR = {"T1": "FT9", "T2": "FT10", "A1": "T9", "A2": "T10", "M1": "TP9", "M2": "TP10"}


@cache
def _sites() -> dict[str, tuple[str, Position]]:
    sites = {
        name: tuple((HEAD_RADIUS * point).tolist()) for name, point in ten_five.sites().items()
    }
    sites |= {name: sites[other] for name, other in (_MODERN | _NEAR).items()}
    return {name.casefold(): (name, position) for name, position in sites.items()}


def standard_name(name: str) -> str | None:
    """The conventional spelling ("FP1" gives "Fp1"), or None if it is no scalp electrode."""
    site = _sites().get(name.casefold())
    return site[0] if site else None


def modern_name(name: str) -> str:
    """The name under which electrodes are matched between recordings: T3 gives T7."""
    spelled = standard_name(name) or name
    return _MODERN.get(spelled, spelled)


def standard_position(name: str) -> Position | None:
    """Metres from the centre of a spherical head: x to the right, y to the nose, z up."""
    site = _sites().get(name.casefold())
    return site[1] if site else None


def on_standard_head(positions: Sequence[Position]) -> list[Position]:
    """Measured positions, in any unit, moved onto the sphere that the standard ones lie on."""
    if not positions:
        return []
    if np.allclose(np.linalg.norm(positions, axis=1), HEAD_RADIUS, rtol=1e-3):
        return list(positions)
    points = np.array(positions) / np.abs(positions).max()
    rays = points - _centre(points)
    lengths = np.maximum(np.linalg.norm(rays, axis=1, keepdims=True), 1e-12)
    return [(x, y, z) for x, y, z in (HEAD_RADIUS * rays / lengths).tolist()]


def _centre(points: np.ndarray) -> np.ndarray:
    radii = np.linalg.norm(points, axis=1)
    if np.ptp(radii) < 1e-3 * radii.mean():
        return np.zeros(3)
    terms = np.column_stack([2 * points, np.ones(len(points))])
    centre = np.linalg.lstsq(terms, radii**2)[0][:3]
    if len(points) >= 8 and np.linalg.norm(centre) < 0.8 * radii.mean():
        return centre
    # Head coordinates start between the ears, which is well below the middle of the skull.
    return np.array([0, 0, 0.35 * radii.mean()])
