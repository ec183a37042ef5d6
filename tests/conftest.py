import os
from pathlib import Path

import hypothesis
import mne
import pytest
import scipy.linalg  # noqa: F401  Loads SciPy's own BLAS, so that it is limited too.
from threadpoolctl import threadpool_limits

hypothesis.settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40)
hypothesis.settings.load_profile("seeded")
mne.set_log_level("error")
# Tests run side by side, and BLAS threads that compete for cores stall. Subprocesses inherit this.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
threadpool_limits(1, "blas")


@pytest.fixture(scope="session")
def shared():
    """The folder of real recordings, which is not part of the project."""
    default = Path(__file__).parents[2] / "shared"
    folder = Path(os.environ.get("SEIZBOARD_TEST_DATA", default)).resolve()
    if not (folder / "data").is_dir():
        pytest.skip("no real recordings: point SEIZBOARD_TEST_DATA at them")
    return folder
