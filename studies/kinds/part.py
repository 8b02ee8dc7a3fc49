"""One body of an assembly, and how it becomes a mesh."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...analytic.materials import Material
from ...fem import Body, Hub, Load, Mirror, Shaft, Support
from ...meshes import Focus, Outline, Sweep, generate, sweep
from ...meshes.arrays import Array
from ...meshes.curves import Placement, Point, nearest
from ...meshes.mesh import Boundary, Mesh, SweptSurface
from ...meshes.reflection import reflect
from ...meshes.settling import settled
from .skin import Skin

#: The region of a part that is no insert. Under layers it is a boundary too, of all the substrate's nodes.
OWN = "(own)"


@dataclass(frozen=True)
class Part:
    """A body that touches along its side named "contact". Its mesh is made whole by the `reflections`.

    With a `sweep` it is a solid, and the outline is its section. A solid's `cuts` are the free faces where it was cut
    from a larger body. `joints` are the points at which its contact side's curvature jumps. With `close_up` it is so
    small that it gets pictures of its own.

    Its `inserts` are bonded to it along whole sides, and each has a field under its own name. They touch no other
    body, so a coat is the part, and the core beneath it an insert. Its `weight`, and how it `repeats`, are a `Body`'s.
    A case's layers and strengths become its `skin`, which a kind leaves alone.

    If its `own` share is outlined apart, its `outline` goes round the inserts too, and they may touch. Each of its
    `pins` names a node that is to lie at a place within it. Its `actions` give a meshed body the loads that vary.
    """

    outline: Outline
    material: Material
    supports: Sequence[Support] = ()
    loads: Sequence[Load] = ()
    shaft: Shaft | None = None
    reflections: Sequence[Mirror] = ()
    sweep: Sweep | None = None
    hub: Hub | None = None
    cuts: tuple[str, ...] = ()
    joints: Sequence[Point] = ()
    close_up: bool = False
    inserts: Mapping[str, tuple[Outline, Material]] = field(default_factory=dict)
    weight: Sequence[float] | None = None
    repeats: str | None = None
    skin: Skin | None = None
    own: Outline | None = None
    pins: Mapping[str, Focus] = field(default_factory=dict)
    actions: Sequence[Callable[[Body], Body]] = ()

    @property
    def bonded(self) -> dict[str, Material]:
        """The materials of its inserts and its layers."""
        return {name: material for name, (_, material) in self.inserts.items()} | (
            self.skin.strata if self.skin else {}
        )

    @property
    def nominal(self) -> Material:
        """For a formula that knows no layers."""
        return self.skin.table.constants if self.skin else self.material

    @property
    def outlines(self) -> dict[str, Outline]:
        return {OWN: self.own or self.outline} | {name: outline for name, (outline, _) in self.inserts.items()}

    def section(self, fineness: float, foci: Sequence[Focus]) -> Mesh:
        outlines = self.outlines if self.inserts else self.outline
        foci = [self._folded(focus) for focus in foci]
        if self.skin:
            mesh = self.skin.section(OWN, fineness, foci)
        else:
            mesh = generate(outlines, fineness=fineness, foci=foci, whole=self.own and self.outline)
        for name, spot in self.pins.items():
            mesh = _pinned(mesh, name, spot)
        for mirror in self.reflections:
            mesh = reflect(mesh, mirror.boundary, reflection(mirror))
        return mesh

    def meshed(self, fineness: float, foci: Sequence[Focus], layers: Array | None = None) -> Body:
        mesh = self.section(fineness, foci)
        if self.sweep and layers is not None:
            section, mesh = mesh, sweep(mesh, layers, self.sweep.place, square_ends=self.sweep.square_ends)
            if self.sweep.settled:
                mesh = replace(mesh, points=settled(section, mesh.points))
        inserts = {name: (mesh.part(name), material) for name, material in self.bonded.items()}
        own = mesh.part(OWN) if inserts else mesh
        body = Body(
            own, self.material, self.supports, self.loads, self.shaft, self.hub, inserts, self.weight, self.repeats
        )
        for action in self.actions:
            body = action(body)
        return body

    def scaled(self, factor: float) -> "Part":
        """Under a multiple of its loads and its given displacements."""
        if self.actions:
            raise ValueError("loads that vary over a part cannot be scaled")

        def times(values: Sequence[Any]) -> tuple[Any, ...]:
            return tuple(value and factor * value for value in values)

        return replace(
            self,
            supports=[replace(own, displacement=times(own.displacement)) for own in self.supports],
            loads=[replace(own, force=times(own.force), pressure=factor * own.pressure) for own in self.loads],
            shaft=self.shaft and replace(self.shaft, torque=times([self.shaft.torque])[0]),
            hub=self.hub and replace(self.hub, torque=factor * self.hub.torque),
            weight=self.weight and times(self.weight),
        )

    def axes(self, position: ArrayLike) -> tuple[Array, Array]:
        """A solid's surface point at a position (across, along), and rows that point across, upwards and along."""
        if self.sweep is None:  # it is revolved, and only its pole is asked for
            return np.zeros(3), np.eye(3)
        curve, (across, along) = self.outline.curve("contact"), np.asarray(position, dtype=float)
        steps = np.array([0, 0.01 * curve.length]), np.array([0, 0.01 * (self.sweep.end - self.sweep.start)])
        place = np.array([nearest(curve, (0.0, 0.0)) + across, along])
        point, tangents, normal = SweptSurface(curve, self.sweep.place, steps, body_on_left=False).frame(place)
        ahead = tangents[1] / np.linalg.norm(tangents[1])
        return point, np.array([np.cross(normal, ahead), normal, ahead])

    def place(self, position: float, origin: ArrayLike = (0.0, 0.0), side: str = "contact") -> tuple[Array, Array]:
        """The point and the tangent of a side, at an arc length from a point of first touch."""
        curve = self.outline.curve(side)
        s = nearest(curve, origin) + position
        return curve.point(s), curve.tangent(s)

    def _folded(self, focus: Focus) -> Focus:
        """A focus, or its image within the outline."""
        for mirror in self.reflections:
            curve = self.outline.curve("contact")
            inside = curve.point(curve.length / 2)
            if (focus.centre[mirror.axis] - mirror.position) * (inside[mirror.axis] - mirror.position) < 0:
                focus = focus.placed(reflection(mirror))
        return focus


def _pinned(mesh: Mesh, name: str, spot: Focus) -> Mesh:
    """The nearest node is drawn to the centre of a disc, and the others in that disc a part of the way."""
    node = int(np.linalg.norm(mesh.points - spot.centre, axis=1).argmin())
    shares = np.maximum(1 - np.sum((mesh.points - mesh.points[node]) ** 2, axis=1) / spot.radius**2, 0) ** 2
    points = mesh.points + np.outer(shares, spot.centre - mesh.points[node])
    return replace(mesh, points=points, boundaries={**mesh.boundaries, name: Boundary(np.array([[node]]))})


def reflection(mirror: Mirror) -> Placement:
    return Placement.reflection(mirror.axis, mirror.position)
