"""The numerical core: arrays in, arrays or frozen dataclasses out."""

from seizboard.algorithms.lempel_ziv import lz_complexity, lz_curve
from seizboard.algorithms.second_order import sobi
from seizboard.algorithms.singular_spectrum import omega_svf

__all__ = ["lz_complexity", "lz_curve", "omega_svf", "sobi"]
