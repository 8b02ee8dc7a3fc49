"""Warnings that the finite-element model itself may not describe the real part."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from ..fem import Solution
from ._measure_stress import peak_in
from .kinds import Assembly

# Linear elasticity drops terms of the relative size of the strain, and of the square of the rotation.
_LARGE_STRAIN = 0.02
_LARGE_ROTATION = 3.0  # degrees
_LOCKING = 0.499


def cautions(assembly: Assembly, solution: Solution) -> Iterator[str]:
    runs_off = solution.pressures[0].runs_off
    if runs_off:
        yield (
            f"The contact runs off {assembly.surface_end}. Where it ends at a sharp edge the pressure is "
            f"singular, so no peak pressure or maximum shear is given. {assembly.run_off_remedy}."
        )
    for name in assembly.elastic:
        field, margin = solution.fields[name], partial(assembly.singular_margin, name)
        modelled = solution.problem.bodies[name].mesh.points
        allowed = margin(modelled) > 0
        for contact, pressure in zip(assembly.contacts, solution.pressures, strict=True):
            reach = (pressure.patches[-1].end - pressure.patches[0].start) / 20
            for end in pressure.run_off_ends * (name in (contact.first[0], contact.second[0])):
                allowed &= np.linalg.norm(modelled - pressure.point(end, name), axis=1) > reach
        gradient = field.gradient[: len(modelled)][allowed]
        strain = np.abs(np.linalg.eigvalsh(gradient + gradient.swapaxes(1, 2))).max() / 2
        rotation = np.degrees(np.abs(gradient[:, 1, 0] - gradient[:, 0, 1]).max() / 2)
        if strain > _LARGE_STRAIN:
            yield f"Large strain in {name}: {100 * strain:,.1f} %. Linear elasticity is itself in doubt."
        if rotation > _LARGE_ROTATION:
            yield f"Large rotation in {name}: {rotation:,.1f} degrees. Linear elasticity is itself in doubt."
        if field.plane == "strain" and field.material.nu > _LOCKING:
            yield f"Nearly incompressible {name}: above nu = {_LOCKING} the elements lock, and error bars may be low."
        if (strength := field.material.yield_strength) is not None:
            stress = np.inf if runs_off else peak_in(solution, name, lambda stress: stress.von_mises, margin).value
            if stress > strength:
                found = "is unbounded at the edge" if runs_off else f"reaches {stress:.4g} MPa"
                yield (
                    f"Yield in {name}: the von Mises stress {found}, and the yield strength is "
                    f"{strength:.4g} MPa. The elastic answer does not hold there."
                )
