"""Warnings that the finite-element model itself may not describe the real part."""

from collections.abc import Iterator, Sequence

import numpy as np

from ...meshes.arrays import Array
from .gauge import Gauge, Level

# Linear elasticity drops terms of the relative size of the strain, and of the square of the rotation.
_LARGE_STRAIN = 0.02
_LARGE_ROTATION = 3.0  # degrees


def cautions(gauge: Gauge, levels: Sequence[Level]) -> Iterator[str]:
    yield from dict.fromkeys(gauge.edge_warnings(levels))
    unbounded = levels[gauge.leading].singular and not gauge.basis
    for name in (part for body in gauge.solution.problem.bodies for part in gauge.parts_of(body)):
        field = gauge.solution.fields[name]
        gradient = field.gradient[gauge.regular(name)]
        spin = np.linalg.norm(gradient - gradient.swapaxes(1, 2), axis=(1, 2)) / np.sqrt(8)
        if (strain := _largest_strain(gradient)) > _LARGE_STRAIN:
            yield f"Large strain in {name}: {100 * strain:,.1f} %. Linear elasticity is itself in doubt."
        if (rotation := np.degrees(spin.max(initial=0))) > _LARGE_ROTATION:
            yield f"Large rotation in {name}: {rotation:,.1f} degrees. Linear elasticity is itself in doubt."
        if (strength := field.material.yield_strength) is None:
            continue
        if (von_mises := np.inf if unbounded else gauge.highest_von_mises(name)) > strength:
            found = "is unbounded at the edge" if unbounded else f"reaches {von_mises:.4g} MPa"
            yield (
                f"Yield in {name}: the von Mises stress {found}, and the yield strength is "
                f"{strength:.4g} MPa. The elastic answer does not hold there."
            )


def contact_strain(gauge: Gauge, level: Level, index: int) -> float:
    """The largest principal strain in either body, as near to a contact's peak as that is wide."""
    solved, strains = gauge.solution.contacts[index], [0.0]
    width = 2 * (level.values.get("half_width") or level.values.get("semi_minor") or np.sqrt(solved.area) / 2)
    for body, _ in (solved.contact.first, solved.contact.second) if solved.peak.value else ():
        for name in gauge.parts_of(body):
            field = gauge.solution.fields[name]
            near = np.linalg.norm(field.points - gauge.peak(index).point, axis=1) < width
            strains.append(_largest_strain(field.gradient[near & gauge.regular(name)]))
    return max(strains)


def _largest_strain(gradient: Array) -> float:
    return float(np.abs(np.linalg.eigvalsh(gradient + gradient.swapaxes(1, 2))).max(initial=0) / 2)
