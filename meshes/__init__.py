"""Graded, curved quadratic meshes with named boundaries. gmsh is loaded at the first `generate`."""

from ._gmsh import MeshingError
from .curves import Arc, Curve
from .generate import generate
from .mesh import Boundary, Mesh
from .outline import Focus, Outline, Side
from .sweep import Sweep, sweep

__all__ = ["Arc", "Boundary", "Curve", "Focus", "Mesh", "MeshingError", "Outline", "Side", "Sweep", "generate", "sweep"]
