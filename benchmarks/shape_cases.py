"""Seeded profiles and sockets whose exact answer is known. Their strains, and a socket's clearance, are about 1e-6."""

import math
from typing import Any

import numpy as np
from exact_cases import ExactCase, spread

from osculant.analytic import RIGID, Material, contact_modulus

SHAPES = ("socket", "rounded-flat", "rounded-wedge", "socket", "power", "wave", "socket", "hills", "wavy", "round")


def shape_case(seed: int) -> ExactCase:
    random, shape = np.random.default_rng(seed), SHAPES[seed % len(SHAPES)]
    first, second = (Material(spread(random, 3e3, 6e5), random.uniform(0.1, 0.45)) for _ in range(2))
    first, second = [(first, first), (first, second), (first, RIGID), (RIGID, second)][random.integers(4)]
    one, other = ({"material": "rigid" if m.rigid else {"E": m.E, "nu": m.nu}} for m in (first, second))
    size, strain = spread(random, 0.01, 100), spread(random, 5e-7, 2e-6)
    plane: Any = random.choice(["strain", "stress", "axisymmetric", "axisymmetric"][: 2 if shape == "wave" else 4])
    modulus = contact_modulus(first, second, "stress" if plane == "stress" and shape != "socket" else "strain")
    if shape == "socket":
        tight = random.random() < 0.2
        load = modulus * size**2 * strain * (spread(random, 3, 60) if tight else spread(random, 0.003, 30))
        ball = {"radius": size * (1 + strain if tight else 1 - strain), **one}
        socket = {"radius": size, "outer_radius": 1000 * size, **other}
        return ExactCase("legendre", {"kind": "ball-in-socket", "load": load, "ball": ball, "socket": socket})
    load = modulus * size * strain * spread(random, 0.3, 1.5)
    keys = {"load": load * size} if plane == "axisymmetric" else {"line_load": load}
    model, profile = _profile(shape, random, size, strain)
    if shape == "wave":
        keys = {"mean_pressure": math.pi * modulus * strain * random.uniform(0.02, 1.2)}
    return ExactCase(
        model, {"kind": "profile", "plane": str(plane), "body1": one | {"profile": profile}, "body2": other} | keys
    )


def _profile(shape: str, random: np.random.Generator, size: float, strain: float) -> tuple[str, Any]:
    """The model that is exact, and a profile whose slope is about the `strain` at about this `size`."""
    if shape == "rounded-flat":
        return "ciavarella", {"shape": shape, "half_width": size * spread(random, 0.1, 4), "radius": size / strain}
    if shape == "rounded-wedge":
        radius = size / strain * spread(random, 0.02, 1)
        return "ciavarella", {"shape": shape, "slope": math.degrees(strain), "radius": radius}
    if shape == "power":
        exponent = spread(random, 1.7, 12)
        return "shtaerman", {"shape": shape, "coefficient": strain * size ** (1 - exponent), "exponent": exponent}
    if shape == "wave":
        return "westergaard", {"shape": shape, "amplitude": strain * size, "wavelength": size}
    if shape == "hills":  # two of them, of unequal height
        lean = random.uniform(-0.2, 0.2)
        return "half_space", lambda x: strain * size * (((x / size) ** 2 - 1) ** 2 + lean * (x / size) ** 3)
    if shape == "wavy":
        waves, height = random.uniform(5, 20), spread(random, 0.2, 4)
        return "half_space", lambda x: strain * size * ((x / size) ** 2 / 2 - height / waves * np.cos(waves * x / size))
    return "shtaerman", {"shape": shape, "radius": size / strain}
