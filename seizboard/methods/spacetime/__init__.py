"""Space-time ICA with Lempel-Ziv curves (James, Abásolo & Gupta)."""

from seizboard.registry import Method

METHOD = Method(
    title="Space-time",
    purpose="Isolate a seizure in a few channels.",
    analysis=f"{__name__}.analysis:SpaceTimeICA",
    view=f"{__name__}.view:SpacetimeView",
    case=f"{__name__}.simulation:SpacetimeCase",
)
