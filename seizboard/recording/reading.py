"""Open a recording."""

from pathlib import Path

import mne

from seizboard.recording.channels import channel_named
from seizboard.recording.core import Recording, from_array
from seizboard.recording.events import Event


def read(source: str | Path | mne.io.BaseRaw) -> Recording:
    path = None if isinstance(source, mne.io.BaseRaw) else Path(source)
    raw = mne.io.read_raw(path, verbose="error") if path else source
    channels = map(channel_named, raw.ch_names, raw.get_channel_types())
    marks = [mark for mark in raw.annotations if mark["description"].startswith("seizure")]
    return from_array(
        raw.get_data(),
        raw.info["sfreq"],
        channels,
        path.name if path else "Raw",
        annotations=raw.annotations,
        seizures=tuple(Event(mark["onset"], mark["duration"]) for mark in marks[:1]),
        path=path,
    )
