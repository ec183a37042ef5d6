"""Unmarked scalp EEG with two seizures, among the things that pass for one."""

from typing import Any

import numpy as np
import param

from seizboard.recording.channels import channel_named
from seizboard.recording.events import Event
from seizboard.recording.recording import from_array
from seizboard.synthetic import scalp
from seizboard.synthetic.case import Case, Simulation
from seizboard.synthetic.head import TEN_TWENTY, focal_field
from seizboard.synthetic.signals import envelope, evolving_rhythm, shaped_noise

SFREQ = 128.0
DURATION = 600.0
ONSETS = (130.0, 450.0)
EYES_CLOSED = (260.0, 340.0)
ALPHA_HZ = 10.0


class ScreeningCase(Case):
    """Ten minutes of 19-channel EEG, with two seizures and no mark."""

    snr = param.Number(
        3.0,
        bounds=(0, 8),
        step=0.1,
        label="Signal to noise",
        doc="The seizure's amplitude at its focus over the background's.",
    )
    length = param.Integer(
        40,
        bounds=(5, 90),
        label="Seizure length",
        metadata={"unit": "s"},
        doc="How long each seizure lasts.",
    )
    frequency = param.Number(
        7.0,
        bounds=(1, 14),
        step=0.5,
        label="Seizure frequency",
        metadata={"unit": "Hz"},
        doc="The frequency at which each seizure starts. It then slows by a third.",
    )
    focus: param.Selector = param.Selector(
        default="T4", objects=list(TEN_TWENTY), label="Focus", doc="Where the seizures arise."
    )
    alpha = param.Number(
        3.0,
        bounds=(0, 8),
        step=0.1,
        label="Eyes closed",
        doc="The amplitude of the α rhythm that comes when the eyes close, between the seizures.",
    )
    blinks = param.Integer(
        12,
        bounds=(0, 40),
        label="Blinks",
        metadata={"unit": "/min"},
        doc="How often the eyes blink. They glance sideways too.",
    )
    muscle = param.Integer(
        2,
        bounds=(0, 12),
        label="Muscle",
        metadata={"unit": "/min"},
        doc="How often there is a burst of muscle, of 1 to 5 s.",
    )

    def simulate(self) -> Simulation:
        # Separate generators, so that one slider leaves the other ingredients as they were.
        brain, eyes, jaw, focus, rest = np.random.default_rng(self.seed).spawn(5)
        times = np.arange(round(DURATION * SFREQ)) / SFREQ
        layout = TEN_TWENTY, len(times), SFREQ
        data = scalp.background(*layout, brain)
        data += scalp.blinks(*layout, eyes, self.blinks) + scalp.muscle(*layout, jaw, self.muscle)
        closed = self.alpha * scalp.BACKGROUND_VOLTS * envelope(times, *EYES_CLOSED)
        phase = 2 * np.pi * ALPHA_HZ * times
        for side in ("O1", "O2"):
            # Two slow, independent swells make it wax and wane.
            swells = shaped_noise(2, len(times), SFREQ, rest, band=(0.05, 0.5))
            rhythm = swells[0] * np.sin(phase) + swells[1] * np.cos(phase)
            data += np.outer(focal_field(TEN_TWENTY, side, rest), closed * rhythm)

        field = focal_field(TEN_TWENTY, self.focus, focus)
        events = tuple(Event(at + int(focus.integers(-8, 9)), float(self.length)) for at in ONSETS)
        rhythms = [evolving_rhythm(times, e.onset, e.end, self.frequency, focus) for e in events]
        source = self.snr * scalp.BACKGROUND_VOLTS * np.sum(rhythms, 0)
        data += np.outer(field, source)
        recording = from_array(data, SFREQ, map(channel_named, TEN_TWENTY), "Simulated, unmarked")
        return Simulation(recording, events=events, source=source, topography=field - field.mean())

    @staticmethod
    def score(simulation: Simulation, result: Any) -> dict[str, float]:
        meets = np.array(
            [
                [e.onset < t.end and t.onset < e.end for e in result.events]
                for t in simulation.events
            ],
            bool,
        )
        return {
            "Seizures found": int(meets.any(1).sum()),
            "Seizures missed": int((~meets.any(1)).sum()),
            "False alarms": int((~meets.any(0)).sum()),
        }
