"""Seeded recordings with known truth, one case for each method."""

from seizboard.methods.components.simulation import ComponentsCase
from seizboard.methods.onset.simulation import OnsetCase
from seizboard.methods.screening.simulation import ScreeningCase
from seizboard.methods.spacetime.simulation import SpacetimeCase
from seizboard.methods.spikes.simulation import SpikesCase
from seizboard.methods.tracking.simulation import TrackingCase

__all__ = [
    "ComponentsCase",
    "OnsetCase",
    "ScreeningCase",
    "SpacetimeCase",
    "SpikesCase",
    "TrackingCase",
]
