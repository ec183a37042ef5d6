"""Writing signals as EDF+, in the strict form that EDFlib, and so EDFbrowser, demands.

Each record's time stamp must exceed the last by exactly the header's duration. Writers that
multiply floats miss that, so all times here are whole microseconds.
"""

import math
import re
import unicodedata
from datetime import datetime
from pathlib import Path

import numpy as np

from seizboard.io.base.anonymize import MONTHS
from seizboard.io.export.signals import FORMAT, Signals, finite, unique_names
from seizboard.recording.events import Event

_MICROSECONDS = 10**6
_LABEL_LENGTH = 16
_DIGITAL_MAX = 32767
# EDFlib takes records of up to 10 MB; the rest is room for annotations.
_MAX_RECORD_BYTES = 8 * 2**20
# Label, transducer, unit, physical and digital range, filters, samples a record, and a spare.
_SIGNAL_FIELDS = (_LABEL_LENGTH, 80, 8, 8, 8, 8, 8, 80, 8, 32)


def write_edf(path: Path, signals: Signals) -> None:
    count, length = signals.data.shape
    samples, microseconds = _record_size(signals.sfreq, length, count)
    records, events = math.ceil(length / samples), signals.events
    if padding := records * samples - length:
        events = [*events, Event(length / signals.sfreq, padding / signals.sfreq, "BAD_padding")]
    late = signals.start_time.microsecond if signals.start_time else 0
    texts = _annotations(events, records, microseconds, late)
    text_samples = math.ceil(max(map(len, texts)) / 2)
    scale, unit = (1e6, "uV") if signals.in_volts else (1.0, "a.u.")
    # Two digits, so that the range is exact in the header's eight characters.
    peaks = [f"{max(1.1 * scale * np.abs(finite(row)).max(), 1e-3):.2g}" for row in signals.data]
    columns: list[tuple[object, ...]] = [
        (label, "", unit, *_range(peak), -_DIGITAL_MAX, _DIGITAL_MAX, "", samples, "")
        for label, peak in zip(_labels(signals), peaks, strict=True)
    ]
    columns.append(("EDF Annotations", "", "", -1, 1, -32768, 32767, "", text_samples, ""))
    gains = scale * _DIGITAL_MAX / np.array(peaks, dtype=float)[:, None]
    with path.open("wb") as file:
        file.write(_header(signals.start_time, records, microseconds, columns))
        for record, text in enumerate(texts):
            part = finite(signals.data[:, record * samples : (record + 1) * samples])
            digital = np.zeros((count, samples), "<i2")
            digital[:, : part.shape[1]] = np.rint(part * gains)
            file.write(digital.tobytes() + text.ljust(2 * text_samples, b"\0"))


def _record_size(sfreq: float, length: int, count: int) -> tuple[int, int]:
    """Samples and microseconds in a data record, whose duration must fit in eight characters.

    The rate comes first, then ending on a whole record, then lasting about a second.
    """

    def microseconds(samples: int) -> int:
        return int(round(_MICROSECONDS * samples / sfreq, 0 if samples < 9.9 * sfreq else -1))

    def cost(samples: int) -> tuple[float, bool, float]:
        error = abs(microseconds(samples) * sfreq / samples / _MICROSECONDS - 1)
        return round(error, 11), length % samples > 0, abs(math.log(samples / sfreq))

    most = min(math.ceil(20 * sfreq), _MAX_RECORD_BYTES // (2 * count))
    best = min(range(min(math.ceil(sfreq / 20), most), most + 1), key=cost)
    return best, microseconds(best)


def _seconds(microseconds: int) -> str:
    whole, fraction = divmod(microseconds, _MICROSECONDS)
    return f"{whole}.{fraction:06}".rstrip("0").rstrip(".")


def _range(peak: str) -> tuple[str, str]:
    text = np.format_float_positional(float(peak), trim="-") if float(peak) < 1e7 else peak
    return f"-{text}", text


def _annotations(events: list[Event], records: int, microseconds: int, late: int) -> list[bytes]:
    """For each record, its time stamp and the events that begin in it.

    late: the microseconds by which the first sample follows the header's whole second.
    """
    texts = [f"+{_seconds(late + i * microseconds)}\x14\x14\0" for i in range(records)]
    for event in sorted(events, key=lambda event: event.onset):
        onset, duration = round(event.onset * _MICROSECONDS), round(event.duration * _MICROSECONDS)
        timing = _seconds(late + onset) + (f"\x15{_seconds(duration)}" if duration else "")
        label = re.sub(r"[\x00-\x1f]", " ", event.label).strip() or "n/a"
        texts[min(onset // microseconds, records - 1)] += f"+{timing}\x14{label}\x14\0"
    return [text.encode(errors="replace") for text in texts]


def _header(
    start: datetime | None, records: int, microseconds: int, columns: list[tuple[object, ...]]
) -> bytes:
    day, short_day = "X", "01.01.85"
    if start and 1985 <= start.year <= 2084:  # All that the short date can hold.
        day = f"{start:%d}-{MONTHS[start.month - 1].upper()}-{start.year}"
        short_day = f"{start:%d.%m.%y}"
    fields: list[tuple[object, int]] = [
        (0, 8),
        ("X X X X", 80),
        (f"Startdate {day} X X {FORMAT}", 80),
        (short_day, 8),
        (f"{start:%H.%M.%S}" if start else "00.00.00", 8),
        (256 * (len(columns) + 1), 8),
        ("EDF+C", 44),
        (records, 8),
        (_seconds(microseconds), 8),
        (len(columns), 4),
        *((column[i], width) for i, width in enumerate(_SIGNAL_FIELDS) for column in columns),
    ]
    return "".join(str(value).ljust(width) for value, width in fields).encode("ascii")


def _labels(signals: Signals) -> list[str]:
    prefixes = {"ecog": "ECoG ", "seeg": "SEEG "}
    labels = (prefixes.get(k, "") + n for k, n in zip(signals.kinds, signals.names, strict=True))
    plain = (unicodedata.normalize("NFKD", label).encode("ascii", "ignore") for label in labels)
    printable = ["".join(filter(str.isprintable, text.decode())).strip() for text in plain]
    return unique_names([*printable, "EDF Annotations"], _LABEL_LENGTH)[:-1]
