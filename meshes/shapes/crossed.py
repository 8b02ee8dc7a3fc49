"""One helical involute tooth, swept along its own helix, however steep that is."""

import math

import numpy as np

from ..arrays import Array
from ..curves import Placement, Spline, as_point, nearest
from ..outline import Focus, Outline, Side
from ..sweep import Sweep
from .gear import SAMPLES, sliding_along
from .involute import SpurGear

_FEW = 25  # samples of a side that touches nothing


def tooth_along_helix(gear: SpurGear, length: float, lean: float, *, above: bool) -> tuple[Outline, Sweep]:
    """The tooth on its rim, cut square to its helix at both ends of this `length`.

    Its pitch point is the origin, where its flank faces along y. The helix runs along z there, once it is turned by
    `lean` radians towards x. The mesh is twisted within the tooth, so that its lines run along x and z.
    """
    radius, (sine, cosine) = gear.pitch_radius, (math.sin(gear.helix), math.cos(gear.helix))
    twist, turned = sine / radius, np.exp(1j * float(gear.half_angle(radius)))

    def squared(points: Array) -> Array:
        """From the transverse plane, along their helices, to the plane that is normal to the pitch point's."""
        arms, travel = points @ [1, 1j] * turned, np.zeros(points.shape[:-1])
        for _ in range(12):
            moved = arms * np.exp(1j * twist * travel)
            travel = travel - (cosine**2 * travel - sine * moved.real) / (cosine**2 + sine * twist * moved.imag)
        return np.stack([cosine * (moved.real + sine * travel), moved.imag - radius], axis=-1)

    whole = gear.tooth.sector({0: "contact"}, gear.bore_radius, gear.tooth.pitch_angle / 3)
    sides = [
        Side(side.name, Spline(squared(side.curve.point(np.linspace(0, side.curve.length, count)))))
        for side in whole.sides
        for count in [SAMPLES if side.name == "contact" else _FEW]
    ]
    foci = [Focus(as_point(squared(np.array(focus.centre))), gear.module) for focus in whole.foci if any(focus.centre)]
    section, way = Outline(sides, 2.5 * gear.module, foci), -1 if above else 1
    flank = section.curve("contact")
    upright = way * Placement.onto_x_axis(flank, float(nearest(flank, (0.0, 0.0)))).matrix
    section = section.placed(Placement(upright))
    slid, most = sliding_along(section.curve("contact"), gear.module), min(gear.module, length / 8)

    def place(points: Array, t: Array) -> Array:
        travel = math.cos(lean) * t + most * np.tanh(math.tan(lean) * points[..., 0] / most)
        across, up = np.moveaxis(slid(points, -math.sin(lean) * t) @ upright, -1, 0)
        # The screw is worked out from the pitch point, so that a small gap keeps its digits.
        arms = across * cosine + 1j * up
        arms = arms + (arms + 1j * radius) * np.expm1(1j * twist * travel)
        z = across * sine + travel * cosine
        x, y = np.moveaxis(np.stack([cosine * arms.real + sine * z, arms.imag], axis=-1) @ upright.T, -1, 0)
        z = cosine * z - sine * arms.real
        return np.stack([math.cos(lean) * x + math.sin(lean) * z, y, math.cos(lean) * z - math.sin(lean) * x], axis=-1)

    half = length / 2 / math.cos(lean)
    scale = min(4 * gear.module, radius / 2)
    return section.reversed() if above else section, Sweep(-half, half, place, scale, square_ends=False)
