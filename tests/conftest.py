import os
import subprocess
import sys
from datetime import datetime, timedelta
from pathlib import Path

import edfio
import hypothesis
import mne
import numpy as np
import pytest
import scipy.linalg  # noqa: F401  Loads SciPy's own BLAS, so that it is limited too.
from threadpoolctl import threadpool_limits

from seizboard.registry import installed_methods

hypothesis.settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40)
hypothesis.settings.load_profile("seeded")
mne.set_log_level("error")
# Tests run side by side, and BLAS threads that compete for cores stall. Subprocesses inherit this.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
threadpool_limits(1, "blas")


@pytest.fixture(autouse=True)
def state_folder(tmp_path_factory, monkeypatch):
    """Where servers keep marks and verdicts, apart from the user's and from other tests'."""
    monkeypatch.setenv("SEIZBOARD_STATE", str(folder := tmp_path_factory.mktemp("state") / "kept"))
    return folder


@pytest.fixture(scope="session")
def shared():
    """The folder of real recordings, which is not part of the project."""
    default = Path(__file__).parents[2] / "shared"
    folder = Path(os.environ.get("SEIZBOARD_TEST_DATA", default)).resolve()
    if not (folder / "data").is_dir():
        pytest.skip("no real recordings: point SEIZBOARD_TEST_DATA at them")
    return folder


@pytest.fixture(scope="session")
def plugin_folder(tmp_path_factory):
    """The example plug-in, installed by pip where only the tests that ask will see it."""
    folder, source = tmp_path_factory.mktemp("plugin"), Path(__file__).parents[1] / "apps/plugin"
    options = ["-q", "--no-deps", "--no-build-isolation", "--no-index", "--target", folder]
    subprocess.run([sys.executable, "-m", "pip", "install", *options, source], check=True)
    return folder


@pytest.fixture
def plugin(plugin_folder, monkeypatch):
    """Puts the plug-in on the path of this process, and of those that it starts."""
    monkeypatch.syspath_prepend(plugin_folder)
    monkeypatch.setenv("PYTHONPATH", str(plugin_folder), prepend=os.pathsep)
    installed_methods.cache_clear()
    yield
    installed_methods.cache_clear()


class Ward:
    """Cuts files out of one long signal, in µV, which is the truth about their stay."""

    names = ("Fp1", "T3", "C3", "O1", "ECG")
    sfreq, start = 100, datetime(2021, 3, 4, 23, 59)

    def __init__(self, folder):
        self.folder = folder
        folder.mkdir()
        self.data = np.random.default_rng(0).normal(0, 20, (5, 600 * self.sfreq))

    def file(self, name, start, stop, *, clock=None, rows=range(5), labels=None, **header):
        """`clock` is the header's start: seconds after `self.start`, or a time of its own."""
        clock = start if clock is None else clock
        clock = clock if isinstance(clock, datetime) else self.start + timedelta(seconds=clock)
        data, sfreq = header.pop("data", self.data), header.pop("sfreq", self.sfreq)
        signals = [
            edfio.EdfSignal(
                data[row, round(start * sfreq) : round(stop * sfreq)],
                sfreq,
                label=(labels or self.names)[row],
                physical_dimension="uV",
                physical_range=(-200, 200),
            )
            for row in rows
        ]
        marks = [edfio.EdfAnnotation(*mark) for mark in header.pop("annotations", ())]
        path = self.folder / name
        path.parent.mkdir(exist_ok=True)
        edfio.Edf(
            signals,
            recording=edfio.Recording(startdate=clock.date()),
            starttime=clock.time(),
            annotations=marks or ([] if clock.microsecond else None),
            **header,
        ).write(path)
        return path

    def three(self):
        """Two files that abut at midnight, and a third after a gap; not in the order of names."""
        return [
            self.file("c.edf", 0, 60),
            self.file("a.edf", 60, 100),
            self.file("b.edf", 130, 160),
        ]

    def table(self, name, *rows, heading="onset\tduration\teventType"):
        (self.folder / name).write_text("\n".join([heading, *rows]) + "\n")
        return self.folder / name

    def holds(self, recording, start, stop, rows=range(4), shift=0):
        first, end = (round((time + shift) * self.sfreq) for time in (start, stop))
        found = 1e6 * recording.get_data(start, stop)
        return np.allclose(found, self.data[list(rows), first:end], atol=0.01)


@pytest.fixture
def ward(tmp_path):
    return Ward(tmp_path / "ward")
