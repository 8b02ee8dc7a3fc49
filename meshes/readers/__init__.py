"""From a user's file to nodes, cells and names."""

from ._named import SHAPELESS, Block, Formulation, Group, NamedMesh
from ._reading import read_mesh

__all__ = ["SHAPELESS", "Block", "Formulation", "Group", "NamedMesh", "read_mesh"]
