"""Checks of profiles, sockets and drawings. Their strains are kept so small that half-space theory is exact."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ...analytic import MATERIALS, RIGID, contact_modulus, hertz
from ._check import Check, within
from ._solved import _PEAK, _SIZE, _fem, _solved

_STRAIN = 1e-4
_STEEL = MATERIALS["steel"]
_METHODS = {"ciavarella": "Ciavarella", "shtaerman": "Shtaerman", "westergaard": "Westergaard", "legendre": "series"}


def profiles(_: Path) -> Iterator[Check]:
    """Profiles

    A rigid punch on a half-space, scaled to a = R = E* = 1. The flat, or the tip's rounding, reaches out to 0.5. The
    references come from transform solutions, and the wave's is Westergaard's at half of the pressure that closes it.
    """
    scale = _STRAIN * contact_modulus(RIGID, _STEEL)
    flat = {"shape": "rounded-flat", "half_width": 0.5, "radius": 1 / _STRAIN}
    wedge = {"shape": "rounded-wedge", "slope": math.degrees(_STRAIN / 2), "radius": 1 / _STRAIN}
    quartic = {"shape": "power", "coefficient": _STRAIN, "exponent": 4}
    wave = {"shape": "wave", "amplitude": _STRAIN, "wavelength": 4}
    cases: dict[str, tuple[dict[str, Any], str, float, float]] = {
        "rounded flat": (flat, "line_load", 0.307092, 0.205891),
        "rounded flat disc": (flat, "load", 0.558933, 0.228796),
        "rounded wedge": (wedge, "line_load", 0.478306, 0.376267),
        "rounded cone": (wedge, "load", 0.774400, 0.499391),
        "gap r⁴": (quartic, "load", 4.26667, 32 * math.sqrt(2) / (9 * math.pi)),
        "wave": (wave, "mean_pressure", math.pi / 8, math.pi / math.sqrt(8)),
    }
    for name, (profile, key, load, peak) in cases.items():
        bodies = {"body1": {"material": "rigid", "profile": profile}, "body2": {"material": "steel"}}
        result = _solved(
            {"kind": "profile", "plane": "axisymmetric" if key == "load" else "strain", key: load * scale, **bodies}
        )
        for method, found in _by_each(result).items():
            yield within(f"{name}, {method}", _PEAK, peak * scale, found.peak_pressure, 1e-3)
            yield within(f"{name}, {method}", _SIZE, 1, found.half_width, 5e-3)


def sockets(_: Path) -> Iterator[Check]:
    """A ball in its socket

    Steel on steel, in a whole cavity. The references come from a Legendre series that was computed apart from ours.
    """
    table = {
        10: (0.0072079, 15.840),
        30: (0.21929, 1.9121),
        45: (0.88154, 0.95325),
        60: (2.8299, 0.62857),
        75: (10.430, 0.49194),
    }
    for angle, (load, centre) in table.items():
        load *= contact_modulus(_STEEL, _STEEL) * 10 * _STRAIN
        bodies = {"ball": {"radius": 10 - _STRAIN, "material": "steel"}, "socket": {"radius": 10, "material": "steel"}}
        for method, found in _by_each(_solved({"kind": "ball-in-socket", "load": load, **bodies}), "legendre").items():
            yield within(f"{angle}°, {method}", _PEAK, centre * load / 100, found.peak_pressure, 1e-3)
            yield within(f"{angle}°, {method}", "half-angle, deg", angle, found.half_angle, 5e-3)


def drawing(_: Path) -> Iterator[Check]:
    """A drawing

    A hollow pin in a round plate, drawn off the origin and loaded along a slant, beside the built-in `pin-in-hole`.
    """
    built = _fem(
        "pin-in-hole",
        {
            "line_load": 500,
            "pin.radius": 9.95,
            "pin.bore_radius": 4,
            "hole.radius": 10,
            "hole.outer_radius": 100,
            "pin.material": "steel",
            "hole.material": "steel",
        },
    )
    centre, shifted = [70, -30], [70.03, -29.96]
    plate = {"outline": {"centre": centre, "radius": 100, "name": "rim"}, "holes": [{"centre": centre, "radius": 10}]}
    pin = {"outline": {"centre": shifted, "radius": 9.95}, "holes": [{"centre": shifted, "radius": 4, "name": "bore"}]}
    drawn = _fem(
        {
            "kind": "parts",
            "plane": "strain",
            "body": [{"name": "plate", "material": "steel", **plate}, {"name": "pin", "material": "steel", **pin}],
            "support": {"boundary": "rim", "displacement": {"x": 0, "y": 0}},
            "load": {"boundary": "bore", "force": [300, 400]},
        }
    )
    # The references are computed too. They are cut to five figures, since the later ones differ between machines.
    peak, size = (float(f"{found.value:.5g}") for found in (built.peak_pressure, built.half_width))
    yield within("drawn pin", _PEAK, peak, drawn.peak_pressure, 1e-3)
    yield within("drawn pin", _SIZE, size, drawn.half_width, 5e-3)


def step_solids(_: Path) -> Iterator[Check]:
    """Solids from STEP files

    The shipped half ball on its block, beside Hertz, at the default tolerance of 3 %.
    """
    exact = hertz.point_contact(
        load=500, radii1=(10, 10), radii2=(math.inf,) * 2, modulus=contact_modulus(_STEEL, _STEEL)
    )
    fem = _fem("step-solids")
    yield within("ball on a block", _PEAK, exact.peak_pressure, fem.peak_pressure, 0.01)
    for name in ("major", "minor"):
        yield within("ball on a block", f"{name} semi-axis, mm", exact.semi_major, getattr(fem, f"semi_{name}"), 0.03)


def _by_each(result: Any, only: str | None = None) -> dict[str, Any]:
    """The finite elements' answer, and that of the closed form which is exact."""
    exact = {
        words: result.models[name] for name, words in _METHODS.items() if name in result.models and only in (None, name)
    }
    return {"finite elements": result.fem} | exact


SHAPES = (profiles, sockets, drawing)
