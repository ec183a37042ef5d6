"""Ways to declare a parameter, and plain words for what it takes and refuses."""

import math
from collections.abc import Mapping
from typing import Any, TypeVar

import numpy as np
import param

from seizboard.errors import SeizboardError

Kind = TypeVar("Kind", bound=param.Parameter)


def number(
    default: float, bounds: tuple[float, float], step: float, label: str, unit: str, doc: str
) -> param.Number:
    """A slider. `label` stands over it, and `doc` is its tooltip and its help."""
    metadata = {"unit": unit} if unit else {}
    return param.Number(default, bounds=bounds, step=step, label=label, doc=doc, metadata=metadata)


def saved_input(kind: type, doc: str, missing: str, made_by: str) -> param.ClassSelector:
    """An input that holds for all of a patient's recordings, and has a file format of its own.

    Its value is one `kind` or a list. The class has `load`, `to_json`, `from_dict`, `to_dict` and
    a `label`, and its file's format is named after the parameter.

    missing: the error when a command is not given one.
    made_by: the key of the manual choices that would otherwise make it.
    """
    metadata = {"saved_as": kind, "missing": missing, "made_by": made_by}
    return param.ClassSelector(
        class_=(kind, list, tuple), precedence=-1, doc=doc, metadata=metadata
    )


def retired(parameter: Kind, cure: str) -> Kind:
    """A released parameter that no longer does anything. It is accepted, with a warning."""
    parameter.doc = f"No longer has an effect. {cure}"
    parameter.metadata = (parameter.metadata or {}) | {"retired": True}
    return parameter


def fact(parameter: Any, name: str) -> Any:
    """What a Param's metadata say: its "unit", or one of the facts set in this module."""
    return (parameter.metadata or {}).get(name)


def is_former(parameter: Any) -> bool:
    """Whether it is only kept for the programs and files of an earlier release."""
    return bool(fact(parameter, "retired") or fact(parameter, "renamed"))


def described(parameter: Any, paper: Mapping[str, Any]) -> str:
    """Its help, followed by its range, unit, default and published value."""
    text = " ".join((parameter.doc or parameter.label).split())
    unit = fact(parameter, "unit") or ""
    low, high = getattr(parameter, "bounds", None) or (None, None)
    facts = []
    if isinstance(parameter, param.Selector):
        facts.append(", ".join(map(str, parameter.objects)))
    elif None not in (low, high) and not isinstance(parameter, param.List):
        facts.append(f"{_shown(low)} to {_shown(high)} {unit}")
    elif unit:
        facts.append(f"in {unit}")
    if parameter.default not in (None, [], (), ""):
        facts.append(f"default {_shown(parameter.default)}")
    if parameter.name in paper:
        facts.append(f"paper {_shown(paper[parameter.name])}")
    return (
        f"{text} ({'; '.join(map(str.strip, facts))})"
        if facts and not is_former(parameter)
        else text
    )


def _shown(value: Any) -> str:
    if isinstance(value, bool):
        return "on" if value else "off"
    if isinstance(value, tuple):
        return "-".join(map(_shown, value))
    return f"{value:g}" if isinstance(value, float) else str(value)


def refusal(parameter: Any, value: Any, error: Exception) -> SeizboardError:
    """Why a Param does not take `value`, in a user's words where they are known."""
    low, high = getattr(parameter, "bounds", None) or (None, None)
    unit = (parameter.metadata or {}).get("unit", "")
    span = "" if None in (low, high) else f" from {low:g} to {high:g} {unit}".rstrip()
    if isinstance(parameter, param.Range):
        cure = f"Give two numbers{span}, the lower first."
    elif isinstance(parameter, param.Number) and span:
        cure = f"Give a {'whole ' * isinstance(parameter, param.Integer)}number{span}."
    elif type(parameter) is param.Selector:
        cure = f"Choose from {', '.join(map(str, parameter.objects))}."
    elif isinstance(parameter, param.ClassSelector):
        cure = f"It cannot be a {type(value).__name__}. {parameter.doc}"
    else:
        cure = str(error)
    return SeizboardError(f"Cannot set {parameter.name} to {value!r}. {cure}")


def checked(parameter: param.Parameter, value: Any) -> Any:
    """`value` as the Param takes it."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(parameter, param.List) and isinstance(value, list | tuple | range):
        value = [item.item() if isinstance(item, np.generic) else item for item in value]
    if isinstance(parameter, param.Tuple) and isinstance(value, list):
        value = tuple(value)
    try:
        if isinstance(value, float) and not math.isfinite(value):
            raise ValueError("Give a finite number.")
        parameter._validate(value)
    except (ValueError, TypeError) as error:
        raise refusal(parameter, value, error) from None
    return value
