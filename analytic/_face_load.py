"""ISO 6336-1's stiffness of a pair of gears, and its face load factor.

The formulas are written from memory of the 2006 edition, and were not checked against its text.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Real
from ._checks import require_positive
from ._involute_pair import InvolutePair

_STEEL = 206000 / (2 * (1 - 0.3**2))  # the contact modulus for which the stiffness is given
_MEASURED = 0.8  # C_M, measured stiffness over calculated
_FULL_LOAD = 100  # N/mm, below which teeth are taken to be softer


def mesh_stiffness(pair: InvolutePair, *, torque: ArrayLike, face_width: ArrayLike, modulus: ArrayLike) -> Real:
    """c_γβ = 0.85 c′ (0.75 ε_α + 0.25) in MPa, which is 1000 times ISO's N/(mm·µm), for gears with no web.

    c′ = C_M C_B cos β / q′ is one pair's, by method B's series for q′. Here it grows as the contact `modulus`.
    """
    require_positive(torque=torque, face_width=face_width, modulus=modulus)
    helix, base = np.radians([pair.helix_angle, pair.base_helix_angle])
    z1, z2 = np.array(pair.teeth) / (math.cos(base) ** 2 * math.cos(helix))
    x1, x2 = (np.asarray(own, dtype=float) for own in pair.shifts)
    if z1 > z2:  # the series is for a pinion that is the smaller gear
        (z1, x1), (z2, x2) = (z2, x2), (z1, x1)
    flexibility = 0.04723 + 0.15551 / z1 + 0.25791 / z2 + 0.00529 * x1**2 + 0.00182 * x2**2
    flexibility = flexibility - x1 * (0.00635 + 0.11654 / z1) - x2 * (0.00193 + 0.24188 / z2)
    rack = (1 + 0.5 * (1.2 - pair.cutter[0])) * (1 - 0.02 * (20 - pair.pressure_angle))
    light = np.minimum(_unit_load(pair, torque, face_width) / _FULL_LOAD, 1) ** 0.25
    single = 1000 * _MEASURED * rack * math.cos(helix) / flexibility * light * np.divide(modulus, _STEEL)
    return 0.85 * single * (0.75 * pair.contact_ratio + 0.25)


def face_load_factor(
    pair: InvolutePair, *, torque: ArrayLike, face_width: ArrayLike, modulus: ArrayLike, misalignment: ArrayLike
) -> Real:
    """K_Hβ of straight flanks on even springs, whose gap changes by the `misalignment` F_βy across the face.

    With k = F_βy c_γβ / (2 F_t / b), it is 1 + k while the whole face bears, and 2 √k beyond k = 1.
    """
    stiffness = mesh_stiffness(pair, torque=torque, face_width=face_width, modulus=modulus)
    tilt = np.abs(misalignment) * stiffness / (2 * _unit_load(pair, torque, face_width))
    return np.where(tilt < 1, 1 + tilt, 2 * np.sqrt(tilt))[()]


def _unit_load(pair: InvolutePair, torque: ArrayLike, face_width: ArrayLike) -> Real:
    """F_t / b."""
    return np.divide(torque, face_width) / pair.reference_radii[0]
