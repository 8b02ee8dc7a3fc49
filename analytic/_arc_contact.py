"""Contact of two circular bodies of one radius, from their influence functions.

With q = p R / Q, the surfaces stay together where

    ∫ K(θ, β) q(β) dβ = δ cos θ − c (1 − cos θ),    ∫ q cos β dβ = 1,    q ≥ 0,

and c = ΔR / Q. The pressure is even in θ. Elements of constant pressure find the patches of contact.
A Chebyshev series on each patch then gives the pressure and the edges to about six digits.
"""

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.linalg import cholesky, solve_triangular
from scipy.optimize import nnls, root

from ._arrays import Real
from ._checks import OutsideModelError
from ._search import maximum

Array = NDArray[np.float64]

_TERMS = (24, 48, 96)  # of a patch's series; the next is tried while the last has not converged
_ELEMENTS_PER_TERM = 8
_REACHES_END = "its contact reaches the end of the surface, where the pressure is unbounded"


@dataclass(frozen=True)
class ArcContact:
    """Pressure along a circular arc, symmetric about the line of load. Angles are in degrees.

    `half_angle` reaches the outermost edge, and `peak_angle` is where the pressure is largest.
    `approach` is None unless the model's supports define it.
    """

    radius: Real
    half_angle: Real
    peak_pressure: Real
    peak_angle: Real
    centre_pressure: Real
    _profile: Callable[[Array], Array] = field(repr=False, compare=False)
    approach: Real = None

    @property
    def half_width(self) -> Real:
        return self.radius * np.radians(self.half_angle)

    def pressure(self, x: ArrayLike) -> Real:
        """Pressure at the distance `x` along the arc from the line of load."""
        return self._profile(np.abs(np.asarray(x, dtype=float)) / self.radius)[()]


def from_profile(
    radius: float, half_angle: float, profile: Callable[[Array], Array], approach: Real = None
) -> ArcContact:
    """Describe a pressure given against the angle in radians."""
    where, peak = maximum(profile, 0, half_angle)
    return ArcContact(
        radius, np.degrees(half_angle), peak, np.degrees(where), profile(np.zeros(1))[0], profile, approach
    )


@dataclass(frozen=True)
class Kernel:
    """K for a pair of unit loads at ±β: singular(θ − β) + singular(θ + β) + smooth(θ, β).

    `singular` grows as −2 ln|θ − β| / (π `modulus`). Each of `smooth` returns a matrix, θ by β.
    """

    modulus: float
    singular: Callable[[Array], Array]
    smooth: Sequence[Callable[[Array, Array], Array]] = ()

    def singular_pair(self, at: Array, loads: Array) -> Array:
        return self.modulus * (self.singular(at - loads) + self.singular(at + loads))

    def smooth_pair(self, at: Array, loads: Array) -> Array:
        return self.modulus * sum((part(at, loads) for part in self.smooth), np.zeros((len(at), len(loads))))


def solve(
    kernel: Kernel, *, line_load: float, radius: float, clearance: float, limit: float, held: bool = False
) -> ArcContact:
    """`limit` is the angle, in radians, at which the surfaces end. Between two `held` seats, the approach is 2δ."""
    c = clearance * kernel.modulus / line_load
    for terms in _TERMS:
        patches = _sharpen(kernel, c, _find_patches(kernel, c, limit, terms), limit)
        if patches:
            coefficients, shift = _collocate(kernel, c, patches)
            if _converged(patches, coefficients):
                break
    else:
        raise OutsideModelError("its series did not converge")

    def profile(angle: Array) -> Array:
        q = sum(patch.pressure(series, angle) for patch, series in zip(patches, coefficients, strict=True))
        return np.asarray(line_load / radius * np.maximum(q, 0))

    return from_profile(radius, patches[-1].end, profile, 2 * shift * line_load / kernel.modulus if held else None)


def _converged(patches: Sequence["_Patch"], coefficients: Array) -> bool:
    """Whether the series' tails are negligible, and the pressure is nowhere negative."""
    pressures = np.array([p.pressure(c, p.angle(p.midpoints(200))) for p, c in zip(patches, coefficients, strict=True)])
    return bool(
        np.abs(coefficients[:, -3:]).max() < 1e-6 * pressures.max() and pressures.min() > -1e-4 * pressures.max()
    )


def _find_patches(kernel: Kernel, c: float, limit: float, terms: int) -> list["_Patch"]:
    """Solve with constant-pressure elements, on a span that is narrowed or widened to fit the contact."""
    count = _ELEMENTS_PER_TERM * terms
    span = min(limit, 2 / np.sqrt(c)) if c > 0 else limit
    while not (pressures := _element_pressures(kernel, c, span, count))[count // 3 :].any():
        span /= 2
    while pressures[-1] > 0 and span < limit:
        span = min(limit, 2 * span)
        pressures = _element_pressures(kernel, c, span, count)
    if pressures[-1] > pressures[-2] and limit < np.pi:
        raise OutsideModelError(_REACHES_END)
    edges = np.flatnonzero(np.diff(pressures > 0, prepend=False, append=False)) * span / count
    edges = np.minimum(edges, limit - span / count / 4)
    return [_Patch(start, end, terms) for start, end in edges.reshape(-1, 2)]


def _element_pressures(kernel: Kernel, c: float, span: float, count: int) -> Array:
    """Minimise the complementary energy over q ≥ 0, with the load balanced. Returns a multiple of q."""
    step = span / count
    theta = (np.arange(count) + 0.5) * step
    # At this offset a logarithm's point value equals its sum rule's share of the element.
    loads = theta + np.eye(count) * step / (2 * np.pi)
    matrix = kernel.singular_pair(theta[:, None], loads) + kernel.smooth_pair(theta, theta)
    cos = np.cos(theta)
    # The balance of load fixes the first harmonic, so adding some makes the matrix definite at no cost.
    factor = cholesky((matrix + matrix.T) / 2 + 10 * np.abs(matrix).max() * np.outer(cos, cos))
    target = solve_triangular(factor, -2 * c * np.sin(theta / 2) ** 2, trans="T")
    # With 2 cos·q = 1 the residual is homogeneous in q, so any multiple of the minimiser will do.
    residual = factor - 2 * np.outer(target, cos)
    system = np.vstack([residual, np.linalg.norm(residual, axis=0).min() * cos])
    return np.asarray(nnls(system, np.eye(count + 1)[-1], maxiter=50 * count)[0])


@dataclass(frozen=True)
class _Patch:
    """One patch, on which θ = middle + half·cos t and q = Σ c_k cos kt / sin t.

    A patch that starts at zero continues across the line of load, so it has even k and t ≤ π/2.
    """

    start: float
    end: float
    terms: int

    @property
    def central(self) -> bool:
        return self.start == 0

    @property
    def half(self) -> float:
        return self.end if self.central else (self.end - self.start) / 2

    @property
    def orders(self) -> NDArray[np.int64]:
        return np.arange(self.terms) * (2 if self.central else 1)

    @property
    def sweep(self) -> float:
        return np.pi / 2 if self.central else np.pi

    def angle(self, t: Array) -> Array:
        return self.end - 2 * self.half * np.sin(t / 2) ** 2

    def parameter(self, angle: Array) -> Array:
        return np.arccos(np.clip(1 - (self.end - angle) / self.half, -1, 1))

    def midpoints(self, count: int) -> Array:
        return (np.arange(count) + 0.5) * self.sweep / count

    def integrate(self, function: Callable[[Array], Array]) -> Array:
        """∫ function(β) q_k(β) dβ for a smooth function."""
        t = self.midpoints(5 * self.terms)
        return function(self.angle(t)) @ np.cos(np.outer(t, self.orders)) * self.half * self.sweep / len(t)

    def displacement(self, kernel: Kernel, at: Array) -> Array:
        """∫ K q_k dβ, split at the logarithm and with the points crowded towards it."""
        x, weights = _crowded_rule(3 * self.terms + 24)
        split = self.parameter(at)[:, None]
        t = np.hstack([split * x, split + (self.sweep - split) * x])
        dt = np.hstack([split * weights, (self.sweep - split) * weights])
        values = kernel.singular_pair(at[:, None], self.angle(t)) * dt * self.half
        singular = np.einsum("iq,iqk->ik", values, np.cos(t[..., None] * self.orders))
        return singular + self.integrate(lambda loads: kernel.smooth_pair(at, loads))

    def edge_singularities(self, series: Array) -> list[float]:
        """The strength of 1/sqrt at each free edge, which is zero at a true edge."""
        inner = [] if self.central else [self.half * float(series @ (-1.0) ** self.orders)]
        return [*inner, self.half * float(series.sum())]

    def pressure(self, series: Array, angle: Array) -> Array:
        t = self.parameter(angle)
        full = np.zeros(self.orders[-1] + 1)
        full[self.orders] = series
        bounded = np.polynomial.chebyshev.chebdiv(full, [0.5, 0, -0.5])[0]  # over 1 − cos² t
        inside = (angle >= self.start) & (angle < self.end)
        return np.where(inside, np.sin(t) * np.polynomial.chebyshev.chebval(np.cos(t), bounded), 0.0)


@functools.cache
def _crowded_rule(count: int) -> tuple[Array, Array]:
    nodes, weights = np.polynomial.legendre.leggauss(count)
    x = (nodes + 1) / 2
    return x**3 * (10 - 15 * x + 6 * x**2), 15 * (x * (1 - x)) ** 2 * weights


def _collocate(kernel: Kernel, c: float, patches: Sequence[_Patch]) -> tuple[Array, float]:
    """The series on each patch, and δ, for given edges."""
    at = np.concatenate([patch.angle(patch.midpoints(patch.terms)) for patch in patches])
    compatibility = np.hstack([*(patch.displacement(kernel, at) for patch in patches), -np.cos(at)[:, None]])
    balance = np.concatenate([*(2 * patch.integrate(np.cos) for patch in patches), [0]])
    unknowns = np.linalg.solve(np.vstack([compatibility, balance]), np.append(-2 * c * np.sin(at / 2) ** 2, 1))
    return unknowns[:-1].reshape(len(patches), -1), float(unknowns[-1])


def _sharpen(kernel: Kernel, c: float, rough: Sequence[_Patch], limit: float) -> list[_Patch]:
    """Move the edges until the pressure is bounded at each of them. Returns no patches if that fails."""
    guess = np.array([[patch.start, patch.end] for patch in rough])
    free = guess > 0

    def moved(factors: Array) -> list[_Patch]:
        edges = guess.copy()
        edges[free] *= np.abs(factors)
        return [_Patch(start, end, rough[0].terms) for start, end in np.minimum(edges, limit)]

    def singularities(factors: Array) -> Array:
        patches = moved(factors)
        series = _collocate(kernel, c, patches)[0]
        return np.concatenate([p.edge_singularities(s) for p, s in zip(patches, series, strict=True)])

    found = root(singularities, np.ones(free.sum()), options={"xtol": 1e-10, "eps": 1e-12, "factor": 0.1})
    patches = moved(found.x)
    if patches[-1].end >= limit and limit < np.pi:
        raise OutsideModelError(_REACHES_END)
    in_order = np.all(np.diff([edge for patch in patches for edge in (patch.start, patch.end)]) > 0)
    return patches if in_order and np.abs(found.fun).max() < 1e-6 else []
