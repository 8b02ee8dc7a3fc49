"""Hertz's contact of parallel cylinders, and McEwen's stress field under it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._checks import require_positive
from ._search import maximum
from .materials import Plane

__all__ = ["LineContact", "LineStress", "ShearPeak", "line_contact"]


@dataclass(frozen=True)
class LineStress:
    """Stress in a half-plane: x runs along the surface, z into the body and y along the line."""

    xx: NDArray[np.float64]
    yy: NDArray[np.float64]
    zz: NDArray[np.float64]
    xz: NDArray[np.float64]

    @property
    def max_shear(self) -> NDArray[np.float64]:
        """Tresca's shear: half the spread of all three principal stresses."""
        radius = np.hypot((self.xx - self.zz) / 2, self.xz)
        return np.maximum(radius, (radius + np.abs((self.xx + self.zz) / 2 - self.yy)) / 2)


@dataclass(frozen=True)
class ShearPeak:
    """The largest Tresca shear in a body, and its depth below the surface."""

    max_shear: float
    max_shear_depth: float


@dataclass(frozen=True)
class LineContact:
    """Frictionless contact of parallel cylinders. Assumes `half_width` is small beside both bodies."""

    half_width: float
    peak_pressure: float

    @property
    def centre_pressure(self) -> float:
        return self.peak_pressure

    def pressure(self, x: ArrayLike) -> NDArray[np.float64]:
        u = np.asarray(x, dtype=float) / self.half_width
        return self.peak_pressure * np.sqrt(np.clip(1 - u**2, 0, None))

    def stress(self, x: ArrayLike, depth: ArrayLike, *, nu: float, plane: Plane = "strain") -> LineStress:
        """Stress in the body whose Poisson's ratio is `nu`.

        McEwen's form, with lengths over the half-width and m + i n = sqrt(1 − (x − i z)²).
        """
        u, z = np.asarray(x, dtype=float) / self.half_width, np.asarray(depth, dtype=float) / self.half_width
        if np.any(z < 0):
            raise ValueError("depth must not be negative")
        if plane not in ("strain", "stress"):
            raise ValueError(f'plane must be "strain" or "stress", not {plane!r}')
        root = np.sqrt(1 - (u - 1j * z) ** 2)
        m, n = root.real, np.copysign(root.imag, u)
        norm = np.maximum(m**2 + n**2, np.finfo(float).tiny)  # zero at the contact's edges
        xx = -self.peak_pressure * (m * (1 + (z**2 + n**2) / norm) - 2 * z)
        zz = -self.peak_pressure * m * (1 - (z**2 + n**2) / norm)
        xz = -self.peak_pressure * n * (m**2 - z**2) / norm
        return LineStress(xx, (nu if plane == "strain" else 0) * (xx + zz), zz, xz)

    def shear_peak(self, *, nu: float, plane: Plane = "strain") -> ShearPeak:
        """The largest Tresca shear, which lies on the line of load.

        It is 0.3003 p₀ at 0.786 a in plane strain with `nu` above 0.243. Otherwise the stress
        along the line takes part, and the peak is higher and nearer the surface.
        """
        depth, shear = maximum(lambda z: _UNIT.stress(0, z, nu=nu, plane=plane).max_shear, 0, 2)
        return ShearPeak(shear * self.peak_pressure, depth * self.half_width)


_UNIT = LineContact(1.0, 1.0)


def line_contact(*, line_load: float, reduced_radius: float, modulus: float) -> LineContact:
    """Hertz's solution, for 1/`reduced_radius` = 1/R₁ + 1/R₂ and the contact modulus E*."""
    require_positive(line_load=line_load, reduced_radius=reduced_radius, modulus=modulus)
    half_width = (4 * line_load * reduced_radius / (np.pi * modulus)) ** 0.5
    return LineContact(half_width, 2 * line_load / (np.pi * half_width))
