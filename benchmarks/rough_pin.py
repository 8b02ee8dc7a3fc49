"""Klang's pin in a bore with friction (Code_Aster SSNV127), by finite elements and by a method that shares no code.

The second method takes a disc and an infinite plate of one material, whose response to each harmonic of
traction follows from Muskhelishvili's potentials. Tractions are constant on equal elements of the arc.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from osculant.studies import run

RADIUS, CLEARANCE, LOAD, FRICTION, E, NU = 60.0, 0.01, 1875.0, 0.4, 210_000.0, 0.3
CASE = {
    "kind": "pin-in-hole",
    "plane": "stress",
    "line_load": LOAD,
    "friction": FRICTION,
    "pin": {"radius": RADIUS - CLEARANCE, "material": {"E": E, "nu": NU}},
    "hole": {"radius": RADIUS, "outer_radius": 1000, "material": {"E": E, "nu": NU}},
}

_ARC = math.radians(64)


@dataclass(frozen=True)
class Answer:
    centre_pressure: float
    half_angle: float
    stick_half_angle: float


def _compliance(angles: NDArray[np.float64], width: float) -> NDArray[np.float64]:
    """From pressure and shear on each element and its mirror image, to the opening and the slip."""
    kappa, mu, k = (3 - NU) / (1 + NU), E / 2 / (1 + NU), np.arange(-30_000, 30_001)
    response = -(kappa + 1) / np.where(k == -1, np.inf, np.abs(k + 1)) / np.where(k == 0, 2, 1)
    smoothing = np.sinc(k * width / 2 / np.pi)
    # The harmonics of σr + iτ are real, for an even pressure and an odd shear.
    waves = np.vstack([-np.cos(np.outer(angles, k)), np.sin(np.outer(angles, k))]) * smoothing
    matrix = (waves * response) @ waves.T + np.outer(waves[:, k == 1], waves[:, k == -1])
    return np.asarray(-matrix * RADIUS * width / (2 * np.pi * mu))


def by_series(elements: int, increments: int, friction: float = FRICTION) -> Answer:
    width = _ARC / elements
    angles = width * (np.arange(elements) + 0.5)
    along_load = np.concatenate([np.cos(angles), np.sin(angles)])
    # The rows are the gap and the pin's slip, then equilibrium. The unknowns are the tractions and the approach.
    apart = np.column_stack([_compliance(angles, width), -along_load])
    free = np.concatenate([CLEARANCE * (1 - np.cos(angles)), np.zeros(elements)])
    eye, stiffness = np.eye(2 * elements, 2 * elements + 1), 0.1 / apart[0, 0]
    closed, slipping = angles < 3 * width, np.zeros(elements)
    for load in LOAD * np.sin(np.linspace(0, np.pi / 2, increments + 1)[1:]) ** 4:
        for _ in range(200):
            limit = eye[elements:] - (friction * slipping)[:, None] * eye[:elements]
            rows = np.concatenate([closed, closed & (slipping == 0)])
            system = np.where(rows[:, None], apart, np.vstack([eye[:elements], limit]))
            system = np.vstack([system, np.append(2 * RADIUS * width * along_load, 0)])
            unknowns = np.linalg.solve(system, np.append(-free * rows, load))
            pressure, shear = np.split(unknowns[:-1] - stiffness * (free + apart @ unknowns), 2)
            states = pressure > 0, np.sign(shear) * (np.abs(shear) > friction * pressure) * (pressure > 0)
            if np.array_equal(states, (closed, slipping)):
                break
            closed, slipping = states
        else:
            raise RuntimeError("the states did not settle")
        free[elements:] = -apart[elements:] @ unknowns
    touching, stuck = closed.sum(), (closed & (slipping == 0)).sum()
    return Answer(float(unknowns[0]), math.degrees(touching * width), math.degrees(stuck * width))


def main() -> None:
    print("| method | centre pressure | half-angle | stick half-angle |\n|---|---|---|---|")
    for elements, increments in ((640, 1), (160, 50), (320, 100), (640, 200)):
        found = by_series(elements, increments)
        figures = f"{found.centre_pressure:.3f} | {found.half_angle:.1f} | {found.stick_half_angle:.1f}"
        print(f"| series, {elements} elements, {increments} increments | {figures} |")
    for label, overrides in (("as published", {}), ("plate of 1000 R", {"hole.outer_radius": 1000 * RADIUS})):
        result = run(CASE, overrides=overrides | {"tolerance": 3e-4})
        for level in result.refinement:
            arcs = (math.degrees((level[name] or 0) / RADIUS) for name in ("half_width", "stick_half_width"))
            figures = " | ".join([f"{level['centre_pressure']:.3f}", *(f"{arc:.2f}" for arc in arcs)])
            print(f"| finite elements, {label}, {level['dofs']:,} unknowns | {figures} |")
        bars = (getattr(result.fem, name).error for name in ("centre_pressure", "half_angle", "stick_half_angle"))
        print(f"| error bar of the last | {' | '.join(f'{bar:.2g}' for bar in bars)} |")


if __name__ == "__main__":
    main()
