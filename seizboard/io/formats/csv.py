"""Samples as CSV or TSV: a column for each channel under a row of names, and perhaps the time."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

import numpy as np

from seizboard.errors import SeizboardError
from seizboard.io.base.file_access import DataFile, allowed
from seizboard.io.base.limits import MAX_CHANNELS, MAX_TABLE_BYTES, check_limit
from seizboard.io.base.parse_times import DAY, UNITS, parse_length
from seizboard.io.base.source import Signal, Source
from seizboard.io.base.text import decode, is_missing, parse_number, read_text, split_rows
from seizboard.io.base.units import unit_named
from seizboard.io.channels.labels import parse_label
from seizboard.io.channels.series import find_series
from seizboard.io.formats import _preamble
from seizboard.io.formats._sample_times import stated_timing, timing
from seizboard.io.formats.raw import array_source

_CHUNK = 2**20
_HEADER_WITHIN = 100
_TIME = re.compile(
    r"(t|times?|time ?(stamp|delta)s?|date ?time|zeit|temps|tiempo|elapsed( time)?)( \w+)?"
)
_COUNTER = re.compile(r"|#|index|idx|n|no|nr|row|samples?( (index|number|no|count))?|unnamed 0")
_OF_EVENTS = re.compile(r"onset|duration|start|end|stop|event ?type|trial type")
_WITH_UNIT = re.compile(r"(.+?)(?:\s*[(\[]([^()\[\]]*)[)\]]|[ _/]+(\w{1,10}))")


@dataclass(frozen=True)
class _Layout:
    """`names` is empty where there is no heading. `skipped` rows come before the samples.

    `clocks` are the columns of times such as 09:30:15.004 or 0 days 00:00:00.004.
    """

    names: list[str]
    width: int
    skipped: int
    units: list[str]
    clocks: list[int]
    titles: str


def holds_samples(path: Path) -> bool:
    """Whether a table begins like EEG, and not like events, electrodes or results."""
    with suppress(SeizboardError):
        start = DataFile(path).at(0, 2**16)
        _, text = _uncommented(decode(start).rpartition("\n")[0], path.name)
        rows = split_rows(text, path.name)
        layout = _layout(rows, path.name)
        if len(start) < 2**16 and len(rows) < layout.skipped + 32:
            return False
        labels = [parse_label(_split_unit(name)[0]) for name in layout.names]
        numbered = any(
            re.fullmatch(r"((e[ex]g )?ch\w*|eeg|e)[ _]?\d+", n, re.I) for n in layout.names
        )
        strips = find_series(dict(enumerate(labels))).strips
        named = numbered or strips or any(label.is_scalp for label in labels)
        return bool(named or not labels)
    return False


def open_table(path: Path, sfreq: float | None) -> Source:
    name = path.name
    comments, text = _uncommented(read_text(allowed(path), MAX_TABLE_BYTES), name)
    layout, values, start = _parse(text, name)
    preamble, notes = f"{comments}\n{layout.titles}", []
    names = layout.names or _made_up_names(layout, values, bool(comments))
    if not layout.names and names[0] == "index":
        notes.append(f"The first column of {name} counts samples, and was left out.")
    # pandas leaves its index unnamed.
    indices = [i for i in layout.clocks if _COUNTER.fullmatch(_words(names[i]))]
    clock = next(iter([*(i for i, n in enumerate(names) if _is_time(n)), *indices]), None)
    kept = [i for i, n in enumerate(names) if not (_is_time(n) or _COUNTER.fullmatch(_words(n)))]
    untimed = np.flatnonzero(~np.isfinite(values[:, clock])) if clock is not None else np.arange(0)
    if 0 < len(untimed) < len(values) / 10:
        values = np.delete(values, untimed, axis=0)
        notes.append(f"Rows without a time were left out: {len(untimed)}.")
    if not kept or len(values) < max(len(kept), 2):
        raise SeizboardError(
            f"{name} has {len(kept)} channels and {len(values)} samples. Give a table with a "
            "column for each channel and a row for each sample."
        )
    resumptions: list[tuple[float, float]] = []
    stated = None if sfreq else _preamble.stated_rate(preamble)
    if clock is not None:
        times, unit = values[:, clock], _time_unit(f"{names[clock]} {layout.units[clock]}")
        if clock in layout.clocks:
            past_midnight = np.cumsum(np.diff(times, prepend=times[0]) < -DAY / 2)
            times, unit = times + DAY * past_midnight, 1.0
        sfreq, resumptions, guesses = (
            stated_timing(times, unit, stated, name) if stated else timing(times, unit, sfreq, name)
        )
        notes += guesses
    elif stated:
        sfreq = stated
    elif sfreq is None:
        raise SeizboardError(
            f"{name} has no sampling rate. Add a column of seconds headed 'time', "
            "or give the rate, as in sfreq=256."
        )
    source = array_source(np.ascontiguousarray(values.T[kept]), sfreq, name)
    headings = [_split_unit(names[i], layout.units[i]) for i in kept]
    # Unnamed columns after the channels hold such things as an accelerometer.
    count = (not layout.names and _preamble.stated_channels(preamble)) or len(kept)
    usual_unit = _preamble.stated_unit(preamble)
    for i, (label, own_unit) in enumerate(headings):
        is_text = not re.search(r"\d|z$", label, re.I) and np.isnan(values[:, kept[i]]).all()
        kind = "misc" if i >= count or is_text else None
        source.signals[i] = Signal(label, own_unit or usual_unit, sfreq, kind)
    return replace(source, files=[path], resumptions=resumptions, notes=notes, start_time=start)


def _uncommented(text: str, name: str) -> tuple[str, str]:
    """The comments above a table, and the table, whose heading may be among the last of them."""
    comments, table = _preamble.split_comments(text)
    top = "\n".join(table[:_CHUNK].split("\n")[:10])
    rows = split_rows(top, name) if comments else []
    if not rows or not _is_samples(rows[0]):
        return "\n".join(comments), table
    lines = [re.sub(r"^\s*[#%/]+ *", "", line) for line in comments[-3:]]
    lines = [line for line in lines if not re.search(r"[={]|: |^[\W_]*$", line)]
    filled = sum(map(bool, rows[0]))
    heading = [
        line
        for line in lines
        if filled - 1 <= sum(map(bool, cells := split_rows(f"{line}\n{top}", name)[0]))
        and filled <= len(cells) <= len(rows[0]) + 1
    ]
    return "\n".join(comments), "\n".join([*heading, table])


def _made_up_names(layout: _Layout, values: np.ndarray, from_a_program: bool) -> list[str]:
    names = dict.fromkeys(layout.clocks, "time")
    # A counter may start again, as at 256.
    if from_a_program and len(values) > 2 and (np.diff(values[:, 0]) == 1).mean() > 0.9:
        names[0] = "index"
    numbers = iter(range(1, layout.width + 1))
    return [names.get(column) or f"Ch{next(numbers)}" for column in range(layout.width)]


def _words(heading: str) -> str:
    return " ".join(re.findall(r"[^\W_]+|^#$", heading.casefold()))


def _is_time(heading: str) -> bool:
    words = _words(heading)
    return bool(_TIME.fullmatch(words) and not re.match(r"t \d", words)) or words in UNITS


def _time_unit(heading: str) -> float | None:
    units = UNITS | {"us": 1e-6, "μs": 1e-6}
    return next((units[word] for word in _words(heading).split() if word in units), None)


def _split_unit(heading: str, unit: str = "") -> tuple[str, str]:
    match = _WITH_UNIT.fullmatch(unicodedata.normalize("NFKC", heading[:100]))
    if match and unit_named(match[2] or match[3] or ""):
        return match[1], match[2] or match[3]
    return heading, unit


def _is_samples(row: list[str]) -> bool:
    numbers = sum(_cell(cell) is not None for cell in row if not is_missing(cell))
    return numbers > 0 and 2 * numbers > sum(not is_missing(cell) for cell in row)


def _is_units(row: list[str]) -> bool:
    return any(map(unit_named, row)) or 2 * len(set(row)) <= len(row)


def _layout(rows: list[list[str]], name: str) -> _Layout:
    """The heading is the last full row of text above the numbers, a row of units aside."""
    widths = Counter(len(row) for row in rows[: 3 * _HEADER_WITHIN] if _is_samples(row))
    width = max(widths, key=lambda width: (widths[width], width), default=0)
    top = rows[:_HEADER_WITHIN]
    first = next((i for i, row in enumerate(top) if len(row) == width and _is_samples(row)), None)
    if first is None:
        raise SeizboardError(
            f"{name} is not a table of samples. Give a row of channel names, then rows of numbers."
        )
    check_limit(name, "channels", width, MAX_CHANNELS)
    above = [row + [""] * (width - len(row)) for row in rows[:first] if row[0] != "nan"]
    above = [row for row in above if 2 * sum(map(bool, row)) > width or width == 2 == len(row)]
    units = above.pop() if above[1:] and _is_units(above[-1]) else [""] * width
    names = [cell.lstrip("#% ") if len(cell) > 1 else cell for cell in above[-1]] if above else []
    if any(_OF_EVENTS.match(_words(heading)) for heading in names[:3]):
        raise SeizboardError(f"{name} lists events, not samples. Give it as a recording's marks.")
    if any(names[width:]):
        raise SeizboardError(f"{name} has more names than columns of samples. Correct its heading.")
    clocks = [i for i, cell in enumerate(rows[first]) if ":" in cell and _cell(cell) is not None]
    titles = "\n".join(" ".join(row) for row in rows[:first])
    return _Layout(names[:width], width, first, units, clocks, titles)


def _parse(text: str, name: str) -> tuple[_Layout, np.ndarray, datetime | None]:
    """In chunks, since cells held as strings take ten times the room of the file."""
    # A row of empty cells is a missing sample, and dropping it would move all that follows.
    chunks = (re.sub(r"(?m)^(?=[,;\t]+$)", "nan", chunk) for chunk in _chunks(text))
    head = next(chunks, "")
    rows = split_rows(head, name)
    layout = _layout(rows, name)
    parts = [_numbers(rows[layout.skipped :], layout, name)]
    # Each later chunk is split under the first lines, so that it is split in the same way.
    top = "".join(head.splitlines(keepends=True)[: 3 * _HEADER_WITHIN])
    repeated = len(split_rows(top, name))
    parts += [_numbers(split_rows(top + chunk, name)[repeated:], layout, name) for chunk in chunks]
    start = next(filter(None, map(_moment, rows[layout.skipped])), None)
    values = np.vstack(parts)
    footer = np.isnan(values[::-1]).all(1).argmin()
    return layout, values[: len(values) - footer], start


def _chunks(text: str) -> Iterator[str]:
    at = 0
    while at < len(text):
        end = text.find("\n", at + _CHUNK) + 1 or len(text)
        yield text[at:end]
        at = end


def _numbers(rows: list[list[str]], layout: _Layout, name: str) -> np.ndarray:
    rows = [
        row for row in rows if not row[0].startswith(_preamble.COMMENT_MARKS) or _is_samples(row)
    ]
    if long := next((row for row in rows if any(row[layout.width :])), None):
        raise SeizboardError(
            f"A row of {name} has {len(long)} cells where the others have {layout.width}. "
            "Correct it, or save the table with tabs between the cells."
        )
    padded = [(row + [""] * (layout.width - len(row)))[: layout.width] for row in rows]
    values = np.full((len(rows), layout.width), np.nan)
    for index, cells in enumerate(zip(*padded, strict=True)):
        try:
            values[:, index] = np.array(cells, dtype=float)
        except ValueError:
            values[:, index] = np.array([_cell(cell) for cell in cells], dtype=float)
            unread = np.isnan(values[:, index])
            texts = sum(not is_missing(cells[row]) for row in np.flatnonzero(unread))
            # A stray cell is a missing sample, and a column of remarks is set aside.
            if texts > 3 + len(cells) // 100 and 10 * (~unread).sum() > texts:
                raise SeizboardError(
                    f"Column {index + 1} of {name} mixes numbers with text. "
                    "Write its numbers plainly, as in -12.5."
                ) from None
    return values


def _cell(cell: str) -> float | None:
    """A number, or a clock time in seconds. Any other text is a missing sample."""
    if ":" not in cell:
        return parse_number(cell)
    moment = _moment(cell := " ".join(cell.split()))
    return (moment - datetime(2000, 1, 1)).total_seconds() if moment else parse_length(cell)


def _moment(cell: str) -> datetime | None:
    with suppress(ValueError):
        return datetime.fromisoformat(cell).replace(tzinfo=None) if ":" in cell else None
    return None
