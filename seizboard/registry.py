"""The registry: one line for each method, naming its parts without importing them."""

from dataclasses import dataclass
from importlib import import_module
from typing import Any


@dataclass(frozen=True)
class Method:
    """`key` names the command, and the module in each of analyses, views and simulation."""

    key: str
    title: str
    analysis_name: str
    purpose: str

    @property
    def analysis(self) -> Any:
        return getattr(import_module(f"seizboard.methods.{self.key}.analysis"), self.analysis_name)

    @property
    def view(self) -> Any:
        return getattr(
            import_module(f"seizboard.methods.{self.key}.view"), f"{self.key.title()}View"
        )

    @property
    def case(self) -> Any:
        return getattr(
            import_module(f"seizboard.methods.{self.key}.simulation"), f"{self.key.title()}Case"
        )


METHODS = {
    method.key: method
    for method in [
        Method("tracking", "Tracking", "Tracking", "Find seizures like a known one."),
        Method("spikes", "Spikes", "SpikeExtraction", "Extract a spike channel and its spikes."),
        Method("components", "Components", "ComponentSelection", "Choose neonatal ICA components."),
        Method("spacetime", "Space-time", "SpaceTimeICA", "Isolate a seizure in a few channels."),
        Method("onset", "Onset", "OnsetZone", "Time the seizure's onset on each channel."),
    ]
}
