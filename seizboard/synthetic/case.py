"""What every simulated case gives: a recording, the truth behind it, and a way to score."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import param

from seizboard.recording.events import Event
from seizboard.recording.recording import Recording


@dataclass(frozen=True)
class Simulation:
    """A recording and its truth. A case fills the fields that apply to it.

    inputs: what a clinician would tell the analysis, as its keyword arguments.
    events: the true seizures or spikes.
    source: the true source's waveform, at the recording's rate.
    topography: its weight on each channel.
    onsets: when the seizure reaches each channel that it reaches.
    zone: the channels where it starts.
    recipe: the call that makes the case, for scripts, as "module:Case(...)".
    """

    recording: Recording
    inputs: dict[str, Any] = field(default_factory=dict)
    events: tuple[Event, ...] = ()
    source: np.ndarray | None = None
    topography: np.ndarray | None = None
    onsets: dict[str, float] = field(default_factory=dict)
    zone: tuple[str, ...] = ()
    recipe: str | None = None


class Case(param.Parameterized):
    """A family of simulated recordings. Its Params are the teaching app's sliders."""

    seed = param.Integer(
        0, bounds=(0, 999), doc="Another seed gives another recording of this kind."
    )

    def simulate(self) -> Simulation:
        """The recording and its truth. The same settings always give the same samples."""
        raise NotImplementedError

    def changed(self) -> dict[str, Any]:
        """The values that depart from the defaults."""
        values = {name: getattr(self, name) for name in self.param if name != "name"}
        return {name: value for name, value in values.items() if value != self.param[name].default}

    def __repr__(self) -> str:
        arguments = ", ".join(f"{name}={value!r}" for name, value in self.changed().items())
        return f"{type(self).__name__}({arguments})"

    __str__ = __repr__

    @staticmethod
    def score(simulation: Simulation, result: Any) -> dict[str, float]:
        """How near the method's result comes to the truth, under labels fit to show."""
        return {}
