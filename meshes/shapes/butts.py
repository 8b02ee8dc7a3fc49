"""Outlines of a needle's butt, cut across its line of contact.

The sheet rises from the track at the cam angle, on the side x > 0. The butt touches at the origin, where its
side named "contact" runs along +x, and it is bonded along the "back" of its sheet. Angles are in degrees.
"""

import math
from collections.abc import Sequence

from ..curves import Arc, Placement, as_point
from ..outline import Focus, Outline, Side

_SHEET = 6  # thicknesses of straight sheet, of which the first is not held
_HEEL = 2  # the outer radius of the bend from the sheet to its flange, in thicknesses
_SLIVER = 0.01  # thicknesses


def plain(radius: float, thickness: float, cam_angle: float) -> Outline:
    """The end of a sheet, with both edges rounded as far as its thickness allows."""
    far = radius if thickness - 2 * radius > _SLIVER * thickness else thickness - radius
    far *= far > _SLIVER * thickness
    end = Arc((0.0, thickness - far), (0.0, -1.0), thickness - far - radius)
    edge = end.then(math.pi * radius / 2, 1 / radius)
    face = edge.then(_SHEET * thickness + far - radius + thickness / 2)
    sides = _sheet([end, edge, face], thickness, (far, thickness))
    if far:
        sides.append(Side("free", Arc((far, thickness), (-1.0, 0.0), math.pi * far / 2, 1 / far)))
    return _on_track(sides, thickness, -math.pi / 2, cam_angle)


def flanged(radius: float, thickness: float, cam_angle: float, flange_angle: float, flange_length: float) -> Outline:
    """A sheet bent into an arc, whose middle lies at `flange_angle` to it. The inside of the bend is named "bend"."""
    half, middle = flange_length / radius / 2, -math.radians(flange_angle)
    first, last, heel = middle - half, min(middle + half, 0.0), min(radius, _HEEL * thickness)
    tip = Arc((0.0, 0.0), (-math.cos(first), -math.sin(first)), math.pi * thickness / 2, 2 / thickness)
    outside = [tip.then(radius * (last - first), 1 / radius)]
    if last < 0:
        outside.append(outside[0].then(-heel * last, 1 / heel))
    inside = [_inner(arc, thickness) for arc in outside[::-1]]
    sides = _sheet([tip, *outside, outside[-1].then(_SHEET * thickness)], thickness, inside[0].start)
    # The stress peaks just short of where the bend's curvature stops, and falls steeply there.
    peak = Focus(inside[0].start, thickness / 2)
    return _on_track([*sides, *(Side("bend", arc) for arc in inside)], thickness, first - math.pi, cam_angle, peak)


def _inner(arc: Arc, thickness: float) -> Arc:
    """The concentric arc on the left, run backwards."""
    x, y = arc.tangent(arc.length)
    start, radius = (arc.end[0] - thickness * y, arc.end[1] + thickness * x), 1 / arc.curvature - thickness
    return Arc(start, (-x, -y), arc.length * arc.curvature * radius, -1 / radius)


def _sheet(contact: Sequence[Arc], thickness: float, foot: tuple[float, float]) -> list[Side]:
    """`contact` ends with the sheet's face, along +x. Go round its far end, and down its back to `foot`."""
    end = contact[-1].end
    top, held = (end[0], foot[1]), (foot[0] + thickness, foot[1])
    return [
        *(Side("contact", arc) for arc in contact if arc.length > 1e-9 * thickness),
        Side("free", Arc.line(end, top)),
        Side("back", Arc.line(top, held)),
        Side("free", Arc.line(held, foot)),
    ]


def _on_track(sides: list[Side], thickness: float, heading: float, cam_angle: float, *steep: Focus) -> Outline:
    """Stand the butt on the track. `heading` is the direction in which its contact side starts, in radians."""
    arcs = [side.curve for side in sides if isinstance(side.curve, Arc)]
    back = next(side.curve for side in sides if side.name == "back")
    foci = [
        Focus(
            as_point(arc.point(arc.length / 2)), min(2 * arc.length, 1 / abs(arc.curvature or 1e-300)), arc.length / 2
        )
        for arc in arcs
    ]
    # Where the support starts it acts as a crack does, and the turn of the whole butt depends on the elements there.
    singular = [Focus(as_point(back.point(s)), thickness / n, thickness / 2) for s, n in ((0, 1), (back.length, 30))]
    left = -math.radians(cam_angle) - heading
    for arc in arcs:
        if left <= arc.length * arc.curvature * (1 + 1e-12):
            break
        left -= arc.length * arc.curvature
    return Outline(sides, thickness, foci, [*singular, *steep]).placed(Placement.onto_x_axis(arc, left / arc.curvature))
