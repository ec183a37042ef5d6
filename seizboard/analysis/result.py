"""What every method's result can do: describe itself, draw figures, and go back to MNE."""

import dataclasses
import textwrap
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import mne
import numpy as np
from markupsafe import Markup

from seizboard.errors import SeizboardError
from seizboard.io.export import signals
from seizboard.recording.annotations import annotations_on
from seizboard.recording.events import Event, to_annotations
from seizboard.recording.recording import Recording
from seizboard.words import listed

if TYPE_CHECKING:
    import pandas as pd

_FIGURE = "plot_"
# With these, a result's repr stays under 600 characters.
_LINE, _SHOWN_NOTES = 130, 2
_SHOWN_ROWS = 8


class Sources(NamedTuple):
    """Signals that a method extracts: volts as (names, samples), from `start` seconds on."""

    data: np.ndarray
    sfreq: float
    names: list[str]
    start: float = 0.0


class Brief:
    """A dataclass whose repr gives its short fields, and leaves out its arrays."""

    def __init_subclass__(cls) -> None:
        # `dataclass` keeps a repr only if the class itself holds it.
        cls.__repr__ = cls.__repr__  # type: ignore[method-assign]

    def __repr__(self: Any) -> str:
        values = {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}
        short = [
            f"{name}={value:g}" if isinstance(value, float) else f"{name}={value!r}"
            for name, value in values.items()
            if isinstance(value, str | int | float) and not name.startswith("_")
        ]
        return f"<{type(self).__name__}: {textwrap.shorten(', '.join(short), 2 * _LINE)}>"


class Result(Brief):
    """A subclass is a frozen dataclass with a one-line `summary`, `notes` and `to_dataframe()`.

    If it finds events, it has `events`, and FINDS holds their label: "sz" for seizures. Each
    method `plot_<name>` returns a HoloViews figure, and the first is the main one.
    """

    FINDS: ClassVar[str | None] = None
    # Whether each row of `to_dataframe` is an event, which can be given its verdict.
    ROWS_ARE_EVENTS: ClassVar[bool] = False

    if TYPE_CHECKING:
        # Set by the stage that returns the result.
        _recording: ClassVar[Recording]

    def to_dataframe(self) -> "pd.DataFrame":
        """The findings as a table, which is also what a CSV export holds."""
        raise NotImplementedError

    @classmethod
    def figures(cls) -> list[str]:
        """The names that `plot` takes, the main one first."""
        members = (name for kind in reversed(cls.__mro__) for name in vars(kind))
        return [n.removeprefix(_FIGURE) for n in dict.fromkeys(members) if n.startswith(_FIGURE)]

    @classmethod
    def figure_named(cls, name: str | None) -> str:
        if not (names := cls.figures()):
            raise SeizboardError(f"A {cls.__name__} has no figures. Use its table.")
        if name not in (None, *names):
            raise SeizboardError(f"There is no figure {name!r}. Choose from {', '.join(names)}.")
        return name or names[0]

    def plot(self, name: str | None = None) -> Any:
        """A figure to compose, restyle and save with either of HoloViews' back ends.

        Parameters
        ----------
        name : str, optional
            One of `figures()`. By default, the method's main figure.

        Returns
        -------
        holoviews.core.Dimensioned
        """
        draw = getattr(self, _FIGURE + self.figure_named(name))
        from seizboard.figures.backends import load_backends

        load_backends()
        return draw()

    def to_annotations(self, raw: mne.io.BaseRaw | None = None) -> mne.Annotations:
        """The events as MNE's annotations.

        Parameters
        ----------
        raw : mne.io.Raw, optional
            The Raw that was analysed, or another cut of the same recording. The annotations are
            then on its time base and name its channels, so they add to `raw.annotations`.
            Without it, they count seconds from the start of the analysed recording.

        Returns
        -------
        mne.Annotations
        """
        events = events_of(self)
        return (
            to_annotations(events) if raw is None else annotations_on(raw, events, self._recording)
        )

    def __repr__(self) -> str:
        result: Any = self
        notes = [f"Note: {note}" for note in result.notes[:_SHOWN_NOTES]]
        notes += [f"And {more} more notes."] if (more := len(result.notes) - len(notes)) else []
        figures = [f"Figures: {listed(self.figures())}"] if self.figures() else []
        lines = [f"{type(self).__name__}: {result.summary}", *notes, *figures]
        return (
            "<" + "\n ".join(textwrap.shorten(line, _LINE, placeholder="…") for line in lines) + ">"
        )

    def _repr_html_(self: Any) -> str:
        table = self.to_dataframe()
        parts = [Markup("<p><b>{}</b></p>").format(self.summary)]
        parts += [Markup("<p>{}</p>").format(note) for note in self.notes]
        if len(table):
            parts.append(Markup(table.to_html(max_rows=_SHOWN_ROWS, float_format="{:g}".format)))
        calls = ", ".join(f"plot({name!r})" for name in self.figures())
        return str(Markup("").join([*parts, Markup("<p><code>{}</code></p>").format(calls)]))


class SourceResult(Result):
    """A result that extracts signals from the EEG."""

    def _sources(self) -> Sources:
        raise NotImplementedError

    def to_mne(self) -> mne.io.RawArray:
        """The extracted signals as a Raw, with the recording's clock and this result's events.

        Gaps are zeros under a BAD annotation.
        """
        data, sfreq, names, start = self._sources()
        prepared = signals.prepare(data, sfreq, names, self._recording, start, events_of(self))
        return signals.to_raw(prepared, self._recording, start)


def events_of(result: object) -> tuple[Event, ...]:
    return tuple(getattr(result, "events", ()))
