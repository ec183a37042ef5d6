"""Scalp EEG with three seizures from one focus, of which the clinician has marked the first."""

from typing import Any

import numpy as np
import param

from seizboard.recording.channels import channel_named
from seizboard.recording.events import Event
from seizboard.recording.recording import from_array
from seizboard.synthetic import scalp
from seizboard.synthetic.case import Case, Simulation
from seizboard.synthetic.head import TEN_TWENTY, focal_field
from seizboard.synthetic.signals import evolving_rhythm, shaped_noise

SFREQ = 128.0
DURATION = 300.0
ONSETS = (45.0, 145.0, 240.0)
# A detection may start this many seconds early without being a false alarm.
TOLERANCE = 4.0


class TrackingCase(Case):
    """Five minutes of 19-channel EEG, with three seizures of which the first is marked."""

    snr = param.Number(
        3.0,
        bounds=(0, 8),
        step=0.1,
        label="Signal to noise",
        doc="The seizure's amplitude at its focus over the background's.",
    )
    frequency = param.Number(
        6.0,
        bounds=(2, 14),
        step=0.5,
        label="Seizure frequency",
        metadata={"unit": "Hz"},
        doc="Roughly the frequency at which each seizure starts. It then slows by a third.",
    )
    focus: param.Selector = param.Selector(
        default="T4", objects=list(TEN_TWENTY), label="Focus", doc="Where the seizures arise."
    )
    slowing = param.Number(
        0.0,
        bounds=(0, 4),
        step=0.1,
        label="Focal slowing",
        doc="Irregular δ waves from the focus between seizures, as over a lesion. They have the "
        "seizure's map but not its rhythm.",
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
        brain, eyes, jaw, focus = np.random.default_rng(self.seed).spawn(4)
        times = np.arange(round(DURATION * SFREQ)) / SFREQ
        layout = TEN_TWENTY, len(times), SFREQ
        data = scalp.background(*layout, brain)
        data += scalp.blinks(*layout, eyes, self.blinks) + scalp.muscle(*layout, jaw, self.muscle)

        field = focal_field(TEN_TWENTY, self.focus, focus)
        events = tuple(
            Event(onset + int(focus.integers(-8, 9)), float(focus.integers(24, 36)))
            for onset in ONSETS
        )
        source = scalp.BACKGROUND_VOLTS * sum(
            self.snr
            * focus.uniform(0.8, 1.2)
            * evolving_rhythm(
                times, e.onset, e.end, self.frequency * focus.uniform(0.9, 1.1), focus
            )
            for e in events
        )
        slow = shaped_noise(1, len(times), SFREQ, focus, band=(0.5, 4), slope=1)[0]
        data += np.outer(field, source + self.slowing * scalp.BACKGROUND_VOLTS * slow)
        channels = map(channel_named, TEN_TWENTY)
        return Simulation(
            from_array(data, SFREQ, channels, "Simulated seizures", seizures=events[:1]),
            events=events,
            source=np.asarray(source),
            topography=field - field.mean(),
        )

    @staticmethod
    def score(simulation: Simulation, result: Any) -> dict[str, float]:
        def starts_in(found: Event, truth: Event) -> bool:
            return truth.onset - TOLERANCE <= found.onset < truth.end

        truths, events = simulation.events, result.events
        found = sum(any(e.onset < t.end and t.onset < e.end for e in events) for t in truths)
        return {
            "Seizures found": found,
            "Seizures missed": len(truths) - found,
            "False alarms": sum(not any(starts_in(e, truth) for truth in truths) for e in events),
        }
