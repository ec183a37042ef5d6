"""The seizure onset zone, from when each channel turns epileptic (Graef et al. 2012)."""

import math
from collections.abc import Sequence

import param

from seizboard.algorithms.bands import Band
from seizboard.analysis.base import Analysis
from seizboard.analysis.parameters import number, retired
from seizboard.analysis.stages import stage
from seizboard.errors import SeizboardError
from seizboard.methods.onset import paper, robust, rules
from seizboard.methods.onset.excerpts import Excerpt, Reading, read_excerpt
from seizboard.methods.onset.findings import findings
from seizboard.methods.onset.marks import Mark, Seizures, marked
from seizboard.methods.onset.powers import Powers, measure_powers
from seizboard.methods.onset.result import OnsetResult

MAX_BYTES = 2**30
# On the scalp, slower activity is mostly eyes and movement, and faster is mostly muscle.
_SCALP_BAND = (3, 16)
_MIN_SFREQ = 64


class OnsetZone(Analysis):
    """Times a seizure's onset on every channel, and ranks the channels.

    It is made for ECoG and depth recordings, and reads only the stretch around each mark. The
    channels of the first focal discharge are the onset zone, seizure by seizure and pooled.

    References
    ----------
    Graef A, Flamm C, Pirker S, Deistler M, Baumgartner C. A physiologically motivated ECoG
    segmentation method for epileptic seizure onset zone detection. IEEE EMBC, 2012.

    Bartolomei F, Chauvel P, Wendling F. Brain, 2008, for the Epileptogenicity Index.

    Examples
    --------
    >>> import seizboard as sb
    >>> from seizboard.simulation import OnsetCase
    >>> simulation = OnsetCase().simulate()
    >>> result = sb.OnsetZone(simulation.recording, onset=36).result
    >>> sorted(result.initial) == sorted(simulation.zone)
    True
    """

    PAPER = {
        "rule": "theta",
        "before": 1.0,
        "after": 19.0,
        "window": 1.5,
        "sfreq": 128.0,
        "lead": 0.25,
        "screen": False,
    }
    MAIN = ("rule", "rise", "threshold", "index_threshold", "window")

    onset = param.ClassSelector(
        class_=(int, float, list, tuple),
        precedence=-1,
        label="Onset",
        metadata={"unit": "s"},
        doc="The clinician's mark, or a list of them. By default, every seizure that is marked.",
    )
    others = param.List(
        [],
        precedence=-1,
        doc="Seizures in this patient's other recordings, as (recording, onset) pairs.",
    )
    rule: param.Selector = param.Selector(
        objects={
            "Rules that agree": "agreement",
            "Rise over baseline": "baseline",
            "θ rule": "theta",
            "Epileptogenicity Index": "index",
        },
        label="Rule",
        doc="What makes a channel epileptic: a lasting rise over its own baseline, dominant θ "
        "as in the paper, or a shift of energy to fast activity. The default joins the rise with "
        "the index or, on the scalp, with the θ rule.",
    )
    before = number(
        10.0, (0, 60), 0.5, "Search before", "s", "How long before the mark an onset may lie."
    )
    after = number(
        20.0, (2, 120), 0.5, "Search after", "s", "How long after the mark an onset may lie."
    )
    window = number(
        1.0,
        (0.5, 4),
        0.25,
        "Window",
        "s",
        "How much EEG goes into each spectrum. Longer is steadier, but blurs the onset.",
    )
    step = number(1 / 16, (1 / 32, 0.5), 1 / 32, "Step", "s", "Time from one spectrum to the next.")
    sfreq = number(
        400.0,
        (_MIN_SFREQ, 512),
        8,
        "Sampling rate",
        "Hz",
        "Faster recordings are brought down to this.",
    )
    high_pass = number(1.0, (0.5, 4), 0.5, "High-pass", "Hz", "Slower drifts are removed.")
    average = param.Boolean(
        False,
        label="Average reference",
        doc="Subtract the mean of the channels, for when the reference is noisy or takes part.",
    )
    screen = param.Boolean(
        True,
        label="Leave out bad contacts",
        doc="Leave out contacts with pops, white noise or heavy hum. Flat ones always are.",
    )
    lead = number(
        0.5,
        (0, 3),
        0.05,
        "Initial within",
        "s",
        "Channels that start this soon after the leading one are initial: they make up the "
        "onset zone.",
    )
    follow = number(
        2.0,
        (0, 10),
        0.25,
        "Followers within",
        "s",
        "Channels this soon after the leading one follow closely.",
    )
    band = param.Range(
        (4.0, 9.0),
        bounds=(1, 150),
        softbounds=(1, 100),
        step=0.5,
        label="Ictal band",
        metadata={"unit": "Hz"},
        doc="The frequencies of this patient's seizure rhythm.",
    )

    threshold = number(
        0.07,
        (0.005, 0.5),
        0.005,
        "Segment threshold",
        "",
        "How much the balance of δ, θ, α and β power must change for the θ rule to start a "
        "new segment.",
    )
    reference = number(
        0.75,
        (0, 5),
        0.25,
        "First reference",
        "s",
        "Where the first segment starts, from the start of the search.",
    )
    min_amplitude = number(
        0.0,
        (0, 10),
        0.1,
        "Least amplitude",
        "×",
        "An epileptic segment is this many times larger than the EEG before the mark.",
    )
    max_entropy = number(
        1.0,
        (0.1, 1),
        0.01,
        "Most entropy",
        "",
        "Lower asks for a purer rhythm in an epileptic segment; 1 accepts any.",
    )

    rise = number(
        6.0,
        (1, 30),
        0.25,
        "Rise",
        "dB",
        "How far power must climb over the channel's usual range. 6 dB doubles the amplitude.",
    )
    sustain = number(
        3.0,
        (0.25, 15),
        0.25,
        "Lasting",
        "s",
        "How long the rise must last. Spikes and brief bursts are shorter.",
    )
    shortest = number(
        8.0,
        (0, 30),
        0.5,
        "Shortest seizure",
        "s",
        "How long the rise must go on, on one channel or another. Briefer episodes are no seizure.",
    )
    baseline = number(
        30.0,
        (2, 120),
        1,
        "Baseline",
        "s",
        "EEG before the search that shows what is usual for each channel.",
    )
    choose_band = param.Boolean(
        True,
        label="Band from the data",
        doc="Follow on each channel whichever octave rises most, not a given band.",
    )
    flattening = retired(
        param.Boolean(True, label="Count flattening"),
        "A flattening is shown as a stage of the onset, and is not ranked.",
    )
    spiking = param.Boolean(
        True,
        label="Count spike trains",
        doc="Also follow the height of spikes that come in an unbroken train. Not on the scalp.",
    )

    index_threshold = number(
        15.0,
        (1, 200),
        1,
        "Alarm threshold λ",
        "",
        "How much extra fast activity must build up for the Epileptogenicity Index to call a "
        "change.",
    )
    index_bias = number(
        0.5,
        (0, 10),
        0.05,
        "Bias ν",
        "",
        "Smaller rises in the ratio of fast to slow activity are ignored.",
    )
    index_span = number(
        5.0,
        (1, 20),
        0.5,
        "Summed over",
        "s",
        "How long after a change the ratio of fast to slow activity counts towards the index.",
    )

    @stage
    def _marks(self) -> Seizures[Mark]:
        return marked(self.recording, self.onset, self.others)

    def _refuse_if_large(self, per_second: float) -> None:
        """`per_second` is the bytes that one channel takes."""
        seconds = self._lead_in + self.after
        size = sum(len(r.channels) * min(seconds, r.duration) for r, _ in self._marks.items)
        if (size := size * per_second) > MAX_BYTES:
            raise SeizboardError(
                f"These settings would take about {size / 2**30:.1f} GB. Give fewer onsets at a "
                "time, lengthen the step, or lower `before`, `after` or `baseline`."
            )

    @property
    def _lead_in(self) -> float:
        return self.before + (0 if self.rule == "theta" else self.baseline)

    @stage
    def _excerpts(self) -> Seizures[Excerpt]:
        self._refuse_if_large(4 * self.sfreq)
        reading = Reading(
            self._lead_in, self.after, self.sfreq, self.high_pass, self.screen, self.average
        )
        return self._marks.map(lambda mark: read_excerpt(*mark, reading))

    def _ictal_band(self) -> Band:
        low, high = self.band
        if math.floor(high) < low:
            raise SeizboardError(
                f"The ictal band {low:g}-{high:g} Hz holds no whole frequency. Widen it."
            )
        return low, high

    def _bands(self, excerpt: Excerpt) -> Sequence[Band]:
        """The bands whose power the rule needs."""
        if excerpt.recording.sfreq < _MIN_SFREQ:
            raise SeizboardError(
                f"At {excerpt.sfreq:g} Hz the bands up to 30 Hz cannot be measured. "
                f"Use a recording sampled at {_MIN_SFREQ} Hz or more."
            )
        if self.rule in ("theta", "index"):
            return rules.THETA_BINS if self.rule == "theta" else rules.INDEX_BANDS
        second = rules.THETA_BINS if excerpt.takes_scalp_rules else rules.INDEX_BANDS
        return [*self._rise_bands(excerpt), *second]

    def _rise_bands(self, excerpt: Excerpt) -> Sequence[Band]:
        nyquist = excerpt.sfreq / 2
        if self.choose_band:
            bottom, top = _SCALP_BAND if excerpt.takes_scalp_rules else (0, nyquist)
            return [(low, high) for low, high in robust.OCTAVES if bottom <= low and high <= top]
        if self.band[0] >= nyquist:
            raise SeizboardError(
                f"Nothing above {nyquist:g} Hz is left at {excerpt.sfreq:g} Hz. "
                "Lower the ictal band, or raise the sampling rate."
            )
        return [self._ictal_band()]

    @stage
    def _powers(self) -> Seizures[Powers]:
        # The θ rule keeps some 40 numbers for each point, and the others work with as many.
        self._refuse_if_large(4 * (self.sfreq + 40 / self.step))
        shown = paper.BANDS | ({} if self.rule == "theta" else {"γ": (31, 128)})
        longest = math.inf if self.rule in ("theta", "index") else robust.LONGEST_SPECTRUM
        window = min(self.window, longest)

        def measure(excerpt: Excerpt) -> Powers:
            bands = self._bands(excerpt)
            return measure_powers(excerpt, bands, shown, window, self.step)

        return self._excerpts.map(measure, "Seizures")

    @stage
    def _comparisons(self) -> Seizures[rules.Comparison]:
        smoothing = robust.BRIEFEST * max(self.window / robust.LONGEST_SPECTRUM, 1)
        given = self.before, self.choose_band and self.spiking, smoothing
        return self._powers.map(
            lambda powers: rules.compare(powers, self._rise_bands(powers.excerpt), *given)
        )

    def _index_evidence(self, powers: Powers) -> rules.RuleEvidence:
        return rules.index_evidence(powers, self.before, self.index_bias, self.index_span)

    def _theta_evidence(self, powers: Powers) -> rules.RuleEvidence:
        start = powers.excerpt.start + self.reference
        conditions = self.min_amplitude, self.max_entropy
        return rules.theta_evidence(powers, self._ictal_band(), start, *conditions)

    def _rise_evidence(self, compared: rules.Comparison) -> rules.RuleEvidence:
        second = self._second_opinion(compared.powers) if self.rule == "agreement" else None
        return rules.rise_evidence(compared, self.before, self.sustain, self.shortest, second)

    def _second_opinion(self, powers: Powers) -> rules.SecondOpinion:
        """On the scalp the index follows muscle. Inside the skull, θ is everywhere."""
        if powers.excerpt.takes_scalp_rules:
            theta = rules.theta_evidence(powers, self._ictal_band(), powers.excerpt.start)
            return rules.SecondOpinion(rules.THETA, theta.detect(self.threshold))
        index = self._index_evidence(powers)
        return rules.SecondOpinion(rules.INDEX, index.detect(self.index_threshold))

    @stage
    def _evidence(self) -> Seizures[rules.RuleEvidence]:
        if self.rule == "theta":
            return self._powers.map(self._theta_evidence)
        if self.rule == "index":
            return self._powers.map(self._index_evidence)
        return self._comparisons.map(self._rise_evidence)

    @stage
    def result(self) -> OnsetResult:
        name = {"theta": "threshold", "index": "index_threshold"}.get(self.rule, "rise")
        threshold, lead, follow = getattr(self, name), self.lead, self.follow
        found = self._evidence.map(lambda each: findings(each, threshold, lead, follow))
        several = len(self._marks.items) > 1
        doubts: list[str] = []
        notes = [*found.skipped]
        for seizure in found.items:
            for note in seizure.notes:
                told = f"{seizure.label}: {note}" if several else note
                (doubts if note == seizure.disagreement else notes).append(told)
        return OnsetResult(self.recording, found.items, (*doubts, *notes))
