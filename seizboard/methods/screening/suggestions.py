"""Turns a ridge into a suggestion: its times, channels, confidence and reason."""

from dataclasses import dataclass

import numpy as np

from seizboard.algorithms.bands import Band
from seizboard.methods.screening.derivations import Derivations
from seizboard.methods.screening.ridges import Ridge, find_ridges
from seizboard.methods.screening.rise import LEADERS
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
    reason: all that, in words.
    """

    event: Event
    frequencies: tuple[float, float]
    rise: float
    reason: str


def suggest(
    scan: Scan, montage: Derivations, band: Band, min_rise: float, min_duration: float
) -> tuple[Suggestion, ...]:
    freqs = scan.trends.freqs
    bins = slice(np.searchsorted(freqs, band[0]), np.searchsorted(freqs, band[1], "right"))
    return tuple(
        _described(ridge, start, freqs[bins], scan.leaders[first:end], montage)
        for start, first, end in scan.spans
        for ridge in find_ridges(scan.steps[first:end, bins].copy(), min_rise, min_duration)
    )


def _described(
    ridge: Ridge, start: float, freqs: np.ndarray, leaders: np.ndarray, montage: Derivations
) -> Suggestion:
    votes = np.bincount(leaders[ridge.first : ridge.end].ravel(), minlength=len(montage.channels))
    # An electrode is as large as the derivations that it is part of.
    shares = votes @ np.abs(montage.weights)
    largest = [
        i for i in np.argsort(-shares, stable=True)[:LEADERS] if 2 * shares[i] >= shares.max()
    ]
    names = tuple(montage.sources[i].name for i in largest)

    third = max(len(ridge.bins) // 3, 1)
    early, late = (float(np.median(freqs[b])) for b in (ridge.bins[:third], ridge.bins[-third:]))
    rise, duration = float(np.median(ridge.rise)), float(ridge.end - ridge.first)
    confidence = float(ridge.evidence / (ridge.evidence + EVEN_ODDS))
    if abs(late - early) >= DRIFT:
        course = f"that {'slows' if late < early else 'quickens'} from {early:.0f} to {late:.0f} Hz"
    else:
        course = f"near {np.median(freqs[ridge.bins]):.0f} Hz"
    reason = (
        f"Activity {course}, {10 ** (rise / 20):.1f} times as tall as before, "
        f"for {duration:.0f} s. Largest {_side(votes, montage)}at {', '.join(names)}."
    )
    event = Event(start + ridge.first, duration, SEIZURE, confidence, names)
    return Suggestion(event, (early, late), rise, reason)


def _side(votes: np.ndarray, montage: Derivations) -> str:
    """Named only where it leads twice as often as all the rest."""
    for side, mask in montage.sides.items():
        if not mask.all() and votes[mask].sum() >= 2 * votes[~mask].sum():
            return f"on the {side.lower()}, "
    return ""
