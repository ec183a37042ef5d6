"""The spike channel, by constrained ICA (Phlypo et al.)."""

from seizboard.registry import Method

METHOD = Method(
    title="Spikes",
    purpose="Extract a spike channel and its spikes.",
    analysis=f"{__name__}.analysis:SpikeExtraction",
    view=f"{__name__}.view:SpikesView",
    case=f"{__name__}.simulation:SpikesCase",
)
