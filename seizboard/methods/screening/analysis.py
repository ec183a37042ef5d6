"""Screening: where to look for seizures, in EEG that nobody has marked."""

import param

from seizboard.analysis.base import Analysis
from seizboard.analysis.parameters import number
from seizboard.analysis.stages import stage
from seizboard.errors import SeizboardError
from seizboard.methods.screening.derivations import Derivations, derivations
from seizboard.methods.screening.result import ScreeningResult
from seizboard.methods.screening.rise import HIGHEST, LEAST_BACKGROUND
from seizboard.methods.screening.scan import Scan, scan
from seizboard.methods.screening.suggestions import suggest

# Seconds. In a shorter recording, a seizure may well have no background before it.
_CLIP = 60


class Screening(Analysis):
    """Suggests seizures with no mark and no target, and draws the trends of long EEG.

    A suggestion is activity that stands above the minutes before it, over several channels and
    without a break, at a frequency that holds or drifts.

    Examples
    --------
    >>> import seizboard as sb
    >>> from seizboard.simulation import ScreeningCase
    >>> result = sb.Screening(ScreeningCase().simulate().recording).result
    >>> ["on the right" in suggestion.reason for suggestion in result.suggestions]
    [True, True]
    """

    MAIN = ("min_duration", "min_rise", "muscle")

    min_duration = number(
        8.0,
        (3, 60),
        1,
        "Least duration",
        "s",
        "How long clear activity must last. Fainter activity must last longer.",
    )
    min_rise = number(
        3.0,
        (2, 12),
        0.5,
        "Least rise",
        "dB",
        "How far power must rise above the background before it counts towards a seizure. 3 "
        "dB is twice the power.",
    )
    band = param.Range(
        (3.0, float(HIGHEST)),
        bounds=(1, HIGHEST),
        step=1,
        label="Band",
        metadata={"unit": "Hz"},
        doc="Where a seizure's rhythm may lie. Below 3 Hz, eyes and movement also pass for one.",
    )
    muscle = param.Boolean(
        True,
        label="Count muscle",
        doc="Let fast activity that may be muscle count, as it can be a seizure's only sign. "
        "It adds nothing to the confidence.",
    )
    background = number(
        300.0,
        (60, 1800),
        30,
        "Background",
        "s",
        "How much of the EEG before each moment it is compared with. A suggestion lasts about "
        "half as long at most.",
    )

    @stage
    def _montage(self) -> Derivations:
        return derivations(self.recording)

    @stage
    def _scan(self) -> Scan:
        return scan(self.recording, self._montage, self.background)

    @stage
    def result(self) -> ScreeningResult:
        """The suggested seizures, and the trends."""
        scanned, montage, (low, high) = self._scan, self._montage, self.band
        freqs = scanned.trends.freqs
        if not ((low <= freqs) & (freqs <= high)).any():
            raise SeizboardError(
                f"The band {low:g}-{high:g} Hz holds no whole frequency from 1 to {freqs[-1]:g} "
                "Hz. Widen it."
            )
        notes = list(montage.notes)
        if sum(end - first for first, end in self.recording.spans) < _CLIP * self.recording.sfreq:
            notes.append(
                f"There is less than {_CLIP} s of EEG. Its first {LEAST_BACKGROUND} s are taken as "
                "background, so a seizure that is already under way is missed."
            )
        found = suggest(scanned, montage, self.band, self.min_rise, self.min_duration, self.muscle)
        return ScreeningResult(found, scanned.trends, montage.channels, tuple(notes))
