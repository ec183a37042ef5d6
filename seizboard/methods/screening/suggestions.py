"""Turns a ridge into a suggestion: its times, channels, confidence and reason."""

from dataclasses import dataclass

import numpy as np

from seizboard.algorithms.bands import Band
from seizboard.methods.screening.derivations import Derivations
from seizboard.methods.screening.ridges import highest_ridge, lasting
from seizboard.methods.screening.rise import LEADERS, less_muscle
from seizboard.methods.screening.scan import Scan
from seizboard.recording.events import SEIZURE, Event

# Seconds of evidence at which the confidence is one half: the shortest seizure, by convention.
EVEN_ODDS = 10.0
# Hertz. A frequency that moves by less than this has not moved by more than the bins blur.
DRIFT = 2


@dataclass(frozen=True)
class Suggestion:
    """A stretch that may be a seizure.

    event: its times, its confidence and the recording's channels where it is largest.
    frequencies: in hertz, in its first third and its last.
    rise: its median power over the background, in decibels.
    needs_muscle: whether it is suggested only because what may be muscle counts.
    reason: all that, in words.
    """

    event: Event
    frequencies: tuple[float, float]
    rise: float
    needs_muscle: bool
    reason: str


def suggest(
    scan: Scan,
    montage: Derivations,
    band: Band,
    min_rise: float,
    min_duration: float,
    count_muscle: bool,
) -> tuple[Suggestion, ...]:
    freqs, (steps, muscle, leaders) = scan.trends.freqs, scan.rises
    bins = slice(np.searchsorted(freqs, band[0]), np.searchsorted(freqs, band[1], "right"))

    def brain(rows: slice) -> np.ndarray:
        return less_muscle(steps[rows], muscle[rows])[:, bins]

    def described(rows: slice) -> Suggestion:
        ridge = highest_ridge(brain(rows), min_rise)
        confidence = ridge.evidence / (ridge.evidence + EVEN_ODDS)
        if needs_muscle := not lasting(brain(rows), min_rise, min_duration):
            ridge = highest_ridge(steps[rows, bins], min_rise)
        votes = np.bincount(leaders[rows].ravel(), minlength=len(montage.channels))
        onset = scan.time_of(rows.start)
        duration = scan.time_of(rows.stop - 1) + 1 - onset
        event = Event(onset, duration, SEIZURE, confidence, _largest(votes, montage))
        course, rise = freqs[bins][ridge.bins], float(np.median(ridge.rise))
        third = max(len(course) // 3, 1)
        early, late = float(np.median(course[:third])), float(np.median(course[-third:]))
        subject = "Perhaps only muscle: activity" if needs_muscle else "Activity"
        reason = (
            f"{subject} {_course(early, late)}, {10 ** (rise / 20):.1f} times as tall as before. "
            f"Largest {_side(votes, montage)}at {', '.join(event.channels)}."
        )
        return Suggestion(event, (early, late), rise, needs_muscle, reason)

    found = []
    for rows in scan.unbroken():
        sought = steps[rows, bins] if count_muscle else brain(rows)
        for low, high in lasting(sought, min_rise, min_duration):
            found.append(described(slice(rows.start + low, rows.start + high)))
    return tuple(found)


def _course(early: float, late: float) -> str:
    if abs(late - early) < DRIFT:
        return f"near {(early + late) / 2:.0f} Hz"
    return f"going from {early:.0f} to {late:.0f} Hz"


def _largest(votes: np.ndarray, montage: Derivations) -> tuple[str, ...]:
    """An electrode has the votes of its derivations. With under half the most, it is not named."""
    shares = votes @ np.abs(montage.weights)
    ranked = np.argsort(-shares, kind="stable")[:LEADERS]
    return tuple(montage.sources[i].name for i in ranked if 2 * shares[i] >= shares.max())


def _side(votes: np.ndarray, montage: Derivations) -> str:
    """Named only where it leads twice as often as all the rest."""
    for side, mask in montage.sides.items():
        if not mask.all() and votes[mask].sum() >= 2 * votes[~mask].sum():
            return f"on the {side.lower()}, "
    return ""
