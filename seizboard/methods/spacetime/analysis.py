"""Isolate a seizure in a few channels by space-time ICA (James, Abásolo & Gupta 2007)."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import param

from seizboard import progress
from seizboard.algorithms.lempel_ziv import lz_curve
from seizboard.analysis import manual_choice
from seizboard.analysis.parameters import number
from seizboard.analysis.stages import stage
from seizboard.errors import SeizboardError
from seizboard.methods.spacetime import evidence, filter_groups, robust, search
from seizboard.methods.spacetime.decomposition import Decomposition
from seizboard.methods.spacetime.paper import SpaceTimeSeparation
from seizboard.methods.spacetime.result import Rhythm, SpaceTimeResult
from seizboard.recording.events import Interval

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
        label="Follow the seizure",
        doc="Find when the power rises and stays up, and make one group of the filters that rise. "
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
    min_contrast = number(
        2.0,
        (1, 10),
        0.25,
        "Least contrast",
        "×",
        "An unmarked rise is called a seizure if it lasts 10 s, and its quiet moments have this "
        "many times the power of the loud moments outside it.",
    )
    gate = param.Boolean(
        True,
        label="Gate the ictal filters",
        doc="Silence the ictal group wherever its power is no higher than usual.",
    )
    lz_window = param.Number(
        10.0,
        bounds=(1, 30),
        step=1,
        label="LZ window",
        metadata={"unit": "s"},
        doc="Lempel-Ziv (LZ) complexity, or how irregular the wave is, is measured in windows "
        "this long. Longer is steadier, but blurs the onset.",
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
    def _rises(self) -> tuple[search.Rise | None, search.Rise | None]:
        """In a broad band and, unless the seizure is marked, in a narrow one."""
        given = self._chosen.filtered, self._stretch.sfreq, self._stretch.fastest
        broad = search.broad_rise(*given, self._marked)
        return broad, None if self._marked else search.narrow_rise(*given)

    @stage
    def _evidence(self) -> evidence.Evidence | None:
        """None if nothing rises, or there is no background to rise from."""
        broad, narrow = self._rises
        if self._marked:
            return evidence.Evidence(broad) if broad else None
        return evidence.choose_rise(broad, narrow, self.min_contrast)

    @property
    def _rise(self) -> search.Rise | None:
        return self._evidence.rise if self._evidence else None

    @stage
    def _rotated(self) -> robust.RotatedICA:
        ica, sfreq, fastest = self._fitted, self._stretch.sfreq, self._stretch.fastest
        if not self.follow_rhythm:
            return robust.RotatedICA.unchanged(ica)
        if self._rise:
            return robust.onto_rise(ica, sfreq, self._rise.interval, fastest, self.min_rise)
        return robust.onto_strongest(ica, self._chosen.filtered, sfreq, fastest, self.min_rise)

    @property
    def _ica(self) -> SpaceTimeSeparation:
        return self._rotated.ica

    @property
    def _seizure(self) -> Interval | None:
        """As marked, or else a rise that is long and clear enough to be called one."""
        if self._marked or not self.follow_rhythm:
            return self._marked
        found = self._evidence
        if found and not found.lacks(self.min_contrast, self._rhythm):
            return found.rise.interval
        return None

    @stage
    def _groups(self) -> np.ndarray:
        if self._applies(self.manual_groups):
            groups = self._checked_groups(self.manual_groups.get("groups"))
            return np.unique(groups, return_inverse=True)[1]
        (freqs, responses), ictal = self._responses, self._rotated.ictal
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
        rotated, groups, waveforms = self._rotated, self._groups, []
        for group in range(groups.max() + 1):
            waveforms.append(rotated.project(groups == group, self.follow_rhythm and self.gate))
            progress.report("Projecting groups", (group + 1) / (groups.max() + 1))
        return np.array(waveforms)

    @stage
    def _rhythm(self) -> Rhythm | None:
        if not self.follow_rhythm:
            return None
        rise, start = self._rise, self._stretch.start
        if not (interval := rise.interval if rise else self._marked):
            return None
        waveform = self._rotated.project(self._rotated.ictal, gate=False)
        times, hertz = robust.peak_frequencies(waveform, self._stretch.sfreq)
        # The nearest window stands in for a mark that is too short to hold one.
        away = np.abs(times - times.clip(*interval))
        inside = away == away.min()
        return Rhythm(
            start + times[inside],
            hertz[inside],
            rise.contrast if rise else np.nan,
            (start + interval[0], start + interval[1]),
        )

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
        stretch, chosen, ica = self._stretch, self._chosen, self._ica
        start, found = stretch.start, self._seizure
        ictal, summary = self._pick()
        doubts = filter(None, [self._doubt()] if self.follow_rhythm else [])
        return SpaceTimeResult(
            summary=summary,
            notes=(*doubts, *self._decomposition_notes(), *self._grouping_notes()),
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
            rises=self._rotated.rises,
            rhythm=self._rhythm,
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
        members, by_hand = self._rotated.ictal, self._applies(self.manual_ictal)
        if by_hand:
            picked = manual_choice.checked_indices(
                self.manual_ictal.get("filters"), len(groups), "filter"
            )
            members = np.isin(np.arange(len(groups)), picked)
        among = f"{groups.max() + 1} groups in {', '.join(self._chosen.names)}"
        if not members.any():
            ictal = int(self._lz_changes.argmax())
            return ictal, f"{among}; group {ictal} changes most in complexity"
        ictal = int(np.bincount(groups, power * members).argmax())
        if by_hand:
            return ictal, f"{among}; group {ictal} is ictal: picked by hand"
        if self._rhythm is None:
            return ictal, f"{among}; no seizure found: group {ictal} holds the strongest activity"
        what = evidence.describe(self._rhythm, self.recording.during(*self._rhythm.interval))
        if self._seizure is None:
            return ictal, f"{among}; no clear seizure: group {ictal} holds the largest rise, {what}"
        return ictal, f"{among}; group {ictal} is ictal: {what}"

    def _grouping_notes(self) -> list[str]:
        notes = [
            f"Ignored the manual {name}: it was made on another decomposition, under other "
            "settings or by an earlier release. Restore those settings, or make it again."
            for name, choice in [("grouping", self.manual_groups), ("pick", self.manual_ictal)]
            if choice is not None and not self._applies(choice)
        ]
        if self._marked and self.seizure is None:
            notes.append("Took the seizure from the recording's marks. Set seizure for another.")
        if (length := self._windows.length) < round(self.lz_window * self._stretch.sfreq):
            notes.append(f"LZ windows were cut to {length / self._stretch.sfreq:.3g} s to fit.")
        return notes

    def _doubt(self) -> str | None:
        """Why the automatic pick should not be taken as it stands."""
        found = self._evidence
        if self._marked and not found:
            return (
                "There is no background to compare with, so the ictal group is only the strongest "
                "activity. Include EEG from before the seizure."
            )
        if not found:
            return (
                "Nothing rises above the rest of this EEG. If it is all seizure, include EEG from "
                "before it. If a seizure is faint, mark it."
            )
        if self._marked and found.rise.ratio < self.min_contrast:
            return (
                "The marked seizure hardly rises above the rest of these channels, so the ictal "
                "group may be background. Check the mark, or choose other channels."
            )
        if self._seizure:
            return None
        lacking = " and ".join(found.lacks(self.min_contrast, self._rhythm))
        return (
            f"The largest rise is not called a seizure, since {lacking}. Alpha, blinks and muscle "
            "rise like this too. If the EEG shows a seizure there, mark it."
        )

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
