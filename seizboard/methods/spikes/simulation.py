"""Scalp EEG with interictal spikes, blinks and muscle."""

from typing import Any

import numpy as np
import param

from seizboard.recording.channels import channel_named
from seizboard.recording.events import SPIKE, Event
from seizboard.recording.recording import from_array
from seizboard.synthetic import scalp
from seizboard.synthetic.case import Case, Simulation
from seizboard.synthetic.head import TEN_TWENTY, focal_field

SFREQ = 200.0
DURATION = 60.0
# A detection this near a true spike, in seconds, has found it.
TOLERANCE = 0.06
# Each shape is a sum of bumps: (height, seconds after the peak, width in seconds).
SHAPES = {
    "spike-wave": [(1, 0, 0.018), (-0.35, 0.045, 0.025), (0.4, 0.16, 0.07)],
    "spike": [(1, 0, 0.016), (-0.25, 0.04, 0.025)],
    "sharp": [(1, 0, 0.045), (-0.4, 0.12, 0.08)],
    "polyspike": [(0.7, -0.055, 0.013), (1, 0, 0.013), (0.7, 0.055, 0.013), (0.4, 0.22, 0.08)],
}


class SpikesCase(Case):
    """A minute of 19-channel EEG with one or two spike foci."""

    snr = param.Number(
        10.0,
        bounds=(0, 20),
        step=0.5,
        label="Signal to noise",
        doc="A spike's height over the background's standard deviation.",
    )
    focus: param.Selector = param.Selector(
        default="F4", objects=list(TEN_TWENTY), label="Focus", doc="Where the spikes arise."
    )
    second_focus: param.Selector = param.Selector(
        objects=["none", *TEN_TWENTY],
        label="Second focus",
        doc="An independent focus that fires half as often.",
    )
    shape: param.Selector = param.Selector(
        objects={
            "Spike and wave": "spike-wave",
            "Spike alone": "spike",
            "Sharp wave": "sharp",
            "Polyspike": "polyspike",
        },
        label="Spike shape",
        doc="The waveform of each discharge.",
    )
    rate = param.Integer(
        20,
        bounds=(0, 60),
        label="Spikes",
        metadata={"unit": "/min"},
        doc="How often the focus fires.",
    )
    blinks = param.Integer(
        10, bounds=(0, 40), label="Blinks", metadata={"unit": "/min"}, doc="With sideways glances."
    )
    muscle = param.Integer(
        0, bounds=(0, 12), label="Muscle", metadata={"unit": "/min"}, doc="Bursts of 1 to 5 s."
    )

    def simulate(self) -> Simulation:
        # Separate generators, so that one slider leaves the other ingredients as they were.
        brain, eyes, jaw, firing = np.random.default_rng(self.seed).spawn(4)
        times = np.arange(round(DURATION * SFREQ)) / SFREQ
        layout = TEN_TWENTY, len(times), SFREQ
        data = scalp.background(*layout, brain)
        data += scalp.blinks(*layout, eyes, self.blinks) + scalp.muscle(*layout, jaw, self.muscle)

        foci = [(self.focus, self.rate)]
        if self.second_focus != "none":
            foci.append((self.second_focus, self.rate // 2))
        fields = [-focal_field(TEN_TWENTY, name, firing) for name, _ in foci]
        moments = _moments(sum(count for _, count in foci), firing)
        events, sources = [], []
        for (name, _), field, own in zip(
            foci, fields, np.split(moments, [self.rate]), strict=False
        ):
            heights = self.snr * scalp.BACKGROUND_VOLTS * firing.uniform(0.75, 1.25, len(own))
            sources.append(heights @ waveform(self.shape, times - own[:, None]))
            data += np.outer(field, sources[-1])
            events += [Event(float(at), label=SPIKE, channels=(name,)) for at in own if self.snr]
        return Simulation(
            from_array(data, SFREQ, map(channel_named, TEN_TWENTY), "Simulated spikes"),
            events=tuple(sorted(events, key=lambda event: event.onset)),
            source=sources[0],
            topography=fields[0] - fields[0].mean(),
        )

    @staticmethod
    def score(simulation: Simulation, result: Any) -> dict[str, float]:
        found, truth = result.spike_times, [event.onset for event in simulation.events]
        hits = sum(bool((np.abs(found - at) <= TOLERANCE).any()) for at in truth)
        return {
            "Spikes found": hits,
            "Spikes missed": len(truth) - hits,
            "False spikes": len(found) - hits,
        }


def waveform(shape: str, lags: np.ndarray) -> np.ndarray:
    bumps = [height * np.exp(-(((lags - at) / width) ** 2)) for height, at, width in SHAPES[shape]]
    return np.sum(bumps, axis=0)


def _moments(count: int, rng: np.random.Generator, pause: float = 0.5) -> np.ndarray:
    """Random times, at least `pause` apart, in random order."""
    free = np.sort(rng.uniform(1, DURATION - 1 - pause * count, count))
    return rng.permutation(free + pause * np.arange(count))
