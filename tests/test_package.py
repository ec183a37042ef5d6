import os
import subprocess
import sys

from seizboard.algorithms._numba import kernel
from seizboard.parallel import ordered_map


def test_analyses_work_without_importing_panel_or_numba():
    code = "import sys, seizboard as sb; sb.Tracking, sb.OnsetZone, sb.read; print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "mne" in modules
    assert not {"panel", "bokeh", "holoviews", "numba"} & set(modules)


def test_a_kernel_compiles_where_it_cannot_be_cached():
    # Numba has nowhere to keep a function without a file, as in a read-only install and home.
    names = {}
    exec("def double(x): return 2 * x", names)
    assert kernel("i8")(names["double"])(21) == 42


def test_kernels_compile_ahead_of_their_first_use(tmp_path):
    code = "import seizboard.algorithms._numba as n; n.compile_kernels()"
    env = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path)}
    subprocess.run([sys.executable, "-c", code], env=env, check=True)
    modules = {path.name.split(".")[0] for path in tmp_path.rglob("*.nbc")}
    assert modules == {"eigenvalues", "lempel_ziv", "sobi"}


def test_threads_keep_the_order(monkeypatch):
    monkeypatch.setenv("SEIZBOARD_THREADS", "3")
    assert list(ordered_map(lambda x: x * x, range(50))) == [x * x for x in range(50)]
