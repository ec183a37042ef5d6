"""Times as people write them, turned into seconds from the start of a recording."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import datetime

from dateutil import parser

from seizboard.errors import SeizboardError
from seizboard.io.base.text import parse_number
from seizboard.recording.recording import Recording

DAY = 86400.0
UNITS = {
    name: seconds
    for seconds, names in {
        0.001: "ms msec millisecond milliseconds",
        1.0: "s sec secs second seconds sek sekunden secondes segundos secondi",
        60.0: "min mins minute minutes minuten minutos minuti",
        3600.0: "h hr hrs hour hours",
    }.items()
    for name in names.split()
}

_CLOCK = re.compile(
    r"(?P<first>\d{1,4})"
    r"(?::(?P<second>[0-5]?\d)(?::(?P<third>[0-5]?\d))?|\.(?P<minute>[0-5]\d)\.(?P<last>[0-5]\d))"
    r"(?P<fraction>[.,]\d+)?\s*(?:(?P<half>[ap])\.?m\.?)?",
    re.IGNORECASE,
)
_AMOUNT = re.compile(r"([\d.,]+)\s*([a-z]+)\.?\s*")
_DATED = re.compile(r"\d.*[ T]\d{1,2}:\d\d")
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d[ T]")
_TIMEDELTA = re.compile(r"(-?\d{1,4}) days?,? \+?(\d+:\d\d:\d\d(?:[.,]\d+)?)")
# Where MNE and pandas put the zero of times that have no date.
_EPOCH = datetime(1970, 1, 1)


def is_time(cell: str) -> bool:
    return parse_length(cell) is not None or is_clock(cell)


def is_clock(cell: str) -> bool:
    """Whether the cell may be a time of day, with or without a date."""
    return bool(_CLOCK.fullmatch(cell)) or _is_dated(cell)


def is_undated(cell: str, start: datetime | None) -> bool:
    """Whether the cell's date only stands in for none, in a recording that began at `start`."""
    in_1970 = _is_dated(cell) and re.match(r"1970\D|\d\d?\W\w{1,3}\W1970\D", cell)
    return bool(in_1970) and not (start and start.year == _EPOCH.year)


def parse_length(cell: str, unit: float = 1.0) -> float | None:
    """Seconds in "90", "1,5 min", "1 min 30 s", "1:30", "0:01:30" or "0 days 00:01:30"."""
    if (number := parse_number(cell)) is not None:
        return number * unit
    if (days := _TIMEDELTA.fullmatch(cell)) and (rest := parse_length(days[2])) is not None:
        return DAY * int(days[1]) + rest
    if clock := _CLOCK.fullmatch(cell):
        return None if clock["half"] else _sexagesimal(clock)
    text = cell[:100].casefold()
    amounts = [(parse_number(n), UNITS.get(name)) for n, name in _AMOUNT.findall(text)]
    known = [n * scale for n, scale in amounts if n is not None and scale]
    return sum(known) if known and known[len(amounts) - 1 :] and not _AMOUNT.sub("", text) else None


def _sexagesimal(clock: re.Match[str]) -> float:
    seconds = 0.0
    for part in filter(None, clock.group("first", "second", "third", "minute", "last")):
        seconds = 60 * seconds + int(part)
    return seconds + (parse_number(clock["fraction"] or "0") or 0)


def _is_dated(cell: str) -> bool:
    return len(cell) < 64 and bool(_DATED.search(cell)) and not _TIMEDELTA.fullmatch(cell)


def _time_of_day(cell: str) -> float | None:
    clock = _CLOCK.fullmatch(cell)
    if not clock:
        return None
    has_seconds = clock["third"] or clock["last"]
    if clock["fraction"] and not has_seconds:
        return None
    seconds = _sexagesimal(clock) * (1 if has_seconds else 60)
    if clock["half"]:
        seconds = seconds % (DAY / 2) + (DAY / 2 if clock["half"] in "pP" else 0)
    return seconds


Reading = Callable[[str, float], float | None]
"""(cell, the time just before it in the table) -> seconds from the start, if it can be read so."""


def choose_reading(
    onsets: Sequence[str], heading: str, unit: float, recording: Recording | None, name: str
) -> tuple[Reading, str | None]:
    """The way to read a column of times, and a note if another way would fit the recording too."""

    def elapsed(cell: str, previous: float) -> float | None:
        return parse_length(cell, unit)

    written = list(filter(is_clock, onsets))
    start = recording.start_time if recording else None
    if written and all(is_undated(cell, start) for cell in written):
        return _by_clock(_EPOCH, DAY, dayfirst=not any(map(_is_month_first, written))), None
    if start and written and all(map(_ISO_DATE.match, written)) and recording:
        # These can be read one way only, so some of them may lie outside a cropped recording.
        reading = _by_clock(start, recording.duration, dayfirst=False)
        if any(_placed([cell], reading, recording.duration) for cell in written):
            return reading, None
    if not written or re.search(r"\b(elapsed|relative|from start)\b|(?<!h )\bmm ss\b", heading):
        return elapsed, None
    if recording is None or start is None:
        # Without a clock to compare with, only times within the first hour are plainly elapsed.
        limit = recording.duration if recording else 3600
        if "clock" not in heading and _placed(onsets, elapsed, limit):
            return elapsed, f"Times such as {written[0]} in {name} were taken as elapsed time."
        raise SeizboardError(
            f"{name} has clock times such as {written[0]!r}, but the recording's start time is "
            "not known. Give seconds from the start instead."
        )
    readings = [_by_clock(start, recording.duration, dayfirst) for dayfirst in (True, False)]
    readings += [] if "clock" in heading else [elapsed]
    placed = [(reading, _placed(onsets, reading, recording.duration)) for reading in readings]
    fitting = [(reading, times) for reading, times in placed if times]
    if not fitting:
        raise SeizboardError(
            f"Times such as {written[0]!r} in {name} do not all fall in the recording, which "
            f"starts at {start:%Y-%m-%d %H:%M:%S} and lasts {recording.duration:g} s. "
            "Correct them, or give seconds from the start."
        )
    if all(times == fitting[0][1] for _, times in fitting):
        return fitting[0][0], None
    return fitting[0][0], (
        f"Times such as {written[0]} in {name} were taken as clock times. If they count from "
        "the start of the recording, put 'elapsed' in the column's heading."
    )


def _is_month_first(cell: str) -> bool:
    """Of a date in January 1970."""
    return bool(re.match(r"0?1\D(?!0?1\D)", cell))


def _placed(cells: Sequence[str], reading: Reading, duration: float) -> list[float] | None:
    """The times, if all those that are times at all fall inside the recording."""
    times = [0.0]
    for cell in filter(is_time, cells):
        time = reading(cell, times[-1])
        if time is None or not 0 <= time <= duration:
            return None
        times.append(time)
    return times


def _by_clock(start: datetime, duration: float, dayfirst: bool) -> Reading:
    # Recorders keep wall-clock time, whatever zone a format or a library attaches to it.
    start = start.replace(tzinfo=None)
    midnight = start.replace(hour=0, minute=0, second=0, microsecond=0)

    def reading(cell: str, previous: float) -> float | None:
        if _ISO_DATE.match(cell):
            with suppress(ValueError):
                return (datetime.fromisoformat(cell).replace(tzinfo=None) - start).total_seconds()
        if _is_dated(cell):
            day_leads = dayfirst and not re.match(r"\d{4}", cell)
            try:
                moment = parser.parse(cell, default=midnight, dayfirst=day_leads, ignoretz=True)
            except (ValueError, ArithmeticError):
                return None
            return (moment - start).total_seconds()
        of_day = _time_of_day(cell)
        if of_day is None:
            return None
        time = (of_day - (start - midnight).total_seconds()) % DAY
        # In a recording of several days, a time that steps back belongs to the next day.
        while time < previous and time + DAY <= duration:
            time += DAY
        return time

    return reading
