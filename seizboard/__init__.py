"""Five methods of epilepsy EEG analysis, live. A research tool, not a medical device."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from seizboard.errors import SeizboardError

__version__ = "0.1.0"

# Resolved on first use, so that `seizboard --help` loads neither NumPy nor MNE.
_HOMES = {
    "ComponentSelection": "analyses.components",
    "Event": "recording.events",
    "OnsetZone": "analyses.onset",
    "Recording": "recording.core",
    "SpaceTimeICA": "analyses.spacetime",
    "SpikeExtraction": "analyses.spikes",
    "Target": "analyses.target",
    "Tracking": "analyses.tracking",
    "Workspace": "analyses.workspace",
    "learn_target": "analyses.learning",
    "read": "recording.reading",
    "view": "views.inline",
    "write_events": "recording.export",
    "write_sources": "recording.export",
}

__all__ = [
    "ComponentSelection",
    "Event",
    "OnsetZone",
    "Recording",
    "SeizboardError",
    "SpaceTimeICA",
    "SpikeExtraction",
    "Target",
    "Tracking",
    "Workspace",
    "learn_target",
    "read",
    "view",
    "write_events",
    "write_sources",
]

if TYPE_CHECKING:
    from seizboard.analyses.components import ComponentSelection
    from seizboard.analyses.learning import learn_target
    from seizboard.analyses.onset import OnsetZone
    from seizboard.analyses.spacetime import SpaceTimeICA
    from seizboard.analyses.spikes import SpikeExtraction
    from seizboard.analyses.target import Target
    from seizboard.analyses.tracking import Tracking
    from seizboard.analyses.workspace import Workspace
    from seizboard.recording.core import Recording
    from seizboard.recording.events import Event
    from seizboard.recording.export import write_events, write_sources
    from seizboard.recording.reading import read
    from seizboard.views.inline import view


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'seizboard' has no attribute {name!r}")
    return getattr(import_module(f"seizboard.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
