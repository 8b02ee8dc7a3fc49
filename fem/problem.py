"""What the solver is given: meshed bodies, what holds and loads them, and where they may touch."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ..analytic.materials import Material, Plane
from ..meshes.mesh import Mesh


@dataclass(frozen=True)
class Support:
    """A boundary's displacement. A component that is None is free."""

    boundary: str
    displacement: Sequence[float | None]


@dataclass(frozen=True)
class Load:
    """A resultant `force` on a boundary.

    It is spread evenly, or with `carrier` it acts through a rigid part that is bonded to the boundary
    and can move but not turn.
    """

    boundary: str
    force: Sequence[float]
    carrier: bool = False


@dataclass(frozen=True)
class Body:
    """A body needs no support against the motions that contact stops."""

    mesh: Mesh
    material: Material
    supports: Sequence[Support] = ()
    loads: Sequence[Load] = ()


@dataclass(frozen=True)
class Contact:
    """Two surfaces that may touch, each as (body, boundary). Their order does not matter."""

    first: tuple[str, str]
    second: tuple[str, str]


@dataclass(frozen=True)
class Mirror:
    """A plane of symmetry at `position` along coordinate `axis`.

    Every body that it cuts names that cut `boundary`. Loads are those on the modelled side alone.
    """

    boundary: str
    axis: int
    position: float = 0.0


@dataclass(frozen=True)
class Problem:
    bodies: Mapping[str, Body]
    contacts: Sequence[Contact]
    mirrors: Sequence[Mirror] = ()
    plane: Plane = "strain"

    def __post_init__(self) -> None:
        for contact in self.contacts:
            names = contact.first[0], contact.second[0]
            for name in names:
                if name not in self.bodies:
                    raise ValueError(f"the problem has no body {name!r}; it has {', '.join(self.bodies)}")
            if names[0] == names[1]:
                raise ValueError(f"{names[0]} cannot be in contact with itself")
            if all(self.bodies[name].material.rigid for name in names):
                raise ValueError(f"{names[0]} and {names[1]} are both rigid: one must be elastic")
