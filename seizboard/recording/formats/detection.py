"""Which format a file is in, and which file stands for a recording of several."""

from pathlib import Path

from seizboard.recording.formats.edf import open_edf
from seizboard.recording.formats.source import Source

RECORDING_SUFFIXES = tuple(
    [
        ".edf",
        ".bdf",
        ".rec",
        ".vhdr",
        ".vmrk",
        ".eeg",
        ".dat",
        ".set",
        ".fdt",
        ".fif",
        ".gz",
        ".21e",
        ".pnt",
        ".log",
        ".lay",
        ".data",
        ".head",
        ".csv",
        ".tsv",
        ".txt",
        ".json",
        ".csv_bi",
    ]
)


def open_file(path: Path, sfreq: float | None) -> Source:
    if path.suffix.lower() == ".fif":
        import mne

        from seizboard.recording.formats.memory import open_raw

        return open_raw(mne.io.read_raw_fif(path, verbose="error"))
    return open_edf(path)


def find_recordings(folder: str | Path) -> list[Path]:
    return sorted(filter(is_recording_file, Path(folder).rglob("*")))


def is_recording_file(path: str | Path) -> bool:
    return Path(path).is_file() and Path(path).suffix.lower() in (".edf", ".bdf", ".rec", ".fif")
