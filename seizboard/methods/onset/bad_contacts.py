"""Notice mains hum and faulty contacts from the samples alone."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, signal

MAINS = (50, 60)
# Every test asks for a contact this many times larger or smaller than is usual.
OUTLYING = 10.0
# A stray pop is harmless; a contact that keeps popping can pass for a train of spikes.
MAX_POPS = 2
# Seconds. A pop rises within the first and is level for the second, longer than a spike's peak.
POP_RISE, POP_HOLD = 0.01, 0.04
# Seconds. Spectra are taken of pieces this long, and averaged over blocks this long.
NOISE_PIECE, NOISE_BLOCK = 0.1, 2.0
# A level spectrum's geometric mean is at least this share of its mean.
WHITE = 0.8
# Hertz. At lower rates a seizure's fast activity fills the spectrum, and passes for white noise.
NOISE_SFREQ = 320


def mains_hum(data: np.ndarray, sfreq: float) -> tuple[int | None, np.ndarray]:
    """The mains frequency, if a line stands out at one, and which channels it swamps."""
    points = round(sfreq)
    calm = np.zeros(len(data), bool)
    candidates = [hertz for hertz in MAINS if hertz + 4 < sfreq / 2]
    if not candidates or data.shape[1] < points:
        return None, calm
    power = signal.welch(data, sfreq, nperseg=points, average="median")[1] + 1e-40

    def prominence(hertz: int) -> np.ndarray:
        return power[:, hertz] / power[:, hertz + np.array([-4, -3, 3, 4])].mean(1)

    mains = max(candidates, key=lambda hertz: prominence(hertz).mean())
    line = power[:, mains]
    loud = line > max(OUTLYING**2 * np.median(line), np.median(power[:, 2:].sum(1)))
    swamped = loud & (prominence(mains) > OUTLYING)
    return (mains if np.median(prominence(mains)) > 2 or swamped.any() else None), swamped


def flat(data: np.ndarray, sfreq: float, mark: int) -> np.ndarray:
    """Channels that are silent for a third of the time, before the sample `mark` or in all."""
    size = min(max(round(sfreq / 4), 3), data.shape[1])
    # Second differences, because a high-pass filter smears slow waves into a silent stretch.
    activity = np.array([np.diff(_blocks(row, size), 2).std(1) for row in data])
    silent = activity <= max(np.median(activity) / OUTLYING**2, 1e-12)
    return (silent.mean(1) > 1 / 3) | (silent[:, : max(mark // size, 1)].mean(1) > 1 / 3)


def noisy(data: np.ndarray, sfreq: float) -> np.ndarray:
    """Channels that carry, in some block, white noise far above the others' activity.

    The brain's spectrum falls with frequency or has a peak; only an open input's is level.
    """
    piece, pieces = round(NOISE_PIECE * sfreq), round(NOISE_BLOCK / NOISE_PIECE)
    size = piece * pieces
    if data.shape[1] < size or sfreq < NOISE_SFREQ:
        return np.zeros(len(data), bool)
    taper, bins = signal.get_window("hann", piece), slice(2, int(0.4 * piece) + 1)

    def block_spectra(x: np.ndarray) -> np.ndarray:
        spectra = fft.rfft(_blocks(x, size).reshape(-1, pieces, piece) * taper)
        return (np.abs(spectra[..., bins]) ** 2).mean(1) + 1e-40

    spectra = np.array([block_spectra(row) for row in data])
    typical = np.exp(np.log(spectra).mean(2))
    white = typical > WHITE * spectra.mean(2)
    loud = typical > OUTLYING * np.median(typical, axis=0)
    return (white & loud).any(1)


def popping(data: np.ndarray, sfreq: float) -> np.ndarray:
    """Channels that keep jumping from one level to another, alone and at irregular times.

    Jumps that other channels share, or that keep time, may be the seizure's own.
    """
    rise, hold = int(POP_RISE * sfreq), round(POP_HOLD * sfreq)
    if rise < 2:
        return np.zeros(len(data), bool)
    jumps = [_jumps(row, rise, hold) for row in data]
    everywhere = np.sort(np.concatenate(jumps))

    def pops(at: np.ndarray) -> bool:
        near = np.searchsorted(everywhere, at + rise, "right") - everywhere.searchsorted(at - rise)
        if (near == 1).sum() <= MAX_POPS:
            return False
        early, usual, late = np.percentile(np.diff(at), [25, 50, 75])
        return bool(usual > sfreq or late - early > usual / 3)

    return np.array([pops(at) for at in jumps])


def _jumps(x: np.ndarray, rise: int, hold: int) -> np.ndarray:
    """Where `x` moves far within `rise` samples, and is level for `hold` on either side.

    A spike is slower to rise and does not stay up.
    """
    if len(x) < rise + 2 * hold:
        return np.zeros(0, int)
    around = sliding_window_view(x, rise + 2 * hold - 1)
    moves = np.abs(around[:, -hold] - around[:, hold - 1])
    at = np.flatnonzero(moves > OUTLYING * np.median(moves))
    wander = np.ptp(around[at, :hold], axis=1) + np.ptp(around[at, -hold:], axis=1)
    at = at[moves[at] > 2 * wander]
    return at[np.diff(at, prepend=-2 * hold) > hold]


def _blocks(x: np.ndarray, size: int) -> np.ndarray:
    return x[: len(x) // size * size].reshape(-1, size)
