"""Stress in a half-space."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ._arrays import Real

Criterion = Literal["von-mises", "tresca"]


@dataclass(frozen=True)
class Stress:
    """Stress components, tension positive. x and y lie in the surface, and z runs into the body."""

    xx: Real
    yy: Real
    zz: Real
    xy: Real
    xz: Real
    yz: Real

    @property
    def tensor(self) -> Real:
        """The components as matrices, of shape (..., 3, 3)."""
        rows = (self.xx, self.xy, self.xz, self.xy, self.yy, self.yz, self.xz, self.yz, self.zz)
        flat = np.stack(np.broadcast_arrays(*rows), axis=-1)
        return flat.reshape(*flat.shape[:-1], 3, 3)

    @property
    def principal(self) -> Real:
        """The principal stresses in rising order, of shape (..., 3). NaN where the stress is not finite."""
        tensor = self.tensor
        finite = np.isfinite(tensor).all(axis=(-2, -1))[..., None]
        return np.where(finite, np.linalg.eigvalsh(np.where(finite[..., None], tensor, 0)), np.nan)

    @property
    def max_shear(self) -> Real:
        """Tresca's shear: half the spread of the principal stresses."""
        return np.ptp(self.principal, axis=-1) / 2

    @property
    def von_mises(self) -> Real:
        normal = (self.xx - self.yy) ** 2 + (self.yy - self.zz) ** 2 + (self.zz - self.xx) ** 2
        return np.sqrt(normal / 2 + 3 * (self.xy**2 + self.xz**2 + self.yz**2))


@dataclass(frozen=True)
class StressPeaks:
    """The largest stresses under a Hertz contact, and their depths.

    The orthogonal shear acts on planes parallel to the surface. It peaks at `orthogonal_shear_offset` on
    either side of the centre, across the contact's narrow direction, with opposite signs.
    """

    max_shear: Real
    max_shear_depth: Real
    von_mises: Real
    von_mises_depth: Real
    orthogonal_shear: Real
    orthogonal_shear_depth: Real
    orthogonal_shear_offset: Real

    def equivalent(self, criterion: Criterion) -> Real:
        """The stress that a criterion compares with the yield strength."""
        if criterion not in ("von-mises", "tresca"):
            raise ValueError(f'criterion must be "von-mises" or "tresca", not {criterion!r}')
        return self.von_mises if criterion == "von-mises" else 2 * self.max_shear
