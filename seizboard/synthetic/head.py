"""Scalp fields of current dipoles in a conducting sphere."""

from collections.abc import Sequence

import numpy as np

from seizboard.errors import SeizboardError
from seizboard.recording.electrodes import standard_position

TEN_TWENTY = (
    *("Fp1", "Fp2", "F7", "F3", "Fz", "F4", "F8", "T3", "C3", "Cz"),
    *("C4", "T4", "T5", "P3", "Pz", "P4", "T6", "O1", "O2"),
)
# The skull blurs a cortical source as if it lay this far out in a uniform sphere.
CORTEX = 0.5


def directions(names: Sequence[str]) -> np.ndarray:
    """Unit vectors from the centre of the head to these electrodes."""
    if unknown := [name for name in names if standard_position(name) is None]:
        raise SeizboardError(f"{unknown[0]!r} is no scalp electrode. Use a name such as T4.")
    positions = np.array([standard_position(name) for name in names])
    return positions / np.linalg.norm(positions, axis=1, keepdims=True)


def dipole_field(names: Sequence[str], location: np.ndarray, moment: np.ndarray) -> np.ndarray:
    """Potentials on a uniform unit sphere (Frank 1952), scaled to a largest magnitude of 1."""
    electrodes = directions(names)
    offset = electrodes - location
    distance = np.linalg.norm(offset, axis=1, keepdims=True)
    surface = distance + 1 - electrodes @ location[:, None]
    field = (2 * offset / distance**3 + (electrodes + offset / distance) / surface) @ moment
    return field / np.abs(field).max()


def focal_field(
    names: Sequence[str], focus: str, rng: np.random.Generator, tilt: float = 0.3
) -> np.ndarray:
    """The field of cortex near the electrode `focus`, leaning off the radial by about `tilt`."""
    outward = directions([focus])[0] + rng.normal(scale=0.05, size=3)
    outward /= np.linalg.norm(outward)
    return dipole_field(names, CORTEX * outward, outward + tilt * rng.normal(size=3) / np.sqrt(3))


def random_fields(names: Sequence[str], count: int, rng: np.random.Generator) -> np.ndarray:
    """(channels, count): dipoles scattered through the upper head, pointing anywhere."""
    outward = rng.normal(size=(count, 3))
    outward[:, 2] = np.abs(outward[:, 2])
    outward *= rng.uniform(0.35, 0.65, (count, 1)) / np.linalg.norm(outward, axis=1, keepdims=True)
    return np.array([dipole_field(names, place, rng.normal(size=3)) for place in outward]).T


def eye_field(names: Sequence[str], sideways: bool = False) -> np.ndarray:
    """Both eyes turning up, as in a blink, or to the right."""
    moment = np.array([1.0, 0, 0] if sideways else [0, 0.5, 1.0])
    field = sum(dipole_field(names, np.array([x, 0.78, -0.2]), moment) for x in (-0.35, 0.35))
    return field / np.abs(field).max()
