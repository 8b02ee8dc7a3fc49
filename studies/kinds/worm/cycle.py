"""Wear of the wheel's finite-element flank, through the mesh cycle, with no assumption about its curvature.

One pair of teeth carries the same line load from where they meet to where they part. At each step of that cycle
the pressure comes from the exact gap between the worn flanks, and from the compliance of the two meshed
teeth, which is found once, at the pitch point. Each point wears for as long as it is really under pressure.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
import scipy
from scipy.integrate import solve_ivp

from ....analytic.materials import Plane
from ....analytic.worm import WearLaw
from ....fem import NoSolutionError, Problem
from ....fem.contact import Complementarity, CondensedProblem
from ....fem.coupling import Coupling
from ....meshes import Focus
from ....meshes.arrays import Array, Mask
from ....meshes.shapes.gear import rolled
from .sections import Sections

_NARROWEST, _WIDEST = 0.005, 0.2  # half-widths over the flank's length; a narrower one needs too many elements
_FINENESS = 0.4  # an element along the flank, in half-widths
_PIECES = 9  # of the spline that describes the wear


@dataclass(frozen=True)
class WornFlank:
    """`depth` against arc length on the new flank, after so many `turns` that its deepest reaches the limit."""

    depth: "scipy.interpolate.BSpline"
    turns: float


def wear_flank(
    sections: Sections, law: WearLaw, limit: float, half_width: float, plane: Plane, resolution: float = 1.0
) -> WornFlank:
    """A higher `resolution` shortens the elements, the steps of the cycle and the pieces of the wear alike."""
    gear, teeth = sections.gear, sections.teeth
    flank = teeth.wheel_flank
    if not _NARROWEST < (share := half_width / flank.length) < _WIDEST:
        raise NoSolutionError(
            f"wear can be simulated for a half-width from {_NARROWEST:g} to {_WIDEST:g} of the flank's length, and "
            f"here it is {share:.2g}. Change the power, or remove wear.simulate"
        )
    contact, s, weights, splines = _contact(sections, half_width, plane, _FINENESS / resolution)
    points, inward = flank.point(s), flank.tangent(s)[:, ::-1] * [1, -1]

    # Wear is kept smooth, or each step of the cycle would leave a facet of its own.
    knots = np.pad(np.linspace(0, flank.length, round(_PIECES * resolution) + 1), 3, mode="edge")
    shapes = scipy.interpolate.BSpline.design_matrix(s, knots, 3, extrapolate=True).toarray()
    smoothed = np.linalg.solve((shapes.T * weights) @ shapes, shapes.T * weights)

    ends = np.array([gear.meeting_radius(), gear.worm_pitch_radius + gear.module])
    first, last = (ends - gear.worm_pitch_radius) / gear.axial_slope(ends) + gear.axial_profile(ends)
    count = math.ceil(1.5 * resolution * flank.length / half_width)
    travels = (first + (last - first) * (np.arange(count) + 0.5) / count)[:, None]
    lead = gear.module * gear.starts / 2  # the rack's travel for each radian of the worm
    closed: list[Mask | None] = [None] * count

    def per_turn(coefficients: Array) -> Array:
        seen = rolled(points + (shapes @ coefficients)[:, None] * inward, -travels, teeth.pitch_radius)
        x = np.maximum(seen[..., 1] + gear.worm_pitch_radius, 1.001 * gear.base_radius)
        gaps = (seen[..., 0] - travels + gear.axial_profile(x)) / np.hypot(1, gear.axial_slope(x))
        weighted = (gaps - gaps.min(axis=1, keepdims=True)) * weights @ splines
        pressures = np.array([contact.solve(gap, guess)[0] for gap, guess in zip(weighted, closed, strict=True)])
        closed[:] = pressures > 0
        slid = np.hypot(x, lead) / lead * (last - first) / count
        return np.asarray(smoothed @ (slid * law.intensity(pressures @ splines.T)).sum(axis=0))

    def spent(_: float, worn: Array) -> float:
        return float((shapes @ worn).max() - 1)

    # Depths are in limits, and turns in those that the new flank's fastest wear would take.
    unit = 1 / float((shapes @ per_turn(np.zeros(len(smoothed)))).max())
    spent.terminal = True  # type: ignore[attr-defined]
    history = solve_ivp(
        lambda _, worn: unit * per_turn(limit * worn),
        (0, 100),
        np.zeros(len(smoothed)),
        "BDF",
        events=spent,
        rtol=1e-4,
        atol=1e-5,
    )
    if history.status != 1:
        raise NoSolutionError("the wear of the flank could not be followed to its limit")
    return WornFlank(scipy.interpolate.BSpline(knots, limit * history.y[:, -1], 3), float(history.t[-1]) * unit * limit)


def _contact(
    sections: Sections, half_width: float, plane: Plane, fineness: float
) -> tuple[Complementarity, Array, Array, Array]:
    """The contact, and a quadrature along it: arc lengths on the wheel, weights, and the pressure's splines."""
    middle, bodies = sections.gear.worm_pitch_radius, {}
    assembly = replace(sections, friction=0.0).assembly(middle, half_width)
    # A slightly deeper thread faces the wheel's flank right up to its tip.
    thread = replace(sections, extra=(0.2 * sections.gear.module, 0.0)).assembly(middle, half_width).parts["worm"]
    for name, part in {**assembly.parts, "worm": thread}.items():
        curve = part.outline.curve("contact")
        along = curve.point(np.linspace(0, curve.length, math.ceil(curve.length / half_width / 2)))
        bodies[name] = part.meshed(fineness, [Focus((x, y), half_width, half_width) for x, y in along])
    system = CondensedProblem(Problem(bodies, assembly.contacts, plane=plane))
    coupling = system.couplings[0]
    assert isinstance(coupling, Coupling)
    knots, (flank, arc_lengths) = coupling.knots, coupling.surfaces["wheel"]
    if np.ptp(arc_lengths) < 0.99 * flank.length:
        raise NoSolutionError("at the pitch point the thread does not face the whole of the wheel's flank")

    breaks, (nodes, shares) = knots[2:-2], np.polynomial.legendre.leggauss(3)
    half = np.diff(breaks)[:, None] / 2
    positions, weights = (breaks[:-1, None] + half * (1 + nodes)).ravel(), (half * shares).ravel()
    splines = scipy.interpolate.BSpline.design_matrix(positions, knots, 2).toarray()
    contact = Complementarity(system.compliance, (weights @ splines)[:, None], np.array([-sections.line_load]))
    return contact, np.interp(positions, breaks, arc_lengths), weights, splines
