"""Choosing neonatal ICA components by Ω and SVF (Faul et al.)."""

from seizboard.registry import Method

METHOD = Method(
    title="Components",
    purpose="Choose neonatal ICA components.",
    analysis=f"{__name__}.analysis:ComponentSelection",
    view=f"{__name__}.view:ComponentsView",
    case=f"{__name__}.simulation:ComponentsCase",
)
