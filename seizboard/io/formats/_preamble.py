"""What an acquisition program writes above a table of samples."""

import re

from seizboard.io.base.text import parse_number
from seizboard.io.base.units import unit_named

COMMENT_MARKS = ("#", "%", "//")

_COMMENTS = re.compile(r'(?:[ \t]*"?(?:#|%|//).*\n|[ \t,;]*\n){0,2000}')
_RATE = re.compile(
    r"(?:sampl(?:e|ing)[ _-]?(?:rate|freq\w*)|\bs(?:freq|rate)|\bfs\b|abtastrate)"
    r"([^\d\n]{0,16})(\d+(?:[.,]\d+)?(?:e\+?\d+)?) ?(k?)",
    re.IGNORECASE,
)
_INTERVAL = re.compile(
    r"(?:sampl(?:e|ing)[ _]?|^)interval([^\d\n]{0,12})(\d*[.,]?\d+) ?([mµu]?s)?",
    re.IGNORECASE | re.MULTILINE,
)
_COUNT = re.compile(r"number of channels\W{0,6}(\d{1,4})", re.IGNORECASE)
_UNIT = re.compile(r"(?:\bunits?\W{1,6}|\bdata in )(\w+)", re.IGNORECASE)
# Anything slower is a misreading, such as "1,000 Hz" for 1 Hz.
_SLOWEST_HZ = 20


def split_comments(text: str) -> tuple[list[str], str]:
    """The comment lines at the top, and the rest."""
    end = match.end() if (match := _COMMENTS.match(text)) else 0
    comments = [line for line in text[:end].splitlines() if line.strip(" \t,;")]
    return (comments, text[end:]) if comments else ([], text)


def stated_rate(preamble: str) -> float | None:
    """Hertz, if the preamble gives one rate and no other."""
    rates = {
        (parse_number(number) or 0) * (1000 if kilo or "khz" in before.lower() else 1)
        for before, number, kilo in _RATE.findall(preamble)
    }
    for before, number, after in [] if rates else _INTERVAL.findall(preamble):
        unit = re.search(r"\b([mµu]?)s(ec)?\b", f"{after} {before}".lower())
        if unit and (interval := parse_number(number)):
            rates.add(round({"": 1, "m": 1e3}.get(unit[1], 1e6) / interval, 6))
    return rates.pop() if len(rates) == 1 and min(rates) >= _SLOWEST_HZ else None


def stated_channels(preamble: str) -> int | None:
    return int(match[1]) if (match := _COUNT.search(preamble)) else None


def stated_unit(preamble: str) -> str:
    units = {unit for word in _UNIT.findall(preamble) if (unit := unit_named(word))}
    return units.pop() if len(units) == 1 else ""
