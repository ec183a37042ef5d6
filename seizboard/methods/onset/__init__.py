"""Onset times and the onset zone (Graef et al.)."""

from seizboard.registry import Method

METHOD = Method(
    title="Onset",
    purpose="Time the seizure's onset on each channel.",
    analysis=f"{__name__}.analysis:OnsetZone",
    view=f"{__name__}.view:OnsetView",
    case=f"{__name__}.simulation:OnsetCase",
)
