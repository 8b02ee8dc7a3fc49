"""Sweeps that turn the plane outlines into solids, which touch at the origin with their sections across x."""

import math
from collections.abc import Callable
from typing import Literal

import numpy as np

from ..arrays import Array
from ..curves import Arc
from ..outline import Focus, Outline, covering
from ..sweep import Sweep
from . import round_bodies as shapes

#: How far a surface falls back from its straight line, at each z.
Drop = Callable[[Array], Array]
Crown = Literal["straight", "circular", "logarithmic"]

LOGARITHMIC = 0.99  # keeps Lundberg's profile finite at the ends
_FLANK = math.radians(10)
_UNEVEN, _TOUCHES = 0.1, 8  # a crown's third difference that counts, and the drop out to which it may touch
_THINNEST = 0.45  # of a barrel's radius, where it is cut off
_WIDEST = 1.1  # radians of a curved meridian, on either side


def crown(shape: Crown, drop: float, length: float) -> Drop:
    """A profile that has fallen by `drop` at both ends of a `length`."""

    def circular(z: Array) -> Array:
        radius = (length**2 / 4 + drop**2) / (2 * drop)
        return np.asarray(z**2 / (radius + np.sqrt(np.maximum(radius**2 - z**2, 0))))

    def logarithmic(z: Array) -> Array:
        inside = np.minimum(LOGARITHMIC * (2 * z / length) ** 2, (1 + LOGARITHMIC) / 2)
        return np.asarray(drop * np.log1p(-inside) / math.log1p(-LOGARITHMIC))

    profiles: dict[Crown, Drop] = {"straight": np.zeros_like, "circular": circular, "logarithmic": logarithmic}
    return profiles[shape]


def flat_crown(flat: float, radius: float, corner_radius: float, length: float) -> Drop:
    """A `flat`, an arc, and a rounded corner. No load reaches far round that, so its flank is carried on straight."""
    half, bend = (length - flat) / 2, 1 / radius
    start = (half - corner_radius) / (1 - bend * corner_radius)  # of the corner, from the end of the flat
    turn = math.asin(bend * start)
    steepest = max(turn, _FLANK)

    def sag(along: Array, bend: float) -> Array:
        return np.asarray(bend * along**2 / (1 + np.sqrt(1 - (bend * along) ** 2)))

    def drop(z: Array) -> Array:
        along = np.maximum(np.abs(z) - flat / 2, 0)
        if not corner_radius:
            return sag(along, bend)
        first, last = corner_radius * math.sin(turn), corner_radius * math.sin(steepest)
        beyond = np.maximum(along - start, 0) + first
        corner = sag(np.minimum(beyond, last), 1 / corner_radius) - sag(np.array(first), 1 / corner_radius)
        return np.asarray(
            sag(np.minimum(along, start), bend) + corner + math.tan(steepest) * np.maximum(beyond - last, 0)
        )

    return drop


def crown_foci(drop: Drop, start: float, end: float, sunk: float, half_width: float) -> list[Focus]:
    """Where a crown departs from a parabola by a share of how far the load has `sunk` into the bodies."""
    z = np.linspace(start, end, 2001)
    wanted, heights = np.full(len(z), np.inf), drop(z)
    for width in np.geomspace((end - start) / 8, min(half_width / 2, (end - start) / 16), 12):
        uneven = np.abs(
            np.diff(
                [drop(np.clip(z, start + 1.5 * width, end - 1.5 * width) + k * width) for k in (-1.5, -0.5, 0.5, 1.5)],
                3,
                axis=0,
            )[0]
        )
        wanted[(uneven > _UNEVEN * sunk) & (heights < heights.min() + _TOUCHES * sunk)] = 1.5 * width
    return covering(np.column_stack([z, 0 * z]), wanted, end - start)


def prism(length: float, lift: Drop, *, half: bool) -> Sweep:
    """A section that rises bodily by `lift` along its `length`. A `half` of it lies on the side z ≥ 0."""

    def place(points: Array, t: Array) -> Array:
        return np.stack([points[..., 0], points[..., 1] + lift(t), t], axis=-1)

    return Sweep(0 if half else -length / 2, length / 2, place)


def crowned_roller(radius: float, bore_radius: float, length: float, drop: Drop, *, half: bool) -> Sweep:
    """The crown is ground off the outside, and leaves the bore as it is."""

    def place(points: Array, t: Array) -> Array:
        arms = points - [0, radius]
        share = (1 - bore_radius / np.maximum(np.linalg.norm(arms, axis=-1), 1e-300 + bore_radius)) / (
            radius - bore_radius
        )
        return np.concatenate([points - (share * drop(t))[..., None] * arms, t[..., None]], axis=-1)

    return Sweep(0 if half else -length / 2, length / 2, place)


def torus(
    radii: tuple[float, float], turn: float, sizes: tuple[float, float], *, above: bool, half: bool
) -> tuple[Outline, Sweep]:
    """A piece of the torus that has two principal `radii`: half of its section, and the sweep round its meridian.

    The first radius is the section's. The meridian is turned from z by `turn` radians, at most 45 degrees,
    towards x. The mesh is twisted within the body, so that near the origin its lines still run along x and z.
    """
    (across, along), up = radii, 1.0 if above else -1.0
    if 0 < -across < 1.5 * sizes[0]:
        outline = shapes.groove(-across, above=above)
    else:
        outline = shapes.cap(across, sizes[0], above=above)
    reach = min(sizes[1], _WIDEST * abs(along))
    if across * along > 0 and math.isfinite(across * along):
        reach = min(reach, abs(along) * math.acos(max(1 - (1 - _THINNEST) * across / along, 0)))
    section, meridian = (Arc((0.0, 0.0), (1.0, 0.0), 0.0, up / radius) for radius in radii)
    cos, sin, width = math.cos(turn), math.sin(turn), min(abs(across), sizes[0])

    def levelled(value: Array, most: float) -> Array:
        return np.asarray(most * np.tanh(value / most))

    def place(points: Array, t: Array) -> Array:
        x, y = np.moveaxis(points, -1, 0)
        round_section = levelled(-sin * t, 0.3 * width)
        (x0, y0), (tx, ty) = (np.moveaxis(f(round_section), -1, 0) for f in (section.point, section.tangent))
        z, sag = np.moveaxis(meridian.point(cos * t + levelled(sin / cos * x, 0.15 * reach)), -1, 0)
        shrink = 1 - up * sag / across
        x, y = (x0 + x * tx - y * ty) * shrink, (y0 + x * ty + y * tx) * shrink + sag
        return np.stack([cos * x + sin * z, y, cos * z - sin * x], axis=-1)

    end = reach * (0.85 if turn else 1) / cos
    return outline, Sweep(0 if half else -end, end, place, min(reach / 1.5, abs(along) / 2), square_ends=False)
