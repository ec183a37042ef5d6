"""A seizure that starts under a few contacts of a subdural grid and spreads across it."""

from string import ascii_uppercase
from typing import Any

import numpy as np
import param
from scipy import signal, stats

from seizboard.recording.channels import Channel
from seizboard.recording.events import Event
from seizboard.recording.recording import from_array
from seizboard.synthetic.case import Case, Simulation
from seizboard.synthetic.signals import envelope, evolving_rhythm, shaped_noise

SFREQ = 512.0
DURATION = 60.0
ONSET = 36.0
BACKGROUND_VOLTS = 50e-6
STRIP = 8
# The seizure reaches contacts this many spacings from its zone, and no further.
REACH = 3.2
# Low-voltage fast activity starts this long after the flattening, and lasts this long.
FLAT_SECONDS, FAST_SECONDS = 0.5, 7.0


class OnsetCase(Case):
    """A seizure on ECoG strips A, B, C… of eight contacts each, with an onset zone of four."""

    pattern: param.Selector = param.Selector(
        objects={"θ rhythm": "theta", "Spiking": "spiking", "Low-voltage fast": "fast"},
        label="Onset pattern",
        doc="How the seizure starts. Fast activity follows a flattening, and later slows to θ.",
    )
    snr = param.Number(
        2.5,
        bounds=(0, 8),
        step=0.1,
        label="Signal to noise",
        doc="The seizure's amplitude over the background's. Fast activity has a seventh of it.",
    )
    frequency = param.Number(
        6.5,
        bounds=(3, 14),
        step=0.5,
        label="Seizure frequency",
        metadata={"unit": "Hz"},
        doc="The rhythm's frequency. Spikes repeat at 0.4 times this, and fast activity at 10 "
        "times.",
    )
    spread = param.Number(
        1.5,
        bounds=(0.1, 5),
        step=0.1,
        label="Spread delay",
        metadata={"unit": "s"},
        doc="How long the seizure takes from one contact to the next.",
    )
    flattening = param.Number(
        0.0,
        bounds=(0, 10),
        step=0.5,
        label="Wide flattening first",
        metadata={"unit": "s"},
        doc="For this long before the discharge, the contacts far from it turn flat and fast.",
    )
    late = param.Number(
        0.0,
        bounds=(-8, 8),
        step=0.5,
        label="Mark late by",
        metadata={"unit": "s"},
        doc="How long after the first change the clinician's mark lies.",
    )
    background_theta = param.Number(
        0.0,
        bounds=(0, 2),
        step=0.1,
        label="Background θ",
        doc="Harmless θ that waxes and wanes on every contact, as in drowsiness.",
    )
    spikes = param.Number(
        12.0,
        bounds=(0, 60),
        step=1,
        label="Interictal spikes",
        metadata={"unit": "/min"},
        doc="Spikes between seizures, in the zone and at one place far from it.",
    )
    bad_contact: param.Selector = param.Selector(
        objects=["pops", "noise", "hum", "flat", "none"],
        label="Bad contact",
        doc="The fault of one contact outside the seizure's reach.",
    )
    strips = param.Integer(
        8, bounds=(8, 26), label="Strips", doc="How many strips of eight contacts there are."
    )

    def simulate(self) -> Simulation:
        rng = np.random.default_rng(self.seed)
        times = np.arange(round(DURATION * SFREQ)) / SFREQ
        places = np.indices((self.strips, STRIP)).reshape(2, -1).T
        names = [f"{ascii_uppercase[strip]}{contact + 1}" for strip, contact in places]
        corner = rng.integers(0, [self.strips - 1, STRIP - 1])
        distance = np.linalg.norm(places - np.clip(places, corner, corner + 1), axis=1)
        reached = np.flatnonzero(distance <= REACH)
        starts = ONSET + self.spread * (distance + rng.uniform(0, 0.2, len(names)))
        starts += ONSET - starts.min()

        data = self._background(places, len(times), rng)
        if self.flattening:
            self._flatten(data, times, np.flatnonzero(distance > np.median(distance)), rng)
        for row in reached:
            self._seize(data[row], times, starts[row], distance[row] == 0, rng)
        for focus in (corner, places[distance.argmax()]):
            moments = rng.uniform(0, ONSET - 1, round(self.spikes * ONSET / 60))
            field = np.exp(-((places - focus) ** 2).sum(1) / 1.5)
            data += 7 * np.outer(field, _spike_train(moments, len(times)))
        data *= rng.lognormal(0, 0.3, (len(names), 1))
        data += 0.2 * rng.random((len(names), 1)) * np.sin(2 * np.pi * 50 * times)
        self._spoil(data[rng.choice(np.flatnonzero(distance > REACH))], times, rng)

        channels = [Channel(name, "ecog") for name in names]
        zone = tuple(names[row] for row in np.flatnonzero(distance == 0))
        return Simulation(
            from_array(BACKGROUND_VOLTS * data, SFREQ, channels, "Simulated ECoG"),
            inputs={"onset": ONSET - self.flattening + self.late},
            events=(Event(ONSET, DURATION - ONSET, channels=zone),),
            onsets={names[row]: float(starts[row]) for row in reached},
            zone=zone,
        )

    def _background(self, places: np.ndarray, samples: int, rng: np.random.Generator) -> np.ndarray:
        """δ waves and 1/f² activity that neighbours share in part, over the amplifier's noise."""
        rows = len(places)
        sources = 0.6 * shaped_noise(rows, samples, SFREQ, rng, band=(0.8, np.inf), slope=2)
        sources += 0.8 * shaped_noise(rows, samples, SFREQ, rng, band=(1, 2.5))
        if self.background_theta:
            sources += self.background_theta * shaped_noise(rows, samples, SFREQ, rng, band=(5, 7))
        blur = np.exp(-((places[:, None] - places) ** 2).sum(2) / 0.6)
        blur /= np.linalg.norm(blur, axis=1, keepdims=True)
        return blur @ sources + 0.03 * rng.normal(size=sources.shape)

    def _flatten(
        self, data: np.ndarray, times: np.ndarray, rows: np.ndarray, rng: np.random.Generator
    ) -> None:
        during = envelope(times, ONSET - self.flattening, ONSET + FAST_SECONDS, FLAT_SECONDS)
        fast = shaped_noise(len(rows), len(times), SFREQ, rng, band=(15, 45))
        data[rows] += during * (0.15 * fast - 0.7 * data[rows])

    def _seize(
        self, x: np.ndarray, times: np.ndarray, start: float, zone: bool, rng: np.random.Generator
    ) -> None:
        # Contacts that are recruited later may well be the larger, so size alone misleads.
        size = self.snr * rng.uniform(0.7, 1.3 if zone else 1.8)
        end = DURATION + 5
        if self.pattern == "spiking":
            intervals = rng.normal(1, 0.08, round(self.frequency * DURATION)) / (
                0.4 * self.frequency
            )
            x += 2.5 * size * _spike_train(start + np.cumsum(intervals) - intervals[0], len(x))
            return
        if self.pattern == "fast" and zone:
            fast, slow = start + FLAT_SECONDS, start + FLAT_SECONDS + FAST_SECONDS
            x *= 1 - 0.6 * min(self.snr, 1) * envelope(times, start, slow, 0.3)
            x += (
                size
                / 7
                * evolving_rhythm(times, fast, slow + 1, 10 * self.frequency, rng, ramp=0.3)
            )
            start = slow - 1
        x += size * evolving_rhythm(times, start, end, self.frequency, rng, slowing=0.25, ramp=1)

    def _spoil(self, x: np.ndarray, times: np.ndarray, rng: np.random.Generator) -> None:
        """Pops and noise set in shortly before the seizure, when they mislead most."""
        loose = ONSET - 4
        if self.bad_contact == "pops":
            for at in rng.uniform(loose, DURATION, 50):
                x += rng.uniform(8, 16) * np.exp(-np.abs(times - at) / 0.15) * (times >= at)
        elif self.bad_contact == "noise":
            x += 4 * rng.normal(size=len(x)) * (times >= loose)
        elif self.bad_contact == "hum":
            x += 20 * (1.2 + np.sin(times)) * np.sin(2 * np.pi * 50 * times)
        elif self.bad_contact == "flat":
            x[:] = 0

    @staticmethod
    def score(simulation: Simulation, result: Any) -> dict[str, float]:
        names, zone, scores = simulation.recording.channel_names, simulation.zone, result.scores
        inside = [scores.get(name, 0.0) for name in zone]
        outside = [scores.get(name, 0.0) for name in names if name not in zone]
        wins = stats.mannwhitneyu(inside, outside).statistic
        initial = set(result.initial)
        return {
            "Zone ranked first (AUC)": float(wins / (len(inside) * len(outside))),
            "Zone contacts called initial": len(initial & set(zone)),
            "Other contacts called initial": len(initial - set(zone)),
        }


def _spike_train(moments: np.ndarray, samples: int) -> np.ndarray:
    """A spike of unit height, with its slow wave, at each of `moments`."""
    lag = np.arange(-round(0.4 * SFREQ), round(0.4 * SFREQ) + 1) / SFREQ
    wave = -np.exp(-((lag / 0.015) ** 2)) + 0.35 * np.exp(-(((lag - 0.12) / 0.07) ** 2))
    impulses = np.bincount(np.round(moments * SFREQ).astype(int), minlength=samples)[:samples]
    return signal.oaconvolve(impulses, wave, mode="same")
