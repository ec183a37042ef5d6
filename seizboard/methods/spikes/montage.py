"""How eye movements, loose electrodes and normal sharp waves look on a recording's channels."""

import numpy as np

from seizboard.methods.spikes.checks import BLINK, LONGEST, Montage
from seizboard.methods.spikes.eye_cleaning import eye_fields
from seizboard.recording.electrodes import standard_position
from seizboard.recording.stream import Stream

# With fewer channels, maps are too often alike by chance.
MIN_MAP_CHANNELS = 8
# How far the fields of normal sharp waves reach, in head radii.
_REACH = 0.8


def eye_dictionary(stream: Stream) -> np.ndarray | None:
    """(channels, 3): a blink, a vertical and a horizontal movement. None without positions."""
    if (placed := _placed(stream)) is None:
        return None
    matrix, directions = placed
    dictionary = matrix @ eye_fields(directions)
    return dictionary[:, dictionary.any(0)]


def montage_of(stream: Stream) -> Montage:
    scalp = stream.recording.is_scalp and len(stream.channels) >= MIN_MAP_CHANNELS
    electrodes = _electrodes(stream)[0] if scalp else np.empty((len(stream.channels), 0))
    if (placed := _placed(stream)) is None:
        return Montage(electrodes, {}, BLINK if stream.recording.is_scalp else LONGEST)
    matrix, directions = placed

    def around(*sites: str) -> np.ndarray:
        centres = _unit(np.array([standard_position(site) for site in sites]))
        return np.exp(-((directions - centres[:, None]) ** 2).sum(2) / _REACH**2).sum(0)

    normal = {
        "a blink": eye_fields(directions)[:, 0],
        "a vertex wave": -around("Cz"),
        "a lambda wave": around("O1", "O2"),
    }
    return Montage(electrodes, {name: matrix @ field for name, field in normal.items()})


def _electrodes(stream: Stream) -> tuple[np.ndarray, list[str]]:
    """(channels, electrodes): what each channel shows of a potential on each electrode."""
    sides = [channel.pair or (channel.name,) for channel in stream.channels]
    names = list(dict.fromkeys(name for side in sides for name in side))
    matrix = np.zeros((len(sides), len(names)))
    for row, side in enumerate(sides):
        for name, sign in zip(side, (1, -1), strict=False):
            matrix[row, names.index(name)] += sign
    return (matrix - matrix.mean(0) if stream.averaged else matrix), names


def _placed(stream: Stream) -> tuple[np.ndarray, np.ndarray] | None:
    """The columns of `_electrodes` that have a place on the scalp, and their unit vectors."""
    known = sum(c.kind == "eeg" and c.position is not None for c in stream.channels)
    if known < max(MIN_MAP_CHANNELS, 0.75 * len(stream.channels)):
        return None
    matrix, names = _electrodes(stream)
    own = {channel.name: channel.position for channel in stream.channels}
    positions = [standard_position(name) or own.get(name) for name in names]
    placed = [index for index, position in enumerate(positions) if position]
    return matrix[:, placed], _unit(np.array([positions[index] for index in placed]))


def _unit(vectors: np.ndarray) -> np.ndarray:
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)
