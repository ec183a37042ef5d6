"""Measure the components of one epoch: all that their scores are made from."""

from dataclasses import dataclass

import numpy as np

from seizboard.algorithms.whitening import Separation
from seizboard.methods.components import paper, robust
from seizboard.methods.components.epochs import Embedding, Epochs, is_referential


@dataclass(frozen=True)
class EpochMeasures:
    """`measures` and `noise` hold a value for each component of epoch `index` of `epochs`."""

    epochs: Epochs
    index: int
    separation: Separation
    measures: dict[str, np.ndarray]
    noise: np.ndarray


def measure_epoch(
    epochs: Epochs, embedding: Embedding, noise_omega: float | None, index: int
) -> EpochMeasures | None:
    """None if the epoch is flat. Without a `noise_omega`, only the paper's measures are taken."""
    if (separated := epochs.separate(index)) is None:
        return None
    (separation, sources), sfreq = separated, epochs.stream.sfreq
    curves = embedding.measure(sources)
    omega = np.median(curves.omega, axis=1)
    measures = {"omega": omega, "svf_variance": curves.svf.var(1)}
    noise = paper.noise_cluster(omega)
    if noise_omega is not None:
        # The high cluster alone would take in trains of spikes.
        noise &= omega > noise_omega
        measures["periodicity"] = robust.periodicity(sources, sfreq)
        # Noise has no share, or one bad electrode would drown the others' faster rhythms.
        maps = separation.mixing * ~noise
        maps = robust.reference_free(maps) if is_referential(epochs.stream) else maps
        measures["rhythm_share"] = robust.rhythm_share(maps, sources, sfreq)
        measures["active_time"] = robust.active_share(curves.svf) * sources.shape[1] / sfreq
    return EpochMeasures(epochs, index, separation, measures, noise)
