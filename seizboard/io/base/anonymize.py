"""Removing the patient's name and birth date from free text."""

import re
import unicodedata
from collections.abc import Callable
from contextlib import suppress
from datetime import date

from seizboard.io.base.seizure_words import names_seizure
from seizboard.recording.electrodes import standard_name

MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
REMOVED = "[removed]"

# What stands in the patient's field of an anonymous file, and is common in annotations too.
_NO_NAMES = re.compile(
    r"x+|no|not|of|name|patient|subject|anon\w*|unknown|none|test|(fe)?male|eeg|ecg|start|end"
    r"|onset|left|right|sleep|baby|" + "|".join(MONTHS)
)
_INTRODUCED = re.compile(
    r"\b((patient(.?s)?[ _]?name|(sur|last ?|first ?)name|d\.?o\.?b\.?|date of birth"
    r"|birth ?(date|day))\s*[:=]\s*)[^;\n]+",
    re.IGNORECASE,
)


def remover(patient: str, born: date | None) -> Callable[[str], str]:
    """A function that takes the words of `patient`, and any spelling of `born`, out of a text."""
    patient = _unaccented(patient[:500])
    words = [
        re.escape(word)
        for word in re.findall(r"[^\W\d_]{2,}|\d{5,}", patient)
        if not (_NO_NAMES.fullmatch(word.casefold()) or standard_name(word) or names_seizure(word))
    ]
    # Chinese and Japanese set no spaces around a name.
    unspaced = re.findall(r"[\u3040-\u9fff]{2,}", patient)
    dates = [_spellings(day) for day in ([born] if born else dates_in(patient))]
    whole = "|".join([*dates, *words]) or "(?!)"
    pattern = re.compile("|".join([rf"(?<![^\W_])(?:{whole})(?![^\W_])", *unspaced]), re.IGNORECASE)

    def remove(text: str) -> str:
        for match in reversed(list(pattern.finditer(_unaccented(text)))):
            text = text[: match.start()] + REMOVED + text[match.end() :]
        return _INTRODUCED.sub(rf"\1{REMOVED}", text)

    return remove


def identity(patient: str) -> frozenset[str]:
    """The words and numbers that tell this patient from another. Empty if anonymous."""
    words = re.findall(r"[^\W_]+", _unaccented(patient[:500]).casefold())
    is_blank = re.compile(rf"u|0+|{_NO_NAMES.pattern}").fullmatch
    return frozenset(word for word in words if word in MONTHS or not is_blank(word))


def dates_in(text: str) -> list[date]:
    """Every date that the text could mean, with the day first, the month first or the year."""
    dates = []
    pattern = r"(\d{1,4})[-./](\d\d?|[a-z]{3})[-./](\d{1,4})|(\d{4})(\d\d)(\d\d)"
    for match in re.findall(pattern, text.casefold()):
        parts = [str(MONTHS.index(p) + 1) if p in MONTHS else p for p in match if p]
        if not parts[1].isdecimal():
            continue
        a, b, c = map(int, parts)
        for year, month, day in [(a, b, c)] if a > 31 else [(c, b, a), (c, a, b)]:
            with suppress(ValueError):
                dates.append(date(year if year > 99 else 2000 + year, month, day))
    return dates


def _spellings(born: date) -> str:
    year, day = rf"(?:\d\d)?{born.year % 100:02}", rf"0?{born.day}(?:st|nd|rd|th)?"
    month = rf"(?:0?{born.month}|{MONTHS[born.month - 1]}[a-z]*)"
    orders = [(day, month, year), (month, day, year), (year, month, day)]
    joined = f"{born.year}{born.month:02}{born.day:02}|{born.day:02}{born.month:02}{born.year}"
    return "|".join([*(r"[-./, ]{1,2}".join(order) for order in orders), joined])


def _unaccented(text: str) -> str:
    """Letter for letter, since EDF headers must spell Müller in ASCII and annotations need not."""
    if text.isascii():
        return text
    return "".join(unicodedata.normalize("NFD", c)[0] if c < "\u0250" else c for c in text)
