"""Screening: trends of long EEG, and suggested seizures, with no mark to go by."""

from seizboard.registry import Method

METHOD = Method(
    title="Screening",
    purpose="Suggest where to look for seizures, with no mark.",
    analysis=f"{__name__}.analysis:Screening",
    view=f"{__name__}.view:ScreeningView",
    case=f"{__name__}.simulation:ScreeningCase",
    verb="screen",
    surveys=True,
)
