"""The seizures of a stay, from those of its files."""

from collections.abc import Sequence
from dataclasses import replace

from seizboard.io.base.seizure_words import names_end
from seizboard.io.marks.pairing import SAME_SEIZURE_SECONDS, merged_seizures, paired_seizures
from seizboard.io.marks.time_base import WHOLE_SECOND
from seizboard.recording.events import Event, from_annotations
from seizboard.recording.recording import Part, Recording


def joined_seizures(parts: Sequence[Part], stay: Recording) -> tuple[Event, ...]:
    """One that runs to the end of a file and from the start of the next is one seizure."""
    seizures: list[Event] = []
    before = None
    for part in parts:
        own = part.onto_stay(part.recording.seizures)
        if own and stay.start_time and part.recording.overrun:
            end = min(part.stop + part.recording.overrun, stay.duration)
            own[-1] = replace(own[-1], duration=end - own[-1].onset)
        is_near = before and stay.start_time and part.start - before.stop <= SAME_SEIZURE_SECONDS
        if before and is_near and seizures and seizures[-1].end >= before.start:
            seizures[-1] = _continued(seizures[-1], before, part, own)
        seizures += own
        before = part
    return merged_seizures(seizures)


def _continued(last: Event, before: Part, part: Part, own: list[Event]) -> Event:
    is_cut_off = last.end >= before.stop - WHOLE_SECOND
    if is_cut_off and own and own[0].onset <= part.start + WHOLE_SECOND:
        return replace(last, duration=max(last.end, own[0].onset) - last.onset)
    # Its start was marked in one file, and its end in the next.
    marks = part.onto_stay(from_annotations(part.recording.annotations))
    ends = [m for m in marks if (not own or m.onset < own[0].onset) and names_end(m.label)]
    return paired_seizures([last, ends[0]])[0] if ends and ends[0].onset > last.end else last
