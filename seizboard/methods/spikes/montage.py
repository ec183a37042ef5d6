"""How fields on the scalp, and those of the eyes, look on a recording's channels."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from seizboard.methods.spikes.eye_cleaning import eye_fields
from seizboard.recording.channels import Channel
from seizboard.recording.electrodes import standard_position

# With fewer channels, maps are too often alike by chance.
MIN_MAP_CHANNELS = 8
# The share of channels that need a known place, for a map to stand for them all.
_PLACED = 0.75
# With fewer electrodes, a true field may well show on one alone.
_MIN_FIELD_ELECTRODES = 16
# Head radii over which the skull spreads a potential, and the share of power that is each
# electrode's own.
_SPREAD, _OWN = 1.0, 0.02
# The largest share of a peak's power that is put down to the background.
_BACKGROUND = 0.5
# Head radii. The muscles of the forehead, temples and neck lie below this height.
_RIM = 0.5


@dataclass(frozen=True, eq=False)
class Scalp:
    """Judges maps as potentials on the electrodes, so that every montage is judged alike.

    places: (electrodes, 3), unit vectors.
    derivation: (channels, electrodes), what each channel shows of each electrode's potential.
    potentials: (electrodes, channels), the way back: the smoothest field that fits, less its mean.
    residual: (electrodes, electrodes), gives what the other electrodes fail to predict of each.
    """

    places: np.ndarray
    derivation: np.ndarray
    potentials: np.ndarray
    residual: np.ndarray

    @classmethod
    def of(cls, channels: Sequence[Channel], averaged: bool) -> "Scalp | None":
        """None unless most channels have a place on the scalp."""
        known = sum(c.kind == "eeg" and c.position is not None for c in channels)
        if known < max(MIN_MAP_CHANNELS, _PLACED * len(channels)):
            return None
        sides = [channel.pair or (channel.name,) for channel in channels]
        own = {channel.name: channel.position for channel in channels}
        where = {n: standard_position(n) or own.get(n) for side in sides for n in side}
        names = [name for name, position in where.items() if position]
        derivation = np.zeros((len(sides), len(names)))
        for row, side in enumerate(sides):
            if all(where[name] for name in side):
                derivation[row, [*map(names.index, side)]] = (1, -1)[: len(side)]
        places = _unit(np.array([where[name] for name in names]))
        centre, own_power = np.eye(len(names)) - 1 / len(names), _OWN * np.eye(len(names))
        shared = centre @ _spread(places, places) @ centre + own_power
        seen = derivation @ shared
        potentials = centre @ seen.T @ np.linalg.pinv(seen @ derivation.T, 1e-9, hermitian=True)
        precision = np.linalg.inv(shared)
        derivation -= averaged * derivation.mean(0)
        return cls(places, derivation, potentials, precision / np.diag(precision)[:, None])

    @property
    def eye_dictionary(self) -> np.ndarray:
        """(channels, 3): a blink, a vertical and a horizontal movement."""
        dictionary = self.derivation @ eye_fields(self.places)
        return dictionary[:, dictionary.any(0)]

    def smoothness(self, maps: np.ndarray, usual: np.ndarray | None = None) -> float:
        """The share of the power of `maps` (channels, moments) that electrodes predict of one
        another, beyond what the `usual` maps hold.

        Each map is measured alone, since pops on several electrodes add up to a smooth mean.
        """
        if len(self.places) < _MIN_FIELD_ELECTRODES:
            return np.nan
        rough, whole = self._powers(maps)
        if usual is not None:
            usual_rough, usual_whole = np.median(self._powers(usual), axis=1)
            rough, whole = (
                rough - usual_rough,
                np.maximum(whole - usual_whole, (1 - _BACKGROUND) * whole),
            )
        return float(min(1 - np.median(rough / (whole + 1e-300)), 1))

    def smoothness_of_each(self, maps: np.ndarray) -> np.ndarray:
        """The `smoothness` that each of `maps` has alone."""
        if len(self.places) < _MIN_FIELD_ELECTRODES:
            return np.full(maps.shape[1], np.nan)
        rough, whole = self._powers(maps)
        return 1 - rough / (whole + 1e-300)

    def _powers(self, maps: np.ndarray) -> np.ndarray:
        potentials = self.potentials @ maps
        return np.square([self.residual @ potentials, potentials]).sum(1)

    def remoteness(self, field: np.ndarray) -> float:
        """A map's cosine with the even slope across the head that a distant source gives."""
        slopes = np.linalg.qr(self.places - self.places.mean(0))[0]
        return float(np.linalg.norm(_unit(self.potentials @ field) @ slopes))

    def over_muscle(self, field: np.ndarray) -> bool:
        return bool(self.places[np.abs(self.potentials @ field).argmax(), 2] < _RIM)

    def blink_likeness(self, waves: np.ndarray) -> np.ndarray:
        """How much of each of `waves` (..., channels, samples) has a blink's map, as a cosine."""
        blink, potentials = eye_fields(self.places)[:, 0], self.potentials @ waves
        along = np.linalg.norm(_unit(blink - blink.mean()) @ potentials, axis=-1)
        return along / (np.linalg.norm(potentials, axis=(-2, -1)) + 1e-300)

    def likeness(self, wave: np.ndarray, field: np.ndarray) -> dict[str, float]:
        """How much of `wave` (channels, samples) has the map of each mimic, as a cosine.

        An artefact keeps its map throughout, where a discharge spreads. `field` is the peak's map.
        """
        blink, _, glance = eye_fields(self.places).T
        # Squared to confine it, or the far side of a frontal discharge would match.
        occipital = self._around("O1", "O2") ** 2
        side = np.sign(self.places[:, 0].round(1))
        maps = np.array([blink, glance, self._around("Cz"), occipital, side, side > 0, side < 0])
        maps, wave = _unit(maps - maps.mean(1, keepdims=True)), self.potentials @ wave
        wave = wave / (np.linalg.norm(wave) + 1e-300)
        cosines = np.linalg.norm(maps @ wave, axis=1).tolist()
        # Lambda waves are positive at the back of the head, where spikes are negative.
        positive = bool(maps[3] @ self.potentials @ field > 0)
        return {
            "blinks": cosines[0],
            "eye movements": float(np.linalg.norm(np.linalg.qr(maps[:2].T)[0].T @ wave)),
            "vertex waves": cosines[2],
            "lambda waves": cosines[3] * positive,
            "a loose ear reference": max(cosines[4:]),
        }

    def _around(self, *sites: str) -> np.ndarray:
        return _spread(_unit(np.array([*map(standard_position, sites)])), self.places).sum(0)


def _spread(sources: np.ndarray, places: np.ndarray) -> np.ndarray:
    return np.exp(-((sources[:, None] - places) ** 2).sum(2) / _SPREAD**2)


def _unit(vectors: np.ndarray) -> np.ndarray:
    return vectors / (np.linalg.norm(vectors, axis=-1, keepdims=True) + 1e-300)
