"""A newborn's seizure on the paper's 12 bipolar derivations, among bursts and artefacts."""

from typing import Any

import numpy as np
import param

from seizboard.recording.channels import channel_named
from seizboard.recording.events import Event
from seizboard.recording.montages import apply_montage
from seizboard.recording.recording import from_array
from seizboard.synthetic import scalp
from seizboard.synthetic.case import Case, Simulation
from seizboard.synthetic.head import focal_field, random_fields
from seizboard.synthetic.signals import envelope, evolving_rhythm, shaped_noise

_ELECTRODES = ("F4", "C4", "P4", "O2", "F3", "C3", "P3", "O1", "T4", "Cz", "T3")
_SFREQ, _SECONDS = 200.0, 40


class ComponentsCase(Case):
    """Slow background with bursts, breathing, muscle and noisy electrodes, and one seizure."""

    snr = param.Number(
        1.5,
        bounds=(0.3, 5),
        step=0.1,
        label="Seizure size",
        metadata={"unit": "×"},
        doc="The seizure's amplitude over the background's, on the derivation that shows it best.",
    )
    frequency = param.Number(
        2.0,
        bounds=(0.75, 8),
        step=0.25,
        label="Frequency",
        metadata={"unit": "Hz"},
        doc="Waves or spikes a second as the seizure starts. It slows by a fifth.",
    )
    pattern: param.Selector = param.Selector(
        objects=["rhythm", "spike train"],
        label="Pattern",
        doc="Smooth waves are simple by Ω. A train of sharp spikes is not.",
    )
    focus: param.Selector = param.Selector(
        default="C4",
        objects=list(_ELECTRODES),
        label="Focus",
        doc="The electrode over the seizure.",
    )
    length = param.Number(
        40.0,
        bounds=(10, _SECONDS),
        step=2,
        label="Seizure length",
        metadata={"unit": "s"},
        doc="How long the seizure lasts, up to the whole clip.",
    )
    bursts = param.Integer(
        3,
        bounds=(0, 10),
        step=1,
        label="Bursts",
        doc="The number of isolated high-voltage bursts, which are no seizure.",
    )
    muscle = param.Number(
        2.0,
        bounds=(0, 20),
        step=1,
        label="Muscle",
        metadata={"unit": "/min"},
        doc="How often muscle activity breaks in.",
    )

    def simulate(self) -> Simulation:
        rng = np.random.default_rng(self.seed)
        times = np.arange(round(_SECONDS * _SFREQ)) / _SFREQ
        onset = (_SECONDS - self.length) / 2
        electrodes = [channel_named(name) for name in _ELECTRODES]
        # The montage of an identity matrix is its table of weights.
        montage = apply_montage(from_array(np.eye(len(electrodes)), 1, electrodes, ""), "neonatal")
        weights = montage.get_data()
        calm = weights @ scalp.background(_ELECTRODES, len(times), _SFREQ, rng, alpha=0, slope=2)
        field = weights @ focal_field(_ELECTRODES, self.focus, rng)
        field /= np.abs(field).max()
        source = self.snr * calm[np.abs(field).argmax()].std() * self._wave(times, onset, rng)
        data = calm + np.outer(field, source) + weights @ self._artefacts(times, rng)
        return Simulation(
            from_array(data, _SFREQ, montage.channels, "Simulated neonatal seizure"),
            events=(Event(onset, self.length),),
            source=source,
            topography=field,
        )

    def _wave(self, times: np.ndarray, onset: float, rng: np.random.Generator) -> np.ndarray:
        stop = onset + self.length
        if self.pattern == "rhythm":
            return evolving_rhythm(times, onset, stop, self.frequency, rng, slowing=0.2, ramp=1)
        wave, at = np.zeros(len(times)), onset + 0.2
        while at < stop:
            spike, slow = (times - at) / 0.02, (times - at - 0.1) / 0.06
            wave += rng.uniform(0.8, 1.2) * (0.3 * np.exp(-(slow**2)) - np.exp(-(spike**2)))
            at += rng.normal(1, 0.06) / (self.frequency * (1 - 0.2 * (at - onset) / self.length))
        return wave / wave[(times >= onset) & (times <= stop)].std()

    def _artefacts(self, times: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        count, samples = len(_ELECTRODES), len(times)
        data = np.zeros((count, samples))
        for at in rng.uniform(0, _SECONDS - 2, self.bursts):
            burst = shaped_noise(1, samples, _SFREQ, rng, band=(0.7, 8), slope=1)
            data += (
                6 * random_fields(_ELECTRODES, 1, rng) * burst * envelope(times, at, at + 2, 0.5)
            )
        breathing = np.sin(2 * np.pi * rng.uniform(0.6, 0.8) * times)
        data += 0.5 * random_fields(_ELECTRODES, 1, rng) * breathing
        data[rng.choice(count, 2, replace=False)] += 0.5 * rng.normal(size=(2, samples))
        muscle = scalp.muscle(_ELECTRODES, samples, _SFREQ, rng, self.muscle)
        return scalp.BACKGROUND_VOLTS * data + muscle

    @staticmethod
    def score(simulation: Simulation, result: Any) -> dict[str, float]:
        """The seizure's share is found by regressing the EEG on its true waveform."""
        recording, rebuilt = simulation.recording, result.rebuilt()
        assert simulation.source is not None
        times = np.arange(recording.n_samples) / recording.sfreq
        truth = np.interp(np.arange(rebuilt.shape[1]) / result.sfreq, times, simulation.source)
        whole = np.hstack([epoch.data for epoch in result.epochs]) @ truth
        return {
            "Share of the seizure kept": float(
                np.clip(rebuilt @ truth @ whole / (whole @ whole), 0, 1)
            ),
            "Share of components dropped": 1 - len(result.selected) / len(result.scores),
        }
