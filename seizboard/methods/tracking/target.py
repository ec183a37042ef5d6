"""What tracking looks for: the map of a seizure's source, as it is saved and carried about."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from numbers import Real
from pathlib import Path
from typing import Any

import mne
import numpy as np

from seizboard.errors import SeizboardError
from seizboard.io.saving.atomic import dump_versioned, load_versioned, write_text
from seizboard.recording.channels import BRAIN_KINDS, Channel
from seizboard.recording.electrodes import HEAD_RADIUS, standard_position
from seizboard.recording.recording import Recording

VERSION = 2
MATCHES = ("rhythm", "column", "subspace")
MAX_CHANNELS, MAX_PHASES = 2048, 256
# Channels that reach this share of a map's largest entry lead it.
_LEADING, _MAX_LEADING = 0.7, 3
# The radius of the brain in MNE's sphere model, as a share of the head's.
_BRAIN = 0.9


@dataclass(frozen=True)
class Thresholds:
    """Fitted on a reference recording. They hold only for that way to `match`."""

    match: str
    high: float
    low: float


@dataclass(frozen=True)
class Phase:
    """One stage of an evolving seizure.

    topography, band, amplitude: as in `Target`.
    profile: how far the EEG rose along the map, in decibels at 1, 2, 3... Hz. Empty if unknown.
    span: when it was seen, in seconds from the seizure's start.
    """

    topography: tuple[float, ...]
    band: tuple[float, float] | None = None
    amplitude: float | None = None
    profile: tuple[float, ...] = ()
    span: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        for name, count in (("topography", None), ("band", 2), ("profile", None), ("span", 2)):
            if (values := getattr(self, name)) is not None or count is None:
                object.__setattr__(self, name, _numbers(values, count))
        if not 1e-30 < max(map(abs, self.topography), default=0) < 1e30:
            raise ValueError("its map is empty or out of range")
        if self.band is not None and not 0 < self.band[0] <= self.band[1] <= 100:
            raise ValueError("its band is not two frequencies in order, up to 100 Hz")
        if self.amplitude is not None and not 0 < _numbers([self.amplitude], 1)[0] < 1e30:
            raise ValueError("its amplitude is out of range")
        if max(map(abs, self.profile), default=0) > 1000:
            raise ValueError("its profile is out of range")


@dataclass(frozen=True, repr=False)
class Target:
    """What Tracking looks for: the scalp maps and rhythms of one kind of seizure.

    `learn_target` makes one. It names no patient and no file.

    topography: its map, a weight on each of `channels`.
    band: the frequencies of the rhythm it was learned from, in hertz.
    amplitude: the size of that rhythm along the unit-norm map, in volts RMS.
    phases: the seizure's stages, in order of time. The three fields above are those of the
        clearest. If they are those of none, as in a target made by hand, they are its only phase.
    duration: of the longest seizure that it was learned from, in seconds.
    notes: reasons to doubt it, found when it was learned.
    """

    label: str
    channels: tuple[Channel, ...]
    topography: tuple[float, ...]
    band: tuple[float, float] | None = None
    amplitude: float | None = None
    thresholds: Thresholds | None = None
    phases: tuple[Phase, ...] = ()
    duration: float | None = None
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        try:
            own = Phase(self.topography, self.band, self.amplitude)
            phases = tuple(self.phases)
            if not any(replace(phase, profile=(), span=None) == own for phase in phases):
                phases = (own,)
            if isinstance(self.notes, str):
                raise ValueError("its notes are not a list")
            tidy: dict[str, Any] = {
                "topography": own.topography,
                "band": own.band,
                "phases": phases,
            }
            tidy |= {"channels": tuple(self.channels), "notes": tuple(self.notes)}
            for name, value in tidy.items():
                object.__setattr__(self, name, value)
            self._check()
        except (TypeError, ValueError, OverflowError) as error:
            raise SeizboardError(f"This target is not valid: {error}. Learn it again.") from None

    def _check(self) -> None:
        if not all(isinstance(text, str) for text in (self.label, *self.notes)):
            raise ValueError("its label or a note is not text")
        if not 2 <= len(self.channels) <= MAX_CHANNELS:
            raise ValueError(f"it needs 2 to {MAX_CHANNELS} channels")
        if not all(isinstance(channel, Channel) for channel in self.channels):
            raise ValueError("its channels are not those of a recording")
        if len(self.phases) > MAX_PHASES:
            raise ValueError(f"it has more than {MAX_PHASES} phases")
        if any(len(phase.topography) != len(self.channels) for phase in self.phases):
            raise ValueError("a map does not have one weight for each channel")
        if self.duration is not None and _numbers([self.duration], 1)[0] <= 0:
            raise ValueError("its duration is out of range")
        if (fitted := self.thresholds) is not None:
            high, low = _numbers([fitted.high, fitted.low], 2)
            if fitted.match not in MATCHES or not 0 <= low <= high <= 1:
                raise ValueError("its thresholds are not correlations of a known kind")

    @classmethod
    def from_dipole(
        cls, recording: Recording, position: Sequence[float], orientation: Sequence[float]
    ) -> "Target":
        """The map of a current dipole on this recording's scalp electrodes, by MNE's sphere.

        `position` is in metres from the centre of a head of radius 0.095, with x to the right,
        y to the nose and z up. `orientation` is a direction along the same axes.
        """
        place, moment = _dipole(position, orientation)
        channels = [c for c in recording.good_channels if c.kind == "eeg" and c.position]
        sites = [site for channel in channels for site in _sites(channel)]
        if len(channels) < 3:
            raise SeizboardError(
                f"{recording.name} has fewer than 3 scalp channels with known positions. "
                "Learn the target from a marked seizure instead."
            )
        potentials = iter(_sphere_potentials(np.array(sites), place, moment))
        field = np.array([next(potentials) - (next(potentials) if c.pair else 0) for c in channels])
        if (referential := np.array([not channel.pair for channel in channels])).any():
            field[referential] -= field[referential].mean()
        target = from_map(channels, field)
        return replace(target, label=f"Dipole at {target.label}")

    def to_dict(self) -> dict[str, Any]:
        """JSON values, with the format's version."""
        channels = [
            {
                "name": channel.name,
                "kind": channel.kind,
                "pair": channel.pair and list(channel.pair),
                "position": channel.position and list(map(float, channel.position)),
                "weight": weight,
            }
            for channel, weight in zip(self.channels, self.topography, strict=True)
        ]
        return {
            "version": VERSION,
            "label": self.label,
            "band": self.band and list(self.band),
            "amplitude": self.amplitude,
            "thresholds": self.thresholds and asdict(self.thresholds),
            "duration": self.duration,
            "notes": list(self.notes),
            "channels": channels,
            "phases": [
                {k: list(v) if isinstance(v, tuple) else v for k, v in asdict(phase).items()}
                for phase in self.phases
            ],
        }

    @classmethod
    def from_dict(cls, content: Any) -> "Target":
        try:
            if content["version"] == 1:
                content = {**content, "phases": [], "duration": None, "notes": []}
            elif content["version"] != VERSION:
                raise SeizboardError(
                    f"This target's format is not version 1 to {VERSION}. Upgrade seizboard to "
                    "open it."
                )
            rows, fitted = content["channels"], content["thresholds"]
            return cls(
                content["label"],
                tuple(map(_channel, rows)),
                tuple(row["weight"] for row in rows),
                content["band"],
                content["amplitude"],
                None if fitted is None else Thresholds(**fitted),
                tuple(Phase(**phase) for phase in content["phases"]),
                content["duration"],
                content["notes"],
            )
        except SeizboardError:
            raise
        except (KeyError, TypeError, ValueError, OverflowError) as error:
            fault = f"it lacks {error}" if isinstance(error, KeyError) else "a part is malformed"
            raise SeizboardError(f"This target is not valid: {fault}. Learn it again.") from None

    def to_json(self) -> str:
        """The text that `save` writes."""
        return dump_versioned("target", VERSION, self.to_dict())

    def save(self, path: str | Path) -> None:
        """Write it as JSON, for `load`, the dashboard or `--target`."""
        write_text(path, self.to_json())

    @classmethod
    def load(cls, path: str | Path) -> "Target":
        """Open a target that this release or an earlier one saved."""
        return cls.from_dict(load_versioned(path, "target", VERSION))

    def __repr__(self) -> str:
        phases = f", {len(self.phases)} phases" * (len(self.phases) > 1)
        notes = "".join(f"\n  Note: {note}" for note in self.notes)
        return f"<Target {self.label}: {len(self.channels)} channels{phases}>{notes}"


def from_map(channels: Sequence[Channel], topography: np.ndarray, **fields: Any) -> Target:
    """A target named after its leading channels."""
    label = "/".join(leading_channels(channels, topography))
    return Target(label, tuple(channels), standard_map(topography), **fields)


def standard_map(topography: np.ndarray) -> tuple[float, ...]:
    """At unit norm, with its largest entry positive."""
    peak = topography[np.abs(topography).argmax()]
    return tuple(topography / (np.copysign(np.linalg.norm(topography), peak) or 1))


def leading_channels(channels: Sequence[Channel], topography: np.ndarray) -> tuple[str, ...]:
    size = np.abs(topography)
    order = np.argsort(-size, kind="stable")[:_MAX_LEADING]
    return tuple(channels[i].name for i in order if size[i] >= _LEADING * size.max())


def phase_titles(target: Target) -> list[str]:
    """Such as "P2: 10 s, 4.5-5 Hz". A target of one phase goes by its label."""
    if len(target.phases) == 1:
        return [target.label]
    titles = []
    for number, phase in enumerate(target.phases, 1):
        facts = [f"{phase.span[0]:.0f} s"] if phase.span else []
        facts += [in_hertz(phase.band)] if phase.band else []
        titles.append(f"P{number}: {', '.join(facts)}")
    return titles


def in_hertz(band: tuple[float, float]) -> str:
    return f"{'-'.join(f'{edge:g}' for edge in dict.fromkeys(band))} Hz"


def _numbers(values: Any, count: int | None) -> tuple[Any, ...]:
    values = list(values)
    real = all(isinstance(x, Real) and not isinstance(x, bool) and math.isfinite(x) for x in values)
    if count not in (None, len(values)) or not real:
        raise ValueError(f"{count or 'only'} finite numbers were expected")
    return tuple(map(float, values))


def _channel(row: dict[str, Any]) -> Channel:
    name, kind, pair, position = (row[key] for key in ("name", "kind", "pair", "position"))
    paired = pair is None or (isinstance(pair, list) and len(pair) == 2)
    if not paired or kind not in BRAIN_KINDS:
        raise ValueError
    if not all(isinstance(text, str) and text for text in [name, *(pair or [])]):
        raise ValueError
    return Channel(
        name, kind, None if position is None else _numbers(position, 3), pair and (*pair,)
    )


def _dipole(position: Any, orientation: Any) -> tuple[np.ndarray, np.ndarray]:
    try:
        place, moment = np.array(_numbers(position, 3)), np.array(_numbers(orientation, 3))
    except (TypeError, ValueError):
        raise SeizboardError("Give the dipole's position and orientation as x, y and z.") from None
    if math.hypot(*place) >= _BRAIN * HEAD_RADIUS:
        raise SeizboardError(
            f"The dipole lies {math.hypot(*place):g} m from the centre, outside the brain. "
            f"Give metres, within {_BRAIN * HEAD_RADIUS:g}."
        )
    if not moment.any():
        raise SeizboardError("The dipole's orientation is zero. Give a direction, as (1, 0, 0).")
    return place, moment / math.hypot(*moment)


def _sites(channel: Channel) -> list[Any]:
    if not channel.pair:
        return [standard_position(channel.name) or channel.position]
    sites = [standard_position(name) for name in channel.pair]
    if None in sites:
        raise SeizboardError(f"An electrode of {channel.name} has no known place. Mark it as bad.")
    return sites


def _sphere_potentials(sites: np.ndarray, place: np.ndarray, moment: np.ndarray) -> np.ndarray:
    sites = HEAD_RADIUS * sites / np.linalg.norm(sites, axis=1, keepdims=True)
    # The model divides by the dipole's distance from the centre.
    place = place if np.linalg.norm(place) > 1e-4 else 1e-4 * moment
    with mne.use_log_level("error"):
        info = mne.create_info(len(sites), 100.0, "eeg")
        positions = dict(zip(info.ch_names, sites, strict=True))
        info.set_montage(mne.channels.make_dig_montage(positions, coord_frame="head"))
        sphere = mne.make_sphere_model((0.0, 0.0, 0.0), HEAD_RADIUS)
        dipole = mne.Dipole([0.0], [place], [1.0], [moment], [100.0])
        forward, _ = mne.make_forward_dipole(dipole, sphere, info)
    return forward["sol"]["data"][:, 0].astype(float)
