"""Two parallel cylinders: convex, flat or concave."""

import math

from pydantic import model_validator

from ...fem import Load
from ...meshes import _round_bodies as shapes
from .._models import Model, RoundPair
from .._schema import BodyTable, LineLoad, SignedRadius, WrongKeyError
from ._base import CLAMPED, Assembly, Case, Part

_SIZE = 20  # of a body that is flat or nearly so, in radii of the other
_PLATE = 100  # of the plate round a concave body, in its own radii


class Cylinder(BodyTable):
    radius: SignedRadius


class Cylinders(Case):
    line_load: LineLoad
    body1: Cylinder
    body2: Cylinder

    @model_validator(mode="after")
    def _touch_along_a_line(self) -> "Cylinders":
        (convex_name, convex), (other_name, other) = self._by_curvature()
        if not 0 < convex.radius < math.inf:
            raise WrongKeyError(
                "body1.radius and body2.radius", "neither body is convex. Make one radius positive and finite"
            )
        if 0 < -other.radius <= convex.radius:
            raise WrongKeyError(
                f"{other_name}.radius",
                f"{convex_name} does not fit in this seat. Make it flatter than -{convex.radius:.12g}, or use "
                'kind = "pin-in-hole" for a neat fit or an interference',
            )
        return self

    def assembly(self) -> Assembly:
        (convex_name, convex), (other_name, other) = self._by_curvature()
        force, size = (0.0, -self.line_load / 2), _SIZE * convex.radius
        if 0 < -other.radius < size:
            # A close seat can wrap far round its cylinder, so both are kept whole.
            seat = shapes.plate(-other.radius, -_PLATE * other.radius)
            parts = {
                convex_name: Part(shapes.pin(convex.radius, 0), convex.constants, loads=[Load("bore", force)]),
                other_name: Part(seat, other.constants, CLAMPED),
            }
        else:
            upper = shapes.cap(self.body1.radius, size, above=True)
            lower = shapes.cap(self.body2.radius, size, above=False)
            parts = {
                "body1": Part(upper, self.body1.constants, loads=[Load("back", force, carrier=True)]),
                "body2": Part(lower, self.body2.constants, CLAMPED),
            }
        return Assembly(parts, convex.radius, self._pair().rough_half_width())

    def models(self) -> dict[str, Model]:
        pair = self._pair()
        models = {"hertz": pair.hertz(), "shtaerman": pair.shtaerman()}
        return models | {"persson": pair.persson()} if -math.inf < pair.radii[1] < 0 else models

    def _by_curvature(self) -> list[tuple[str, Cylinder]]:
        return sorted([("body1", self.body1), ("body2", self.body2)], key=lambda item: -1 / item[1].radius)

    def _pair(self) -> RoundPair:
        (_, convex), (_, other) = self._by_curvature()
        radii, materials = (convex.radius, other.radius), (convex.constants, other.constants)
        return RoundPair(self.line_load, radii, materials, self.plane, radius=convex.radius)
