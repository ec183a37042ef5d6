"""One recording from files that were each read on their own."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace

from seizboard.io.assemble import GAP
from seizboard.io.base import limits
from seizboard.io.marks.across_files import joined_seizures
from seizboard.io.stay.channels import rows_by_key, shared_channels
from seizboard.io.stay.placing import Place, placed
from seizboard.io.stay.samples import JoinedSamples, Stretch, at_rate
from seizboard.recording.bad_stretches import Span
from seizboard.recording.channels import Channel
from seizboard.recording.clock import length
from seizboard.recording.events import Event, from_annotations, to_annotations
from seizboard.recording.recording import Part, Recording
from seizboard.words import listed

_MARKS_NOTE = re.compile(r"Seizure marks were read from (.*)\.")
# These are not true of the stay, which has gaps of its own, and room for such seizures.
_GAP_NOTE = re.compile(r"The recording has \d+ gaps? ")
_CUT_NOTE = "reach beyond the recording"
_NOTES_OF_A_KIND = 3


def joined(files: Sequence[Recording], names: Sequence[str]) -> Recording:
    """`files` are in the order of their names."""
    shared, _ = shared_channels(files, names)
    sfreq = max(file.sfreq for file in files)
    places, start_time, clock_notes = placed(files, names, [*shared], sfreq)
    used = [place for place in places if place.first < place.end]
    channels, channel_notes = shared_channels([p.file for p in used], [p.name for p in used])
    parts = tuple(Part(place.file, place.zero / sfreq) for place in places)
    name, spans = f"{used[0].name} to {used[-1].name}", _spans(used, sfreq)
    name = name if used[1:] else used[0].name
    limits.check_limit(name, "gaps", len(spans) - 1, limits.MAX_PIECES)
    types = {k: v for file in files for k, v in file.read_options.get("types", {}).items()}
    stay = Recording(
        name,
        tuple(channels.values()),
        sfreq,
        used[-1].end,
        _samples(used, channels, sfreq, lambda file: file),
        spans,
        start_time=start_time,
        read_options={"types": types} if types else {},
        set_aside={name: kind for file in files for name, kind in file.set_aside.items()},
        files=tuple(dict.fromkeys(path for place in places for path in place.file.files)),
        labels=used[0].file.labels,
        resumptions=_resumptions(used, sfreq),
        parts=parts,
    )
    notes = [*clock_notes, *channel_notes, *_rate_notes(used, sfreq), *_file_notes(places)]
    return replace(
        stay,
        annotations=to_annotations(_events(stay)),
        seizures=joined_seizures(parts, stay),
        polygraphy=_polygraphy(stay, used),
        notes=[_summary(stay), *notes],
    )


def _samples(
    places: list[Place],
    channels: dict[str, Channel],
    sfreq: float,
    signals_of: Callable[[Recording], Recording | None],
) -> JoinedSamples:
    stretches = []
    for place in places:
        if signals := signals_of(place.file):
            rows = [*map(rows_by_key(signals).get, channels)]
            reader, _ = at_rate(signals, sfreq)
            stretches.append(Stretch(place.first, place.end, place.zero, reader, rows))
    return JoinedSamples(stretches)


def _spans(places: list[Place], sfreq: float) -> tuple[Span, ...]:
    spans: list[Span] = []
    for place in places:
        seam = place.first if place.follows else None
        for low, high in at_rate(place.file, sfreq)[1]:
            first, end = max(place.zero + low, place.first), place.zero + high
            if first < end:
                goes_on = bool(spans) and spans[-1][1] == first == seam
                spans.append((spans.pop()[0] if goes_on else first, end))
    return tuple(spans)


def _resumptions(places: list[Place], sfreq: float) -> tuple[tuple[float, float], ...]:
    """Stored time is that of the files end to end, as MNE concatenates them."""
    found, stored, delay = [], 0.0, 0.0
    for place in places:
        file, zero, skipped = place.file, place.zero / sfreq, (place.first - place.zero) / sfreq
        later = [mark for mark in file.resumptions if mark[1] > skipped]
        for own, true in [(file.stored_time(skipped), skipped), *later]:
            if abs(zero + true - stored - own - delay) > 0.5 / sfreq:
                found.append((stored + own, zero + true))
                delay = zero + true - stored - own
        stored += file.stored_time(file.duration)
    return tuple(found)


def _polygraphy(stay: Recording, places: list[Place]) -> Recording | None:
    """It is only looked at, so a channel that some files lack is kept, and is NaN in those."""
    channels: dict[str, Channel] = {}
    for signals in filter(None, (place.file.polygraphy for place in places)):
        for key, row in rows_by_key(signals).items():
            channels.setdefault(key, signals.channels[row])
    if not channels:
        return None
    reader = _samples(places, channels, stay.sfreq, lambda file: file.polygraphy)
    return Recording(
        stay.name, tuple(channels.values()), stay.sfreq, stay.n_samples, reader, stay.spans
    )


def _events(stay: Recording) -> list[Event]:
    """Files that overlap may hold the same annotation, which counts once."""
    events: dict[tuple[int, int, str], Event] = {}
    for part in stay.parts:
        for event in part.onto_stay(from_annotations(part.recording.annotations)):
            if event.label != GAP:
                times = round(event.onset * stay.sfreq), round(event.end * stay.sfreq)
                events.setdefault((*times, event.label), event)
    return [*events.values(), *(Event(start, stop - start, GAP) for start, stop in stay.gaps)]


def _summary(stay: Recording) -> str:
    gaps = stay.gaps
    missing = sum(stop - start for start, stop in gaps)
    count = "1 gap" if len(gaps) == 1 else f"{len(gaps)} gaps"
    breaks = f"{count} of {length(missing)} in all" if gaps else "no gap"
    clock = f", {stay.during(0, stay.duration)}" if stay.start_time else ""
    eeg = length(stay.duration - missing)
    return f"A stay of {len(stay.parts)} files{clock}: {eeg} of EEG, and {breaks}."


def _rate_notes(places: list[Place], sfreq: float) -> list[str]:
    slower = [f"{p.name} ({p.file.sfreq:g} Hz)" for p in places if p.file.sfreq < sfreq]
    note = f"Sampled at a lower rate, and interpolated to {sfreq:g} Hz: {listed(slower, 3)}."
    return [note] if slower else []


def _file_notes(places: list[Place]) -> list[str]:
    """Each once, with the files that it is about. Times in them are those files' own."""
    about: dict[str, list[str]] = defaultdict(list)
    tables: dict[str, None] = {}
    seams = {place.first for place in places if place.follows}
    for place in places:
        for note in place.file.notes:
            if table := _MARKS_NOTE.fullmatch(note):
                tables[table[1]] = None
            elif not (_GAP_NOTE.match(note) or (place.end in seams and _CUT_NOTE in note)):
                about[note].append(place.name)
    kinds: dict[str, list[str]] = defaultdict(list)
    for note, names in about.items():
        where = "" if len(names) == len(places) else f"{listed(names, 3)}: "
        kinds[re.sub(r"[^\w]*\d[\d\W]*", "#", note)].append(where + note)
    notes = [f"Seizure marks were read from {listed([*tables], 3)}."] if tables else []
    for alike in kinds.values():
        notes += alike[:_NOTES_OF_A_KIND]
        if more := len(alike[_NOTES_OF_A_KIND:]):
            notes[-1] += f" There are {more} more such notes, in the stay's parts."
    return notes
