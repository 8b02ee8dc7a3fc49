"""The tractions between two faceted surfaces."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse

from ..meshes.arrays import Array, Indices, Mask

if TYPE_CHECKING:
    from .coupling._facet_pairing import Side


@dataclass(frozen=True, eq=False)
class Interface:
    """A quadrature over where two `bodies` face each other. The first one's `nodes` carry the tractions.

    `shapes` takes values at those to the points, and `unknown` names the one that each of its vertices follows.
    The `normals` leave it. `sense` is −1 if it is the contact's second body.
    """

    bodies: tuple[str, str]
    sides: tuple["Side", "Side"]
    areas: Array
    normals: Array
    gaps: Array
    shapes: sparse.csr_array
    unknown: Indices
    nodes: Indices
    sense: int


@dataclass(frozen=True, eq=False)
class FacetPressure:
    """At the `nodes` of one `body`: the pressure's `values`, the `shear` on the contact's second body as a vector,
    whether it `sticks`, and the length of its `slip`. All are linear between the nodes.
    """

    _interface: Interface
    _gaps: Array  # under load, at the points of the quadrature
    values: Array
    shear: Array
    sticks: Mask
    slip: Array

    @property
    def body(self) -> str:
        return self._interface.bodies[0]

    @property
    def nodes(self) -> Indices:
        return self._interface.nodes

    @property
    def areas(self) -> Array:
        """That each node stands for."""
        return np.asarray(self._interface.areas @ self._interface.shapes)

    @property
    def force(self) -> Array:
        """The resultant on the contact's second body."""
        face = self._interface
        force = face.sense * (face.areas * (face.shapes @ self.values)) @ face.normals + self.areas @ self.shear
        return np.asarray(force * [0, 1] if face.sides[0].facets.axisymmetric else force)
