"""External involute gears, and the formulas that rate their contact. Units are N, mm, MPa and degrees."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Real
from ._blocking_contour import BlockingContour
from ._checks import require_positive
from ._face_load import face_load_factor, mesh_stiffness
from ._involute_pair import InvolutePair

__all__ = [
    "BlockingContour",
    "InvolutePair",
    "IsoRating",
    "face_load_factor",
    "iso_rating",
    "mesh_stiffness",
    "relative_strength",
    "strength_from_stress",
    "zone_factor",
]


@dataclass(frozen=True)
class IsoRating:
    """Z_H, Z_E, Z_ε and Z_β, the `nominal_stress` σ_H0, and the pinion's Z_B with the wheel's Z_D."""

    zone_factor: Real
    elasticity_factor: Real
    contact_ratio_factor: Real
    helix_factor: Real
    nominal_stress: Real
    single_pair_factors: Real


def zone_factor(pair: InvolutePair) -> Real:
    """Z_H² = 2 cos β_b / (cos² α_t tan α_tw)."""
    cosine = math.cos(math.radians(pair.transverse_pressure_angle))
    slope = np.tan(np.radians(pair.working_pressure_angle))
    return np.sqrt(2 * math.cos(math.radians(pair.base_helix_angle)) / (cosine**2 * slope))


def relative_strength(pair: InvolutePair) -> Real:
    """K by three formulas, along a first axis. It grows as the load that a given contact stress allows.

    The first two are GOST 21354-87's 1/(Z_H Z_ε)², with Z_ε² = (4 − ε_α)/3 and 1/ε_α. The third is Yakovlev's,
    sin α_tw (sin α_t / sin α)² cos α cos β ε_α, which is about twice as large. Its bracket is a best reading.
    """
    normal, transverse, helix = np.radians([pair.pressure_angle, pair.transverse_pressure_angle, pair.helix_angle])
    ratio, zone = pair.contact_ratio, zone_factor(pair) ** 2
    third = np.sin(np.radians(pair.working_pressure_angle)) * (np.sin(transverse) / np.sin(normal)) ** 2
    first = 3 / np.where(ratio < 4, 4 - ratio, np.nan)
    return np.array([first / zone, ratio / zone, third * np.cos(normal) * np.cos(helix) * ratio])


def strength_from_stress(
    pair: InvolutePair, *, stress: ArrayLike, torque: ArrayLike, face_width: ArrayLike, modulus: ArrayLike
) -> Real:
    """K = Z_E² F_t (u + 1) / (b d₁ u σ_H²), for the pinion's `torque`. Z_E² is the contact `modulus` E* over π."""
    require_positive(stress=stress, modulus=modulus)
    return np.divide(modulus, np.pi) * _load_factor(pair, torque, face_width) / np.square(stress)


def iso_rating(
    pair: InvolutePair,
    *,
    torque: ArrayLike,
    face_width: ArrayLike,
    modulus: ArrayLike,
    modification_factor: float = 1.2,
) -> IsoRating:
    """Contact stress to ISO 6336-2:2019, with every load factor K taken as 1. It assumes 1 < ε_α ≤ 2.5.

    `modification_factor` is f_ZCa, which only helical gears have. It is 1.2 for unmodified flanks.
    """
    require_positive(modulus=modulus)
    ratio, overlap = pair.contact_ratio, np.minimum(pair.overlap_ratio(face_width), 1)
    factors = (
        zone_factor(pair),
        np.sqrt(np.divide(modulus, np.pi)),
        np.sqrt((4 - ratio) / 3 * (1 - overlap) + overlap / ratio),
        1 / math.sqrt(math.cos(math.radians(pair.helix_angle))),
    )
    # M₁ and M₂: Hertz's pressure one pitch from either tip, over that at the pitch point.
    start, end = pair.path
    inner = np.maximum(end - pair.base_pitch, start), np.minimum(start + pair.base_pitch, end)
    sharper = [np.sqrt(pair.curvature_radii(0.0).prod(axis=0) / pair.curvature_radii(x).prod(axis=0)) for x in inner]
    single = [np.maximum(m, 1) * (1 - overlap) + overlap * math.sqrt(modification_factor) for m in sharper]
    return IsoRating(*factors, math.prod(factors) * np.sqrt(_load_factor(pair, torque, face_width)), np.array(single))


def _load_factor(pair: InvolutePair, torque: ArrayLike, face_width: ArrayLike) -> Real:
    """F_t (u + 1) / (b d₁ u)."""
    require_positive(torque=torque, face_width=face_width)
    return np.divide(torque, face_width) / (2 * pair.reference_radii[0] ** 2) * (pair.ratio + 1) / pair.ratio
