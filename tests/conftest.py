import os
import subprocess
import sys
from pathlib import Path

import hypothesis
import mne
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
