"""Work that a server does once, while its first visitor is still arriving or reading."""

import threading
from contextlib import suppress
from functools import cache
from importlib import import_module

from seizboard.algorithms._numba import compile_kernels
from seizboard.errors import SeizboardError
from seizboard.registry import working_methods


def prepare_first_page() -> None:
    """The traces need SciPy's filters, which can load while the browser loads its scripts."""
    threading.Thread(target=import_module, args=["scipy.signal"], daemon=True).start()


@cache
def prepare_other_pages() -> None:
    threading.Thread(target=_load_methods, daemon=True).start()


def _load_methods() -> None:
    for method in list(working_methods().values()):
        with suppress(SeizboardError):  # A broken plug-in's own page says so.
            _ = method.analysis_class, method.view_class
    import_module("matplotlib.figure")  # The first scalp map would wait for it.
    compile_kernels()
