"""Remake the manual's pictures, or those named: `make pictures ARGS="spikes road"`."""

import os
import sys
from importlib import import_module
from pathlib import Path

import matplotlib
import mne

from seizboard.registry import BUILT_IN

HERE = Path(__file__).parent
NAMES = [*BUILT_IN, "road"]

data = Path(os.environ.get("SEIZBOARD_TEST_DATA", HERE.parents[2] / "shared")) / "data"
if not data.is_dir():
    sys.exit(f"The pictures are of real EEG, and {data} is missing. Set SEIZBOARD_TEST_DATA.")
if unknown := set(sys.argv[1:]) - set(NAMES):
    sys.exit(f"There is no picture {min(unknown)}. Choose from {', '.join(NAMES)}.")
matplotlib.use("agg")
mne.set_log_level("error")
for name in sys.argv[1:] or NAMES:
    import_module(f"docs.pictures.{name}").draw(data, HERE / f"{name}.png")
    print(f"Drew {name}")
