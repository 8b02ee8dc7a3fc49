"""Stress under the pressure sqrt(1 − x²/a² − y²), from Boussinesq's potentials.

Lengths are over the minor semi-axis. ψ = ∫ p/ρ is the potential of a flattened ellipsoid, whose
derivatives are Carlson's integrals from the ellipsoidal coordinate λ. χ = ∫ p ln(ρ + z) carries the
part of the stress that is multiplied by 1 − 2ν.
"""

import numpy as np
from scipy.special import elliprd

from ._arrays import Real

_SKIN = 1e-30  # stands for the surface, where λ is zero
_STEP = 0.7  # of the trapezoidal rule in ln(w − λ), whose error is exp(−2π²/step)


def field(a: Real, x: Real, y: Real, z: Real, nu: Real) -> tuple[Real, ...]:
    """The components xx, yy, zz, xy, xz and yz."""
    z = np.maximum(z, _SKIN)
    lam = _ellipsoidal_coordinate(a, x, y, z)
    p, q = a**2 + lam, 1 + lam
    ix, iy = _carlson(p, q, lam)
    nx, ny, nz = x / p, y / q, z / lam
    near = z / np.sqrt(p * q * lam)
    sink = z * (ix + iy) / 2 - near  # ψ_z / (2π a)
    dyad = -near / (nx**2 + ny**2 + nz**2)
    chi_xx, chi_yy, chi_xy = _logarithmic_part(p, q, x, y, z**2 / lam)
    soft = 1 - 2 * nu
    return (
        a * (2 * nu * sink + z * ix / 2 + dyad * nx**2 - soft * (chi_xx - z * ix) / 2),
        a * (2 * nu * sink + z * iy / 2 + dyad * ny**2 - soft * (chi_yy - z * iy) / 2),
        a * dyad * nz**2,
        a * (dyad * nx * ny - soft * chi_xy / 2),
        a * dyad * nx * nz,
        a * dyad * ny * nz,
    )


def on_axis(a: Real, z: Real, nu: Real) -> Real:
    """xx, yy and zz under the centre, where λ = z² and χ is elementary."""
    p, q = a**2 + z**2, 1 + z**2
    ix, iy = _carlson(p, q, z**2)
    near = 1 / np.sqrt(p * q)
    both = 2 * nu * (z * (ix + iy) / 2 - near)
    xx, yy = (both + (1 - nu) * z * i - (1 - 2 * nu) / (own + 1 / near) for i, own in ((ix, p), (iy, q)))
    return a * np.array([xx, yy, -near])


def _carlson(p: Real, q: Real, lam: Real) -> tuple[Real, Real]:
    return 2 / 3 * elliprd(q, lam, p), 2 / 3 * elliprd(p, lam, q)


def _ellipsoidal_coordinate(a: Real, x: Real, y: Real, z: Real) -> Real:
    """The root of x²/(a² + λ) + y²/(1 + λ) + z²/λ = 1, bisected in its logarithm."""
    low, high = z**2, x**2 + y**2 + z**2
    for _ in range(62):
        lam = np.sqrt(low * high)
        outside = x**2 / (a**2 + lam) + y**2 / (1 + lam) + z**2 / lam > 1
        low, high = np.where(outside, lam, low), np.where(outside, high, lam)
    return high


def _logarithmic_part(p: Real, q: Real, x: Real, y: Real, height: Real) -> tuple[Real, Real, Real]:
    """χ_xx, χ_yy and χ_xy over π a, less their terms in z. Their closed forms cancel badly near a circle."""
    xx = yy = xy = 0.0
    for u in np.arange(-50, 27 + np.log(np.max(p / q, initial=1)), _STEP):
        s = q * np.exp(u)
        ps, qs = p + s, q + s
        zeta2 = height + s * (x**2 / (p * ps) + y**2 / (q * qs))
        weight = _STEP * s / np.sqrt(zeta2 * ps * qs)
        xx = xx + weight * (zeta2 - x**2 / ps) / ps
        yy = yy + weight * (zeta2 - y**2 / qs) / qs
        xy = xy - weight * x * y / (ps * qs)
    return xx, yy, xy
