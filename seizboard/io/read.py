"""Open a recording: a file, the files of a stay, an MNE Raw or an array."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from numbers import Real
from pathlib import Path
from typing import Any

import mne
import numpy as np

from seizboard.errors import SeizboardError
from seizboard.io.assemble import assemble
from seizboard.io.base.anonymize import remover
from seizboard.io.base.file_access import allowed, confined_to
from seizboard.io.base.limits import check_sfreq
from seizboard.io.base.memo import remembering
from seizboard.io.base.source import Source
from seizboard.io.base.units import unit_named
from seizboard.io.channels.bids import add_bids
from seizboard.io.channels.selection import checked_kind
from seizboard.io.formats.identify import (
    RECORDING_SUFFIXES,
    find_recordings,
    is_recording_file,
)
from seizboard.io.formats.raw import open_array, open_raw
from seizboard.io.marks.attach import with_found_marks, with_marks
from seizboard.io.reopen import open_portably
from seizboard.io.stay.read import read_stay
from seizboard.recording.channels import BRAIN_KINDS
from seizboard.recording.events import Interval
from seizboard.recording.recording import PickedSamples, Recording

__all__ = ["RECORDING_SUFFIXES", "confined_to", "find_recordings", "is_recording_file", "read"]

PathLike = str | os.PathLike[str]


def read(
    source: PathLike | Sequence[PathLike] | mne.io.BaseRaw | np.ndarray | Recording,
    *,
    sfreq: float | None = None,
    channel_names: Sequence[str] | None = None,
    unit: str | None = None,
    types: Mapping[str, str] | str | None = None,
    bads: Iterable[str] | None = None,
    marks: str | os.PathLike[str] | None = None,
    bad_times: Iterable[tuple[float, float]] | None = None,
    one_patient: bool = False,
) -> Recording:
    """Open a recording without loading its samples. Each repair or guess is in its `notes`.

    source: any file of a recording, a Raw, a (channels, samples) array, or a Recording to correct.
        A list of one patient's files is a stay: one recording on the files' clock.
    sfreq: the rate in hertz of an array, or of a table without a column of times.
    channel_names: a label for each stored channel, in place of the source's.
    unit: what the stored numbers are in ("V", "mV", "uV", "nV"), whatever the source says.
    types: channel types by name, as in {"X1": "ecg"}, or one type for all the brain channels.
    bads: exactly the channels to leave out, in place of those found flat or marked in the source.
    marks: a table of seizures, in place of any found beside the file.
    bad_times: (start, stop) in seconds of artefacts to leave out, beside those annotated BAD.
    one_patient: join a stay's files even though their headers or names tell of several patients.
    """
    if bad_times is None and isinstance(source, Recording):
        bad_times = source.bad_times
    options = _options(sfreq, channel_names, unit, types, bads, marks)
    options |= {"one_patient": True} if one_patient else {}
    recording = (
        _corrected(source, options) if isinstance(source, Recording) else _read(source, options)
    )
    times = _times(() if bad_times is None else bad_times, recording)
    return recording if times == recording.bad_times else replace(recording, bad_times=times)


def _times(stretches: Any, recording: Recording) -> tuple[Interval, ...]:
    try:
        times = tuple((float(start), float(stop)) for start, stop in stretches)
    except (TypeError, ValueError):
        raise SeizboardError("Give bad_times as pairs of seconds, as in [(10, 12.5)].") from None
    for start, stop in times:
        if not (0 <= start < min(stop, recording.duration) and stop < np.inf):
            raise SeizboardError(
                f"The bad stretch from {start:g} s to {stop:g} s is not in {recording.name}. "
                f"Give times in order, between 0 and {recording.duration:g} s."
            )
    return times


def _read(source: Any, options: dict[str, Any]) -> Recording:
    if isinstance(source, list | tuple | set | frozenset | Iterator):
        paths = _paths(source)
        if len(paths) > 1:
            return _read_stay(paths, options)
        source = paths[0]
    options = {key: value for key, value in options.items() if key != "one_patient"}
    unit = options.get("unit")
    is_path = isinstance(source, str | os.PathLike)
    opened = _relabelled(_open(source, options.get("sfreq")), options)
    private = remover(opened.patient, opened.born)
    recording = assemble(opened, unit and unit_named(unit), options.get("types", {}), private)
    recording = replace(
        recording,
        path=opened.files[0] if is_path else None,
        read_options={k: v for k, v in options.items() if k != "types"} | recording.read_options,
    )
    if recording.path and "marks" not in options:
        recording = with_found_marks(recording, recording.path, private)
    return _marked(recording, options, private)


def _paths(sources: Iterable[Any]) -> list[Path]:
    sources = list(sources)
    if not sources:
        raise SeizboardError("The list of files is empty. Check the folder and the pattern.")
    if others := [each for each in sources if not isinstance(each, str | os.PathLike)]:
        raise SeizboardError(
            f"Cannot read a list that holds a {type(others[0]).__name__}. Give the paths of a "
            "stay's files, or samples as a NumPy array."
        )
    return [*map(_path, sources)]


def _read_stay(paths: list[Path], options: dict[str, Any]) -> Recording:
    with remembering():
        sources = [_relabelled(_open(path, options.get("sfreq")), options) for path in paths]
        stay, private = read_stay(sources, options)
        return _marked(stay, options, private)


def _options(
    sfreq: Any, channel_names: Any, unit: Any, types: Any, bads: Any, marks: Any
) -> dict[str, Any]:
    """The options that were given, checked and as JSON values. They may come from a saved file."""
    if sfreq is not None:
        if not isinstance(sfreq, Real):
            raise SeizboardError(f"sfreq is {sfreq!r}. Give a number of hertz, as in sfreq=256.")
        check_sfreq("The recording", sfreq := float(sfreq))
    if unit is not None and not (isinstance(unit, str) and unit_named(unit)):
        raise SeizboardError(f"There is no unit {unit!r}. Choose from V, mV, uV and nV.")
    if not isinstance(types, Mapping | str | None):
        raise SeizboardError("Give types by channel name, as in types={'X1': 'ecg'}.")
    options = {
        "sfreq": sfreq,
        "channel_names": _names(channel_names, "channel_names"),
        "unit": unit,
        "types": types or None,
        "bads": _names(bads, "bads"),
        "marks": None if marks is None else str(_path(marks)),
    }
    return {key: value for key, value in options.items() if value is not None}


def _names(names: Any, option: str) -> list[str] | None:
    if not isinstance(names, Iterable | None):
        raise SeizboardError(f"Give {option} as a list of names, as in ['Fp1', 'Fp2'].")
    return None if names is None else [names] if isinstance(names, str) else [*map(str, names)]


def _path(path: Any) -> Path:
    if not isinstance(path, str | os.PathLike) or "\0" in str(path) or not Path(path).name:
        raise SeizboardError(f"{path!r} is not the path of a file. Give the file's name.")
    # Links are kept, since the other parts of a recording lie beside the link.
    return Path(os.path.expanduser(path)).absolute()  # noqa: PTH111 (never raises)


def _open(source: Any, sfreq: float | None) -> Source:
    if isinstance(source, mne.io.BaseRaw):
        return open_raw(source)
    if isinstance(source, np.ndarray):
        return open_array(source, sfreq)
    if not isinstance(source, str | os.PathLike):
        raise SeizboardError(
            f"Cannot read a {type(source).__name__}. Give a path, an MNE Raw or a NumPy array."
        )
    path = allowed(_path(source))
    try:
        opened = open_portably(path, sfreq)
        add_bids(opened)
    except OSError as error:
        raise SeizboardError(
            f"Cannot open {path.name}: {error.strerror}. Check the path."
        ) from None
    return opened


def _relabelled(source: Source, options: dict[str, Any]) -> Source:
    rates = {signal.sfreq for signal in source.signals}
    if "sfreq" in options and not any(np.isclose(options["sfreq"], rate) for rate in rates):
        raise SeizboardError(f"{source.name} states its own sampling rate. Leave out sfreq.")
    if (names := options.get("channel_names")) is None:
        return source
    if len(names) != len(source.signals):
        raise SeizboardError(
            f"{source.name} has {len(source.signals)} channels, but {len(names)} names were given. "
            "Give one for each, with arrays as (channels, samples)."
        )
    signals = [replace(s, label=name) for s, name in zip(source.signals, names, strict=True)]
    return replace(source, signals=signals)


def _marked(
    recording: Recording, options: dict[str, Any], private: Callable[[str], str] = str
) -> Recording:
    if "bads" in options:
        recording = recording.with_bads(n for n in options["bads"] if n not in recording.set_aside)
    if "marks" in options:
        recording = with_marks(recording, Path(options["marks"]), private)
        return replace(recording, read_options=recording.read_options | {"marks": options["marks"]})
    return recording


def _corrected(recording: Recording, options: dict[str, Any]) -> Recording:
    before = recording.read_options
    changed = {key: value for key, value in options.items() if before.get(key) != value}
    if recording.source and set(changed) - {"bads"}:
        if isinstance(changed.get("types"), Mapping):
            changed["types"] = before.get("types", {}) | dict(changed["types"])
        return read(recording.source, **before | changed)
    if fixed := set(changed) & {"sfreq", "channel_names", "unit"}:
        raise SeizboardError(
            f"{recording.name} was not read from a file, so its {min(fixed)} cannot change. "
            "Give that when reading the Raw or the array."
        )
    if "types" in changed:
        recording = _retyped(recording, changed["types"])
    return _marked(recording, changed)


def _retyped(recording: Recording, types: Mapping[str, str] | str) -> Recording:
    """Without a file to go back to, a channel can be set aside but not brought back."""
    if isinstance(types, str):
        types = dict.fromkeys(recording.channel_names, types)
    types = {
        n: checked_kind(kind) for n, kind in types.items() if recording.set_aside.get(n) != kind
    }
    channels = list(recording.channels)
    for index, kind in zip(recording.indices(types), types.values(), strict=True):
        channels[index] = channels[index].of_kind(kind)
    kept = [i for i, channel in enumerate(channels) if channel.kind in BRAIN_KINDS]
    if not kept:
        raise SeizboardError(f"That leaves {recording.name} no brain channels. Keep at least one.")
    aside = {c.name: c.kind for c in channels if c.kind not in BRAIN_KINDS}
    before = recording.read_options
    return replace(
        recording,
        channels=tuple(channels[i] for i in kept),
        reader=PickedSamples(recording.reader, kept),
        set_aside={**recording.set_aside, **aside},
        read_options=before | {"types": before.get("types", {}) | types},
    )
