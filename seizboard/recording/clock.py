"""Times as a reader says them: by the clock and the day of the recording, where there is one."""

from datetime import datetime

DAY = 86400


def since_midnight(start: datetime) -> float:
    return 3600 * start.hour + 60 * start.minute + start.second + start.microsecond / 1e6


def day_and_time(start: datetime, seconds: float, digits: int = 0) -> tuple[str, str]:
    """Such as ("day 2", "03:14:07"). Days are numbered, since dates are often disguised."""
    scale = 10**digits
    # Cut as a clock is, after rounding off what floating point adds.
    whole, part = divmod(int(round(since_midnight(start) + seconds, 6) * scale + 1e-3), scale)
    day, rest = divmod(whole, DAY)
    time = f"{rest // 3600:02}:{rest // 60 % 60:02}:{rest % 60:02}"
    return f"day {day + 1}", f"{time}.{part:0{digits}}" if digits else time


def when(start: datetime | None, seconds: float, digits: int = 0) -> str:
    return " ".join(day_and_time(start, seconds, digits)) if start else f"{seconds:.{digits}f} s"


def during(start: datetime | None, first: float, last: float, digits: int = 0) -> str:
    if not start:
        return f"{first:.{digits}f}-{last:.{digits}f} s"
    (day, time), (last_day, last_time) = (day_and_time(start, t, digits) for t in (first, last))
    return (
        f"{day} {time}-{last_time}"
        if day == last_day
        else f"{day} {time} to {last_day} {last_time}"
    )


def length(seconds: float) -> str:
    if seconds < 600:
        return f"{seconds:.4g} s"
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours} h {minutes} min" if hours else f"{minutes} min"
