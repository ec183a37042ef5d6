"""The numerical core: arrays in, arrays or frozen dataclasses out."""

from seizboard.algorithms.lempel_ziv import lz_complexity, lz_curve
from seizboard.algorithms.singular_spectrum import omega_svf
from seizboard.algorithms.sobi import sobi

__all__ = ["lz_complexity", "lz_curve", "omega_svf", "sobi"]
