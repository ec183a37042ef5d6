"""What screening suggests, and the trends to check it against."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from seizboard.analysis.result import Result
from seizboard.methods.screening.suggestions import Suggestion
from seizboard.methods.screening.trends import Trends
from seizboard.recording.channels import Channel
from seizboard.recording.events import SEIZURE, Event

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class ScreeningResult(Result):
    """The stretches that may be seizures, and the trends of the whole recording.

    suggestions: in order of onset, each with its `event`, `reason` and `needs_muscle`.
    trends: `power`, `amplitude`, `rhythmicity` and `asymmetry`, at `times`, for the `sides`.
    channels: the derivations that were screened.
    notes: what was left out, and what may have been missed.
    """

    FINDS = SEIZURE
    ROWS_ARE_EVENTS = True

    suggestions: tuple[Suggestion, ...]
    trends: Trends
    channels: tuple[Channel, ...]
    notes: tuple[str, ...]

    @property
    def events(self) -> tuple[Event, ...]:
        return tuple(suggestion.event for suggestion in self.suggestions)

    @property
    def summary(self) -> str:
        if not (events := self.events):
            return "No seizure suggested"
        surest = max(events, key=lambda event: event.confidence or 0)
        times = self._recording.during(surest.onset, surest.end)
        doubted = sum(suggestion.needs_muscle for suggestion in self.suggestions)
        if len(events) == 1:
            return f"1 possible seizure{', perhaps only muscle' * doubted}: {times}"
        doubt = f", {doubted} perhaps only muscle" if doubted else ""
        return f"{len(events)} possible seizures{doubt}. The strongest: {times}"

    def to_dataframe(self) -> "pd.DataFrame":
        """One row for each suggestion."""
        import pandas as pd

        rows = [
            (event.onset, event.duration, event.confidence, ", ".join(event.channels), each.reason)
            for each, event in zip(self.suggestions, self.events, strict=True)
        ]
        return pd.DataFrame(rows, columns=["onset", "duration", "confidence", "channels", "reason"])

    def plot_trends(self) -> Any:
        """Each side's spectrogram, the aEEG, rhythmicity and asymmetry. Suggestions are shaded."""
        from seizboard.methods.screening import plots

        return plots.trends(self.trends, self._recording.duration, self.events, self.summary)
