"""Where a viewer stands in a recording, and how it draws the EEG."""

import re
from contextlib import suppress
from typing import Any

import param
from markupsafe import Markup

from seizboard.recording import clock
from seizboard.recording.montages import MONTAGES
from seizboard.recording.recording import Recording
from seizboard.ui.widgets.html import tag

GAINS = (5, 10, 20, 30, 50, 70, 100, 150, 200, 300, 500, 700, 1000, 1500, 2000, 3000, 5000)
PAGE_LENGTHS = (2, 5, 10, 15, 20, 30, 60, 120)
# Elapsed time reads better as h:mm:ss than as seconds from here on.
LONG_RECORDING = 1200


class Viewport(param.Parameterized):
    """Shared by all the plots of a view, so they have one cursor, one page and one zoom."""

    start = param.Number(0.0, doc="The left edge of the EEG page, in seconds.")
    length: Any = param.Selector(default=10, objects=list(PAGE_LENGTHS), label="Page")
    cursor = param.Number(0.0, doc="The time cursor, in seconds.")
    zoom = param.NumericTuple(None, length=2, doc="What the long plots show; None for all.")
    clock: Any = param.Selector(objects=["clock", "elapsed"], label="Time")
    montage: Any = param.Selector(objects=list(MONTAGES), label="Montage")
    high_pass: Any = param.Selector(
        default=1, objects=[None, 0.3, 0.5, 1, 2, 5, 10], label="High-pass"
    )
    low_pass: Any = param.Selector(
        default=70, objects=[None, 15, 30, 40, 70, 120], label="Low-pass"
    )
    notch: Any = param.Selector(objects=[None, 50, 60], label="Notch")
    gain: Any = param.Selector(
        objects=[None, *GAINS], label="Per row", doc="µV; None is automatic."
    )
    polygraphy_gain: Any = param.Selector(
        objects=[None, *GAINS, 10000, 0],
        label="ECG, EOG, EMG",
        doc="µV a row; None fits each channel to its row, and 0 hides them.",
    )
    rows: Any = param.Selector(default=32, objects=[8, 16, 24, 32, 48, 64], label="Rows")
    first_row = param.Integer(0, bounds=(0, None))
    listing = param.Boolean(doc="Whether the list of detections stands in place of the sliders.")
    unfolded = param.Boolean(doc="Whether the further evidence is shown under the EEG.")
    channel = param.String(doc="The channel last clicked.")

    def __init__(self, recording: Recording, saved: dict[str, Any]) -> None:
        """`saved` is restored from, and kept up to date."""
        super().__init__()
        self.is_new, self._saved = not saved, saved
        self.catch_up()
        self.fit(recording)
        self.param.watch(
            lambda *events: saved.update({e.name: e.new for e in events}), list(self.param)
        )

    def catch_up(self) -> None:
        """Go where the other views of this recording have gone."""
        saved = dict(self._saved)
        with param.parameterized.batch_call_watchers(self):
            for name in saved.keys() & set(self.param) - {"name"}:
                value = saved[name]
                # A display setting that this release does not offer is not worth a refusal.
                with suppress(ValueError, TypeError):
                    setattr(self, name, tuple(value) if isinstance(value, list) else value)

    def fit(self, recording: Recording) -> None:
        self.duration, self.start_time = recording.duration, recording.start_time
        self.gaps = recording.gaps
        self.turn_to(self.start)

    @property
    def page(self) -> tuple[float, float]:
        return self.start, min(self.start + self.length, self.duration)

    def turn_to(self, start: float, **also: Any) -> None:
        last = max(self.duration - also.get("length", self.length), 0)
        self.param.update(start=float(min(max(start, 0), last)), **also)

    def turn(self, pages: float) -> None:
        step = pages * self.length
        self.turn_to(self.start + step, cursor=self._inside(self.cursor + step))

    def go_to(self, time: float, lead: float | None = None) -> None:
        """Put the cursor at `time`, with `lead` of the page before it. Without `lead`, the page
        turns only if it must."""
        start, stop = self.page
        if lead is not None or not start <= time < stop:
            start = round(time - (0.5 if lead is None else lead) * self.length, 1)
        self.turn_to(start, cursor=self._inside(time))

    def clock_offset(self) -> float | None:
        """Seconds from midnight to the start, when times are shown as on the clock."""
        if self.clock != "clock" or self.start_time is None:
            return None
        return clock.since_midnight(self.start_time)

    def format(self, time: float) -> str:
        if self.clock_offset() is not None:
            return clock.when(self.start_time, time, 1)
        if self.duration < LONG_RECORDING:
            return f"{time:.2f} s"
        tenths = round(10 * time)
        return f"{tenths // 36000}:{tenths // 600 % 60:02}:{tenths % 600 / 10:04.1f}"

    def time_field(self, time: float, **attributes: Any) -> Markup:
        """A box for a time, whose text `entered` reads: seconds, or the time of day."""
        if self.start_time is None or self.clock_offset() is None:
            return tag(
                "input",
                type="number",
                step="any",
                value=f"{time:.2f}".rstrip("0").rstrip("."),
                **attributes,
            )
        day, text = clock.day_and_time(self.start_time, time, 2)
        text = text.rstrip("0").rstrip(".")
        return tag("input", type="text", value=text, title=day, class_="clock", **attributes)

    def entered(self, text: str, near: float) -> float | None:
        """A time of day is taken on the day that puts it nearest to `near`. None if unreadable."""
        offset = self.clock_offset()
        if offset is None:
            is_number = re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", text.strip())
            return self._inside(float(text)) if is_number else None
        found = re.fullmatch(r"([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d(?:\.\d*)?))?", text.strip())
        if not found:
            return None
        time = 3600 * int(found[1]) + 60 * int(found[2]) + float(found[3] or 0) - offset
        return self._inside(time + clock.DAY * round((near - time) / clock.DAY))

    def _inside(self, time: float) -> float:
        return float(min(max(time, 0), self.duration))


def unreadable(text: str) -> str:
    return f"{text!r} is not a time. Type it as the others are written."
