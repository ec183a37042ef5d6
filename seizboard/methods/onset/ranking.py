"""Rank channels by evidence that is early and focal, and that two rules agree on."""

import numpy as np

# Evidence weighs its focality to this power: a change on half the channels counts a sixteenth.
FOCUS = 4
# Seconds of wholly focal discharge after which what follows, the spread, keeps 1/e of its weight.
MEMORY = 2.0


def involvement(rise: np.ndarray, threshold: float) -> np.ndarray:
    """From 0 to 1, and a half at `threshold`. It levels off, so being early beats being big."""
    return rise**2 / (rise**2 + threshold**2)


def focal_scores(involved: np.ndarray, step: float) -> np.ndarray:
    """(channels,): the mean of `involved` (channels, points) over the first focal seconds.

    A moment is as focal as its most involved channel stands out from the mean. Time runs only
    in focal moments, so a wide change neither counts nor uses up the weight. The largest is 1.
    """
    # The extra channel, a quiet one, leaves some weight to a change that all of them share.
    focality = involved.max(0) - involved.sum(0) / (len(involved) + 1)
    pace = focality.astype(float) ** FOCUS * step / MEMORY
    return scaled(involved @ (pace * np.exp(-np.cumsum(pace))))


def joint_scores(*opinions: np.ndarray) -> np.ndarray:
    """The mean of the rules' scores, each weighing less the more channels it suspects."""
    scores = np.array(opinions)
    return scaled((1 - scores.sum(1) / (scores.shape[1] + 1)) ** FOCUS @ scores)


def suspects(scores: np.ndarray) -> np.ndarray:
    """The channels that score over half of the best."""
    return scores > scores.max() / 2


def agree(one: np.ndarray, other: np.ndarray) -> bool:
    """Whether each rule's first channel is among the other's suspects."""
    return bool(suspects(one)[other.argmax()] and suspects(other)[one.argmax()])


def scaled(scores: np.ndarray) -> np.ndarray:
    return scores / (scores.max() or 1)
