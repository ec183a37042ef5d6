"""Units of voltage: every way of spelling them, and telling them from the amplitudes."""

import math
import re
import unicodedata

UNITS = {"V": 1.0, "mV": 1e-3, "µV": 1e-6, "nV": 1e-9}

# Standard deviations in volts: the quietest amplifier, usual EEG, and a seizure on the cortex.
_LEAST, _USUAL, _MOST = 0.15e-6, 30e-6, 4e-3
# The micro sign survives few encodings, and leaves these behind.
_MICRO = r"u|μ|mc|mi[ck]ro|âμ|î1⁄4|ï¿1⁄2|æ|¦ì|\?{1,2}|\ufffd{1,2}|мк"
_PREFIXES = {"": "V", "m|mill?i|м": "mV", _MICRO: "µV", "n|nano": "nV"}
_OTHER_QUANTITIES = re.compile(
    r"%|bpm|1/min|/min|hz|(deg|°|o)? ?[cf]|deg\w*|celsius|mmhg|cmh2o|[mk]?(bar|pa)|m?l(/\w+)?"
    r"|k?ohms?|[uμm]?s|m?g|m/s.*|bool\w*|lux|db|[fp]?t(/c?m)?"
)


def _plain(unit: str) -> str:
    return unicodedata.normalize("NFKC", unit).casefold().strip(" \0\t\"'[]()")


def unit_named(unit: str) -> str | None:
    """The key of UNITS that this spells, if any. Nobody means megavolts by "MV"."""
    for prefix, name in _PREFIXES.items():
        if re.fullmatch(rf"({prefix})[ _-]?(v|volts?|в)\.?", _plain(unit)):
            return name
    return None


def is_other_quantity(unit: str) -> bool:
    return bool(_OTHER_QUANTITIES.fullmatch(_plain(unit)))


def infer_unit(stated: str | None, spread: float) -> str:
    """The stated unit if it makes this standard deviation plausible, or else the one that does."""
    if not spread > 0:
        return stated or "µV"
    if stated and _LEAST <= spread * UNITS[stated] <= _MOST:
        return stated
    return min(UNITS, key=lambda unit: abs(math.log(spread) + math.log(UNITS[unit] / _USUAL)))
