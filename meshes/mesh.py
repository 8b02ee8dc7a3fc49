"""The plain mesh type that the solver takes."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .curves import Curve


@dataclass(frozen=True, eq=False)
class Boundary:
    """A named part of a mesh's edge.

    A row of `facets` holds a facet's start, end and middle nodes, or one node if the part is a point.
    Where the part is one exact `curve`, the facets follow it in order, `breaks` holds the arc lengths
    at their ends, and `body_on_left` tells on which side of it the material lies.
    """

    facets: NDArray[np.int64]
    curve: Curve | None = None
    breaks: NDArray[np.float64] | None = None
    body_on_left: bool = True

    @property
    def nodes(self) -> NDArray[np.int64]:
        return np.unique(self.facets)


@dataclass(frozen=True, eq=False)
class Mesh:
    """Six-node triangles: three corners anticlockwise, then the middles of sides 01, 12 and 20."""

    points: NDArray[np.float64]
    cells: NDArray[np.int64]
    boundaries: Mapping[str, Boundary]

    def boundary(self, name: str) -> Boundary:
        if name not in self.boundaries:
            raise ValueError(f"the mesh has no boundary {name!r}; it has {', '.join(self.boundaries)}")
        return self.boundaries[name]


def with_image(cells: NDArray[np.int64], copied: NDArray[np.bool_]) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Cells followed by their mirror images, and each node's image. The `copied` nodes' images are appended."""
    image = np.where(copied, len(copied) + np.cumsum(copied) - 1, np.arange(len(copied)))
    return np.vstack([cells, image[cells[:, [0, 2, 1, 5, 4, 3]]]]), image
