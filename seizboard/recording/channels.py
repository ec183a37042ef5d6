"""What is known about one brain channel."""

from dataclasses import dataclass, field, replace

from seizboard.recording.electrodes import Position, modern_name, standard_name, standard_position

BRAIN_KINDS = ("eeg", "ecog", "seeg")
# A flat channel moves less: far below any amplifier's noise, and far above what filtering
# leaves of a constant.
FLAT_VOLTS = 1e-9


@dataclass(frozen=True)
class Channel:
    """`pair` names the two electrodes of a bipolar channel, whose position is their midpoint.

    On the scalp, `position` is on the standard head and `measured` is as the source gave it.
    """

    name: str
    kind: str = "eeg"
    position: Position | None = None
    pair: tuple[str, str] | None = None
    bad: bool = False
    measured: Position | None = field(default=None, compare=False, repr=False)

    @property
    def key(self) -> str:
        """Equal for the same derivation in any recording, whichever naming it uses."""
        if self.kind != "eeg":
            return self.name
        return "-".join(modern_name(electrode) for electrode in self.pair or [self.name])

    def of_kind(self, kind: str) -> "Channel":
        """Retyped. A position on the scalp says nothing about a contact, nor the reverse."""
        if (kind == "eeg") == (self.kind == "eeg"):
            return replace(self, kind=kind)
        return replace(self, kind=kind, position=channel_named(self.name, kind).position)


def channel_named(name: str, kind: str = "eeg") -> Channel:
    """A channel whose pair and scalp position follow from a clean name: "C3" or "F4-C4"."""
    parts = name.split("-")
    if kind != "eeg" or len(parts) > 2:
        return Channel(name, kind)
    positions = [position for part in parts if (position := standard_position(part))]
    if len(positions) < len(parts):
        return Channel(name, kind)
    parts = [standard_name(part) or part for part in parts]
    x, y, z = (sum(axis) / len(positions) for axis in zip(*positions, strict=True))
    pair = (parts[0], parts[1]) if len(parts) == 2 else None
    return Channel("-".join(parts), kind, (x, y, z), pair)
