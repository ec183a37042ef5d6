"""An intracranial seizure seen on three focal contacts, beside three far from the focus."""

from typing import Any

import numpy as np
import param

from seizboard.recording.channels import Channel
from seizboard.recording.events import Event
from seizboard.recording.recording import from_array
from seizboard.synthetic.case import Case, Simulation
from seizboard.synthetic.signals import envelope, evolving_rhythm, shaped_noise

_CONTACTS = ("F1", "F2", "F3", "X1", "X2", "X3")
_FIELD = np.array([0.6, 1.0, 0.5, 0.15, -0.1, 0.05])
_SFREQ, _SECONDS, _ONSET = 256.0, 60, 22.0
_BACKGROUND_VOLTS = 50e-6
# How much of its amplitude the focus loses in a low-voltage onset.
_FLATTENING = 0.6


class SpacetimeCase(Case):
    """A minute of intracranial EEG with one seizure.

    The contacts are nearly independent, as in the paper, so ensemble ICA has little to unmix.
    """

    snr = param.Number(
        1.2,
        bounds=(0.2, 4),
        step=0.1,
        label="Seizure size",
        metadata={"unit": "×"},
        doc="The seizure's amplitude over the background's, on the contact at the focus.",
    )
    frequency = param.Number(
        7.0,
        bounds=(2, 25),
        step=0.5,
        label="Frequency",
        metadata={"unit": "Hz"},
        doc="The rhythm's frequency at its start. Spike-and-wave runs at half of it, and fast "
        "activity at 4 times.",
    )
    pattern: param.Selector = param.Selector(
        objects=["slowing rhythm", "quickening rhythm", "spike-and-wave", "low-voltage fast"],
        label="Pattern",
        doc="What the seizure looks like.",
    )
    length = param.Number(
        22.0,
        bounds=(8, 36),
        step=1,
        label="Seizure length",
        metadata={"unit": "s"},
        doc="How long the seizure lasts.",
    )
    artefacts = param.Integer(
        0,
        bounds=(0, 12),
        step=1,
        label="Artefacts",
        doc="The number of large slow swings, as from a moving cable.",
    )

    def simulate(self) -> Simulation:
        rng = np.random.default_rng(self.seed)
        times = np.arange(round(_SECONDS * _SFREQ)) / _SFREQ
        stop = _ONSET + self.length
        noise = shaped_noise(len(_CONTACTS) + 1, len(times), _SFREQ, rng, (1, np.inf), slope=1.5)
        data = 0.85 * noise[1:] + 0.5 * noise[0]
        source = self.snr * self._wave(times, stop, rng)
        if self.pattern == "low-voltage fast":
            data *= 1 - _FLATTENING * np.outer(_FIELD.clip(0), envelope(times, _ONSET, stop))
        data += np.outer(_FIELD, source)
        for at in rng.uniform(0, _SECONDS, self.artefacts):
            swing = (times - at) / rng.uniform(0.1, 0.3)
            data += np.outer(rng.normal(0, 15, len(_CONTACTS)), swing * np.exp(-(swing**2)))
        channels = [Channel(name, "ecog") for name in _CONTACTS]
        return Simulation(
            from_array(
                _BACKGROUND_VOLTS * data, _SFREQ, channels, "Simulated intracranial seizure"
            ),
            events=(Event(_ONSET, self.length),),
            source=_BACKGROUND_VOLTS * source,
            topography=_FIELD.copy(),
            zone=_CONTACTS[:3],
        )

    def _wave(self, times: np.ndarray, stop: float, rng: np.random.Generator) -> np.ndarray:
        if self.pattern == "spike-and-wave":
            rate = np.interp(times, [_ONSET, stop], [self.frequency / 2, 0.85 * self.frequency / 2])
            phase = 2 * np.pi * np.cumsum(rate) / _SFREQ
            wave = np.sin(phase) - 2.5 * np.exp(12 * (np.cos(phase + 0.6) - 1))
            return (wave - wave.mean()) / wave.std() * envelope(times, _ONSET, stop, 2)
        if self.pattern == "low-voltage fast":
            fast = evolving_rhythm(times, _ONSET, stop, min(4 * self.frequency, 60), rng, ramp=1)
            return (1 - _FLATTENING) * fast
        slowing = 0.3 if self.pattern == "slowing rhythm" else -0.5
        return evolving_rhythm(times, _ONSET, stop, self.frequency, rng, slowing, ramp=2)

    @staticmethod
    def score(simulation: Simulation, result: Any) -> dict[str, float]:
        """On the analysed channel that is nearest the focus."""
        recording = simulation.recording
        assert simulation.source is not None and simulation.topography is not None
        gains = simulation.topography[recording.indices(c.name for c in result.channels)]
        best = np.abs(gains).argmax()
        times = np.arange(recording.n_samples) / recording.sfreq
        truth = gains[best] * np.interp(result.times, times, simulation.source)
        return {
            "Ictal group's correlation": correlation(result.components[result.ictal, best], truth),
            "Raw channel's correlation": correlation(result.data[best], truth),
        }


def correlation(a: np.ndarray, b: np.ndarray) -> float:
    """0 where either is flat."""
    return float(np.corrcoef(a, b)[0, 1]) if np.ptp(a) and np.ptp(b) else 0.0
