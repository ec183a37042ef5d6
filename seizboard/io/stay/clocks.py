"""When each file of a stay began, as far as the headers can be believed."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from itertools import pairwise

from seizboard.errors import SeizboardError
from seizboard.io.stay.names import are_numbered
from seizboard.recording.recording import Recording
from seizboard.words import listed

_DAY = timedelta(days=1)
# Exports repeat up to this much of the file before, so such a file is not a day later.
_REPEATED = timedelta(minutes=1)


def start_times(
    files: Sequence[Recording], names: Sequence[str]
) -> tuple[list[datetime] | None, list[str]]:
    """For files in the order of their names. None if there is no clock to go by."""
    starts = [file.start_time for file in files if file.start_time]
    if len(files) > 1 and len(set(starts)) <= 1 and len(starts) in (0, len(files)):
        fault = "all give the same start time" if starts else "have no clock"
        return None, [
            f"The files {fault}, so they follow in the order of their names, with a short gap "
            "between them. The time from one file to another is not real."
        ]
    if len(starts) < len(files):
        undated = [name for name, file in zip(names, files, strict=True) if not file.start_time]
        if not starts:
            return None, []
        raise SeizboardError(
            f"There is no start time in {listed(undated, 3)}, and so no place among the files "
            "that have one. Open those without a clock on their own."
        )
    lengths = [timedelta(seconds=file.duration) for file in files]
    if len({start.date() for start in starts}) > 1 or not are_numbered(names):
        return starts, []
    counted = _days_counted(starts, lengths)
    if counted == starts:
        return starts, []
    if _is_disguised(starts, counted, lengths):
        return counted, [
            "All the files carry one date, which seems anonymised. They follow in the order of "
            "their numbers, each at its time of day, on the first day that fits. Whole days "
            "between them may be missing."
        ]
    return starts, ["The files' clocks, which were followed, disagree with their numbers."]


def _days_counted(starts: list[datetime], lengths: list[timedelta]) -> list[datetime]:
    counted = starts[:1]
    for start, before in zip(starts[1:], lengths, strict=False):
        earliest = counted[-1] + before - min(_REPEATED, before / 2)
        is_later = (start + (counted[-1].date() - start.date())) > counted[-1]
        # What starts during the file before is an overlap, unless that file lasts most of a day.
        earliest = counted[-1] if is_later and before < _DAY / 2 else earliest
        counted.append(start - (start - earliest) // _DAY * _DAY)
    return counted


def _is_disguised(
    starts: list[datetime], counted: list[datetime], lengths: list[timedelta]
) -> bool:
    """Anonymisers like the first of January. Any other date has to fit worse than the numbers."""
    stated = sorted(zip(starts, lengths, strict=True))
    collide = any(a + length - b > _REPEATED for (a, length), (b, _) in pairwise(stated))
    is_tighter = counted[-1] - counted[0] < max(starts) - min(starts)
    return (
        (starts[0].month, starts[0].day) == (1, 1)
        or is_tighter
        or (collide and counted[-1] - counted[0] > _DAY)
    )
