"""What the onset analysis finds: the zone and the ranking, pooled over the seizures."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from seizboard.analysis.result import Result
from seizboard.methods.onset.robust import TRUSTED_BASELINE
from seizboard.methods.onset.seizure import SeizureFindings, listed
from seizboard.recording.channels import Channel
from seizboard.recording.events import SEIZURE, Event
from seizboard.recording.recording import Recording

if TYPE_CHECKING:
    import pandas as pd


# A figure names this many channels, the earliest or the most suspect.
_FIGURE_ROWS = 24


@dataclass(frozen=True)
class OnsetResult(Result):
    """The findings for each seizure, and what they say together.

    recording: the one analysed. Its seizures come first, in the order given, then `others`.
    seizures: the evidence, one `SeizureFindings` for each onset that could be analysed.
    notes: first where the rules disagree, then what was skipped, left out or shortened.
    scores: each channel's, from 0 to 1; higher is more suspect.
    onsets: each channel's onset in the first seizure, in seconds, or None.
    initial, followers: the onset zone and its close followers, pooled over the seizures.
    events: this recording's seizures, with their initial channels.
    """

    FINDS = SEIZURE

    recording: Recording
    seizures: tuple[SeizureFindings, ...]
    notes: tuple[str, ...]

    @property
    def onsets(self) -> dict[str, float | None]:
        """Each channel's onset in the first seizure, or None. The rest are in `seizures`."""
        return self.seizures[0].onsets

    @property
    def scores(self) -> dict[str, float]:
        """Each channel's score, as the mean over the seizures in which it was analysed."""
        values = defaultdict(list)
        for seizure in self.seizures:
            for name, score in seizure.scores.items():
                values[self._pooled[name].name].append(score)
        return {name: sum(scores) / len(scores) for name, scores in values.items()}

    @property
    def channels(self) -> tuple[Channel, ...]:
        """The channels of `scores`."""
        return tuple(dict.fromkeys(self._pooled.values()))

    @property
    def initial(self) -> tuple[str, ...]:
        """The onset zone: channels that are initial in any seizure, the most often first."""
        return self._by_count(seizure.initial for seizure in self.seizures)

    @property
    def followers(self) -> tuple[str, ...]:
        """Channels that follow closely in any seizure and lead in none, the most often first."""
        initial, followers = self.initial, self._by_count(s.followers for s in self.seizures)
        return tuple(name for name in followers if name not in initial)

    @cached_property
    def _pooled(self) -> dict[str, Channel]:
        """Each name's channel as first met, so that one recording's T3 is another's T7."""
        own = {channel.name: channel for channel in self.seizures[0].channels}
        by_key = {channel.key: channel for channel in own.values()}
        later = [channel for seizure in self.seizures[1:] for channel in seizure.channels]
        return own | {c.name: by_key.setdefault(c.key, c) for c in later if c.name not in own}

    def _by_count(self, groups: Iterable[tuple[str, ...]]) -> tuple[str, ...]:
        counts = Counter(self._pooled[name].name for group in groups for name in group)
        return tuple(name for name, _ in counts.most_common())

    @property
    def events(self) -> tuple[Event, ...]:
        """This recording's seizures, each to the last epileptic point in the stretch analysed."""
        return tuple(
            Event(s.onset, float(s.times[s.epileptic.any(0)][-1]) - s.onset, channels=s.initial)
            for s in self.seizures
            if s.onset is not None and s.recording is self.recording
        )

    @property
    def summary(self) -> str:
        found = [seizure for seizure in self.seizures if seizure.initial]
        if not found:
            return self._quiet_summary()
        zone = listed(self.initial) + (f"; then {listed(self.followers)}" if self.followers else "")
        if len(self.seizures) > 1:
            return f"Onset in {len(found)} of {len(self.seizures)} seizures: {zone}"
        low, high = found[0].band or (0, 0)
        when = found[0].recording.when(found[0].onset or 0.0, 1)
        return f"Onset at {when} ({low:g}-{high:g} Hz): {zone}"

    def _quiet_summary(self) -> str:
        baselines = [s.baseline[1] - s.baseline[0] for s in self.seizures if s.baseline]
        scores = self.scores
        if baselines and round(max(baselines), 1) < TRUSTED_BASELINE and any(scores.values()):
            highest = sorted(scores, key=lambda name: -scores[name])[:4]
            return f"Too little baseline to time an onset; highest scores: {listed(highest)}"
        return "No onset zone: no channel turns epileptic near the mark"

    def plot_timeline(self) -> Any:
        """The stages of the first seizure on each channel, the initial ones first."""
        from seizboard.methods.onset import plots

        s = self.seizures[0]
        searched = s.baseline[1] - TRUSTED_BASELINE if s.baseline else 0
        extent = max(float(s.times[0]), searched), float(s.times[-1])
        return plots.timeline(s.timeline(_FIGURE_ROWS), s.onsets, s.roles, s.mark, extent, s.label)

    def plot_scores(self) -> Any:
        """The most suspect channels, over all the seizures."""
        from seizboard.methods.onset import plots

        ranked = dict(sorted(self.scores.items(), key=lambda item: -item[1])[:_FIGURE_ROWS])
        roles = dict.fromkeys(ranked, "quiet")
        roles |= dict.fromkeys(self._by_count((*s.delays,) for s in self.seizures), "later")
        roles |= dict.fromkeys(self.followers, "follower") | dict.fromkeys(self.initial, "initial")
        return plots.scores(ranked, roles)

    def table(self) -> "pd.DataFrame":
        """The paper's Table I: a row for each seizure and, if there are several, a pooled one."""
        import pandas as pd

        rows: list[tuple[object, ...]] = [
            (s.label, s.onset, ", ".join(s.initial), ", ".join(s.followers), s.stable)
            for s in self.seizures
        ]
        if len(rows) > 1:
            stable = all(seizure.stable for seizure in self.seizures)
            rows += [("Pooled", None, ", ".join(self.initial), ", ".join(self.followers), stable)]
        columns = ["seizure", "onset", "initial", "followers", "stable"]
        return pd.DataFrame(rows, columns=columns).astype({"onset": float})

    def to_dataframe(self) -> "pd.DataFrame":
        """A row for each channel in each seizure, the most suspect first."""
        import pandas as pd

        rows: list[tuple[object, ...]] = []
        for s in self.seizures:
            roles, delays = s.roles, s.delays
            rows += [
                (s.label, name, s.onsets[name], delays.get(name), score, roles[name])
                for name, score in sorted(s.scores.items(), key=lambda item: -item[1])
            ]
            rows += [(s.label, name, None, None, None, why) for name, why in s.left_out.items()]
        columns = ["seizure", "channel", "onset", "delay", "score", "role"]
        return pd.DataFrame(rows, columns=columns).astype(dict.fromkeys(columns[2:5], float))
