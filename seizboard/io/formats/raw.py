"""Recordings that are already in Python: an MNE Raw, or an array."""

import threading
from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta
from pathlib import Path
from typing import Any, TypeVar

import mne
import numpy as np

from seizboard.errors import SeizboardError
from seizboard.io.base.limits import MAX_ANNOTATIONS, MAX_CHANNELS, check_limit
from seizboard.io.base.source import Signal, Source
from seizboard.io.channels.labels import parse_labels
from seizboard.io.channels.series import find_series
from seizboard.recording.events import Event
from seizboard.recording.recording import TRUE_TIME, ArraySamples

_Data = TypeVar("_Data", np.ndarray, mne.io.BaseRaw)


def open_array(data: np.ndarray, sfreq: float | None) -> Source:
    """A user's array."""
    name = "Array"
    if sfreq is None:
        raise SeizboardError(
            f"{name} has no sampling rate. Give it in hertz, as in read(data, sfreq=256)."
        )
    data = np.atleast_2d(data)
    if data.ndim != 2 or data.dtype.kind not in "fiu":
        raise SeizboardError(
            f"Cannot read a {data.dtype} array of shape {data.shape}. "
            "Give real numbers as (channels, samples)."
        )
    if len(data) > data.shape[1] > 0:
        raise SeizboardError(
            f"{name} has {len(data)} channels of {data.shape[1]} samples. "
            "Transpose it to (channels, samples)."
        )
    if isinstance(data, np.ma.MaskedArray):
        data = np.ma.filled(data.astype(float), np.nan)
    # A file mapped for reading cannot be changed through the array, and may exceed the memory.
    elif not (isinstance(data, np.memmap) and data.mode == "r"):
        data = _copy(data, name)
    return array_source(data, sfreq, name)


def open_raw(raw: mne.io.BaseRaw) -> Source:
    """A user's Raw."""
    return raw_source(_copy(raw, "This Raw"))


def _copy(data: _Data, name: str) -> _Data:
    """Later changes to the original must not reach the recording, under its cached results."""
    try:
        return data.copy()
    except MemoryError:
        raise SeizboardError(
            f"{name} is too large to copy. Save it as FIF or EDF, and give the file's path."
        ) from None


def array_source(data: np.ndarray, sfreq: float, name: str) -> Source:
    """Of (channels, samples) that nobody else holds."""
    check_limit(name, "channels", len(data), MAX_CHANNELS)
    signals = [Signal(f"Ch{number + 1}", "V", sfreq) for number in range(len(data))]
    return Source(name, signals, ArraySamples(data), data.shape[1] / sfreq, floating=True)


def raw_source(raw: mne.io.BaseRaw) -> Source:
    """Of a Raw that nobody else holds."""
    files = [Path(file) for file in raw.filenames if file]
    name = files[0].name if files else "Raw"
    check_limit(name, "annotations", len(raw.annotations), MAX_ANNOTATIONS)
    subject, raw.info["subject_info"] = raw.info["subject_info"] or {}, None
    parts = ("first_name", "middle_name", "last_name", "his_id")
    start, marks = raw.info["meas_date"], raw.annotations
    return Source(
        name,
        _signals(raw),
        _RawSamples(raw, name),
        raw.n_times / raw.info["sfreq"],
        files,
        # MNE counts from the start of the acquisition, even after cropping.
        events=[
            Event(float(onset - raw.first_time), float(duration), str(text))
            for onset, duration, text in zip(
                marks.onset, marks.duration, marks.description, strict=True
            )
        ],
        start_time=start and start.replace(tzinfo=None) + timedelta(seconds=raw.first_time),
        first_time=raw.first_time,
        floating=True,
        patient=" ".join(str(subject.get(part) or "") for part in parts),
        born=subject.get("birthday"),
    )


def _signals(raw: mne.io.BaseRaw) -> list[Signal]:
    kinds = ["seeg" if kind == "dbs" else kind for kind in raw.get_channel_types()]
    signals = []
    for channel, kind in zip(raw.info["chs"], kinds, strict=True):
        label, (x, y, z) = str(channel["ch_name"]), channel["loc"][:3].tolist()
        position = (x, y, z) if 0 < abs(x) + abs(y) + abs(z) < 1e6 else None
        bad = label in raw.info["bads"]
        signals.append(Signal(label, "V", float(raw.info["sfreq"]), kind, bad, position))
    if raw.info["description"] != TRUE_TIME and _is_untyped_implant(signals):
        return [replace(s, kind=None) if s.kind == "eeg" else s for s in signals]
    return signals


def _is_untyped_implant(signals: list[Signal]) -> bool:
    """MNE calls contacts EEG too. A cap has positions or, like BioSemi's, banks of 32."""
    if any(s.kind not in ("eeg", "stim") or s.position for s in signals):
        return False
    labels, _ = parse_labels([signal.label for signal in signals])
    strips = find_series(dict(enumerate(labels))).strips
    banks = all(len(name) == 1 and name != "G" and len(strips[name]) == 32 for name in strips)
    return bool(strips) and not banks


class _RawSamples:
    def __init__(self, raw: mne.io.BaseRaw, name: str) -> None:
        self._raw, self._name = raw, name
        self._lock = threading.Lock()

    def __reduce__(self) -> tuple[Any, ...]:
        return _RawSamples, (self._raw, self._name)

    def __call__(self, picks: Sequence[int], first: int, end: int) -> np.ndarray:
        if not len(picks) or end <= first:
            return np.empty((len(picks), 0 if end <= first else end - first))
        try:
            with self._lock, np.errstate(all="ignore"):
                data = self._raw.get_data(list(picks), first, end, verbose="error")
        except Exception:  # MNE's readers raise all sorts, with texts that may quote a header.
            raise SeizboardError(
                f"Cannot read the samples of {self._name}. Check that the file is whole and there."
            ) from None
        return np.array(data.real, dtype=float)
