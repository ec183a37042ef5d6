"""The options by which `batch` and `report` choose methods and their settings."""

from typing import Any

from seizboard.analysis.base import Analysis
from seizboard.console.options import Option, items, param_options
from seizboard.registry import method_named, working_methods


def _keys(texts: list[str]) -> list[str]:
    return list(dict.fromkeys(method_named(text).key for text in items(texts)))


_KINDS = [method.analysis_class for method in working_methods().values()]
_INPUTS = {
    o.name: o for kind in _KINDS for o in param_options(kind) if o.name in kind.saved_inputs()
}
_METHOD_HELP = f"{', '.join(working_methods())}. May be repeated."
CHOICES = [
    Option("methods", "--method", list[str], _METHOD_HELP, "Parameters", "KEY", _keys),
    *_INPUTS.values(),
    *param_options(Analysis),
]


def settings_for(key: str, chosen: dict[str, Any]) -> dict[str, Any]:
    """Those of the options given that this method takes."""
    taken = method_named(key).analysis_class.param
    return {name: value for name, value in chosen.items() if name in taken}
