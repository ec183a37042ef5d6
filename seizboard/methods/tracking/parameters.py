"""The parameters that learning a target and tracking it have in common."""

import numpy as np
import param

from seizboard.analysis.parameters import number
from seizboard.errors import SeizboardError
from seizboard.methods.tracking.rhythms import Band, within
from seizboard.methods.tracking.robust import Levels

# The defaults of Tracking's parameters of these names, which learning works with too. A window's
# frequency and phase are chosen by the default levels, so that curves stay still as a slider moves.
WINDOW, STEP, SUSTAIN, LAPSE = 4.0, 1.0, 10.0, 2.0
# In amplitude, the rise is a doubling and the size a quarter of the learned rhythm's.
DEFAULT_LEVELS = Levels(correlation=0.7, rhythm=2.0, rise=6.0, size=-12.0)


def band(default: Band, doc: str) -> param.Range:
    return param.Range(
        default, bounds=(0.5, 40), step=0.5, label="Band", doc=doc, metadata={"unit": "Hz"}
    )


def sfreq(default: float) -> param.Number:
    doc = "For unmixing into sources (SOBI), faster recordings are resampled to this rate."
    return number(default, (50, 500), 10, "Sampling rate", "Hz", doc)


def lags() -> param.Number:
    doc = "Unmixing (SOBI) compares the channels at every delay up to this."
    return number(1.0, (0.02, 2), 0.02, "Longest lag", "s", doc)


def min_variance() -> param.Number:
    doc = "Activity with less than this share of the EEG's power is dropped as noise."
    return number(0.01, (0.001, 0.2), 0.001, "Smallest source", "", doc)


def lag_count(lags: float, length: float, sfreq: float, name: str) -> int:
    if lags >= length:
        raise SeizboardError(
            f"A lag of {lags:g} s does not fit in a {name} of {length:g} s. "
            f"Lower the longest lag, or lengthen the {name}."
        )
    return max(round(lags * sfreq), 1)


def check_band(band: Band, freqs: np.ndarray) -> None:
    if not within(freqs, band).any():
        raise SeizboardError(
            f"The spectrum has no frequency between {band[0]:g} and {band[1]:g} Hz. Widen the band."
        )
