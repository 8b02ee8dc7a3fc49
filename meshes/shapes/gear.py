"""A sector of a gear: some teeth on a rim. Its centre is the origin, and tooth 0 points along +y."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import scipy

from ..arrays import Array
from ..curves import Arc, Chain, Curve, Placed, Placement, Spline, as_point
from ..outline import Focus, Outline, Side

SAMPLES = 121
_NOTCH = 4  # the scale at the sharpest bend of a fillet, over its radius; more would turn elements inside out


def rolled(points: Array, travel: Array, pitch_radius: float) -> Array:
    """Fixed points, as a gear sees them once its rack has moved along x by `travel`.

    The origin is the pitch point, and the gear's centre is at y = `pitch_radius`, which may be negative.
    """
    arm = (points @ [1, 1j] - 1j * pitch_radius) * np.exp(-1j * travel / pitch_radius)
    return np.stack([arm.real, arm.imag + pitch_radius], axis=-1)


def envelope(points: Array, tangents: Array, pitch_radius: float) -> Array:
    """The gear's points that a rack's points touch, which is when their normals pass the pitch point."""
    (x, y), (along, up) = np.moveaxis(points, -1, 0), np.moveaxis(tangents, -1, 0)
    touch = -y * up / along
    return rolled(np.stack([touch, y], axis=-1), touch - x, pitch_radius)


def cut_by(rack: Curve, pitch_radius: float, stretch: float = 1.0) -> Array:
    """Samples of what a rack's curve cuts on a sector. A helical gear sees the rack's x `stretch` times longer."""
    s, scale = np.linspace(0, rack.length, SAMPLES), np.array([stretch, 1])
    return envelope(rack.point(s) * scale, rack.tangent(s) * scale, -pitch_radius) + np.array([0, pitch_radius])


def round_centre(start: Array, angle: float) -> Arc:
    """An arc about the origin, clockwise for a positive angle."""
    radius, way = float(np.linalg.norm(start)), math.copysign(1, angle)
    return Arc(as_point(start), as_point(start[::-1] * [way, -way] / radius), abs(angle) * radius, -way / radius)


def sliding_along(flank: Curve, module: float) -> Callable[[Array, Array], Array]:
    """Moves the points near a `flank` along it, by about some distances in x. The section keeps its shape."""
    x, y = flank.point(np.linspace(0, flank.length, 241)).T
    x, y = (np.sort(x), y[np.argsort(x)])
    height, most = scipy.interpolate.make_interp_spline(x, y, k=5), 0.3 * min(-x[0], x[-1])

    def slid(points: Array, distances: Array) -> Array:
        old = np.clip(points[..., 0], x[0], x[-1])
        depth = np.minimum(np.abs(points[..., 1] - height(old)) / (0.5 * module), 1)
        share = (1 - (old / np.where(old > 0, x[-1], x[0])) ** 2) * np.cos(np.pi / 2 * depth) ** 2
        new = old + share * most * np.tanh(distances / most)
        return points + np.stack([new - old, height(new) - height(old)], axis=-1)

    return slid


@dataclass(frozen=True, eq=False)
class Tooth:
    """One side of a tooth. Its `flank` runs down from the tip, on the side x > 0, and its `fillet` on to the root.

    Only the `working` pieces of the flank may touch.
    """

    teeth: int
    module: float
    flank: Sequence[Curve]
    fillet: Spline
    working: slice = field(default_factory=lambda: slice(None))

    @property
    def pitch_angle(self) -> float:
        return 2 * math.pi / self.teeth

    @property
    def root_radius(self) -> float:
        return float(np.linalg.norm(self.fillet.point(self.fillet.length)))

    def sector(self, names: Mapping[int, str], bore_radius: float, rim_angle: float) -> Outline:
        """A tooth for each of the `names`, numbered anticlockwise, whose flank on that side takes the name.

        Tooth 0's fillet there is named "fillet". The rim carries on by `rim_angle` either way, as far as there is
        room, and its bore is the "back". The outline runs clockwise.
        """
        foot, tip = self.fillet.point(self.fillet.length), self.flank[0].point(0.0)
        floor = round_centre(foot, max(self.pitch_angle / 2 - math.atan2(*foot), 0))
        half: list[Curve] = [*self.flank, Chain([self.fillet, floor]) if floor.length else self.fillet]
        other = [Placed(curve, Placement.reflection(0), backwards=True) for curve in half[::-1]]
        tooth: list[Curve] = [*other, round_centre(tip * [-1, 1], 2 * math.atan2(*tip)), *half]
        sides, foci = [], []
        for number in sorted(names, reverse=True):
            turn = Placement.turn(number * self.pitch_angle)
            flank = [names[number] if curve in self.flank[self.working] else "free" for curve in self.flank]
            labels = [*["free"] * (len(half) + 1), *flank, "free" if number else "fillet"]
            sides += [Side(label, Placed(curve, turn)) for label, curve in zip(labels, tooth, strict=True)]
        # One focus serves both fillets of a space. Those beside a loaded tooth need more.
        samples = self.fillet.point(np.linspace(0, self.fillet.length, 41))
        bends = np.linalg.norm(self.fillet.turning(np.linspace(0, self.fillet.length, 41)[4:]), axis=1)
        notch = Focus(as_point(samples[4 + bends.argmax()]), _NOTCH / bends.max())
        for number in range(min(names), max(names) + 2):
            loaded = any(names.get(each, "free") != "free" for each in (number - 1, number))
            size = self.fillet.length * (1.5 if loaded else 2.5)
            foci.append(
                Focus(as_point(half[-1].point(half[-1].length)), size, size / 3).placed(
                    Placement.turn(number * self.pitch_angle)
                )
            )

        for number in names if notch.scale < 2.5 * self.fillet.length else ():
            images = notch, notch.placed(Placement.reflection(0))
            foci += [each.placed(Placement.turn(number * self.pitch_angle)) for each in images]

        spanned = len(names) * self.pitch_angle
        rim_angle = min(rim_angle, 0.49 * (2 * math.pi - spanned))
        start, end = sides[0].curve.point(0.0), sides[-1].curve.point(sides[-1].curve.length)
        before, after = round_centre(Placement.turn(rim_angle)(start), rim_angle), round_centre(end, rim_angle)
        back = round_centre(np.multiply(after.end, bore_radius / self.root_radius), -spanned - 2 * rim_angle)
        closing = {"free": after, "cut": Arc.line(after.end, back.start), "back": back}
        sides += [
            *(Side(name, curve) for name, curve in closing.items()),
            Side("cut", Arc.line(back.end, before.start)),
        ]
        rim = self.root_radius - bore_radius
        foci += [Focus((0.0, 0.0), bore_radius, bore_radius)] * (bore_radius < rim)
        return Outline([Side("free", before), *sides], max(2 * rim, self.module), foci)
