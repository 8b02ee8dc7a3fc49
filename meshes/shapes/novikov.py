"""A helical tooth that a rack of circular arcs cuts. Its flank is found with no formula for its curvature."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from .._gmsh import MeshingError
from ..arrays import Array
from ..curves import Arc, Placement, Spline, as_point, nearest
from ..outline import Focus, Outline
from ..sweep import Sweep
from .gear import Tooth, cut_by, envelope, sliding_along

Flank = Literal["convex", "concave"]

_RIM = 2.0  # modules
_SHALLOW_FILLET = 0.3  # modules, on a tooth that has no concave arc


@dataclass(frozen=True)
class ArcRack:
    """One flank in the normal section, in mm and radians: a convex arc, a straight line, and a concave arc.

    The `centres` and `radii` are the two arcs'. Each spans the pressure angles between the two `angles`.
    """

    module: float
    centres: tuple[tuple[float, float], tuple[float, float]]
    radii: tuple[float, float]
    angles: tuple[float, float]
    dedendum: float

    def touching(self, flank: Flank, angle: float) -> tuple[Array, Array]:
        """The point of an arc that has this pressure angle, and the tangent there towards the root."""
        index, normal = flank == "concave", np.array([math.cos(angle), math.sin(angle)])
        return self.centres[index] + self.radii[index] * normal * (-1 if index else 1), normal[::-1] * [1, -1]

    def pieces(self, only: Flank | None) -> tuple[list[Arc], Arc]:
        """From the tip down, and then the fillet. A tooth may have `only` one of the arcs."""
        least, most = self.angles
        tip, along = self.touching("convex", most)
        convex = Arc(as_point(tip), as_point(along), self.radii[0] * (most - least), -1 / self.radii[0])
        line = convex.then(math.dist(convex.end, self.touching("concave", least)[0]))
        if only == "convex":
            radius = _SHALLOW_FILLET * self.module
            return [convex, line], line.then(radius * (math.pi / 2 - least), 1 / radius)
        concave = line.then(self.radii[1] * (most - least), 1 / self.radii[1])
        x, y = concave.end
        radius = min((self.dedendum + y) / (1 - math.sin(most)), (math.pi * self.module / 2 - x) / math.cos(most))
        if radius < 0.02 * self.module:
            raise MeshingError("the concave arcs leave no room for a root")
        return [concave] if only else [convex, line, concave], concave.then(radius * (math.pi / 2 - most), 1 / radius)


@dataclass(frozen=True)
class HelicalGear:
    """`helix_angle` is in radians. A gear with `lines` of 1 has no arc but the loaded `flank`."""

    rack: ArcRack
    teeth: int
    helix_angle: float
    flank: Flank
    lines: int

    @property
    def pitch_radius(self) -> float:
        return self.rack.module * self.teeth / (2 * math.cos(self.helix_angle))

    def tooth(self) -> Tooth:
        """In the transverse plane."""
        pieces, fillet = self.rack.pieces(self.flank if self.lines == 1 else None)
        samples = [cut_by(piece, self.pitch_radius, 1 / math.cos(self.helix_angle)) for piece in (*pieces, fillet)]
        steps = np.vstack([np.diff(points, axis=0) for points in samples])
        if np.any(np.vecdot(steps[1:], steps[:-1]) <= 0):
            raise MeshingError("the rack undercuts the tooth beside its pitch circle")
        if samples[0][0, 0] < 0.02 * self.rack.module:
            raise MeshingError("the tooth comes to a point")
        *flank, root = map(Spline, samples)
        return Tooth(self.teeth, self.rack.module, flank, root, slice(2) if self.flank == "convex" else slice(-2, None))

    def solid(self, angle: float, face_width: float, *, above: bool) -> tuple[Outline, Sweep, Array]:
        """One tooth on its rim, and the centre of its axis, which runs along z.

        The point that the rack cuts at this pressure `angle` is the origin, in the middle of the face.
        """
        tooth, module, stretch = self.tooth(), self.rack.module, np.array([1 / math.cos(self.helix_angle), 1])
        bore = max(tooth.root_radius - _RIM * module, tooth.root_radius / 2)
        section = tooth.sector({0: "contact"}, bore, tooth.pitch_angle / 3)
        foci = [Focus(focus.centre, module) for focus in section.foci]
        point, tangent = (vector * stretch for vector in self.rack.touching(self.flank, angle))
        point, flank = (
            envelope(point, tangent, -self.pitch_radius) + np.array([0, self.pitch_radius]),
            section.curve("contact"),
        )
        place, way = Placement.onto_x_axis(flank, float(nearest(flank, point))), -1 if above else 1
        place = replace(place, matrix=way * place.matrix)
        section, centre = Outline(section.sides, 2.5 * module, foci).placed(place), place([0.0, 0.0])

        twist, hub = -way * math.tan(self.helix_angle) / self.pitch_radius, complex(*centre)
        # The contact lies along the rack's tooth, which crosses the helix at a small angle.
        pitch_point = centre[1] - math.copysign(math.sqrt(self.pitch_radius**2 - centre[0] ** 2), centre[1])
        trace = np.array([twist * (centre[1] - pitch_point), -twist * centre[0], 1])
        trace /= np.linalg.norm(trace)
        slid = sliding_along(section.curve("contact"), module)

        def screwed(points: Array, t: Array) -> Array:
            # Each section leans so as to stand square across that trace, and its nodes slide so as to follow it.
            z = trace[2] * (t - points @ trace[:2])
            flat = slid(points, -twist * pitch_point * z) @ [1, 1j]
            flat = flat + (flat - hub) * np.expm1(1j * twist * z)
            return np.stack([flat.real, flat.imag, z], axis=-1)

        half = face_width / 2 / trace[2]
        return (
            section.reversed() if above else section,
            Sweep(-half, half, screwed, 6 * module, square_ends=False),
            centre,
        )
