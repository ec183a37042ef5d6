"""A short way to declare a bounded, documented number, and plain words for a refused value."""

from typing import Any

import param

from seizboard.errors import SeizboardError


def number(
    default: float, bounds: tuple[float, float], step: float, label: str, unit: str, doc: str
) -> param.Number:
    metadata = {"unit": unit} if unit else {}
    return param.Number(default, bounds=bounds, step=step, label=label, doc=doc, metadata=metadata)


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
