"""Tracking a seizure's scalp topography (Hesse & James)."""

from seizboard.registry import Method

METHOD = Method(
    title="Tracking",
    purpose="Find seizures like a known one.",
    analysis=f"{__name__}.analysis:Tracking",
    view=f"{__name__}.view:TrackingView",
    case=f"{__name__}.simulation:TrackingCase",
    verb="track",
    commands={
        "learn": (
            "Learn a tracking target from marked seizures.",
            f"{__name__}.command_learn:learn",
        ),
        "evaluate": (
            "Measure tracking on your own marked seizures.",
            f"{__name__}.command_evaluate:evaluate",
        ),
    },
)
