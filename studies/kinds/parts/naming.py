"""What the names in a drawing's tables stand for."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from ....meshes.arrays import Array, Indices
from ....meshes.drawings.loops import at
from ..._errors import CaseError
from ...inputs.schema import suggest
from .keys import Parts

#: Shares of the smaller body's size: a gap that the load might close, and the deepest overlap that is an interference.
REACH, DEEPEST = 0.03, 0.05

_NEAR = 0.1  # of a body's size: how far from a side the point that names it may lie


@dataclass(frozen=True)
class Names:
    """`of_sides` holds, for each body, the names of its sides, faces and points, without their letter case."""

    case: Parts
    of_sides: Mapping[str, Iterable[str]]

    def owners(self, name: str, key: str) -> tuple[list[str], str | None]:
        """The bodies that a name lies on, and the side's name if it is not that of a whole body."""
        whole = [body for body in self.of_sides if body.casefold() == name.casefold()]
        sides = [body for body, own in self.of_sides.items() if name.casefold() in own]
        if whole and set(sides) - set(whole):
            raise CaseError(f"{key}: {name!r} names both a body and a side of {sides[0]!r}. Rename one")
        if not whole and not sides:
            known = dict.fromkeys([*(side for own in self.of_sides.values() for side in sorted(own)), *self.of_sides])
            raise CaseError(f"{key}: there is no side or body {name!r}. {suggest(name, known, 'names')}")
        return (sides, name.casefold()) if sides else (whole, None)

    def owner(self, name: str, key: str) -> tuple[str, str | None]:
        bodies, side = self.owners(name, key)
        if len(bodies) > 1:
            raise CaseError(f"{key}: both {bodies[0]!r} and {bodies[1]!r} have a side {name!r}. Rename one")
        return bodies[0], side

    def probed(self, index: int) -> str:
        region = self.case.probe[index].region
        for body in (body for body in self.of_sides if body.casefold() == region.casefold()):
            return body
        raise CaseError(
            f"probe.{index}.region: there is no body {region!r}. {suggest(region, self.of_sides, 'bodies')}"
        )


def named_side(order: Indices, distances: Array, point: list[float], size: float, key: str) -> int:
    """From the sides in their `order` of distance from a point."""
    if distances[0] > _NEAR * size:
        raise CaseError(f"{key}: {at(point)} lies {distances[0]:.4g} mm from the nearest side. Check it, and the units")
    if np.sum(distances < distances[0] + 1e-6 * size) > 1:
        raise CaseError(f"{key}: {at(point)} is as near to two sides. Give a point in the middle of one")
    return int(order[0])


def require_apart(names: Iterable[str], overlap: tuple[Array, float] | None) -> None:
    if overlap:
        raise CaseError(
            f"body: {' and '.join(map(repr, names))} overlap by {overlap[1]:.3g} mm or more at {at(overlap[0])}, "
            "which is too much for an interference. Check their places, their holes and the units"
        )
