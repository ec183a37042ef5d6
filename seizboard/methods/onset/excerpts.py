"""Read the stretch around a marked onset, leaving out the contacts that cannot be trusted."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from seizboard import progress
from seizboard.errors import SeizboardError
from seizboard.methods.onset import bad_contacts
from seizboard.parallel import ordered_map
from seizboard.recording.channels import Channel
from seizboard.recording.recording import Recording
from seizboard.recording.stream import Stream

# Read this many channels at a time, so that the recording's own rate never fills the memory.
_GROUP = 16
_MAINS_PROBE = 4.0


@dataclass(frozen=True)
class Excerpt:
    """`data` is volts as (channels, samples), from `start` seconds into the recording."""

    recording: Recording
    mark: float
    start: float
    sfreq: float
    data: np.ndarray
    channels: tuple[Channel, ...]
    left_out: dict[str, str]
    mains: int | None
    takes_scalp_rules: bool

    @property
    def stop(self) -> float:
        return self.start + self.data.shape[1] / self.sfreq

    def each_channel(self, work: Callable[[np.ndarray], np.ndarray], label: str) -> np.ndarray:
        return np.array(_gather(work, [*self.data], f"{label} around {self.mark:g} s"))


@dataclass(frozen=True)
class Reading:
    """How to read: seconds `before` and `after` the mark, at most at `sfreq`."""

    before: float
    after: float
    sfreq: float
    high_pass: float
    screen: bool
    average: bool


def read_excerpt(recording: Recording, mark: float, reading: Reading) -> Excerpt:
    whole = Stream(recording, sfreq=reading.sfreq)
    first, end = _samples(whole, mark, reading)
    names, sfreq = whole.channel_names, whole.sfreq
    groups = [names[at : at + _GROUP] for at in range(0, len(names), _GROUP)]

    def read(group: list[str], end: int, notch: list[int]) -> np.ndarray:
        band = (reading.high_pass, None)
        stream = Stream(recording, group, sfreq=reading.sfreq, band=band, notch=notch)
        return stream.read(first, end).astype(np.float32)

    probe = partial(read, end=min(first + round(_MAINS_PROBE * sfreq), end), notch=[])
    mains, humming = bad_contacts.mains_hum(np.vstack(_gather(probe, groups, "Finding hum")), sfreq)
    notched = partial(read, end=end, notch=[mains] if mains else [])
    data = np.vstack(_gather(notched, groups, f"Reading around {mark:g} s"))
    # MNE calls contacts EEG until it is told otherwise, so the sites must be known as well.
    scalp = recording.is_scalp and 2 * sum(bool(c.position) for c in whole.channels) > len(names)
    at_mark = round(mark * sfreq) - first
    faults = {"flat": bad_contacts.flat(data, sfreq, at_mark)}
    if reading.screen:
        faults |= {"mains hum": humming} | _faults(data, at_mark, sfreq, scalp)
    reasons = [next((k for k, bad in faults.items() if bad[i]), "") for i in range(len(names))]
    kept = [i for i, reason in enumerate(reasons) if not reason]
    if not kept:
        raise SeizboardError(
            f"Every channel is flat or faulty around {mark:g} s. Move the onset, or shorten "
            "the stretch that is read before and after it."
        )
    data = data[kept]
    if reading.average and len(kept) > 1 and not recording.is_bipolar:
        data -= data.mean(0)
    left_out = dict.fromkeys(recording.bads, "marked bad")
    left_out |= {name: reason for name, reason in zip(names, reasons, strict=True) if reason}
    channels = tuple(whole.channels[i] for i in kept)
    return Excerpt(recording, mark, first / sfreq, sfreq, data, channels, left_out, mains, scalp)


def _gather(work: Callable[[Any], Any], items: Sequence[Any], label: str) -> list[Any]:
    done = []
    for outcome in ordered_map(work, items):
        done.append(outcome)
        progress.report(label, len(done) / len(items))
    return done


def _samples(stream: Stream, mark: float, reading: Reading) -> tuple[int, int]:
    """The range to read, cut short at the recording's ends and gaps."""
    duration = stream.recording.duration
    if not 0 <= mark < duration:
        raise SeizboardError(
            f"The onset at {mark:g} s lies outside the recording. "
            f"Give a time between 0 and {duration:g} s."
        )
    times = np.array([mark - reading.before, mark, mark + reading.after])
    first, at, end = np.round(times * stream.sfreq).astype(int).tolist()
    for low, high in stream.spans:
        if low <= at <= high and min(end, high) - max(first, low) > 2:
            return max(first, low), min(end, high)
    raise SeizboardError(f"The onset at {mark:g} s lies in a gap. Move it to where there is EEG.")


def _faults(data: np.ndarray, mark: int, sfreq: float, scalp: bool) -> dict[str, np.ndarray]:
    # Muscle is white too, and so can a seizure's fast activity be. No contact is lost to either.
    noisy = bad_contacts.noisy(data[:, :mark], sfreq) & (not scalp)
    progress.report("Checking the contacts", 0.5)
    return {"noise": noisy, "electrode pops": bad_contacts.popping(data, sfreq)}
