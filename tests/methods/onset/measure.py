"""The Onset figures of docs/accuracy.md: python tests/methods/onset/measure.py DATA [SEEDS]."""

import json
import sys
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from real_onsets import KINDS, auc, onset
from scipy import signal

import seizboard as sb
from seizboard.recording.recording import from_array

# Settings were chosen on seeds below this.
FIRST_SEED = 120
VARIANTS = {
    "default": {},
    "rise alone": {"rule": "baseline"},
    "index": {"rule": "index"},
    "no spike trains": {"rule": "agreement", "spiking": False},
}


def amplitude(recording, start, stop):
    data = recording.get_data(max(start, 0), min(stop, recording.duration))
    high_pass = signal.butter(2, 1, "high", fs=recording.sfreq, output="sos")
    sizes = signal.sosfiltfilt(high_pass, data).std(1)
    return dict(zip(recording.channel_names, sizes, strict=True))


def ranked(recording, mark, zone):
    """The AUC of each variant and control, and how the default's answer fared."""
    analysis = sb.OnsetZone(recording, onset=mark)
    result, scores = analysis.result, {}
    for name, settings in VARIANTS.items():
        analysis.param.update(**settings)
        scores[name] = analysis.result.scores
    scores["paper"] = sb.OnsetZone(recording, onset=mark, preset="paper").result.scores
    scores["amplitude"] = amplitude(recording, mark, mark + 10)
    scores["amplitude before"] = amplitude(recording, mark - 10, mark)
    return {name: auc(each, zone, recording.channel_names) for name, each in scores.items()} | {
        "first is in zone": bool(set(result.initial[:1]) & set(zone)),
        "disagree": bool(result.seizures[0].disagreement),
    }


def scalp_seizure(folder, name):
    """A Siena seizure joined to its recording's first minute, and the time of the joint."""
    before, during = (sb.read(folder / f"siena/{name}_{p}.edf") for p in ("baseline", "ictal"))
    quiet, ictal = before.get_data(), during.get_data()
    data = np.hstack([quiet, ictal - ictal[:, :1] + quiet[:, -1:]])
    return from_array(data, before.sfreq, before.channels, name), before.duration


def quiet_stretches(folder):
    """Up to three minutes of each seizure-free recording, with a mark 40 s into each."""
    for path in sorted([*folder.glob("healthy/*.edf"), *folder.glob("siena/*_baseline.edf")]):
        recording = sb.read(path)
        for mark in np.arange(40, recording.duration - 19.9, 60)[:3]:
            yield path.parent.name, recording, float(mark)


def main(folder, seeds):
    rows = defaultdict(list)
    for name, label in json.loads((folder / "ecog/labels.json").read_text()).items():
        rows[name].append(ranked(sb.read(folder / "ecog" / name), label["onset"], label["zone"]))
    for seed in range(FIRST_SEED, FIRST_SEED + seeds):
        for kind in KINDS:
            case = onset(folder, kind, seed)
            row = ranked(case.recording, case.inputs["onset"], case.zone)
            rows[kind if seed % 3 else "any kind, scalp background"].append(row)
    table = pd.DataFrame({name: pd.DataFrame(each).mean() for name, each in rows.items()})
    print(table.T.round(2).to_string())
    made = pd.DataFrame([row for kind in KINDS for row in rows[kind]])
    print(made.mean().round(3), made.groupby("disagree")["first is in zone"].agg(["mean", "size"]))

    for path in sorted(folder.glob("siena/*_ictal.edf")):
        recording, mark = scalp_seizure(folder, path.stem.removesuffix("_ictal"))
        print(recording.name, sb.OnsetZone(recording, onset=mark).result.summary)
    named = defaultdict(list)
    for group, recording, mark in quiet_stretches(folder):
        contacts = tuple(replace(channel, kind="ecog") for channel in recording.channels)
        for label, given, rule in [
            ("default", recording, "agreement"),
            ("rise alone", recording, "baseline"),
            ("taken for contacts", replace(recording, channels=contacts), "agreement"),
        ]:
            named[group, label].append(sb.OnsetZone(given, onset=mark, rule=rule).result.initial)
    for key, zones in named.items():
        print(*key, f"{sum(map(bool, zones))} of {len(zones)} given a zone")


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]) if sys.argv[2:] else 12)
