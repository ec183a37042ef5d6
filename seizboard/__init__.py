"""Six methods of epilepsy EEG analysis, live. A research tool, not a medical device."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from seizboard.errors import SeizboardError

__version__ = "0.2.0"

# Resolved on first use, so that `seizboard --help` loads neither NumPy nor MNE.
_HOMES = {
    "ComponentSelection": "methods.components.analysis",
    "Event": "recording.events",
    "OnsetZone": "methods.onset.analysis",
    "Recording": "recording.recording",
    "Screening": "methods.screening.analysis",
    "SpaceTimeICA": "methods.spacetime.analysis",
    "SpikeExtraction": "methods.spikes.analysis",
    "Target": "methods.tracking.target",
    "Tracking": "methods.tracking.analysis",
    "Workspace": "workspace.workspace",
    "learn_target": "methods.tracking.learn",
    "read": "io.read",
    "review_of": "workspace.review",
    "view": "ui.pages.notebook",
    "write_events": "io.export.events",
    "write_sources": "io.export.events",
}

__all__ = [
    "ComponentSelection",
    "Event",
    "OnsetZone",
    "Recording",
    "Screening",
    "SeizboardError",
    "SpaceTimeICA",
    "SpikeExtraction",
    "Target",
    "Tracking",
    "Workspace",
    "learn_target",
    "read",
    "review_of",
    "view",
    "write_events",
    "write_sources",
]

if TYPE_CHECKING:
    from seizboard.io.export.events import write_events, write_sources
    from seizboard.io.read import read
    from seizboard.methods.components.analysis import ComponentSelection
    from seizboard.methods.onset.analysis import OnsetZone
    from seizboard.methods.screening.analysis import Screening
    from seizboard.methods.spacetime.analysis import SpaceTimeICA
    from seizboard.methods.spikes.analysis import SpikeExtraction
    from seizboard.methods.tracking.analysis import Tracking
    from seizboard.methods.tracking.learn import learn_target
    from seizboard.methods.tracking.target import Target
    from seizboard.recording.events import Event
    from seizboard.recording.recording import Recording
    from seizboard.ui.pages.notebook import view
    from seizboard.workspace.review import review_of
    from seizboard.workspace.workspace import Workspace


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'seizboard' has no attribute {name!r}")
    return getattr(import_module(f"seizboard.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
