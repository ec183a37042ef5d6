"""The channels of a stay, matched between its files by name."""

from collections.abc import Sequence
from dataclasses import replace

from seizboard.errors import SeizboardError
from seizboard.io.base.memo import remembered
from seizboard.recording.channels import Channel
from seizboard.recording.recording import Recording
from seizboard.words import listed


def rows_by_key(file: Recording) -> dict[str, int]:
    """Letter case and old or new 10-20 names make no difference."""

    def rows() -> dict[str, int]:
        found: dict[str, int] = {}
        for row, channel in enumerate(file.channels):
            key = channel.key.casefold()
            # A file may have both T3 and T7.
            found[f"{key} again" if key in found else key] = row
        return found

    return remembered(tuple(file.channel_names), rows)


def shared_channels(
    files: Sequence[Recording], names: Sequence[str]
) -> tuple[dict[str, Channel], list[str]]:
    """Those that every file has, by key, as the first file names and orders them.

    A method weighs its channels against each other, so they must be the same throughout.
    """
    rows = [rows_by_key(file) for file in files]
    shared = set(rows[0])
    for name, own in zip(names, rows, strict=True):
        if not (shared := shared & own.keys()):
            raise SeizboardError(
                f"{name} shares no channel with the files before it, from {names[0]} on. Leave it "
                "out, or export all the files in one montage."
            )
    channels = {key: files[0].channels[row] for key, row in rows[0].items() if key in shared}
    lost = {
        key: file.channels[own[key]].name
        for file, own in zip(files, rows, strict=True)
        for key in own
        if key not in shared
    }
    notes = []
    if lost:
        lacking = [name for name, own in zip(names, rows, strict=True) if lost.keys() - own.keys()]
        notes.append(
            f"Left out, since not every file has them: {listed([*lost.values()])}. "
            f"Some are missing from {listed(lacking, 3)}."
        )
    return _screened(channels, files, rows, notes)


def _screened(
    channels: dict[str, Channel],
    files: Sequence[Recording],
    rows: list[dict[str, int]],
    notes: list[str],
) -> tuple[dict[str, Channel], list[str]]:
    """An electrode that fails for an hour is not given up for the week."""
    total = sum(file.duration for file in files)
    failing = dict.fromkeys(channels, 0.0)
    for file, own in zip(files, rows, strict=True):
        for key in channels if file.bads else ():
            failing[key] += file.duration * file.channels[own[key]].bad
    bad = {key for key, seconds in failing.items() if seconds >= total / 2}
    if brief := [channels[key].name for key in channels if failing[key] and key not in bad]:
        notes.append(f"Kept, since they are bad for less than half of the stay: {listed(brief)}.")
    return {key: replace(channel, bad=key in bad) for key, channel in channels.items()}, notes
