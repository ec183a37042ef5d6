"""Isolate a seizure in a few channels by space-time ICA (James, Abásolo & Gupta 2007)."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
import param

from seizboard import progress
from seizboard.algorithms.lempel_ziv import lz_curve
from seizboard.analysis import manual_choice
from seizboard.analysis.stages import stage
from seizboard.errors import SeizboardError
from seizboard.methods.spacetime import filter_groups
from seizboard.methods.spacetime import isolation as seizures
from seizboard.methods.spacetime.decomposition import Decomposition
from seizboard.methods.spacetime.paper import SpaceTimeSeparation
from seizboard.methods.spacetime.result import SpaceTimeResult
from seizboard.methods.spacetime.ridge import Rhythm
from seizboard.methods.spacetime.selection import Interval

_FEWEST_GROUPS, _MOST_GROUPS = 3, 16


@dataclass(frozen=True)
class Windows:
    """The windows of the LZ curves, in samples; `times` are from the stretch's start."""

    length: int
    step: int
    times: np.ndarray

    def curves(self, signals: np.ndarray) -> np.ndarray:
        rows, curves = signals.reshape(-1, signals.shape[-1]), []
        for row in rows:
            curves.append(lz_curve(row, self.length, self.step))
            progress.report("Lempel-Ziv curves", len(curves) / len(rows))
        return np.reshape(curves, (*signals.shape[:-1], -1))


class SpaceTimeICA(Decomposition):
    """Isolate a seizure in one or a few channels, with filters over both channels and time.

    FastICA separates the channels' stacked delay matrices. Its filters are grouped by their
    responses, and each group is projected back to a waveform, of which one is picked as ictal.
    Lempel-Ziv curves compare the groups with the raw channels and with ordinary ICA.

    References
    ----------
    C. J. James, D. Abásolo and D. Gupta, "Space-time ICA versus ensemble ICA for ictal EEG
    analysis with component differentiation via Lempel-Ziv complexity", IEEE EMBS, 2007.

    Examples
    --------
    >>> import seizboard as sb
    >>> from seizboard.simulation import SpacetimeCase
    >>> recording = SpacetimeCase().simulate().recording  # A seizure at 22-44 s.
    >>> result = sb.SpaceTimeICA(recording, channels=["F2", "X1"]).result
    >>> result.seizure[0] < 30 < result.seizure[1]
    True
    >>> result.components[result.ictal].shape  # Channels, samples.
    (2, 15360)
    """

    PAPER = {
        "dimension": 0.37,
        "high_pass": 0.0,
        "max_groups": 4,
        "follow_rhythm": False,
        "gate": False,
    }
    MAIN = ("dimension", "lz_window", "group_count", "follow_rhythm")
    RENAMED = {"embedding": "dimension"}

    group_count = param.Integer(
        0,
        bounds=(0, 8),
        step=1,
        label="Groups (0 is automatic)",
        doc="How many groups the filters form. 0 takes the number that separates them best.",
    )
    max_groups = param.Integer(
        6,
        bounds=(_FEWEST_GROUPS, 8),
        step=1,
        label="Most groups",
        doc="The largest number of groups tried when their number is automatic.",
    )
    follow_rhythm = param.Boolean(
        True,
        label="Follow the rhythm",
        doc="Find the seizure's rhythm, and make one group of the filters that rise with it. "
        "Otherwise the ictal group is the one whose complexity changes most.",
    )
    min_rise = param.Number(
        2.5,
        bounds=(2, 20),
        step=0.25,
        label="Least rise",
        metadata={"unit": "×"},
        doc="A filter is ictal if its power in the seizure is this many times its usual power.",
    )
    gate = param.Boolean(
        True,
        label="Gate the ictal filters",
        doc="Pass only the power above each ictal filter's usual level; the rest is residual.",
    )
    lz_window = param.Number(
        10.0,
        bounds=(1, 30),
        step=1,
        label="LZ window",
        metadata={"unit": "s"},
        doc="Complexity is measured in windows this long. Longer is steadier, but blurs the onset.",
    )
    lz_step = param.Number(
        1.0,
        bounds=(0.25, 10),
        step=0.25,
        label="LZ step",
        metadata={"unit": "s"},
        doc="The time from one window to the next.",
    )
    manual_groups = param.Dict(
        None,
        precedence=-1,
        label="Manual groups",
        doc="A grouping that replaces the automatic one. `regroup` writes it.",
    )
    manual_ictal = param.Dict(
        None,
        precedence=-1,
        label="Manual ictal group",
        doc="A pick that replaces the automatic one. `pick_ictal` writes it.",
    )

    def regroup(self, groups: Iterable[int] | None) -> None:
        """Give each filter's group, as in `result.groups`; None goes back to automatic groups."""
        if groups is None:
            self.manual_groups = None
        else:
            self.manual_groups = self._signed() | {"groups": self._checked_groups(groups)}

    def pick_ictal(self, group: int | None) -> None:
        """Call this group ictal; None goes back to the automatic pick."""
        if group is None:
            self.manual_ictal = None
        else:
            groups = self._groups
            manual_choice.checked_indices([group], groups.max() + 1, "group")
            members = np.flatnonzero(groups == group).tolist()
            self.manual_ictal = self._signed() | {"filters": members}

    @stage
    def _responses(self) -> tuple[np.ndarray, np.ndarray]:
        ica = self._ica
        return filter_groups.magnitude_responses(ica.filters, self._stretch.sfreq / ica.lag)

    @stage
    def _marked(self) -> Interval | None:
        """The seizure as given or as marked in the recording, in the stretch's own seconds."""
        stretch = self._stretch
        if self.seizure is None:
            return stretch.marked_seizure()
        if overlap := stretch.overlap(self.seizure):
            return overlap
        raise SeizboardError(
            f"The seizure at {self.seizure[0]:g}-{self.seizure[1]:g} s has no part in the analysed "
            f"{stretch.start:g}-{stretch.start + stretch.duration:g} s. Move it, or start and stop."
        )

    @stage
    def _rhythm(self) -> Rhythm | None:
        if not self.follow_rhythm:
            return None
        return seizures.find_rhythm(self._chosen.filtered, self._stretch.sfreq, self._marked)

    @stage
    def _followed(self) -> seizures.Followed:
        if not self.follow_rhythm:
            return seizures.Followed(self._fitted, np.zeros(len(self._fitted.sources), bool), None)
        return seizures.follow(self._fitted, self._stretch.sfreq, self._rhythm, self._marked)

    @property
    def _ica(self) -> SpaceTimeSeparation:
        return self._followed.ica

    @property
    def _activity(self) -> seizures.Activity | None:
        return self._followed.activity

    @property
    def _ictal_filters(self) -> np.ndarray:
        return self._followed.rising(self.min_rise) if self._activity else self._followed.turned

    @stage
    def _groups(self) -> np.ndarray:
        if self._applies(self.manual_groups):
            groups = self._checked_groups(self.manual_groups.get("groups"))
            return np.unique(groups, return_inverse=True)[1]
        (freqs, responses), ictal = self._responses, self._ictal_filters
        fewest = self.group_count or _FEWEST_GROUPS
        most, taken = self.group_count or self.max_groups, int(ictal.any())
        labels = np.full(len(ictal), -1)
        if most > taken:
            # So that a channel's gain does not decide the groups.
            relative = responses[~ictal] / self._chosen.filtered.std(1)[:, None]
            labels[~ictal] = filter_groups.cluster(
                relative, range(fewest - taken, most - taken + 1)
            )
        return filter_groups.slowest_first(labels, freqs, responses)

    @stage
    def _components(self) -> np.ndarray:
        activity = self._activity if self._activity and self.gate else None
        return seizures.project_groups(self._ica, self._groups, self._ictal_filters, activity)

    @stage
    def _windows(self) -> Windows:
        sfreq, samples = self._stretch.sfreq, self._stretch.end - self._stretch.first
        length = min(round(self.lz_window * sfreq), samples // 2)
        step = max(round(self.lz_step * sfreq), 1)
        return Windows(
            length, step, (np.arange(0, samples - length + 1, step) + length / 2) / sfreq
        )

    @stage
    def _lz_ensemble(self) -> tuple[np.ndarray, np.ndarray]:
        windows, ensemble = self._windows, self._ensemble
        return windows.curves(ensemble.data), windows.curves(ensemble.sources)

    @stage
    def _lz_groups(self) -> np.ndarray:
        return self._windows.curves(self._components)

    @stage
    def _lz_changes(self) -> np.ndarray:
        windows, curves, marked = self._windows, self._lz_groups, self._marked
        inside = marked and (windows.times >= marked[0]) & (windows.times <= marked[1])
        span = max(windows.length // windows.step, 1)
        changes = filter_groups.complexity_change(np.concatenate(curves), inside, span)
        return changes.reshape(len(curves), -1).max(1)

    @stage
    def result(self) -> SpaceTimeResult:
        stretch, chosen, ica, rhythm = self._stretch, self._chosen, self._ica, self._rhythm
        start, found = stretch.start, self._marked or (rhythm.interval if rhythm else None)
        ictal, summary = self._pick()
        return SpaceTimeResult(
            summary=summary,
            notes=(*self._decomposition_notes(), *self._grouping_notes()),
            ictal=ictal,
            seizure=(start + found[0], start + found[1]) if found else None,
            sfreq=stretch.sfreq,
            start=start,
            channels=self._ensemble.channels[: len(chosen.names)],
            components=self._components,
            data=chosen.data,
            residual=chosen.data - self._components.sum(0),
            filters=ica.filters,
            filter_times=np.arange(ica.dimension) * ica.lag / stretch.sfreq,
            freqs=self._responses[0],
            responses=self._responses[1],
            groups=self._groups,
            rises=self._activity.rises if self._activity else np.full(len(ica.sources), np.nan),
            rhythm=replace(rhythm, times=start + rhythm.times) if rhythm else None,
            ensemble=self._ensemble,
            lz_times=start + self._windows.times,
            lz_raw=self._lz_ensemble[0],
            lz_ensemble=self._lz_ensemble[1],
            lz_groups=self._lz_groups,
            lz_changes=self._lz_changes,
        )

    def _pick(self) -> tuple[int, str]:
        """The ictal group, and the one-line answer that says why."""
        groups, power = self._groups, (self._ica.separation.mixing**2).sum(0)
        members, why = self._ictal_filters, "it rises in the marked seizure"
        if self._applies(self.manual_ictal):
            picked = manual_choice.checked_indices(
                self.manual_ictal.get("filters"), len(groups), "filter"
            )
            members, why = np.isin(np.arange(len(groups)), picked), "picked by hand"
        elif self._rhythm:
            why = _describe(self._rhythm, self._stretch.start)
        among = f"{groups.max() + 1} groups in {', '.join(self._chosen.names)}"
        if members.any():
            ictal = int(np.bincount(groups, power * members).argmax())
            return ictal, f"{among}; group {ictal} is ictal: {why}"
        ictal = int(self._lz_changes.argmax())
        nothing = "no sustained rhythm found; " if self.follow_rhythm else ""
        return ictal, f"{among}; {nothing}group {ictal} changes most in complexity"

    def _grouping_notes(self) -> list[str]:
        notes = [
            f"Ignored the manual {name}: it was made on another decomposition. "
            "Restore the settings it was made with, or make it again."
            for name, choice in [("grouping", self.manual_groups), ("pick", self.manual_ictal)]
            if choice is not None and not self._applies(choice)
        ]
        if self._marked and self.seizure is None:
            notes.append("Took the seizure from the recording's marks. Set seizure for another.")
        if self._rhythm and not self._activity:
            notes.append(
                "There is no background to compare with, so the ictal filters are those tuned to "
                "the rhythm, ungated. Include EEG from before the seizure for a cleaner result."
            )
        if (length := self._windows.length) < round(self.lz_window * self._stretch.sfreq):
            notes.append(f"LZ windows were cut to {length / self._stretch.sfreq:.3g} s to fit.")
        return notes

    def _signed(self) -> dict[str, list[float]]:
        return {"made_on": manual_choice.signature(self._ica.separation.mixing)}

    def _applies(self, choice: dict | None) -> bool:
        cure = "Make it again with regroup() or pick_ictal()."
        return choice is not None and manual_choice.was_made_on(
            choice, self._ica.separation.mixing, cure
        )

    def _checked_groups(self, groups: Iterable[int] | None) -> list[int]:
        groups, count = (
            manual_choice.checked_indices(groups, _MOST_GROUPS, "group"),
            len(self._ica.sources),
        )
        if len(groups) != count:
            raise SeizboardError(
                f"There are {count} filters, not {len(groups)}. Give each a group."
            )
        return groups


def _describe(rhythm: Rhythm, start: float) -> str:
    first, last = (np.median(part) for part in np.array_split(rhythm.frequencies, 3)[::2])
    hertz = f"{first:.3g} Hz" if first == last else f"{first:.3g} to {last:.3g} Hz"
    onset, end = (start + time for time in rhythm.interval)
    return f"a rhythm of {hertz} at {onset:.0f}-{end:.0f} s"
