"""The one place that talks to gmsh, whose state is global to the process."""

import ctypes
import signal
import threading
import uuid
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from itertools import chain
from typing import Any

import numpy as np

from .arrays import Array, Indices
from .curves import Placement
from .outline import Focus

_FAR = 1e5
_LOCK = threading.Lock()

# Every option that shapes the result is set, since a caller's own gmsh work may have changed it.
_OPTIONS = {
    "General.Terminal": 0,
    "General.AbortOnError": 2,
    "General.NumThreads": 1,
    "Geometry.AutoCoherence": 0,
    "Geometry.Tolerance": 1e-16,
    "Mesh.Algorithm": 6,
    "Mesh.ElementOrder": 1,
    "Mesh.MeshOnlyVisible": 0,
    "Mesh.MeshSizeExtendFromBoundary": 0,
    "Mesh.MeshSizeFactor": 1,
    "Mesh.MeshSizeFromCurvature": 0,
    "Mesh.MeshSizeFromPoints": 0,
    "Mesh.MeshSizeMax": 1e22,
    "Mesh.MeshSizeMin": 0,
    "Mesh.RandomFactor": 1e-14,
    "Mesh.RandomSeed": 1,
    "Mesh.RecombineAll": 0,
    "Mesh.Smoothing": 0,  # it takes twice as long as the meshing, so the caller does it
    "Mesh.SubdivisionAlgorithm": 0,
}


class MeshingError(RuntimeError):
    """No valid mesh could be made."""


def triangulate(
    polygon: Array, rings: Sequence[Indices], scales: Array, foci: Sequence[Focus], largest: float, fineness: float
) -> tuple[Array, Indices]:
    """Fill a polygon with triangles. Its corners are the first nodes, and its sides are not split.

    The first of its `rings` of corners is the outer one.
    A corner with one of the `scales` below the `largest` acts as a focus.
    """
    # gmsh keeps more digits near the origin, so that is where very small elements are put.
    finest = min(foci, key=lambda focus: focus.scale, default=Focus((0.0, 0.0), 1.0))
    origin = np.array(finest.centre) * (np.abs(finest.centre).max() > _FAR * finest.scale)
    foci = [focus.placed(Placement(np.eye(2), origin)) for focus in foci]
    unit = float(np.abs(polygon - origin).max())
    with own_model() as gmsh:
        model = gmsh.model
        for tag, (x, y) in enumerate((polygon - origin) / unit, start=1):
            model.geo.addPoint(x, y, 0, tag=tag)
        loops = [list(map(model.geo.addLine, ring + 1, np.roll(ring, -1) + 1)) for ring in rings]
        surface = model.geo.addPlaneSurface([model.geo.addCurveLoop(lines) for lines in loops])
        model.geo.synchronize()
        for tag in chain(*loops):
            model.mesh.setTransfiniteCurve(tag, 2)
        distances = {scale: model.mesh.field.add("Distance") for scale in np.unique(scales[scales < largest])}
        for scale, distance in distances.items():
            model.mesh.field.setNumbers(distance, "PointsList", np.flatnonzero(scales == scale) + 1)
        size = model.mesh.field.add("MathEval")
        model.mesh.field.setString(size, "F", _size_formula(foci, distances, largest, fineness, unit))
        model.mesh.field.setAsBackgroundMesh(size)
        try:
            model.mesh.generate(2)
        except Exception as error:  # gmsh raises no narrower class
            raise MeshingError(f"gmsh could not mesh the body: {error}") from error
        corner_tags = model.mesh.getNodes(0, -1)[0]
        inner_tags, inner, _ = model.mesh.getNodes(2, surface)
        triangles = model.mesh.getElementsByType(2, surface)[1].astype(np.int64)

    tags = np.concatenate([corner_tags, inner_tags]).astype(np.int64)
    if not len(triangles) or not np.isin(triangles, tags).all():
        raise MeshingError("gmsh could not fill the body's outline")
    index = np.zeros(tags.max() + 1, dtype=np.int64)
    index[tags] = np.arange(len(tags))
    return np.vstack([polygon, inner.reshape(-1, 3)[:, :2] * unit + origin]), index[triangles].reshape(-1, 3)


def _size_formula(
    foci: Sequence[Focus], distances: Mapping[float, int], largest: float, fineness: float, unit: float
) -> str:
    """`fineness` times `local_scale`, in gmsh's expression language."""

    def number(length: float) -> str:
        return f"({length / unit:.12e})"

    scales = [
        f"{number(focus.scale)}+max(0,sqrt((x-{number(focus.centre[0])})^2+(y-{number(focus.centre[1])})^2)"
        f"-{number(focus.radius)})"
        for focus in foci
    ]
    scales += [f"{number(scale)}+F{distance}" for scale, distance in distances.items()]
    return f"{fineness:.12e}*min({','.join([number(largest), *scales])})"


@contextmanager
def _signals_kept() -> Iterator[None]:
    """Starting gmsh resets the process's signal handlers. The C calls restore them from any thread."""
    read = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.c_int)(("PyOS_getsig", ctypes.pythonapi))
    write = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.c_int, ctypes.c_void_p)(("PyOS_setsig", ctypes.pythonapi))
    handlers = {number: read(number) for number in signal.valid_signals()}
    try:
        yield
    finally:
        for number, handler in handlers.items():
            if read(number) != handler:
                write(number, handler)


@contextmanager
def own_model(options: Mapping[str, float] | None = None) -> Iterator[Any]:
    """A fresh gmsh model. Afterwards a caller's own models and options are as they were."""
    try:
        import gmsh
    except OSError as error:
        raise MeshingError(
            f"gmsh cannot load a system library ({error}). On Debian or Ubuntu, install libglu1-mesa, "
            "libgl1, libgomp1, libxcursor1, libxft2 and libxinerama1"
        ) from error

    with _LOCK, ExitStack() as restore:
        if not gmsh.isInitialized():
            with _signals_kept():
                gmsh.initialize(readConfigFiles=False, interruptible=False)
            restore.callback(gmsh.finalize)
        elif gmsh.model.list():
            restore.callback(gmsh.model.setCurrent, gmsh.model.getCurrent())
        for name, value in {**_OPTIONS, **(options or {})}.items():
            restore.callback(gmsh.option.setNumber, name, gmsh.option.getNumber(name))
            gmsh.option.setNumber(name, value)
        gmsh.model.add(f"osculant-{uuid.uuid4().hex}")
        restore.callback(gmsh.model.remove)
        yield gmsh
