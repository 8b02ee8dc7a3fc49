"""Concentrated loads at the origin of an elastic half-space z ≥ 0. The field is NaN at the load itself."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arrays import Real, floats
from ._checks import require_depth
from ._stress import Stress
from .materials import Material, Plane

__all__ = ["PointLoadField", "boussinesq", "cerruti", "flamant"]


@dataclass(frozen=True)
class PointLoadField:
    """`displacement` has the shape (..., 3)."""

    stress: Stress
    displacement: Real


def boussinesq(x: ArrayLike, y: ArrayLike, z: ArrayLike, *, load: ArrayLike, material: Material) -> PointLoadField:
    """A force that presses along +z."""
    x, y, z, load = floats(x, y, z, load)
    rho, scale, soft = _distance(x, y, z), load / (2 * np.pi), 1 - 2 * material.nu
    # (1 − 2ν) multiplies the second derivatives of ln(ρ + z).
    level, bend = 1 / (rho * (rho + z)), (2 * rho + z) / (rho**3 * (rho + z) ** 2)
    radial = -3 * z / rho**5
    stress = Stress(
        xx=scale * (radial * x**2 + soft * (z / rho**3 - level + bend * x**2)),
        yy=scale * (radial * y**2 + soft * (z / rho**3 - level + bend * y**2)),
        zz=scale * radial * z**2,
        xy=scale * (radial + soft * bend) * x * y,
        xz=scale * radial * x * z,
        yz=scale * radial * y * z,
    )
    outward = z / rho**3 - soft * level
    motion = [x * outward, y * outward, z**2 / rho**3 + (1 + soft) / rho]
    return PointLoadField(stress, np.stack(motion, axis=-1) * scale[..., None] / (2 * material.shear_modulus))


def cerruti(x: ArrayLike, y: ArrayLike, z: ArrayLike, *, load: ArrayLike, material: Material) -> PointLoadField:
    """A force that drags the surface along +x."""
    x, y, z, load = floats(x, y, z, load)
    rho, scale, soft = _distance(x, y, z), load / (2 * np.pi), 1 - 2 * material.nu
    level, bend = 1 / (rho * (rho + z) ** 2), (3 * rho + z) / (rho * (rho + z)) ** 3
    radial = -3 * x / rho**5
    stress = Stress(
        xx=scale * (radial * x**2 + soft * x * (1 / rho**3 - 3 * level + bend * x**2)),
        yy=scale * (radial * y**2 + soft * x * (1 / rho**3 - level + bend * y**2)),
        zz=scale * radial * z**2,
        xy=scale * (radial * x * y + soft * y * (bend * x**2 - level)),
        xz=scale * radial * x * z,
        yz=scale * radial * y * z,
    )
    sideways = 1 / rho**3 - soft * level
    motion = [1 / rho + soft / (rho + z) + x**2 * sideways, x * y * sideways, x * (z / rho**3 + soft / rho / (rho + z))]
    return PointLoadField(stress, np.stack(motion, axis=-1) * scale[..., None] / (2 * material.shear_modulus))


def flamant(
    x: ArrayLike,
    z: ArrayLike,
    *,
    line_load: ArrayLike,
    material: Material,
    tangential_load: ArrayLike = 0.0,
    plane: Plane = "strain",
) -> PointLoadField:
    """Forces per length on the y axis: one presses along +z, and one drags along +x.

    A half-plane has no fixed point, so only differences of displacement have a meaning.
    """
    x, z, normal, drag = floats(x, z, line_load, tangential_load)
    r, kappa = _distance(x, np.zeros_like(x), z), material.kolosov(plane)
    radial = -2 * (normal * z + drag * x) / (np.pi * r**4)
    yy = radial * r**2 * material.nu * (plane == "strain")
    stress = Stress(xx=radial * x**2, yy=yy, zz=radial * z**2, xy=0 * r, xz=radial * x * z, yz=0 * r)
    along, turn = 2 * (normal * z + drag * x) / r**2, (kappa - 1) * np.arctan2(x, z)
    spread = (kappa + 1) * np.log(r)
    motion = [along * x - drag * spread - normal * turn, 0 * r, along * z - normal * spread + drag * turn]
    return PointLoadField(stress, np.stack(motion, axis=-1) / (4 * np.pi * material.shear_modulus))


def _distance(x: NDArray[np.float64], y: NDArray[np.float64], z: NDArray[np.float64]) -> NDArray[np.float64]:
    require_depth(z)
    distance = np.sqrt(x**2 + y**2 + z**2)
    return np.where(distance > 0, distance, np.nan)
