"""The Recording page: read the EEG, mark it, and correct what the reader got wrong."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from markupsafe import Markup

from seizboard.errors import SeizboardError
from seizboard.io.read import read
from seizboard.recording import clock
from seizboard.recording.channels import BRAIN_KINDS
from seizboard.recording.recording import Recording
from seizboard.synthetic.case import Simulation
from seizboard.ui.pages.base import View
from seizboard.ui.pages.mark_list import MarksList
from seizboard.ui.plots.spectrogram import Spectrogram
from seizboard.ui.widgets.html import Html, bullets, button, choice, field, line, muted, table, tag
from seizboard.workspace.file import Opener
from seizboard.workspace.review import Review

_SHORTCUTS = [
    ("← →", "page"),
    (", .", "a tenth of a page"),
    ("Home End", "start, end"),
    ("+ −", "gain"),
    ("[ ]", "more channels"),
    ("b", "clicked channel is bad"),
    ("1 2 3 4, Esc", "marking tool, none"),
    ("n p", "next, previous detection"),
    ("a r", "accept, reject"),
    ("l", "list of detections"),
    ("Ctrl+Z Ctrl+Y", "undo, redo"),
]


class RecordingView(View):
    def __init__(
        self, source: Recording | Review, truth: Simulation | None = None, opener: Opener = read
    ) -> None:
        """`opener` reads the file again after a correction."""
        super().__init__(source if isinstance(source, Review) else Review(source), truth)
        recording, self._opener = self.recording, opener
        top = 30 if recording.is_scalp else 120
        self.spectrogram = self.add(
            "spectrogram",
            Spectrogram(self.viewing, 96, top),
            "Spectrogram",
            "Click a trace to choose its channel; the colours span 30 dB.",
        )
        self.marks = MarksList(self.review, self.viewing, self._annotations)
        handlers = {"bad": self._toggle_bad, "kind": self._set_kind, "unit": self._set_unit}
        self.channels = Html(handlers=handlers | {"channel": self._choose_channel})
        self.answer, self.notes = Html(margin=(10, 0, 0, 0)), Html()
        self.watch(
            self.viewing,
            lambda *_: self._show_channel(),
            ["channel", "montage", "high_pass", "low_pass", "notch"],
        )
        self.reviewed()
        self._describe()

    def reloaded(self) -> None:
        super().reloaded()
        self._describe()

    def _describe(self) -> None:
        recording = self.recording
        self.answer.show_markup(
            line(tag("h2", recording.name), self.simulated, muted(size_of(recording)))
        )
        self.notes.show_markup(
            [tag("h3", "Notes on the recording"), bullets(recording.notes)]
            if recording.notes
            else None
        )
        self._show_channel()

    def reviewed(self) -> None:
        super().reviewed()
        self.marks.describe()

    def keys(self) -> dict[str, Callable[[], Any]]:
        return super().keys() | {"b": lambda: self._toggle_bad(self._channel())}

    def sidebar(self) -> Sequence[Any]:
        shortcuts = tag("details", tag("summary", "Keys"), table(["Key", "Does"], _SHORTCUTS))
        return [
            self.notes,
            self.marks,
            self.channels,
            Html(shortcuts, margin=(12, 0)),
        ]

    def body(self) -> Sequence[Any]:
        return [self.answer, self.eeg.overview, *self.eeg_section(), self.section("spectrogram")]

    def _channel(self) -> str:
        known = [*self.recording.channel_names, *self.recording.set_aside]
        return self.viewing.channel if self.viewing.channel in known else known[0]

    def _show_channel(self, problem: str = "") -> None:
        names = self.eeg.shown.channel_names
        name = self.viewing.channel if self.viewing.channel in names else names[0]

        def samples(start: float, stop: float) -> tuple[np.ndarray, float] | None:
            try:
                stream = self.eeg.stream([name])
                return stream.between(start, stop)[0], stream.sfreq
            except (SeizboardError, OSError):  # The toolbar already says why.
                return None

        self.legend("spectrogram", tag("b", name))
        self.spectrogram.supply(samples)
        self.channels.show_markup(self._corrections(), tag("p", problem, class_="problem"))

    def _corrections(self) -> list[Markup]:
        recording, name = self.recording, self._channel()
        kinds = {channel.name: channel.kind for channel in recording.channels} | dict(
            recording.set_aside
        )
        texts = {n: n if n in recording.channel_names else f"{n} (set aside)" for n in kinds}
        offered = {kind: kind for kind in [*BRAIN_KINDS, "ecg", "eog", "emg", "misc", kinds[name]]}
        unit = recording.read_options.get("unit") or ""
        units = {unit: unit} | {"": "as read", "uV": "µV", "mV": "mV", "V": "V"}
        bad = button(
            "Bad",
            "bad",
            name,
            pressed=name in recording.bads,
            disabled=name not in recording.channel_names,
            title="Leave it out of every analysis (b)",
        )
        fields = [
            field("Type", choice("kind", offered, kinds[name])),
            field("File's unit", choice("unit", units, unit)),
        ]
        return [
            tag("h3", "Channels"),
            line(
                choice("channel", texts, name, aria_label="Channel", style="max-width:170px"), bad
            ),
            line(fields if recording.source else None, class_="toolbar"),
            tag("p", muted(f"Bad: {', '.join(recording.bads)}") if recording.bads else None),
        ]

    def _choose_channel(self, name: str) -> None:
        self.viewing.channel = name

    def _toggle_bad(self, name: str) -> None:
        if name in self.recording.channel_names:
            self.review.recording = self.recording.with_bads(set(self.recording.bads) ^ {name})

    def _set_kind(self, kind: str) -> None:
        self._reread(
            types=(self.recording.read_options.get("types") or {}) | {self._channel(): kind}
        )

    def _set_unit(self, unit: str) -> None:
        self._reread(unit=unit or None)

    def _reread(self, **correction: Any) -> None:
        try:
            corrected = self._opener(
                self.recording.source, **self.recording.read_options | correction
            )
        except SeizboardError as error:
            self._show_channel(str(error))
        else:
            self.review.recording = corrected


def size_of(recording: Recording) -> str:
    size = f"{len(recording.channels)} channels, {recording.sfreq:g} Hz"
    start = f", from {recording.start_time:%H:%M:%S}" if recording.start_time else ""
    gaps = " with its gaps" if len(recording.gaps) else ""
    return f"{size}, {clock.length(recording.duration)}{gaps}{start}"
