"""Re-reference a recording without reading it: average, bipolar chains, neonatal."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np

from seizboard.errors import SeizboardError
from seizboard.recording.channels import Channel, channel_named
from seizboard.recording.electrodes import modern_name
from seizboard.recording.recording import Recording, SampleReader

_CHAINS = {
    "longitudinal": "Fp1 F7 T3 T5 O1, Fp2 F8 T4 T6 O2, Fp1 F3 C3 P3 O1, Fp2 F4 C4 P4 O2, Fz Cz Pz",
    "transverse": "F7 Fp1 Fp2 F8, F7 F3 Fz F4 F8, T3 C3 Cz C4 T4, T5 P3 Pz P4 T6, T5 O1 O2 T6",
    "neonatal": "F4 C4 P4 O2, F3 C3 P3 O1, T4 C4 Cz C3 T3, T4 O2, T3 O1",
}
MONTAGES = ("as recorded", "average", *_CHAINS)

Derivations = tuple[list[Channel], np.ndarray]


def apply_montage(recording: Recording, montage: str) -> Recording:
    """A lazy recording of the montage's derivations, leaving out those that lack an electrode.

    On intracranial contacts, `longitudinal` pairs the neighbours along each strip or shaft.
    """
    if montage not in MONTAGES:
        raise SeizboardError(f"There is no montage {montage!r}. Choose from {', '.join(MONTAGES)}.")
    if montage == "as recorded":
        return recording
    if montage == "average":
        channels, weights = _average(recording)
    elif recording.is_scalp:
        channels, weights = _scalp_chains(recording, _CHAINS[montage])
    else:
        channels, weights = _neighbours(recording) if montage == "longitudinal" else ([], np.eye(0))
    if not channels:
        raise SeizboardError(
            f"{recording.name} lacks the electrodes of the {montage} montage. Use it as recorded."
        )
    reader = partial(_derived, recording.reader, weights)
    return replace(recording, channels=tuple(channels), reader=reader, path=None)


def _derived(
    reader: SampleReader, weights: np.ndarray, picks: Sequence[int], first: int, end: int
) -> np.ndarray:
    rows = weights[list(picks)]
    needed = np.flatnonzero(rows.any(0))
    data = reader(needed.tolist(), first, end)
    missing = np.isnan(data)
    if not missing.any():
        return rows[:, needed] @ data
    # A missing sample spoils only the derivations that use it.
    spoiled = (rows[:, needed] != 0) @ missing
    return np.where(spoiled, np.nan, rows[:, needed] @ np.nan_to_num(data))


def _average(recording: Recording) -> Derivations:
    good = np.array([not channel.bad for channel in recording.channels])
    if any(channel.pair for channel in recording.channels):
        raise SeizboardError("Bipolar channels have no average reference. Use another montage.")
    if good.sum() < 2:
        raise SeizboardError("An average reference needs two good channels. Use another montage.")
    return list(recording.channels), np.eye(len(good)) - good / good.sum()


def _scalp_chains(recording: Recording, chains: str) -> Derivations:
    """Solve for each pair, so that one bipolar montage can also be turned into another."""
    ends = [channel.pair or (channel.name, "reference") for channel in recording.channels]
    spelling = {modern_name(name): name for pair in ends for name in pair}
    column = {name: i for i, name in enumerate(spelling)}

    def difference(pair: Sequence[str]) -> np.ndarray:
        vector = np.zeros(len(column))
        vector[[column[modern_name(name)] for name in pair]] = 1, -1
        return vector

    recorded = np.array([difference(pair) for pair in ends])
    recorded[[channel.bad for channel in recording.channels]] = 0
    inverse = np.linalg.pinv(recorded)
    channels, weights = [], []
    for pair in (pair for chain in chains.split(",") for pair in pairwise(chain.split())):
        if any(modern_name(name) not in column for name in pair):
            continue
        wanted = difference(pair)
        as_is = (recorded == wanted).all(1)
        row = np.eye(len(ends))[as_is.argmax()] if as_is.any() else (wanted @ inverse).round(12)
        if np.allclose(row @ recorded, wanted):
            channels.append(channel_named("-".join(spelling[modern_name(name)] for name in pair)))
            weights.append(row)
    return channels, np.array(weights)


def split_contact(name: str) -> tuple[str, int | None]:
    """The strip and the number of an intracranial contact: "AD3" gives ("AD", 3)."""
    match = re.fullmatch(r"(.*?)(\d{1,4})", name)
    return (match[1], int(match[2])) if match else (name, None)


def _neighbours(recording: Recording) -> Derivations:
    usable = {
        split_contact(channel.name): i
        for i, channel in enumerate(recording.channels)
        if not channel.bad and not channel.pair
    }
    identity = np.eye(len(recording.channels))
    channels, weights = [], []
    for (strip, number), i in usable.items():
        if number is not None and (j := usable.get((strip, number + 1))) is not None:
            pair = (recording.channels[i].name, recording.channels[j].name)
            channels.append(Channel("-".join(pair), recording.channels[i].kind, pair=pair))
            weights.append(identity[i] - identity[j])
    return channels, np.array(weights)
