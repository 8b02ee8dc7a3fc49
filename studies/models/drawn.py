"""The closed forms, applied to a contact of a drawing: its curvatures, and the force that it was found to carry."""

import math
from collections.abc import Sequence
from dataclasses import replace

from ...analytic import Material, OutsideModelError
from .ellipse import PointPair
from .line import Model, RoundPair, no_answer
from .socket import BallPair

_FLAT = no_answer(OutsideModelError("it needs a gap that opens away from the point of contact"))


def line_models(pair: RoundPair, *, in_a_hole: bool, broken: Sequence[str]) -> dict[str, Model]:
    """The first radius is the more convex. A round pin `in_a_hole` has `broken` some of Persson's assumptions."""
    if not 0 < pair.radii[0] < math.inf:
        return {"hertz": _FLAT}
    return {"hertz": pair.hertz()} | ({"persson": pair.persson(broken)} if in_a_hole else {})


def pole_models(
    load: float, radii: tuple[float, float], materials: tuple[Material, Material], friction: float, *, in_a_hole: bool
) -> dict[str, Model]:
    """The same on an axis of revolution."""
    if in_a_hole:
        broken = ["a solid ball lies in a whole cavity in an endless body"]
        models = BallPair(load, (radii[0], -radii[1]), materials, friction).models()
        series = models["legendre"]
        return models | {"legendre": replace(series, broken_assumptions=[*series.broken_assumptions, *broken])}
    if 1 / radii[0] + 1 / radii[1] <= 0:
        return {"hertz": _FLAT}
    return {"hertz": PointPair(load, ((radii[0],) * 2, (radii[1],) * 2), materials, 0.0, friction).circle()}


def patch_models(pair: PointPair) -> dict[str, Model]:
    """The same between solids."""
    try:
        return {"hertz": pair.hertz()}
    except OutsideModelError:
        return {"hertz": _FLAT}
