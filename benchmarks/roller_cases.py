"""Seeded rigid rollers, crowned and tilted, with their answers on a half-space.

The tooth is a nearly flat block so large that a half-space is the right model of it.
"""

import math
from dataclasses import dataclass, replace
from typing import Any

import half_space
import numpy as np
from exact_cases import spread
from numpy.typing import NDArray

Array = NDArray[np.float64]

_BLOCK = 200  # the tooth's size, over the roller's
_GROOVE = 5  # the radius of its groove, over that size


@dataclass(frozen=True)
class Roller:
    """`tilt` is in degrees, and `drop` is the crown's at each end."""

    radius: float
    length: float
    crown: str
    drop: float
    tilt: float
    line_load: float
    young: float = 210000.0
    nu: float = 0.3

    @property
    def modulus(self) -> float:
        return self.young / (1 - self.nu**2)

    @property
    def block(self) -> float:
        return _BLOCK * max(self.radius, self.length)

    @property
    def case(self) -> dict[str, Any]:
        roller = {"radius": self.radius, "length": self.length, "crown": self.crown, "crown_drop": self.drop}
        tooth = dict.fromkeys(("width", "depth", "length"), self.block) | {"radius": _GROOVE * self.block}
        return {
            "kind": "roller-in-tooth",
            "dimension": 3,
            "line_load": self.line_load,
            "tilt": self.tilt,
            "roller": roller | {"material": "rigid"},
            "tooth": tooth | {"groove_half_angle": 0.5, "material": {"E": self.young, "nu": self.nu}},
        }

    def on_half_space(self, cells: tuple[int, int], groove: float | None = None) -> half_space.Solved:
        """A coarse grid first finds how wide the contact is. `groove` is its radius, if it is not the case's."""
        curvature = 1 / self.radius - 1 / (groove or _GROOVE * self.block)
        first_touch = self._lengthwise(self.length * np.linspace(-0.5, 0.5, 20001)).min()

        def solved(half_width: float, cells: tuple[int, int]) -> half_space.Solved:
            return half_space.solve(
                lambda x, z: curvature * x**2 / 2 + self._lengthwise(z) - first_touch,
                self.line_load * self.length,
                self.modulus,
                (half_width, self.length / 2),
                cells,
            )

        rough = solved(3 * math.sqrt(4 * self.line_load / (math.pi * self.modulus * curvature)), (61, 201))
        return solved(rough.across[rough.pressure.any(axis=1)].max() + 2 * rough.cell[0], cells)

    def answer(self, cells: tuple[int, int] = (41, 1601)) -> dict[str, float]:
        """Each quantity that the finite elements report, under its name."""
        found = self.on_half_space(cells)
        (start, end), top, heaviest = found.ends, int(found.ridge.argmax()), int(found.line_load.argmax())
        wide = np.flatnonzero(found.line_load > 0.8 * found.line_load[heaviest])
        half_width, middle = max(map(found.half_width, wide[::5])), len(found.along) // 2
        starts = {(float(found.along[index]), 0.7 * half_width) for index in (top, heaviest)}
        # Where the pressure falls steeply to a tip, the shear may be highest just beneath that.
        starts |= {(tip - way * 0.15 * half_width, 0.2 * half_width) for tip, way in ((start, -1), (end, 1))}
        shear, depth = found.max_shear(self.nu, sorted(starts))
        return {
            "peak_pressure": float(found.ridge[top]),
            "peak_along": float(found.along[top] if self.tilt else abs(found.along[top])),
            "centre_pressure": float(found.ridge[middle]),
            "half_width": half_width,
            "half_length": (end - start) / 2,
            "centre_line_load": float(found.line_load[middle]),
            "max_shear": shear,
            "max_shear_depth": depth,
            "approach": 2 * found.approach,
        }

    def _lengthwise(self, z: Array) -> Array:
        if self.crown == "circular":
            radius = self.length**2 / (8 * self.drop) + self.drop / 2
            fall = z**2 / (radius + np.sqrt(radius**2 - z**2))
        else:
            fall = self.drop * np.log(1 - 0.99 * (2 * z / self.length) ** 2) / math.log(0.01)
        return np.asarray(fall - math.tan(math.radians(self.tilt)) * z)


def roller_case(seed: int) -> Roller:
    """Even seeds have a logarithmic crown. One in five has no tilt. A crown is deepened until both ends are free."""
    random = np.random.default_rng(seed)
    radius, young, nu = spread(random, 1, 100), spread(random, 3e3, 6e5), random.uniform(0.26, 0.42)
    half_width = radius * spread(random, 1e-3, 2e-2)
    length, modulus = half_width * spread(random, 20, 200), young / (1 - nu**2)
    line_load = math.pi * modulus * half_width**2 / (4 * radius)
    lundberg = line_load * math.log(100) / (math.pi * modulus)
    crown, drop = ("circular", spread(random, 2, 8)) if seed % 2 else ("logarithmic", spread(random, 1.05, 4))
    lift = lundberg * spread(random, 0.1, 2) * random.choice([-1, 1]) * bool(seed % 5)
    roller = Roller(radius, length, crown, drop * lundberg, math.degrees(2 * lift / length), line_load, young, nu)
    while roller.on_half_space((21, 801)).line_load[[0, -1]].any():
        roller = replace(roller, drop=1.1 * roller.drop)
    return roller
