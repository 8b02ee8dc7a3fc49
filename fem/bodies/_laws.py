"""The material laws, each a weak form of scikit-fem's that serves plane, axisymmetric and solid bodies alike.

To add one, write its form with `strain` and `girth`, and choose it in `weak_form`. It may vary with the place `w.x`.
"""

from typing import Any

import numpy as np
from skfem import BilinearForm
from skfem.helpers import ddot, eye, sym_grad, trace

from ...analytic.materials import Material, Plane
from ._elasticity import lame_constants


def weak_form(material: Material, plane: Plane) -> BilinearForm:
    """It is assembled with the parameter `axisymmetric`."""
    return hooke(*lame_constants(material, plane))


def hooke(lam: float, mu: float) -> BilinearForm:
    def stress(strain: Any) -> Any:
        return 2 * mu * strain + lam * eye(trace(strain), len(strain))

    return BilinearForm(lambda u, v, w: ddot(stress(strain(u, w)), strain(v, w)) * girth(w))


def strain(u: Any, w: Any) -> Any:
    """In axisymmetry its third direction is the hoop's."""
    if not w.axisymmetric:
        return sym_grad(u)
    hoop = u[0] / w.x[0]
    tensor = np.zeros((3, 3, *hoop.shape))
    tensor[:2, :2] = sym_grad(u)
    tensor[2, 2] = hoop
    return tensor


def girth(w: Any) -> Any:
    return 2 * np.pi * w.x[0] if w.axisymmetric else 1.0
