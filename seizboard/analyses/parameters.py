"""A short way to declare a bounded, documented number."""

import param


def number(
    default: float, bounds: tuple[float, float], step: float, label: str, unit: str, doc: str
) -> param.Number:
    metadata = {"unit": unit} if unit else {}
    return param.Number(default, bounds=bounds, step=step, label=label, doc=doc, metadata=metadata)
