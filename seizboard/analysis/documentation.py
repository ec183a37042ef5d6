"""An analysis's signature and numpydoc docstring, built from its Params."""

import inspect
import re
import textwrap
from typing import Any

import param

from seizboard.analysis.parameters import described, is_former

_WIDTH = 88
_RECORDING = (
    "recording : Recording | mne.io.Raw | path-like\n"
    "    The EEG to analyse: anything that `seizboard.read` takes."
)
_TYPES = {
    param.Boolean: "bool",
    param.Integer: "int",
    param.Number: "float",
    param.Range: "tuple of float",
    param.List: "list",
    param.String: "str",
}


def signature_of(kind: Any) -> inspect.Signature:
    first = inspect.Parameter("recording", inspect.Parameter.POSITIONAL_OR_KEYWORD)
    keywords = [
        inspect.Parameter(each.name, inspect.Parameter.KEYWORD_ONLY, default=each.default)
        for each in _in_order(kind)
    ]
    return inspect.Signature([first, *keywords])


def docstring_of(kind: Any, written: str) -> str:
    """The generated sections go between the `written` introduction and its own sections."""
    introduction, *sections = re.split(
        r"\n\n(?=.+\n-{3,}\n)", inspect.cleandoc(written), maxsplit=1
    )
    parameters = _in_order(kind)
    current = [_entry(each, kind.PAPER) for each in parameters if not is_former(each)]
    former = [_entry(each, kind.PAPER) for each in parameters if is_former(each)]
    parts = [introduction, _section("Parameters", [_RECORDING, *current])]
    if result := kind.result_class():
        fields = textwrap.indent(inspect.getdoc(result) or "", "    ")
        parts.append(_section("Attributes", [f"result : {result.__name__}\n{fields}"]))
    if former:
        parts.append(_section("Other Parameters", former))
    return "\n\n".join(filter(None, [*parts, *sections])) + "\n"


def _in_order(kind: Any) -> list[Any]:
    """Inputs first, then the preset and the main sliders; former names last."""
    names = dict.fromkeys(["preset", *kind.MAIN, *kind.param])
    parameters = [kind.param[name] for name in names if name not in ("name", "recording")]
    return sorted(parameters, key=lambda each: (is_former(each), each.precedence != -1))


def _section(title: str, entries: list[str]) -> str:
    return "\n".join([title, "-" * len(title), *entries])


def _entry(parameter: Any, paper: dict[str, Any]) -> str:
    text = textwrap.fill(described(parameter, paper), _WIDTH - 4)
    return f"{parameter.name} : {_type(parameter)}\n{textwrap.indent(text, '    ')}"


def _type(parameter: Any) -> str:
    if isinstance(parameter, param.Selector):
        return "{" + ", ".join(map(repr, parameter.objects)) + "}"
    if isinstance(parameter, param.ClassSelector):
        kinds = parameter.class_ if isinstance(parameter.class_, tuple) else [parameter.class_]
        name = " | ".join(kind.__name__ for kind in kinds)
    else:
        name = next((_TYPES[kind] for kind in _TYPES if isinstance(parameter, kind)), "object")
    return name + " | None" * bool(parameter.allow_None)
