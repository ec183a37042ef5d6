"""Events on the time base of a given MNE Raw."""

import warnings
from collections.abc import Callable, Iterable
from datetime import UTC, timedelta
from pathlib import Path

import mne

from seizboard.errors import SeizboardError
from seizboard.recording.channels import channel_named
from seizboard.recording.events import Event
from seizboard.recording.recording import TRUE_TIME, Part, Recording

_WHOLE_SECOND = timedelta(seconds=1)


def annotations_on(
    raw: mne.io.BaseRaw, events: Iterable[Event], recording: Recording
) -> mne.Annotations:
    """Those of `recording`'s events that lie in `raw`, as `raw.set_annotations` takes them."""
    if not isinstance(raw, mne.io.BaseRaw):
        raise SeizboardError(f"Cannot annotate a {type(raw).__name__}. Give an MNE Raw.")
    if part := _part_in(raw, recording):
        return annotations_on(raw, part.own_events(events), part.recording)
    place, date = _time_base(raw, recording), raw.info["meas_date"]
    first, end = raw.first_time, raw.first_time + raw.n_times / raw.info["sfreq"]
    if place(recording.duration) <= first or end <= place(0):
        raise SeizboardError(
            f"This Raw covers another time than {recording.name}. Give the Raw that was "
            "analysed or, if you have changed its date since, analyse it again."
        )
    if not date and first and len(raw.annotations):
        warnings.warn(
            f"This Raw is cropped and has no date, so set_annotations will move its own "
            f"annotations {first:g} s later. Date it first, as in raw.set_meas_date(0).",
            RuntimeWarning,
            stacklevel=3,
        )
    # MNE counts from the date if there is one, and otherwise from the first sample.
    origin = 0.0 if date else first
    spelled = {channel.key: channel.name for channel in recording.channels}
    onsets, durations, labels, channels = [], [], [], []
    for event in events:
        start, stop = max(place(event.onset), first), min(place(event.end), end)
        if start < stop or (start == stop < end and not event.duration):
            onsets.append(start - origin)
            durations.append(stop - start)
            labels.append(event.label)
            channels.append(_labels(event.channels, recording, spelled, raw.ch_names))
    return mne.Annotations(onsets, durations, labels, date, channels)


def _part_in(raw: mne.io.BaseRaw, stay: Recording) -> Part | None:
    """The file of a stay that `raw` was read from. None if `raw` is of the whole stay."""
    if not stay.parts or raw.info["description"] == TRUE_TIME:
        return None
    named = [part for part in stay.parts if _share_file(raw, part.recording)]
    if not named and (date := raw.info["meas_date"]):
        starts = [(part, part.recording.start_time) for part in stay.parts]
        named = [p for p, t in starts if t and abs(t - date.replace(tzinfo=None)) < _WHOLE_SECOND]
    if len(named) == 1:
        return named[0]
    files = [Path(file).resolve() for file in raw.filenames if file]
    is_whole = files == [path.resolve() for path in stay.paths] and not raw.first_time
    if is_whole:
        return None
    raise SeizboardError(
        f"This Raw is not that of one file of {stay.name}. Give one file's Raw, those of all "
        "the files concatenated in order of time, or the stay's own to_mne()."
    )


def _time_base(raw: mne.io.BaseRaw, recording: Recording) -> Callable[[float], float]:
    """From the recording's true time to that of `raw.first_time`."""
    # MNE's own readers join the samples across a pause; ours fill it.
    is_filled, date = raw.info["description"] == TRUE_TIME, raw.info["meas_date"]
    counted: Callable[[float], float] = float if is_filled else recording.stored_time
    # The Raw's zero on the recording's time.
    zero = 0.0 if is_filled else -recording.first_time
    if date and recording.start_time and (is_filled or not recording.parts):
        stated = (date - recording.start_time.replace(tzinfo=UTC)).total_seconds()
        # MNE drops the fraction of a second from an EDF's start.
        is_rounded = not date.microsecond and -1 < stated - zero < 0 and _share_file(raw, recording)
        zero = zero if is_rounded else stated
    return lambda time: counted(time) - counted(zero)


def _share_file(raw: mne.io.BaseRaw, recording: Recording) -> bool:
    own = {file.resolve() for file in recording.files}
    return any(Path(file).resolve() in own for file in raw.filenames if file)


def _labels(
    names: Iterable[str], recording: Recording, spelled: dict[str, str], known: list[str]
) -> tuple[str, ...]:
    """A Raw may have "EEG Fp1-Ref" for our Fp1, or both electrodes of our derivation."""
    labels = []
    for given in names:
        # One file of a stay may have T7 where the stay has T3.
        name = given if given in recording.labels else spelled.get(channel_named(given).key, given)
        whole = {recording.labels.get(name), name} & set(known)
        for part in [name] if whole else name.split("-"):
            labels += [label for label in (recording.labels.get(part), part) if label in known][:1]
    return tuple(dict.fromkeys(labels))
