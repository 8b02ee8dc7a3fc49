"""Cases with answers found by other means, for the accuracy benchmark and the tests.

The closed forms take one radius for both bodies, so clearance and load are scaled down together until
the true geometry makes no difference. Pressures scale with them, and angles do not.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

#: Relative limits at the default tolerance.
LIMITS = {"peak_pressure": 1e-3, "half_width": 5e-3, "half_angle": 5e-3, "max_shear": 5e-3, "approach": 1e-3}

_PLANE_MODULUS = 210_000 / (1 - 0.3**2)


@dataclass(frozen=True)
class Reference:
    group: str
    label: str
    case: str
    overrides: dict[str, Any]
    expected: dict[str, float]


def references() -> Iterator[Reference]:
    for label, radius in (("convex", 20), ("flat", math.inf), ("concave", -15)):
        load, modulus = 0.5, _PLANE_MODULUS / 2
        half_width = math.sqrt(4 * load / (math.pi * modulus * (1 / 10 + 1 / radius)))
        peak = 2 * load / (math.pi * half_width)
        expected = {"peak_pressure": peak, "half_width": half_width, "max_shear": 0.3003 * peak}
        yield Reference("Hertz", label, "cylinders", {"line_load": load, "body2.radius": radius}, expected)

    for angle in (5, 20, 45, 70, 84):
        b = math.tan(math.radians(angle) / 2)
        t, clearance = math.hypot(1, b), 1e-4
        load = _PLANE_MODULUS * clearance * math.pi * (b * t) ** 2 / (2 - 2 * math.log(t) - 2 * b**4)
        peak = load / (10 * math.pi) * (2 * b / t + math.log((t + b) / (t - b)) / (2 * (b * t) ** 2))
        overrides = {"line_load": load, "pin.radius": 10 - clearance, "hole.outer_radius": 1000}
        yield Reference("Persson", f"{angle}°", "pin-in-hole", overrides, {"peak_pressure": peak, "half_angle": angle})

    # A roller of radius 10 with a clearance of 0.1 under 500 N/mm, scaled by 1/100. The figures for rigid
    # teeth are from a Fourier series, and those for steel teeth from an independent finite-element model.
    for bore, peak, arc in ((0, 196.80, 9.320), (5, 174.46, 10.504), (7, 68.857, 32.460), (8, 81.56, 55.01)):
        yield _roller("rigid", bore, {"peak_pressure": peak / 100, "half_angle": arc})
    for bore, peak, approach in ((0, 137.86, 0.019368), (5, 122.79, 0.032994), (7, 54.746, 0.086147)):
        yield _roller("steel", bore, {"peak_pressure": peak / 100, "approach": approach / 100})


def _roller(teeth: str, bore: float, expected: dict[str, float]) -> Reference:
    overrides = {"line_load": 5, "tooth.radius": 10.001, "tooth.material": teeth, "roller.bore_radius": bore}
    return Reference(f"Roller, {teeth} teeth", f"bore {bore}", "roller-in-tooth", overrides, expected)
