"""How much a recording may hold: far above real use, and checked before anything is allocated."""

from seizboard.errors import SeizboardError

MAX_CHANNELS = 4096
MIN_SFREQ, MAX_SFREQ = 1, 200_000
MAX_DAYS = 100
MAX_PROMISED_BYTES = 10**12
MAX_HEADER_BYTES = 16 * 2**20
MAX_ANNOTATIONS = 200_000
MAX_ANNOTATION_BYTES = 32 * 2**20
MAX_PIECES = 50_000
# For formats that cannot be read a stretch at a time.
MAX_LOADED_BYTES = 2 * 2**30
MAX_TABLE_BYTES = 512 * 2**20
# Of compressed FIF, whose samples take up to four times as much once loaded.
MAX_EXPANDED_BYTES = 512 * 2**20


def check_limit(name: str, what: str, amount: float, limit: float) -> None:
    if not amount <= limit:
        raise SeizboardError(
            f"{name} claims {min(amount, 1e300):,.10g} {what}, and the limit is {limit:,.10g}. "
            "If it is not damaged, export a smaller part of it."
        )


def check_sfreq(name: str, sfreq: float) -> None:
    if not MIN_SFREQ <= sfreq <= MAX_SFREQ:
        raise SeizboardError(
            f"{name} has a sampling rate of {sfreq:g} Hz, outside {MIN_SFREQ} to {MAX_SFREQ:,} Hz. "
            "Check the rate, or export it again."
        )


def damaged(name: str, fault: str) -> SeizboardError:
    """`fault` never quotes the file, where any text may be the patient's name."""
    return SeizboardError(f"{name} is damaged: {fault}. Copy or export it again.")
