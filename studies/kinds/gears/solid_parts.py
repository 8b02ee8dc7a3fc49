"""How a solid gear becomes a mesh."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ....fem import Body
from ....meshes import Focus, Mesh
from ....meshes.arrays import Array
from ....meshes.curves import as_point
from ....meshes.generate import InvertedError
from ....meshes.shapes.helical import Twisted
from ....meshes.shapes.tooth_grid import gridded
from ..part import Part

_MENDINGS = 4


@dataclass(frozen=True)
class GearPart(Part):
    def section(self, fineness: float, foci: Sequence[Focus]) -> Mesh:
        """It is as coarse as its curves allow, so an element that folds is given a smaller scale."""
        for _ in range(_MENDINGS):
            try:
                return self._tried(fineness, foci)
            except InvertedError as error:
                sizes = np.ptp(error.corners, axis=1).max(axis=1)
                spots = zip(error.corners.mean(axis=1), sizes.tolist(), strict=True)
                foci = [*foci, *(Focus(as_point(centre), size / 2, size / 3) for centre, size in spots)]
        return self._tried(fineness, foci)

    def _tried(self, fineness: float, foci: Sequence[Focus]) -> Mesh:
        return super().section(fineness, foci)


@dataclass(frozen=True)
class HelicalPart(GearPart):
    """Its sweep's `place` is `Twisted`, and each of its teeth that slides has one of the `flanks`."""

    flanks: Sequence[tuple[int, str]] = ()

    @property
    def _placing(self) -> Twisted:
        assert self.sweep and isinstance(self.sweep.place, Twisted)
        return self.sweep.place

    def _tried(self, fineness: float, foci: Sequence[Focus]) -> Mesh:
        return gridded(self.outline, self._placing, dict(self.flanks), fineness, foci)

    def meshed(self, fineness: float, foci: Sequence[Focus], layers: Array | None = None) -> Body:
        body = super().meshed(fineness, foci, layers)
        flanks = np.concatenate([body.mesh.boundary(name).nodes for _, name in self.flanks])
        body = replace(body, mesh=self._placing.evened(body.mesh, flanks))
        if not self.skin:
            return body
        from ....meshes.layers.strips import with_depth

        # A node's depth changes as it slides.
        depth = with_depth(replace(body.mesh, points=self._placing.untwisted(body.mesh.points)), self.skin.coats).depth
        assert depth is not None
        return replace(body, mesh=replace(body.mesh, depth=depth / self.skin.slant))
