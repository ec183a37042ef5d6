"""Seeded recordings with known truth, one case for each method."""

from seizboard.simulation.components import ComponentsCase
from seizboard.simulation.onset import OnsetCase
from seizboard.simulation.spacetime import SpacetimeCase
from seizboard.simulation.spikes import SpikesCase
from seizboard.simulation.tracking import TrackingCase

__all__ = ["ComponentsCase", "OnsetCase", "SpacetimeCase", "SpikesCase", "TrackingCase"]
