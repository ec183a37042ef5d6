"""python -m benchmarks [NAME ...] prints a Markdown table. Run it on an otherwise idle machine."""

import os
import platform
import sys
from importlib import import_module

from benchmarks.harness import DATA

NAMES = (
    "screening",
    "spacetime",
    "tracking",
    "components",
    "spikes",
    "onset",
    "compiling",
    "paint",
    "waits",
    "scale",
    "visitors",
)


def main(names: list[str]) -> None:
    if unknown := set(names) - set(NAMES):
        sys.exit(f"There is no benchmark {unknown.pop()!r}. Choose from {', '.join(NAMES)}.")
    source = "real" if DATA.is_dir() else "simulated"
    machine = f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}"
    print(f"{machine}, {source} EEG\n")
    print("| Work | seizboard | Peer | Goal | Met |\n|---|---|---|---|---|")
    for name in names or NAMES:
        for row in import_module(f"benchmarks.{name}").measure():
            met = {True: "yes", False: "no", None: ""}[row.met]
            print(f"| {row.work} | {row.measured} | {row.peer} | {row.goal} | {met} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
