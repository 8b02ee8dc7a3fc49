"""Warnings that the finite-element model itself may not describe the real part."""

from collections.abc import Iterator
from functools import partial
from itertools import compress

import numpy as np
from scipy.spatial import KDTree

from ...fem import Field, Solution
from ...meshes.arrays import Array
from ..kinds import Assembly
from .measure_stress import peak_in

# Linear elasticity drops terms of the relative size of the strain, and of the square of the rotation.
_LARGE_STRAIN = 0.02
_LARGE_ROTATION = 3.0  # degrees
_LOCKING = 0.499


def cautions(assembly: Assembly, solution: Solution, *, singular: bool) -> Iterator[str]:
    """It is `singular` if refinement has shown the pressure to be unbounded."""
    if (solution.pressures or solution.maps)[0].runs_off:
        at_end = any(axis == 1 for pressure in solution.maps for axis, _ in pressure.reaches("edge"))
        end, remedy = assembly.surface_end, assembly.run_off_remedy
        if at_end and not assembly.rough_half_length:
            end, remedy = (
                "the sharp end of the shorter body",
                "Make both as long, or crown the roller or butt more deeply",
            )
        yield (
            f"The contact runs off {end}. Where it ends at a sharp edge the pressure is "
            f"singular, so no peak pressure or maximum shear is given. {remedy}."
            if singular
            else f"The contact reaches {end}. These meshes do not show the pressure there to be unbounded, "
            f"but a finer one, or a little more load, might. {remedy}."
        )
    for name in assembly.elastic:
        field, margin = solution.fields[name], partial(assembly.singular_margin, name)
        modelled = solution.problem.bodies[name].mesh.points
        allowed = margin(modelled) > 0
        for edge, reach in _run_off_edges(assembly, solution, name):
            allowed &= KDTree(edge).query(modelled)[0] > reach
        stress = np.inf
        if field.material.yield_strength is not None and not singular:
            stress = peak_in(solution, name, lambda stress: stress.von_mises, margin).value
        yield from field_cautions(name, field, field.gradient[: len(modelled)][allowed], stress)


def contact_strain(assembly: Assembly, solution: Solution) -> float:
    """The largest principal strain in either body, as near to the highest pressure as the contact is wide."""
    if solution.maps:
        place, width = solution.maps[0].peak()[0], np.ptp(solution.maps[0].extent, axis=1).min()
    elif patches := solution.pressures[0].patches:
        top = max(patches, key=lambda patch: patch.peak_pressure)
        place, width = np.array(top.peak_position), patches[-1].end - patches[0].start
    else:
        return 0.0
    strains = []
    for name in set(assembly.touching) & set(assembly.elastic):
        field, centre = solution.fields[name], (solution.pressures or solution.maps)[0].point(place, name)
        near = np.flatnonzero(np.linalg.norm(field.points - centre, axis=1) < width)
        strains.append(_largest_strain(field.gradient[near[assembly.singular_margin(name, field.points[near]) > 0]]))
    return max(strains)


def _largest_strain(gradient: Array) -> float:
    return float(np.abs(np.linalg.eigvalsh(gradient + gradient.swapaxes(1, 2))).max(initial=0) / 2)


def field_cautions(name: str, field: Field, gradient: Array, von_mises: float) -> Iterator[str]:
    """From the `gradient` away from singular points, and the highest stress."""
    strain = _largest_strain(gradient)
    spin = np.linalg.norm(gradient - gradient.swapaxes(1, 2), axis=(1, 2)) / np.sqrt(8)
    rotation = np.degrees(spin.max(initial=0))
    if strain > _LARGE_STRAIN:
        yield f"Large strain in {name}: {100 * strain:,.1f} %. Linear elasticity is itself in doubt."
    if rotation > _LARGE_ROTATION:
        yield f"Large rotation in {name}: {rotation:,.1f} degrees. Linear elasticity is itself in doubt."
    if field.plane == "strain" and field.material.nu > _LOCKING:
        yield f"Nearly incompressible {name}: above nu = {_LOCKING} the elements lock, and error bars may be low."
    if (strength := field.material.yield_strength) is not None and von_mises > strength:
        found = "is unbounded at the edge" if np.isinf(von_mises) else f"reaches {von_mises:.4g} MPa"
        yield (
            f"Yield in {name}: the von Mises stress {found}, and the yield strength is "
            f"{strength:.4g} MPa. The elastic answer does not hold there."
        )


def _run_off_edges(assembly: Assembly, solution: Solution, name: str) -> Iterator[tuple[Array, float]]:
    """Points of each edge of a body that the contact runs off, and how far its singular stress reaches."""
    own = [name in (contact.first[0], contact.second[0]) for contact in assembly.contacts]
    for pressure in compress(solution.pressures, own):
        for end in pressure.run_off_ends:
            yield pressure.point([end], name), (pressure.patches[-1].end - pressure.patches[0].start) / 20
    for solid in compress(solution.maps, own):
        for axis, side in solid.reaches("edge"):
            edge = np.linspace(solid.extent[:, 0], solid.extent[:, 1], 201)
            edge[:, axis] = solid.breaks[axis][side]
            yield (
                solid.point(np.maximum(edge, [b[0] for b in solid.breaks]), name),
                np.ptp(solid.extent, axis=1).min() / 4,
            )
