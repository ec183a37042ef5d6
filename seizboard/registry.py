"""The installed methods. Each is an entry point in `seizboard.methods`, built in or not."""

import re
import threading
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from pkgutil import resolve_name
from typing import Any

from seizboard.errors import SeizboardError

GROUP = "seizboard.methods"
# In the order of their tabs. Plug-ins follow by name, and cannot take their place.
BUILT_IN = ("screening", "tracking", "spikes", "components", "spacetime", "onset")
# The commands and pages that are not methods.
_RESERVED = {"serve", "info", "score", "report", "batch", "simulate", "recording", "open", "teach"}
_lock, _importing = threading.RLock(), threading.RLock()


@dataclass(frozen=True)
class Method:
    """Names a method's parts as "module:Name", so that listing it imports none of them.

    Parameters
    ----------
    title : str
        The text of its tab, and its heading in a report.
    purpose : str
        One sentence, for `seizboard --help`.
    analysis : str
        Its subclass of `Analysis`.
    view : str
        Its subclass of `MethodView`. By default, the page shows the result's table.
    case : str, optional
        Its subclass of `Case`, for the Teach page and `seizboard simulate`.
    """

    title: str
    purpose: str
    analysis: str
    view: str = "seizboard.ui.pages.method:MethodView"
    case: str | None = None
    # The command, where it is not the key. The key works too.
    verb: str = ""
    # Further commands, as name -> (purpose, "module:function").
    commands: Mapping[str, tuple[str, str]] = field(default_factory=dict)
    # Whether it says where to look, unaided. Unmarked recordings and reports lead with it.
    surveys: bool = False
    # The entry point's name.
    key: str = ""

    @property
    def analysis_class(self) -> Any:
        return self._load(self.analysis)

    @property
    def view_class(self) -> Any:
        return self._load(self.view)

    @property
    def case_class(self) -> Any:
        return self.case and self._load(self.case)

    def _load(self, name: str) -> Any:
        try:
            # Two threads that import overlapping packages can be handed half of one.
            with _importing:
                return resolve_name(name)
        except Exception as error:
            if self.key in BUILT_IN:
                raise
            raise SeizboardError(_failure(self.key, error)) from error


@cache
def installed_methods() -> dict[str, Method]:
    """Every method by its key, with none of its parts imported."""
    # Named here too, so that a source tree works before it is installed.
    points = [EntryPoint(key, f"{GROUP}.{key}:METHOD", GROUP) for key in BUILT_IN]
    known = {(point.name, point.value) for point in points}
    found = (point for point in entry_points(group=GROUP) if (point.name, point.value) not in known)
    methods: dict[str, Method] = {}
    taken = set(_RESERVED)
    for point in [*points, *sorted(found, key=lambda point: point.name)]:
        try:
            method = _declared(point, taken)
        except Exception as error:
            warnings.warn(_failure(point.name, error), RuntimeWarning, stacklevel=2)
        else:
            methods[method.key] = method
            taken |= _names(method)
    return methods


def working_methods() -> dict[str, Method]:
    """The installed methods, less any plug-in whose analysis cannot be imported."""
    with _lock:
        methods = installed_methods()
        for key in [key for key in methods if key not in BUILT_IN]:
            try:
                _ = methods[key].analysis_class
            except SeizboardError as error:
                del methods[key]
                warnings.warn(str(error), RuntimeWarning, stacklevel=2)
        return methods


def simulated_methods() -> dict[str, Method]:
    """Those with a simulated case. The first is shown by default, so surveys come last."""
    methods = sorted(working_methods().values(), key=lambda method: method.surveys)
    return {method.key: method for method in methods if method.case}


def method_named(key: str) -> Method:
    methods = working_methods()
    for method in methods.values():
        if key in (method.key, method.verb or method.key):
            return method
    raise SeizboardError(
        f"There is no method {key!r}. Choose from {', '.join(methods)}, or install its plug-in."
    )


def method_of(analysis: object) -> Method | None:
    """The method of an analysis's own class or else of its nearest base."""
    by_class = {method.analysis_class: method for method in working_methods().values()}
    return next((by_class[kind] for kind in type(analysis).__mro__ if kind in by_class), None)


def display(subject: object, include: Any, exclude: Any) -> Any:
    """What a notebook shows for a recording or an analysis, neither of which knows its view."""
    return resolve_name("seizboard.ui.pages.notebook:mimebundle")(subject, include, exclude)


def _declared(point: EntryPoint, taken: set[str]) -> Method:
    # The key names a command, a page and a folder of results.
    if not re.fullmatch(r"[A-Za-z][\w-]*", point.name):
        raise ValueError("its name must be letters, digits, - and _")
    if not isinstance(method := point.load(), Method):
        raise TypeError(f"{point.value} is not a seizboard.plugin.Method")
    method = replace(method, key=point.name)
    if clashes := _names(method) & taken:
        raise ValueError(f"the name {min(clashes)!r} is taken")
    return method


def _names(method: Method) -> set[str]:
    return {method.key, method.verb or method.key, *method.commands}


def _failure(key: str, error: Exception) -> str:
    return (
        f"The plug-in {key!r} failed to load, and is left out "
        f"({type(error).__name__}: {error}). Upgrade or uninstall it."
    )
