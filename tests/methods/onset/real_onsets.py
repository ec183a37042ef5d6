"""Onsets of many kinds, made of pt01's own discharges and laid on real background."""

from functools import cache

import mne
import numpy as np
from scipy import signal, stats

from seizboard.recording.channels import Channel
from seizboard.recording.recording import from_array
from seizboard.synthetic.case import Simulation

SFREQ, SECONDS, FIRST_CHANGE = 500, 66, 40
GRID = (6, 8)
KINDS = (
    "focal discharge",
    "focal fast",
    "wide flattening, focal discharge",
    "wide flattening and fast, focal discharge",
    "wide flattening, focal fast",
    "wide flattening, pt01's seizure",
    "wide flattening and fast, late focal β",
)
# Where pt01 shows each waveform: contacts, and seconds.
WAVEFORMS = {
    "spiking": (["ATT1", "ATT2", "AD1", "AD3", "PD2", "PD3", "PD4"], 12.5, 17.5),
    "beta": (["AD2"], 16.5, 19.5),
    "rhythm": (["ATT2", "PD2", "PD3"], 25.5, 29),
    "fast": (["AD3", "ATT1", "PD3"], 19.5, 23),
}
TIMES = np.arange(SECONDS * SFREQ) / SFREQ


@cache
def load(path):
    raw = mne.io.read_raw_edf(path, verbose="error")
    data = signal.resample_poly(raw.get_data(), SFREQ, round(raw.info["sfreq"]), 1, padtype="line")
    return dict(zip(raw.ch_names, filtered(data, 1, "high"), strict=True))


def filtered(x, hertz, kind):
    return signal.sosfiltfilt(signal.butter(2, hertz, kind, fs=SFREQ, output="sos"), x)


def pt01(folder):
    return load(folder / "ecog/pt01_sz1_14ch_30s.edf")


def mosaic(x, rng, seconds=2.0):
    """Pieces of `x`, drawn at random and cross-faded, to fill TIMES."""
    size, fade = round(seconds * SFREQ), SFREQ // 10
    taper = np.sqrt(signal.windows.tukey(size, 2 * fade / size))
    out = np.zeros((*x.shape[:-1], len(TIMES) + 2 * size))
    for at in range(0, len(TIMES) + size, size - fade):
        start = rng.integers(x.shape[-1] - size + 1)
        out[..., at : at + size] += x[..., start : start + size] * taper
    return out[..., size : size + len(TIMES)]


def background(folder, source, rng):
    """pt01 before its seizure, or the scalp EEG of three patients, which is far less steady."""
    if source == "ecog":
        quiet = np.array([*pt01(folder).values()])[:, : round(8.5 * SFREQ)]
        data = np.vstack([mosaic(quiet, rng) for _ in range(4)])
    else:
        paths = rng.choice(sorted(folder.glob("siena/*_baseline.edf")), 3, replace=False)
        people = [np.array([*load(path).values()]) for path in paths]
        data = np.vstack([person - person.mean(0) for person in people])
        data = np.pad(data, [(0, 0), (len(TIMES) - data.shape[1], 0)], mode="reflect")
    return data[rng.permutation(len(data))[: np.prod(GRID)]]


def size(x):
    return stats.median_abs_deviation(x, axis=1, scale="normal")


def spikes(folder, moments):
    """One of pt01's spikes, of unit height, at each of `moments`."""
    spike = pt01(folder)["AD2"][round(10.9 * SFREQ) : round(11.4 * SFREQ)]
    train = np.histogram(moments, len(TIMES), (0, SECONDS))[0]
    return signal.oaconvolve(train, spike * signal.windows.tukey(len(spike)), "same") / spike.max()


def waveform(folder, name, speed, rng):
    """One of WAVEFORMS, or slow periodic spikes, of unit size and `speed` times its own pace."""
    if name == "periodic":
        x = spikes(folder, np.cumsum(rng.normal(0.7, 0.05, 3 * SECONDS) / speed))
    else:
        contacts, start, stop = WAVEFORMS[name]
        x = pt01(folder)[rng.choice(contacts)][round(start * SFREQ) : round(stop * SFREQ)]
        x = filtered(x, 20, "high") if name == "fast" else x
        x = mosaic(signal.resample_poly(x, 20, round(20 * speed)), rng, 1.8)
    return x / x.std()


def ramp(start, seconds):
    return np.clip((TIMES - start) / seconds, 0, 1)


def onset(folder, kind, seed):
    """A seizure of one of KINDS, or with None the background alone. `seed` draws all else."""
    rng = np.random.default_rng([seed, (*KINDS, None).index(kind)])
    data = background(folder, "ecog" if seed % 3 else "scalp", rng)
    places = np.indices(GRID).reshape(2, -1).T
    centre = rng.uniform(0, np.subtract(GRID, 1))
    distance = np.linalg.norm(places - centre, axis=1)
    zone = np.argsort(distance)[: rng.integers(2, 7)]
    beyond = np.maximum(distance - distance[zone].max(), 0)
    lag = rng.uniform(5 if "late" in str(kind) else 2, 9) if kind and "wide" in kind else 0
    usual = size(data[:, ::5])
    if kind:
        _seize(folder, kind, data, places, zone, beyond, lag, rng)
    # Between seizures the zone may spike, and so may a place that takes no part.
    for rows in (zone, rng.choice(len(data), 3)):
        moments = rng.uniform(0, FIRST_CHANGE, rng.choice([0, 4, 12]))
        data[rows] += np.outer(usual[rows] * rng.uniform(3, 8, len(rows)), spikes(folder, moments))
    # Readers mark the first change or the discharge, and are early or late for either.
    mark = FIRST_CHANGE + rng.choice([0, 0, lag]) + rng.choice([0, 0, -3, 3])
    start = FIRST_CHANGE - rng.choice([4, 10, 20, 40] if mark >= FIRST_CHANGE else [10, 20, 40])
    sfreq = rng.choice([200, 256, 500])
    data = signal.resample_poly(data[:, start * SFREQ :], sfreq, SFREQ, axis=1)
    channels = [Channel(f"G{row + 1}", "ecog") for row in range(len(data))]
    return Simulation(
        from_array(data, float(sfreq), channels, "onset"),
        inputs={"onset": float(mark - start)},
        zone=tuple(channels[row].name for row in zone),
    )


def _seize(folder, kind, data, places, zone, beyond, lag, rng):
    usual, usual_fast = size(data[:, ::5]), size(filtered(data, 20, "high")[:, ::5])
    speed, pace, start = rng.uniform(0.6, 1.6), rng.uniform(1, 4), FIRST_CHANGE + lag

    def flatten(row, at, decibels, below):
        slow = filtered(data[row], below, "low")
        data[row] -= (1 - 10 ** (-decibels / 20)) * slow * ramp(at, 0.4)

    def quicken(row, at, until, decibels):
        height = usual_fast[row] * np.sqrt(10 ** (decibels / 10) - 1)
        fast = waveform(folder, "fast", speed, rng)
        data[row] += height * fast * ramp(at, 0.5) * (1 - ramp(until, 1))

    if lag:
        # The flattening is centred anywhere, and need not cover the zone.
        away = np.linalg.norm(places - places[rng.integers(len(places))], axis=1)
        depth, below, gain = rng.uniform(6, 16), rng.choice([12, 20, 60]), rng.uniform(3, 10)
        if "β" in kind:
            depth, below, gain, speed = 0.7 * depth, 5, 0.7 * gain, max(speed, 1)
        until = start + rng.uniform(0, 10)
        for row in np.argsort(away)[: round(rng.uniform(0.3, 1) * len(data))]:
            at = FIRST_CHANGE + rng.uniform(0, 0.5)
            flatten(row, at, depth * rng.uniform(0.4, 1), below)
            if "and fast" in kind:
                quicken(row, at, until, gain * rng.uniform(0.2, 1))
    name = "beta" if "β" in kind else rng.choice(["spiking", "beta", "rhythm", "periodic"])
    snr, growth, build = rng.uniform(1.5, 5), rng.uniform(0.7, 2), rng.uniform(0.3, 4)
    fast_for, fast_gain = rng.uniform(3, 9), rng.uniform(7, 18)
    for row in np.flatnonzero(beyond < rng.uniform(1, 7)):
        inside = row in zone
        at = start + rng.uniform(0, 0.6) + (0 if inside else pace * (0.6 + beyond[row]))
        if inside and "pt01" in kind:
            x = pt01(folder)[rng.choice(["ATT1", "ATT2", "AD1", "AD2", "AD3", "PD3"])]
            x = np.pad(x[9 * SFREQ :] / x[: 6 * SFREQ].std(), (round(start * SFREQ), len(TIMES)))
            data[row] += usual[row] * x[: len(TIMES)]
            continue
        if "pt01" in kind:
            at += 2  # Its run of spikes starts this long after the first few.
        if "focal fast" in kind:
            if inside:
                flatten(row, at, rng.uniform(2, 9), 15)
                quicken(row, at, start + fast_for, fast_gain * rng.uniform(0.7, 1))
            at = start + fast_for - 1 if inside else at + fast_for / 3
        height = usual[row] * snr * rng.uniform(0.6, 1.4) * (1 if inside else growth)
        data[row] += height * waveform(folder, name, speed, rng) * ramp(at, build)


def auc(scores, zone, names):
    inside = [scores.get(name, 0.0) for name in zone]
    outside = [scores.get(name, 0.0) for name in names if name not in zone]
    return stats.mannwhitneyu(inside, outside).statistic / (len(inside) * len(outside))
