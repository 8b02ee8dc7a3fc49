"""What the solver is given: meshed bodies, what holds and loads them, and where they may touch."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from ..analytic.materials import Material, Plane
from ..meshes.arrays import Array, Indices
from ..meshes.mesh import Mesh

#: The factor on a load at the end of each stage of loading. It starts from zero, and keeps its last value.
History = Sequence[float]


@dataclass(frozen=True)
class Support:
    """A boundary's displacement. A component that is None is free. A `pattern` scales it at each of the `nodes`.

    To that is added the share that is `kept` of their displacement at the end of the problem's `earlier` one.
    """

    boundary: str
    displacement: Sequence[float | None]
    history: History = (1.0,)
    pattern: Array | None = None
    kept: History = (0.0,)


@dataclass(frozen=True)
class Load:
    """A resultant `force` on a boundary.

    It is spread evenly, or with `carrier` it acts through a rigid part that is bonded to the boundary
    and can move but not turn. A `pressure` acts on the boundary too. A `pattern` scales it on each of the `facets`,
    or the force where those are single nodes.
    """

    boundary: str
    force: Sequence[float]
    carrier: bool = False
    history: History = (1.0,)
    pressure: float = 0.0
    pattern: Array | None = None


@dataclass(frozen=True)
class VolumeLoad:
    """The `force` on a unit of volume at any points, in one of a body's `parts`."""

    part: int
    force: Callable[[Array], Array]
    history: History = (1.0,)


@dataclass(frozen=True)
class Expansion:
    """The `strain` that heat gives one of a body's `parts`, if nothing holds it: one value, or one at each point."""

    part: int
    strain: float | Array
    history: History = (1.0,)


@dataclass(frozen=True)
class Equations:
    """`matrix` · u = `values` times the `history`, and any share that is `kept`, as for a `Support`.

    In d dimensions, component i of node n is u[d·n + i].
    """

    matrix: sparse.csr_array
    values: Array | float = 0.0
    history: History = (1.0,)
    kept: History = (0.0,)


@dataclass(frozen=True)
class Shaft:
    """A `torque` about z that is fed evenly into a body's whole section, as a shaft's torsion is.

    With None, the torque is whatever keeps the body from turning.
    """

    torque: float | None = None
    history: History = (1.0,)


@dataclass(frozen=True)
class Hub:
    """A rigid part that is bonded to a boundary, and can only turn about a line along z through `centre`."""

    boundary: str
    centre: tuple[float, float]
    torque: float = 0.0
    history: History = (1.0,)


@dataclass(frozen=True, kw_only=True)
class Stratum(Material):
    """The material of a layer between two `depths`, as its mesh gives them. It may be graded, linearly in E and ν."""

    depths: tuple[float, float]
    grades_to: Material | None = None


@dataclass(frozen=True, kw_only=True)
class Sheet(Material):
    """The material of a part that has a `plane` and a `thickness` of its own, whatever the problem's others have."""

    plane: Plane
    thickness: float = 1.0


@dataclass(frozen=True)
class Body:
    """A body needs no support against the motions that contact stops.

    Its `inserts` are bonded to it. Each is a mesh on the body's own points, and its material. The body itself may be
    their rigid backing. Its `weight` is a force that is spread through it in the first stage, evenly in each part and
    by their stiffness among them. It `repeats` along x if that names two matching sides.

    `equations` may join its separate pieces, and points that are in no cell. Such a body may have rigid inserts.
    """

    mesh: Mesh
    material: Material
    supports: Sequence[Support] = ()
    loads: Sequence[Load] = ()
    shaft: Shaft | None = None
    hub: Hub | None = None
    inserts: Mapping[str, tuple[Mesh, Material]] = field(default_factory=dict)
    weight: Sequence[float] | None = None
    repeats: str | None = None
    volume_loads: Sequence[VolumeLoad] = ()
    expansions: Sequence[Expansion] = ()
    equations: Sequence[Equations] = ()

    def __post_init__(self) -> None:
        if len({load.boundary for load in self.loads if load.carrier}) + bool(self.hub) > 1:
            raise ValueError("a body can have only one carrier or hub")
        if any(material.rigid for _, material in self.inserts.values()) and not self.equations:
            raise ValueError("a rigid part cannot be bonded to another as an insert")

    @property
    def rigid(self) -> bool:
        return all(material.rigid for _, material in self.parts)

    @property
    def layered(self) -> bool:
        return any(isinstance(material, Stratum) for _, material in self.inserts.values())

    @property
    def parts(self) -> list[tuple[Mesh, Material]]:
        return [(self.mesh, self.material), *self.inserts.values()]

    @property
    def blocks(self) -> list[Indices]:
        """The cells of each type, in each part."""
        return [cells for mesh, _ in self.parts for cells in mesh.blocks]

    @property
    def histories(self) -> list[History]:
        listed = self.supports, self.loads, self.volume_loads, self.expansions, self.equations
        drives = [own.history for own in (self.shaft, self.hub) if own]
        return [action.history for actions in listed for action in actions] + drives


@dataclass(frozen=True)
class Contact:
    """Two surfaces that may touch, each as (body, boundary), with Coulomb's coefficient of `friction`.

    The order only sets a sign: `sliding` is 1 where `first` slides steadily the way its own curve runs, and −1
    where it slides the other way. With 0, the solver finds what sticks and what slips. Positions along
    the contact are measured from the place nearest to `origin`, if one is given.

    The contact normal is a mean of the two surfaces' normals. `track` names a body whose own normal is taken instead.
    That is needed where the other's curvature jumps, and it is displaced along the track by a good part of the width.
    Where both curvatures jump, `flatter` takes the normal of whichever curve is the flatter at each place.

    Solids slide along `first`'s section, or along a `direction` that is given for any points. Where they can stick,
    they slip any way, and their shear is told along that direction and across it.
    A `window` of positions, as (least, most) across and then along, keeps the search for their contact small.
    Two that are both swept with z = t may be `transverse`: their points are then paired within each plane of z, so
    that ends which are flush stay so, however the normal leans.
    If one surface's edges cross the other's grid `obliquely`, that search is limited by the window alone.

    Boundaries that follow no exact curve or surface are taken as their facets. Those stick or slip in any dimension,
    and ignore all of the above but `friction`. An `interference` is added to their overlap. A `clearance` stands in for
    the gap that their facets have. With `nodes`, the first surface touches at those corners alone. If it is `tight`,
    every node of the first surface has a traction of its own. If it was `adjusted`, a facet of it has no gap
    where all its nodes lie on the second. A contact that is not `active` carries nothing itself. If equations have
    `tied` it instead, its tractions are read from the stress.

    Curves that are `endless` carry on beyond both ends, as one period of many. Their own `mirrors` are planes of
    symmetry that supports make, and that cut nothing else.
    """

    first: tuple[str, str]
    second: tuple[str, str]
    friction: float = 0.0
    sliding: Literal[-1, 0, 1] = 0
    origin: Sequence[float] | None = None
    track: str | None = None
    direction: Callable[[Array], ArrayLike] | None = None
    window: Sequence[tuple[float, float]] | None = None
    interference: float = 0.0
    flatter: bool = False
    endless: bool = False
    mirrors: Sequence["Mirror"] = ()
    clearance: float | None = None
    nodes: Sequence[int] = ()
    active: bool = True
    tied: bool = False
    tight: bool = False
    adjusted: bool = False
    transverse: bool = False
    obliquely: bool = False

    def __post_init__(self) -> None:
        if not 0 <= self.friction < math.inf:
            raise ValueError(f"friction must be zero or positive, not {self.friction}")
        if self.track not in (None, self.first[0], self.second[0]):
            raise ValueError(f"the track {self.track!r} is neither body of this contact")
        if self.sliding not in (-1, 0, 1):
            raise ValueError(f"sliding must be -1, 0 or 1, not {self.sliding}")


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
    """Where friction can stick, each stage of loading is followed in `increments` steps.

    An `axisymmetric` problem turns about y, and its forces are those on a whole ring. Its exact curves are coupled
    as such if it names that axis as a mirror on x = 0, and otherwise by their facets.

    Where bodies are `loose`, as a smooth pin is free to spin, the motions that nothing resists are sought out and left
    at rest. Between facets that is always done.

    Between facets, the loading may go on from the end of an `earlier` problem, which has the same meshes and contact
    surfaces. Its supports, equations and friction may differ. What they bore is taken off during the first stage.

    Smooth, swept solids that have a `half_turn` are the same, with their loads and supports, when turned by 180° about
    y. As far as their meshes are so too, only half of the unknowns are solved for.
    """

    bodies: Mapping[str, Body]
    contacts: Sequence[Contact]
    mirrors: Sequence[Mirror] = ()
    plane: Plane = "strain"
    increments: int = 50
    axisymmetric: bool = False
    loose: bool = False
    earlier: "Problem | None" = None
    half_turn: bool = False

    @property
    def dimension(self) -> int:
        return max((body.mesh.points.shape[1] for body in self.bodies.values()), default=2)

    @property
    def size(self) -> float:
        """Of the largest body."""
        return max(float(np.ptp(body.mesh.points, axis=0).max()) for body in self.bodies.values())

    @cached_property
    def faceted(self) -> bool:
        """Whether the contacts are between facets, and not between exact curves or surfaces."""
        sides = [side for contact in self.contacts for side in (contact.first, contact.second)]
        special = any(contact.sliding or contact.track for contact in self.contacts)
        exact = all(self.bodies[body].mesh.boundary(name).exact for body, name in sides)
        return bool(sides) and not special and (self._needs_facets or not exact)

    @property
    def _needs_facets(self) -> bool:
        unnamed_axis = self.axisymmetric and not any(map(self.is_axis, self.mirrors))
        return unnamed_axis or (not self.loose and any(contact.interference for contact in self.contacts))

    def is_axis(self, mirror: Mirror) -> bool:
        """Whether a mirror stands for the axis that the problem turns about."""
        return self.axisymmetric and (mirror.axis, mirror.position) == (0, 0)

    def mirrors_of(self, contact: Contact) -> list[Mirror]:
        """Those that cut both of its bodies, and the axis."""
        meshes = [self.bodies[body].mesh for body, _ in (contact.first, contact.second)]
        return [m for m in self.mirrors if self.is_axis(m) or all(m.boundary in mesh.boundaries for mesh in meshes)]

    def girth(self, points: Array) -> Array:
        """The area that a unit of length stands for, at some points."""
        return 2 * np.pi * points[..., 0] if self.axisymmetric else np.ones(points.shape[:-1])

    def law_of(self, material: Material) -> tuple[Plane, bool, float]:
        """A part's plane, whether it is axisymmetric, and its thickness if it is not."""
        if isinstance(material, Sheet):
            return material.plane, False, material.thickness
        return self.plane, self.axisymmetric, 1.0

    @property
    def stages(self) -> int:
        return max((len(history) for body in self.bodies.values() for history in body.histories), default=1)

    def __post_init__(self) -> None:
        if any(body.mesh.points.shape[1] != self.dimension for body in self.bodies.values()):
            raise ValueError("plane and solid bodies cannot be mixed")
        if self.dimension == 3 and self.plane != "strain":
            raise ValueError("solid bodies cannot be in plane stress")
        if self.axisymmetric and (self.dimension, self.plane) != (2, "strain"):
            raise ValueError("an axisymmetric problem needs plane meshes, and no plane stress")
        if self.increments < 1:
            raise ValueError(f"increments must be at least 1, not {self.increments}")
        if not all(len(history) for body in self.bodies.values() for history in body.histories):
            raise ValueError("a history needs at least one factor")
        for contact in self.contacts:
            names = contact.first[0], contact.second[0]
            for name in names:
                if name not in self.bodies:
                    raise ValueError(f"the problem has no body {name!r}; it has {', '.join(self.bodies)}")
            if names[0] == names[1] and (contact.first == contact.second or not self.faceted):
                raise ValueError(f"{names[0]} cannot be in contact with itself")
            if all(self.bodies[name].rigid for name in names):
                raise ValueError(f"{names[0]} and {names[1]} are both rigid: one must be elastic")
        if self.faceted or not self.contacts:
            return
        if self.earlier or any(own.nodes or not own.active for own in self.contacts):
            raise ValueError("an earlier problem, single nodes and idle contacts need surfaces that are facets")
        if self.dimension == 3 and len({not own.sliding for own in self.contacts if own.friction}) > 1:
            raise ValueError("between solids, the contacts with friction must all be sliding, or all free to stick")
        if self._needs_facets:
            raise ValueError(
                "a contact that slides or has a track can have no interference, and no axis of symmetry but a mirror"
            )
