"""Short stand-ins for patient PN00's five files, for the tutorial's screenshots and its test."""

from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta
from hashlib import sha256
from pathlib import Path

import edfio
import numpy as np

import seizboard as sb

START, APART = datetime(2016, 1, 1, 23, 45), timedelta(minutes=5)


def pn00(data: Path) -> Iterator[sb.Recording]:
    """Each seizure between copies of the first minute of its recording."""
    for number in range(1, 6):
        quiet, ictal = (
            sb.read(data / f"siena/PN00-{number}_{kind}.edf") for kind in ("baseline", "ictal")
        )
        background = quiet.get_data()
        joined = np.hstack([background[:, ::-1], background, ictal.get_data(), background])
        raw = sb.read(joined, sfreq=quiet.sfreq, channel_names=quiet.channel_names).to_mne()
        raw.annotations.append(2 * quiet.duration, ictal.duration, "seizure")
        yield sb.read(raw)


def write_files(recordings: Iterable[sb.Recording], folder: Path) -> list[str]:
    """Unmarked files on a made-up clock. Gives the lines of their seizure list, as Siena has it."""
    folder.mkdir(parents=True)
    lines = []
    for number, recording in enumerate(recordings, 1):
        name, start = f"PN00-{number}.edf", START + (number - 1) * APART
        signals = [
            edfio.EdfSignal(1e6 * row, recording.sfreq, label=label, physical_dimension="uV")
            for row, label in zip(recording.get_data(), recording.channel_names, strict=True)
        ]
        dated = edfio.Recording(startdate=start.date())
        edfio.Edf(signals, recording=dated, starttime=start.time()).write(folder / name)
        lines.append(f"File name: {name}")
        for seizure in recording.seizures:
            for edge, time in ("start", seizure.onset), ("end", seizure.end):
                lines.append(f"Seizure {edge} time: {start + timedelta(seconds=time):%H.%M.%S}")
    return lines


def fill_cache(recordings: Iterable[sb.Recording], cache: Path) -> None:
    """As if `fetch` had downloaded them, so that it needs no network."""
    database = cache / "siena-scalp-eeg/1.0.0"
    lines = write_files(recordings, database / "PN00")
    (database / "PN00/Seizures-list-PN00.txt").write_text("\n".join(lines))
    sums = [f"{sha256(f.read_bytes()).hexdigest()} PN00/{f.name}\n" for f in database.glob("*/*")]
    (database / "SHA256SUMS.txt").write_text("".join(sums))
