"""`seizboard info`."""

from collections.abc import Iterable
from typing import Any

from seizboard.console.inputs import STAY_READING, open_recording
from seizboard.console.options import AsJson, RecordingFiles, with_options
from seizboard.console.printing import print_json
from seizboard.console.terminal import say
from seizboard.io.formats.fif import without_loading
from seizboard.recording.recording import Recording


@with_options(reading=STAY_READING)
def info(files: RecordingFiles, as_json: AsJson = False, *, reading: dict[str, Any]) -> None:
    with without_loading():
        recording = open_recording(files, reading)
    if as_json:
        print_json("info", _facts(recording))
        return
    kinds = "/".join(dict.fromkeys(channel.kind for channel in recording.channels))
    started = recording.start_time
    lines = {
        "Recording": recording.name,
        "Start": f"{started:%Y-%m-%d %H:%M:%S}" if started else "unknown",
        "Duration": f"{recording.duration:.10g} s",
        "Rate": f"{recording.sfreq:g} Hz",
        "Channels": f"{len(recording.channels)} {kinds}: {', '.join(recording.channel_names)}",
        "Bad": ", ".join(recording.bads),
        "Gaps": _spans(recording.gaps),
        "Seizures": _spans((seizure.onset, seizure.end) for seizure in recording.seizures),
        # Counted, not shown: their free text may name the patient.
        "Annotations": len(recording.annotations),
    }
    for name, value in lines.items():
        say(f"{name:<12} {value or 'none'}")
    for index, part in enumerate(recording.parts):
        during = recording.during(part.start, part.stop)
        say(f"{'' if index else 'Files':<12} {part.recording.name}: {during}")


def _facts(recording: Recording) -> dict[str, Any]:
    started = recording.start_time
    parts = [
        {"recording": part.recording.name, "start": part.start, "duration": part.recording.duration}
        for part in recording.parts
    ]
    return {
        "recording": recording.name,
        "start_time": started and f"{started:%Y-%m-%d %H:%M:%S}",
        "duration": recording.duration,
        "sfreq": recording.sfreq,
        "channels": [{"name": c.name, "kind": c.kind, "bad": c.bad} for c in recording.channels],
        "gaps": recording.gaps,
        "seizures": recording.seizures,
        "annotations": len(recording.annotations),
        "notes": recording.notes,
    } | ({"parts": parts} if parts else {})


def _spans(spans: Iterable[tuple[float, float]]) -> str:
    rounded = ((round(start, 2), round(end, 2)) for start, end in spans)
    return ", ".join(f"{a:.10g}-{b:.10g} s" if b > a else f"{a:.10g} s" for a, b in rounded)
