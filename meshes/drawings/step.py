"""STEP files, read by gmsh: the edges of a plane face, or one solid meshed with curved tetrahedra."""

import os
import sys
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from .._gmsh import MeshingError, own_model
from ..arrays import Array, Indices
from ..text import FileError, read_bytes
from .chains import LARGEST_FILE, MOST_SIDES, SAMPLES, Stroke
from .loops import at

_TO_VTK = [0, 1, 2, 3, 4, 5, 6, 7, 9, 8]
_OPTIONS = {"Geometry.Tolerance": 1e-8, "Geometry.OCCScaling": 1, "Mesh.RandomFactor": 1e-9, "Mesh.Smoothing": 1}
_MESHING = {"Mesh.Algorithm3D": 1, "Mesh.Optimize": 1, "Mesh.OptimizeNetgen": 0, "Mesh.HighOrderOptimize": 0}


@dataclass(frozen=True)
class Ball:
    """A `Focus` in space."""

    centre: Sequence[float]
    scale: float
    radius: float = 0.0


@dataclass(frozen=True)
class Solid:
    """One of the solids in a file's `data`, by its place among them."""

    data: bytes
    index: int = 0


@dataclass(frozen=True)
class Tetrahedra:
    """Ten-node `cells`, and the corners of the triangles on each of the solid's `faces`."""

    points: Array
    cells: Indices
    faces: Sequence[Indices]


def read_step(path: Path) -> bytes:
    """Raises `FileError`, as all the others here may. gmsh would take a file of another sort for a script."""
    data = read_bytes(path, LARGEST_FILE).removeprefix(b"\xef\xbb\xbf").lstrip()
    if not data.startswith(b"ISO-10303-21"):
        raise FileError("it is no STEP file, which starts with ISO-10303-21")
    if b"END-ISO-10303-21" not in data[-2000:]:
        raise FileError("it is cut short: its last line should be END-ISO-10303-21")
    return data


def strokes_of(data: bytes) -> list[Stroke]:
    """In mm."""
    with _opened([data]) as (gmsh, _):
        model, strokes = gmsh.model, []
        if model.getEntities(3):
            raise FileError("it holds a solid. Remove plane from the case, or export one flat face")
        for _, tag in model.getEntities(1):
            (low,), (high,) = model.getParametrizationBounds(1, tag)
            count = {"Line": 2, "Circle": 3}.get(model.getType(1, tag), SAMPLES)
            points, centre = np.reshape(model.getValue(1, tag, np.linspace(low, high, count)), (-1, 3)), None
            if count == 3:  # by its angle, a circle's second derivative points to its centre
                centre = points[0] + model.getSecondDerivative(1, tag, [low])
            strokes.append(Stroke(points, centre))
        return strokes


def solid_centres(data: bytes) -> list[Array]:
    with _opened([data]) as (gmsh, (volumes,)):
        return [np.array(gmsh.model.occ.getCenterOfMass(3, tag)) for tag in volumes]


class Solids:
    """Several in one model, to be measured."""

    def __init__(self, gmsh: Any, tags: Sequence[int]) -> None:
        self._model, self._tags = gmsh.model, tags
        self.boxes = [np.reshape(gmsh.model.getBoundingBox(3, tag), (2, 3)) for tag in tags]
        self._faces = [_faces(gmsh, tag) for tag in tags]

    def nearest_face(self, solid: int, point: Sequence[float]) -> tuple[Indices, Array]:
        """The places of a solid's faces from the nearest on, and their distances."""
        tag = self._model.occ.addPoint(*point)
        distances = np.array([self._model.occ.getDistance(0, tag, 2, face)[0] for face in self._faces[solid]])
        return np.argsort(distances), np.sort(distances)

    def approaches(self, one: int, other: int, reach: float) -> list[tuple[float, Array]]:
        """For each two of their faces that lie within `reach`: how near they come, and where."""
        found = []
        for first in self._faces[one]:
            for second in self._faces[other]:
                boxes = [np.reshape(self._model.getBoundingBox(2, face), (2, 3)) for face in (first, second)]
                if max((boxes[0][0] - boxes[1][1]).max(), (boxes[1][0] - boxes[0][1]).max()) <= reach:
                    distance, *ends = self._model.occ.getDistance(2, first, 2, second)
                    found += [(distance, np.reshape(ends, (2, 3)).mean(axis=0))] * (0 <= distance <= reach)
        return found

    def overlap(self, one: int, other: int) -> tuple[Array, float] | None:
        """The centre of the largest piece that two have in common, and about how thick it is."""
        occ, pieces = self._model.occ, []
        pair = [(3, self._tags[one])], [(3, self._tags[other])]
        for dimension, tag in occ.intersect(*map(occ.copy, pair))[0]:
            if dimension == 3:
                area = sum(occ.getMass(2, face) for loop in occ.getSurfaceLoops(tag)[1] for face in np.abs(loop))
                pieces.append((np.array(occ.getCenterOfMass(3, tag)), 3 * occ.getMass(3, tag) / area))
        return max(pieces, key=lambda piece: piece[1], default=None)


@contextmanager
def measured(solids: Sequence[Solid]) -> Iterator[Solids]:
    with _opened([solid.data for solid in solids]) as (gmsh, volumes):
        yield Solids(gmsh, [own[solid.index] for own, solid in zip(volumes, solids, strict=True)])


def tetrahedra(solid: Solid, fineness: float, foci: Sequence[Ball]) -> Tetrahedra:
    """As `generate` grades a plane mesh. The elements also follow the curvature, and the lengths of the edges."""
    options = _MESHING | {"Mesh.MeshSizeFromCurvature": round(8 / fineness), "Mesh.SecondOrderLinear": 0}
    with _opened([solid.data], options) as (gmsh, (volumes,)):
        model, tag = gmsh.model, volumes[solid.index]
        model.occ.remove([(3, other) for other in volumes if other != tag], recursive=True)
        model.occ.synchronize()
        sizes = np.ptp(np.reshape(model.getBoundingBox(3, tag), (2, 3)), axis=0)
        scales = [f"{min(sizes.max() / 2, 1.5 * sizes.min()):.12e}"]
        for ball in foci:
            squares = "+".join(f"({axis}-({value:.12e}))^2" for axis, value in zip("xyz", ball.centre, strict=True))
            scales.append(f"{ball.scale:.12e}+max(0,sqrt({squares})-{ball.radius:.12e})")
        size = model.mesh.field.add("MathEval")
        model.mesh.field.setString(size, "F", f"{fineness:.12e}*min({','.join([*scales, scales[0]])})")
        model.mesh.field.setAsBackgroundMesh(size)
        try:
            model.mesh.generate(3)
            model.mesh.setOrder(2)
            numbers, nodes = model.mesh.getElementsByType(11, tag)
            if len(numbers) and model.mesh.getElementQualities(numbers, "minSJ").min() < 0.1:
                model.mesh.optimize("HighOrder")
        except Exception as error:  # gmsh raises no narrower class
            raise MeshingError(f"gmsh could not mesh the solid: {error}") from error
        if not len(numbers):
            raise MeshingError("gmsh could not fill the solid. Its faces may not close")
        tags, coordinates, _ = model.mesh.getNodes()
        index = np.zeros(int(tags.max()) + 1, dtype=np.int64)
        index[tags] = np.arange(len(tags))
        points, cells = coordinates.reshape(-1, 3), index[nodes].reshape(-1, 10)[:, _TO_VTK]
        if (qualities := model.mesh.getElementQualities(numbers, "minSJ")).min() <= 0:
            raise MeshingError(
                f"a curved element came out inverted, at {at(points[cells[qualities.argmin()]].mean(axis=0))}"
            )
        faces = [index[model.mesh.getElementsByType(9, face)[1]].reshape(-1, 6) for face in _faces(gmsh, tag)]
        return Tetrahedra(points, cells, faces)


def _faces(gmsh: Any, volume: int) -> list[int]:
    return sorted({abs(tag) for _, tag in gmsh.model.getBoundary([(3, volume)])})


@contextmanager
def _opened(
    files: Sequence[bytes], options: Mapping[str, float] | None = None
) -> Iterator[tuple[Any, list[list[int]]]]:
    """gmsh, and the volumes of each file."""
    with own_model(_OPTIONS | dict(options or {})) as gmsh, tempfile.TemporaryDirectory() as scratch:
        volumes, path, before = [], Path(scratch, "part.step"), gmsh.option.getString("Geometry.OCCTargetUnit")
        gmsh.option.setString("Geometry.OCCTargetUnit", "MM")
        try:
            for data in files:
                path.write_bytes(data)
                with _output_to(Path(scratch, "log")):
                    shapes = gmsh.model.occ.importShapes(str(path), format="step")
                if b"ERR" in Path(scratch, "log").read_bytes():
                    raise FileError("its syntax is wrong")
                volumes.append([tag for dimension, tag in shapes if dimension == 3])
            gmsh.model.occ.synchronize()
        except Exception as error:  # gmsh raises no narrower class
            raise FileError(f"it is damaged: {str(error).replace(str(path), 'it')}") from None
        finally:
            gmsh.option.setString("Geometry.OCCTargetUnit", before)
        if len(gmsh.model.getEntities(2)) > MOST_SIDES * len(files):
            raise FileError(f"it has more than the limit of {MOST_SIDES} faces")
        yield gmsh, volumes


@contextmanager
def _output_to(path: Path) -> Iterator[None]:
    """The STEP reader prints its complaints, past Python's own streams."""
    sys.stdout.flush()
    kept = os.dup(1)
    try:
        with path.open("wb") as file:
            os.dup2(file.fileno(), 1)
            yield
    finally:
        os.dup2(kept, 1)
        os.close(kept)
