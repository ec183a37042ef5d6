"""The sentences of a component selection: its one-line answer and its notes."""

from collections.abc import Sequence

import numpy as np

from seizboard.algorithms.whitening import Separation
from seizboard.methods.components.epochs import SHORTEST_EPOCH, Epochs
from seizboard.methods.components.result import Epoch
from seizboard.recording.recording import Recording
from seizboard.recording.stream import Stream

NO_DETECTOR = "Something is selected with or without a seizure. Judge by the traces."
_NEONATAL_DERIVATIONS = 12
_FASTICA_CURE = "Raise max_iterations or try another seed."


def summarise(epochs: Sequence[Epoch]) -> str:
    kept = sum(len(epoch.selected) for epoch in epochs)
    total = sum(len(epoch.scores) for epoch in epochs)
    by_hand = " (chosen by hand)" if any(epoch.manual for epoch in epochs) else ""
    if len(epochs) > 1:
        share = f"{kept / len(epochs):.1f} of {total / len(epochs):.1f} components"
        return f"{len(epochs)} epochs: {share} selected on average{by_hand and ', some by hand'}"
    listed = ", ".join(f"IC{i}" for i in epochs[0].selected[:8]) + (", …" if kept > 8 else "")
    return f"{kept} of {total} components selected{by_hand}" + (f": {listed}" if kept else "")


def montage_notes(recording: Recording, montage: str, stream: Stream) -> list[str]:
    notes = []
    if recording.bads:
        notes.append(f"Left out as bad: {', '.join(recording.bads)}.")
    count = len(stream.channels)
    if montage != "as recorded":
        notes.append(f"Analysed the {count} channels of the {montage} montage.")
    elif recording.is_scalp and not recording.is_bipolar:
        notes.append(
            "Analysed the channels as recorded. The paper's bipolar derivations are the "
            "neonatal montage."
        )
    if montage == "neonatal" and count < _NEONATAL_DERIVATIONS:
        notes.append(f"The paper has {_NEONATAL_DERIVATIONS}; the others lack an electrode here.")
    return notes


def epoch_notes(
    epochs: Epochs, separations: dict[int, Separation], most: int, by_fastica: bool
) -> list[str]:
    """`separations` holds the epochs that are not flat, by their number."""
    stream, count, notes = epochs.stream, len(separations), []
    if count > 1:
        notes.append(
            f"Each of the {count} epochs has its own ICA, so a component's number means nothing "
            "in another epoch."
        )
    flat = np.any([np.abs(s.mixing).max(1) == 0 for s in separations.values()], axis=0)
    if flat.any():
        names = ", ".join(np.array(stream.channel_names)[flat])
        notes.append(f"Left out where flat: {names}.")
    rank = max(separation.mixing.shape[1] for separation in separations.values())
    if rank == most < len(stream.channels):
        notes.append(f"Only the {most} strongest directions were kept. Raise max_components.")
    elif rank < (~flat).sum():
        notes.append(f"The {(~flat).sum()} channels hold only {rank} independent signals.")
    if unsettled := [s.iterations for s in separations.values() if not s.converged]:
        where = f" in {len(unsettled)} of {count} epochs" if count > 1 else ""
        name, cure = ("FastICA", _FASTICA_CURE) if by_fastica else ("SOBI", "Lower max_components.")
        notes.append(
            f"{name} had not settled after {unsettled[0]} iterations{where}, as happens when "
            f"some components are plain background. {cure}"
        )
    if skipped := epochs.flat_count:
        notes.append(f"Skipped {skipped} flat epoch(s).")
    if short := sum(end - first < SHORTEST_EPOCH * stream.sfreq for first, end in stream.spans):
        notes.append(f"Skipped {short} stretch(es) between gaps, under {SHORTEST_EPOCH:g} s long.")
    return notes
