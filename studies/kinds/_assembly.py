"""The finite-element side of a case, before it is meshed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...analytic.materials import Material
from ...fem import Body, Contact, Load, Mirror, Shaft, Support
from ...meshes import Focus, Outline, generate
from ...meshes._reflection import reflect
from ...meshes.curves import Placement, nearest

AXIS = Mirror("axis", 0)
CLAMPED = (Support("back", (0.0, 0.0)),)
#: For a back that is pressed down through a carrier, and takes the drag of sliding.
GUIDED = (Support("back", (0.0, None)),)


@dataclass(frozen=True)
class Part:
    """A body that touches along its side named "contact". Its mesh is made whole by the `reflections`."""

    outline: Outline
    material: Material
    supports: Sequence[Support] = ()
    loads: Sequence[Load] = ()
    shaft: Shaft | None = None
    reflections: Sequence[Mirror] = ()

    def meshed(self, fineness: float, foci: Sequence[Focus]) -> Body:
        mesh = generate(self.outline, fineness=fineness, foci=[self._folded(focus) for focus in foci])
        for mirror in self.reflections:
            mesh = reflect(mesh, mirror.boundary, _reflection(mirror))
        return Body(mesh, self.material, self.supports, self.loads, self.shaft)

    def place(self, position: float, origin: ArrayLike = (0.0, 0.0)) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """The point and the tangent of the contact side, at an arc length from a point of first touch."""
        curve = self.outline.curve("contact")
        s = nearest(curve, origin) + position
        return curve.point(s), curve.tangent(s)

    def _folded(self, focus: Focus) -> Focus:
        """A focus, or its image within the outline."""
        curve = self.outline.curve("contact")
        inside = curve.point(curve.length / 2)
        for mirror in self.reflections:
            if (focus.centre[mirror.axis] - mirror.position) * (inside[mirror.axis] - mirror.position) < 0:
                focus = focus.placed(_reflection(mirror))
        return focus


@dataclass(frozen=True)
class Assembly:
    """Parts that first touch at the origin, with their contact sides along +x. The first contact is measured.

    `radius` is the size of the bodies at the contact, and turns arc lengths into `angles` if those mean something.
    `rough_half_width` only sizes the first mesh. `surface_end` completes "The contact runs off ...".
    `approach` weighs the movements of the parts' backs along y. `watched` is a part and a free boundary of it
    whose stress is reported, and `rated` a part whose own largest shear is. `close_up` is a part so small
    that it gets pictures of its own.
    """

    parts: Mapping[str, Part]
    contacts: Sequence[Contact]
    radius: float
    rough_half_width: float
    mirrors: Sequence[Mirror] = ()
    angles: bool = True
    surface_end: str = "the end of the surfaces that face each other"
    run_off_remedy: str = "Lower the load"
    approach: Mapping[str, float] = field(default_factory=dict)
    watched: tuple[str, str] | None = None
    rated: str | None = None
    close_up: str | None = None

    @property
    def elastic(self) -> list[str]:
        return [name for name, part in self.parts.items() if not part.material.rigid]

    @property
    def symmetric(self) -> bool:
        """Whether only the side x ≥ 0 is solved."""
        return AXIS in self.mirrors

    @property
    def sticks(self) -> bool:
        return bool(self.contacts[0].friction) and not self.contacts[0].sliding

    @property
    def touching(self) -> list[str]:
        """The upper and the lower part of the measured contact."""
        return [self.contacts[0].first[0], self.contacts[0].second[0]]

    def whole(self) -> "Assembly":
        """The same parts with no symmetry, each completed across the planes that cut it."""
        parts = {}
        for name, part in self.parts.items():
            cuts = [mirror for mirror in self.mirrors if any(s.name == mirror.boundary for s in part.outline.sides)]
            parts[name] = replace(part, reflections=cuts)
        return replace(self, parts=parts, mirrors=())

    def singular_margin(self, name: str, points: NDArray[np.float64]) -> NDArray[np.float64]:
        """How far points of a body lie outside the surroundings of its singular points and their images."""
        margin, part = np.full(len(points), np.inf), self.parts[name]
        for spot in part.outline.singular:
            centres = np.array([spot.centre])
            for mirror in (*self.mirrors, *part.reflections):
                centres = np.vstack([centres, _reflection(mirror)(centres)])
            margin = np.minimum(margin, np.linalg.norm(points[:, None] - centres, axis=2).min(axis=1) - spot.radius)
        return margin


def touching(upper: str, lower: str, friction: float, sliding: Literal[-1, 0, 1] = 0) -> Contact:
    """`sliding` is 1 where the upper part slides along +x."""
    return Contact((upper, "contact"), (lower, "contact"), friction, sliding, origin=(0.0, 0.0))


def _reflection(mirror: Mirror) -> Placement:
    return Placement.reflection(mirror.axis, mirror.position)
