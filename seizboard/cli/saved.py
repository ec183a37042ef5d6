"""The options by which `batch` and `report` choose methods and their settings."""

from typing import Any

from seizboard.analysis.base import Analysis
from seizboard.cli import VERBS
from seizboard.console.inputs import TARGET
from seizboard.console.options import Option, items, param_options
from seizboard.errors import SeizboardError
from seizboard.registry import METHODS


def _keys(texts: list[str]) -> list[str]:
    known = {name: key for key in METHODS for name in (key, VERBS.get(key))}
    for text in items(texts):
        if text not in known:
            raise SeizboardError(f"There is no method {text!r}. Choose from {', '.join(METHODS)}.")
    return list(dict.fromkeys(known[text] for text in items(texts)))


_METHOD_HELP = f"{', '.join(METHODS)}. May be repeated."
CHOICES = [
    Option("methods", "--method", list[str], _METHOD_HELP, "Parameters", "KEY", _keys),
    TARGET,
    *param_options(Analysis),
]


def settings_for(key: str, chosen: dict[str, Any]) -> dict[str, Any]:
    """Those of the options given that this method takes."""
    return {name: value for name, value in chosen.items() if name in METHODS[key].analysis.param}
