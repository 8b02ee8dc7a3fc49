"""Seeded random cases whose exact answer is known.

Each is pushed to where its closed form is exact to about 1e-6 of the problem that is meshed: a contact
that is tiny beside the radii, or a clearance that is, and a plate that is all but infinite.
"""

import math
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from osculant.analytic import RIGID, Material, contact_modulus, hertz

FAMILIES = ("hertz", "persson", "strelnikov")


@dataclass(frozen=True)
class ExactCase:
    """`model` names the model whose answer to `case` is exact."""

    model: str
    case: dict[str, Any]


def exact_case(seed: int) -> ExactCase:
    random = np.random.default_rng(seed)
    model = FAMILIES[seed % len(FAMILIES)]
    plane: Literal["strain", "stress"] = "stress" if random.random() < 0.25 else "strain"
    radius = spread(random, 0.1, 1000)
    first, second = (Material(spread(random, 3e3, 6e5), random.uniform(0.1, 0.45)) for _ in range(2))
    if model == "strelnikov":
        second = RIGID
    else:
        first, second = [(first, first), (first, second), (first, RIGID), (RIGID, second)][random.integers(4)]
    modulus = contact_modulus(first, second, plane)

    bodies: dict[str, dict[str, Any]]
    if model == "hertz":
        other = radius * [spread(random, 1, 50), math.inf, -spread(random, 1.5, 5)][random.integers(3)]
        half_width = radius * spread(random, 2e-6, 4e-6) * (1 if other > 0 else 5)
        line_load = math.pi * modulus * half_width**2 * (1 / radius + 1 / other) / 4
        kind, bodies = "cylinders", {"body1": {"radius": radius}, "body2": {"radius": other}}
    elif model == "persson":
        clearance = radius * 1e-7
        line_load = modulus * clearance * spread(random, 0.01, 100)
        if random.random() < 0.2:
            clearance, line_load = -clearance, modulus * clearance * spread(random, 4, 50)
        hole = {"radius": radius + clearance, "outer_radius": 2000 * radius}
        kind, bodies = "pin-in-hole", {"pin": {"radius": radius}, "hole": hole}
    else:
        clearance, bore = radius * 1e-7, random.uniform(0.2, 0.9)
        line_load = modulus * clearance * (1 - bore) ** 3 * spread(random, 0.1, 3)
        roller = {"radius": radius, "bore_radius": bore * radius}
        tooth = {"radius": radius + clearance, "groove_half_angle": 85}
        kind, bodies = "roller-in-tooth", {"roller": roller, "tooth": tooth}

    for table, material in zip(bodies.values(), (first, second), strict=True):
        table["material"] = "rigid" if material.rigid else {"E": material.E, "nu": material.nu}
    return ExactCase(model, {"kind": kind, "line_load": line_load, "plane": plane, **bodies})


def rough_case(seed: int) -> ExactCase:
    """Cylinders of one material with friction: pushed sideways once, pushed and pulled back, or sliding."""
    random = np.random.default_rng(seed)
    case = exact_case(len(FAMILIES) * seed).case
    material = next(case[name]["material"] for name in ("body1", "body2") if case[name]["material"] != "rigid")
    friction = random.uniform(0.05, 0.6)
    first, second = (friction * case["line_load"] * random.uniform(low, 0.95) for low in (0.05, -0.95))
    bodies = {name: case[name] | {"material": material} for name in ("body1", "body2")}
    rough = {"friction": friction, "tangential_load": [first, [first, second], "sliding"][seed % 3]}
    return ExactCase("cattaneo_mindlin", case | bodies | rough)


def elliptical_case(seed: int) -> ExactCase:
    """A patch of axis ratio up to about 10, a thousandth of the radius across.

    One in five is a pair of crossed cylinders. Those of one in twenty cross obliquely, which leaves no symmetry.
    """
    random = np.random.default_rng(seed)
    radius, slender = spread(random, 0.1, 1000), spread(random, 1, 36)
    first, second = (Material(spread(random, 3e3, 6e5), random.uniform(0.1, 0.45)) for _ in range(2))
    first, second = [(first, RIGID), (RIGID, second), (first, second)][random.integers(2 if seed % 5 == 4 else 3)]
    radii, angle = (
        [
            ([radius, radius * slender], [math.inf, math.inf]),
            ([radius, radius], [-radius * (1 + 1 / slender), radius * spread(random, 2, 20)]),
            ([radius, math.inf], [math.inf, radius * slender]),
            ([radius * slender, radius], [radius * spread(random, 10, 100), -radius * spread(random, 3, 20)]),
            ([radius, math.inf], [radius * spread(random, 1, 3), math.inf]),
        ][seed % 5],
        random.uniform(15, 80) if seed % 20 == 4 else 90 * (seed % 5 == 4),
    )
    modulus = contact_modulus(first, second)
    (r11, r12), (r21, r22) = radii
    unit = hertz.point_contact(load=1, radii1=(r11, r12), radii2=(r21, r22), modulus=modulus, angle=angle)
    case: dict[str, Any] = {"kind": "ellipsoids", "load": float(1e-3 * radius / unit.semi_minor) ** 3, "angle": angle}
    case["dimension"] = 3
    for name, own, material in zip(("body1", "body2"), radii, (first, second), strict=True):
        case[name] = {"radii": own, "material": "rigid" if material.rigid else {"E": material.E, "nu": material.nu}}
    return ExactCase("hertz", case)


def spread(random: np.random.Generator, low: float, high: float) -> float:
    """Uniform in the logarithm."""
    return float(np.exp(random.uniform(math.log(low), math.log(high))))
