"""Turning what a file holds into a Recording, with a note for each repair or guess."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import mne
import numpy as np

from seizboard.errors import SeizboardError
from seizboard.io.base import limits
from seizboard.io.base.memo import remembered
from seizboard.io.base.source import Signal, Source
from seizboard.io.base.time_axis import Piece, TimeAxis, lay_out, without
from seizboard.io.base.units import UNITS, infer_unit, unit_named
from seizboard.io.channels.labels import parse_label
from seizboard.io.channels.selection import Selection, select
from seizboard.io.marks.pairing import overrun_of, paired_seizures, seizures_in
from seizboard.io.survey import Survey, is_small, survey
from seizboard.recording.channels import Channel
from seizboard.recording.events import Event, to_annotations
from seizboard.recording.recording import Recording, gaps_between
from seizboard.words import listed

GAP = "BAD_gap"
# Annotations that say there is no signal, and those that say two stretches were spliced.
_NO_SIGNAL = {GAP.casefold(), "bad_acq_skip", "bad_padding"}
_SPLICES = {"edge boundary", "boundary"}
_MAX_TEXT = 2000


@dataclass(frozen=True)
class Draft:
    """What the header alone tells. `private` takes the patient's name out of a text."""

    source: Source
    private: Callable[[str], str]
    chosen: Selection
    labels: dict[str, str]
    axis: TimeAxis
    n_samples: int
    resumptions: tuple[tuple[float, float], ...]
    events: list[Event]
    rate_notes: list[str]
    time_notes: list[str]


def assemble(
    source: Source, unit: str | None, types: Mapping[str, str] | str, private: Callable[[str], str]
) -> Recording:
    draft = drafted(source, types, private)
    return finished(draft, surveyed(draft), unit)


def drafted(source: Source, types: Mapping[str, str] | str, private: Callable[[str], str]) -> Draft:
    limits.check_limit(source.name, "channels", len(source.signals), limits.MAX_CHANNELS)
    limits.check_limit(source.name, "annotations", len(source.events), limits.MAX_ANNOTATIONS)
    if not source.signals:
        raise SeizboardError(f"{source.name} has no channels. Export it again.")
    signals, chosen, labels = remembered(
        (tuple(source.signals), repr(types), private), lambda: _named(source, types, private)
    )
    sfreq, rate_notes = _rate(source, chosen.rows, chosen.channels)
    pieces, clock_notes = lay_out(source, sfreq)
    n_samples, resumptions = pieces[-1].end, _resumptions(pieces, sfreq)
    events, event_notes = _inside(source.events, n_samples / sfreq)
    pieces = _remaining(source.name, pieces, _marked_holes(events, sfreq))
    # The reader outlives this call, so it gets a source without the patient or the free text.
    bare = Source(source.name, signals, source.read, source.seconds, floating=source.floating)
    axis = TimeAxis(bare, chosen.rows, sfreq, pieces, np.ones(len(chosen.rows)))
    notes = [*clock_notes, *event_notes]
    return Draft(
        source, private, chosen, labels, axis, n_samples, resumptions, events, rate_notes, notes
    )


def _named(
    source: Source, types: Mapping[str, str] | str, private: Callable[[str], str]
) -> tuple[list[Signal], Selection, dict[str, str]]:
    signals = [_unnamed(signal, private) for signal in source.signals]
    chosen = select(signals, types, source.name)
    return signals, chosen, {chosen.names[row]: private(signals[row].label) for row in chosen.rows}


def surveyed(draft: Draft) -> Survey:
    if not draft.source.packed or is_small(draft.axis):
        return survey(draft.axis)
    note = "The samples were left packed, so flat channels and zeros are unknown."
    draft.source.notes.append(note)
    nothing = np.zeros(len(draft.chosen.rows), bool)
    return Survey(np.zeros(len(nothing)), nothing, nothing)


def finished(draft: Draft, seen: Survey, unit: str | None) -> Recording:
    source, chosen, axis = draft.source, draft.chosen, draft.axis
    silences, silence_notes = _silences(seen, axis.sfreq, len(axis.pieces) + len(seen.holes))
    pieces = _remaining(source.name, [*axis.pieces], [*seen.holes, *silences])
    units = [source.signals[row].unit for row in chosen.rows]
    # The files of a long stay share a selection, and what was seen of their channels.
    (scales, unit_notes), (channels, health_notes) = remembered(
        (id(chosen), seen.spread.tobytes(), seen.flat.tobytes(), seen.patchy.tobytes()),
        lambda: (
            _scales(units, seen.spread, unit, chosen.channels),
            _screened(chosen.channels, seen),
        ),
    )
    annotations, seizures, text_notes = _annotations(draft, pieces)
    duration = draft.n_samples / axis.sfreq
    late = [event for event in source.events if event.end > duration]
    recording = Recording(
        source.name,
        tuple(channels),
        axis.sfreq,
        draft.n_samples,
        replace(axis, pieces=pieces, scales=scales),
        tuple((piece.first, piece.end) for piece in pieces),
        annotations,
        seizures,
        notes=[*source.notes, *chosen.notes, *draft.rate_notes, *unit_notes, *health_notes],
        start_time=source.start_time,
        read_options={"types": chosen.types} if chosen.types else {},
        set_aside=chosen.set_aside,
        files=tuple(source.files),
        labels=draft.labels,
        resumptions=draft.resumptions,
        first_time=source.first_time,
        overrun=overrun_of(paired_seizures(late), duration),
    )
    recording.notes.extend(
        [*silence_notes, *_gap_notes(recording.gaps), *draft.time_notes, *text_notes]
    )
    return replace(
        recording, polygraphy=_polygraphy(recording, chosen, replace(axis, pieces=pieces), scales)
    )


def _resumptions(pieces: list[Piece], sfreq: float) -> tuple[tuple[float, float], ...]:
    return tuple((p.stored / sfreq, p.first / sfreq) for p in pieces if p.first != p.stored)


def _polygraphy(
    recording: Recording, chosen: Selection, axis: TimeAxis, scales: np.ndarray
) -> Recording | None:
    """ECG, EOG and EMG. One that states no unit is taken to share the EEG's."""
    kinds = [chosen.set_aside.get(name, "") for name in chosen.names]
    rows = [row for row, kind in enumerate(kinds) if kind in ("ecg", "eog", "emg")]
    if not rows:
        return None
    units = [unit_named(axis.source.signals[row].unit) for row in rows]
    own = np.array([UNITS[unit] if unit else np.median(scales) for unit in units])
    channels = tuple(Channel(chosen.names[row], kinds[row]) for row in rows)
    reader = replace(axis, rows=rows, scales=own)
    return Recording(
        recording.name, channels, recording.sfreq, recording.n_samples, reader, recording.spans
    )


def _unnamed(signal: Signal, private: Callable[[str], str]) -> Signal:
    """Only the cleaned label is searched: a patient called Le is not in "C3-LE"."""
    name = parse_label(signal.label).name
    return signal if private(name) == name else replace(signal, label=private(name))


def _rate(source: Source, rows: list[int], channels: list[Channel]) -> tuple[float, list[str]]:
    rates = [source.signals[row].sfreq for row in rows]
    sfreq = max(rates)
    limits.check_sfreq(source.name, sfreq)
    slower = [channel.name for channel, rate in zip(channels, rates, strict=True) if rate < sfreq]
    note = f"Sampled more slowly, and interpolated to {sfreq:g} Hz: {listed(slower)}."
    return sfreq, [note] if slower else []


def _inside(events: list[Event], duration: float) -> tuple[list[Event], list[str]]:
    kept = []
    for event in events:
        end = event.end if 0 < event.duration < math.inf else event.onset
        if end >= -1e-6 and event.onset <= duration:
            onset = max(event.onset, 0.0)
            whole = event.onset >= 0 and event.onset < end <= duration
            length = event.duration if whole else max(min(end, duration) - onset, 0.0)
            kept.append(Event(onset, length, event.label[:_MAX_TEXT].replace("\0", "").strip()))
    lost = len(events) - len(kept)
    return kept, [f"Annotations outside the recording were left out: {lost}."] if lost else []


def _marked_holes(events: list[Event], sfreq: float) -> list[tuple[int, int]]:
    holes = []
    for event in events:
        if event.label.casefold() in _NO_SIGNAL:
            holes.append((round(event.onset * sfreq), round(event.end * sfreq)))
        elif event.label.casefold() in _SPLICES:
            at = math.ceil(event.onset * sfreq - 0.25)
            holes.append((at, at))
    return holes


def _silences(seen: Survey, sfreq: float, pieces: int) -> tuple[list[tuple[int, int]], list[str]]:
    """Exports fill pauses with zeros, whose edges would pass for spikes and onsets."""
    if seen.unsearched or pieces + len(seen.silences) > limits.MAX_PIECES:
        return [], [
            "In places no channel has a signal, and there is too much to search or list. Mark "
            "those places BAD, or export a shorter part."
        ]
    times = listed([f"{first / sfreq:g}-{end / sfreq:g} s" for first, end in seen.silences])
    note = f"Every channel is zero or constant, which was taken as a gap: {times}."
    return seen.silences, [note] if times else []


def _remaining(name: str, pieces: list[Piece], holes: list[tuple[int, int]]) -> list[Piece]:
    pieces = without(pieces, holes)
    if not pieces:
        raise SeizboardError(f"{name} holds no samples. Export it again.")
    limits.check_limit(name, "gaps", len(pieces) - 1, limits.MAX_PIECES)
    return pieces


def _scales(
    units: list[str], spread: np.ndarray, chosen: str | None, channels: list[Channel]
) -> tuple[np.ndarray, list[str]]:
    """Volts for each stored number. Channels that state the same unit are judged together."""
    if chosen:
        return np.full(len(units), UNITS[chosen]), _doubts(chosen, _usual(spread))
    stated = [unit_named(unit) for unit in units]
    scales, notes = np.ones(len(units)), []
    for unit in dict.fromkeys(stated):
        group = [i for i, other in enumerate(stated) if other == unit]
        usual = _usual(spread[group])
        inferred = infer_unit(unit, usual)
        scales[group] = UNITS[inferred]
        if inferred != unit:
            which = (
                ""
                if len(group) == len(units)
                else f" of {listed([channels[i].name for i in group])}"
            )
            fault = f"would be {unit}, which is implausible" if unit else "is blank or unknown"
            notes.append(
                f"The unit{which} {fault}; {inferred} was inferred from the amplitudes, giving "
                f"about {1e6 * usual * UNITS[inferred]:.3g} µV. Set the unit if that is wrong."
            )
    return scales, notes


def _doubts(chosen: str, usual: float) -> list[str]:
    if (inferred := infer_unit(chosen, usual)) == chosen:
        return []
    return [
        f"In {chosen} the signals are about {1e6 * usual * UNITS[chosen]:.3g} µV, which is "
        f"implausible for EEG. The amplitudes suggest {inferred}."
    ]


def _usual(spread: np.ndarray) -> float:
    live = spread[spread > 0]
    return float(np.median(live)) if len(live) else 0.0


def _screened(channels: list[Channel], seen: Survey) -> tuple[list[Channel], list[str]]:
    def names(mask: np.ndarray) -> list[str]:
        return [channels[i].name for i in np.flatnonzero(mask)]

    notes, where = [], "" if seen.complete else " wherever sampled"
    if patchy := names(seen.patchy & ~seen.flat):
        notes.append(f"Analyses bridge the missing (NaN) samples of {listed(patchy)}.")
    if seen.flat.all():
        return channels, [*notes, f"Every channel is flat{where}."]
    if flat := names(seen.flat):
        notes.append(f"Flat or missing{where}, and so marked bad: {listed(flat)}.")
    return [replace(c, bad=c.bad or c.name in flat) for c in channels], notes


def _gap_notes(gaps: Sequence[tuple[float, float]]) -> list[str]:
    if not gaps:
        return []
    count = "1 gap" if len(gaps) == 1 else f"{len(gaps)} gaps"
    times = listed([f"{start:g}-{stop:g} s" for start, stop in gaps])
    return [f"The recording has {count} without samples (NaN), kept on true time: {times}."]


def _annotations(
    draft: Draft, pieces: list[Piece]
) -> tuple[mne.Annotations, tuple[Event, ...], list[str]]:
    events = [event for event in draft.events if event.label and event.label != GAP]
    texts = {label: draft.private(label) for label in {event.label for event in events}}
    shown = [replace(event, label=texts[event.label]) for event in events]
    note = "The patient's details were removed from the annotations."
    spans = [(piece.first, piece.end) for piece in pieces]
    gaps = gaps_between(spans, draft.n_samples, draft.axis.sfreq)
    annotations = to_annotations([*shown, *(Event(a, b - a, GAP) for a, b in gaps)])
    seizures = seizures_in(to_annotations(events)) if events else ()
    return annotations, seizures, [note] if shown != events else []
