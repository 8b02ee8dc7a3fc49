"""What the mesher is given: a body's exact outline, and where its elements must be small."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .curves import Curve, Point


@dataclass(frozen=True)
class Side:
    """One curve of an outline. Sides may share a `name`; `start_name` names its first point."""

    name: str
    curve: Curve
    start_name: str | None = None


@dataclass(frozen=True)
class Focus:
    """A place where the stress varies over the length `scale`, out to `radius` from `centre`.

    Farther out the scale grows with the distance. An element is a fixed fraction of the local scale,
    so one number, the fineness, refines a whole mesh evenly.
    """

    centre: Point
    scale: float
    radius: float = 0.0


@dataclass(frozen=True)
class Outline:
    """A body bounded by one closed chain of `sides`, which may run either way round.

    `scale` is the largest length over which its stress varies, such as a wall's thickness, and `foci`
    mark its own small features. The stress is unbounded at its `singular` places, whatever the contact.
    """

    sides: Sequence[Side]
    scale: float = math.inf
    foci: Sequence[Focus] = ()
    singular: Sequence[Focus] = ()


def local_scale(points: NDArray[np.float64], foci: Sequence[Focus], largest: float) -> NDArray[np.float64]:
    scale = np.full(len(points), largest)
    for focus in foci:
        beyond = np.linalg.norm(points - focus.centre, axis=1) - focus.radius
        scale = np.minimum(scale, focus.scale + np.maximum(beyond, 0))
    return scale
