"""Where each file lies in its stay: after a gap, right after another, or over it."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from seizboard.errors import SeizboardError
from seizboard.io.base.limits import MAX_DAYS
from seizboard.io.stay.clocks import start_times
from seizboard.io.stay.repeats import Samples, copies_among, lag_of
from seizboard.recording.clock import DAY, length
from seizboard.recording.recording import Recording
from seizboard.words import listed

# Between files without a clock: long enough to see, and to part their events.
_NOMINAL_GAP_SECONDS = 10.0
# Most headers hold whole seconds, and the others round their fractions.
_WHOLE_SECOND, _JITTER_SECONDS = 1.0, 0.011
# A recorder's clock is put right by no more than this between two files.
_CORRECTED_SECONDS = 10.0
# No admission has a longer pause.
_LONGEST_PAUSE_DAYS = 30


@dataclass(frozen=True)
class Place:
    """In samples of the stay, the file runs from `zero` to `end`, and is used from `first` on.

    follows: whether its EEG goes on from that of the file before, without a break.
    """

    file: Recording
    name: str
    zero: int
    first: int
    end: int
    follows: bool = False


def placed(
    files: Sequence[Recording], names: Sequence[str], keys: Sequence[str], sfreq: float
) -> tuple[list[Place], datetime | None, list[str]]:
    """The places in order of time, the stay's start, and notes. `keys` are their channels."""
    samples = [Samples(file, keys, sfreq) for file in files]
    copies = copies_among(samples)
    kept = [i for i in range(len(files)) if i not in copies]
    starts, notes = start_times([files[i] for i in kept], [names[i] for i in kept])
    if starts:
        order = sorted(zip(starts, kept, strict=True), key=lambda s: (s[0], -samples[s[1]].size))
        places = _by_the_clock([(start, samples[i], names[i]) for start, i in order], notes)
        kept = [index for _, index in order]
    else:
        places = _in_a_row([(samples[i], names[i]) for i in kept])
    zeros = {index: place.zero for index, place in zip(kept, places, strict=True)}
    for copy, original in copies.items():
        end = zeros[original] + samples[copy].size
        places.append(Place(files[copy], names[copy], zeros[original], end, end))
    places.sort(key=lambda place: place.zero)
    if unused := [place.name for place in places if place.first == place.end]:
        notes.append(f"Only the marks were taken from what repeats another file: {listed(unused)}.")
    return places, min(starts) if starts else None, notes


def _in_a_row(files: list[tuple[Samples, str]]) -> list[Place]:
    places, zero = [], 0
    for own, name in files:
        places.append(Place(own.file, name, zero, zero, zero + own.size))
        zero += own.size + round(_NOMINAL_GAP_SECONDS * own.sfreq)
    return places


def _by_the_clock(files: list[tuple[datetime, Samples, str]], notes: list[str]) -> list[Place]:
    origin, latest, name = files[0]
    sfreq, places = latest.sfreq, [Place(latest.file, name, 0, 0, latest.size)]
    # The file that reaches furthest.
    last, is_whole = places[0], not origin.microsecond
    repeated, cut, pauses = [], [], []
    for start, own, name in files[1:]:
        stated = round((start - origin).total_seconds() * sfreq)
        is_rough = is_whole and not start.microsecond
        reach = max(round((_WHOLE_SECOND if is_rough else _JITTER_SECONDS) * sfreq), 2)
        zero, follows = stated, True
        if abs(stated - last.end) < reach:
            zero = last.end
        elif stated > last.end:
            follows = False
            pauses.append(((stated - last.end) / sfreq, last.name, name))
        elif (lag := lag_of(latest, own, max(stated - last.zero, 0), reach)) is not None:
            zero = max(last.zero + lag, 0)
            repeated += [name] if zero + own.size > last.end else []
        else:
            _check_overlap((last.end - stated) / sfreq, own.file.duration, last.name, name)
            follows = False
            cut.append(name)
        end = zero + own.size
        places.append(Place(own.file, name, zero, min(max(zero, last.end), end), end, follows))
        if end > last.end:
            last, latest, is_whole = places[-1], own, not start.microsecond
    if repeated:
        notes.append(
            f"These overlap the file before, whose samples they repeat: {listed(repeated)}."
        )
    if cut:
        notes.append(
            f"By the clock, these overlap the file before by up to {_CORRECTED_SECONDS:g} s, "
            f"which were left out of their start: {listed(cut)}."
        )
    notes += _pause_notes(max(pauses, default=(0.0, "", "")), last.end / sfreq)
    return places


def _check_overlap(seconds: float, duration: float, earlier: str, later: str) -> None:
    if seconds > min(_CORRECTED_SECONDS, duration / 2):
        raise SeizboardError(
            f"{earlier} and {later} overlap by {length(min(seconds, duration))}, and hold "
            "different EEG there. They may be of two patients or two amplifiers, or the clock was "
            "put back. Leave one out, or open them as two stays."
        )


def _pause_notes(longest: tuple[float, str, str], duration: float) -> list[str]:
    seconds, earlier, later = longest
    apart = f"{later} begins {seconds / DAY:,.1f} days after {earlier} ends"
    if seconds > _LONGEST_PAUSE_DAYS * DAY:
        raise SeizboardError(f"{apart}, so they are not of one stay. Open each stay on its own.")
    if duration > MAX_DAYS * DAY:
        raise SeizboardError(
            f"These files span {duration / DAY:,.0f} days, and the limit is {MAX_DAYS}. "
            "Open fewer at a time."
        )
    return [f"{apart}. Check that they are of one stay."] if seconds > DAY else []
