"""From a user's file to nodes, cells and names."""

from ._bonds import DOFS, Averaging, Following, Linear, Tie
from ._deck import Action, Amplitude, Behaviour, BodyForce, Deck, DeckRun, Kind, Pair, Section, Step
from ._frd import Increment, Nodal, Results, read_results
from ._named import SHAPELESS, Block, Constraint, Formulation, Group, NamedMesh, Remark
from ._reading import read_mesh

__all__ = [
    "DOFS",
    "SHAPELESS",
    "Action",
    "Amplitude",
    "Averaging",
    "Behaviour",
    "Block",
    "BodyForce",
    "Constraint",
    "Deck",
    "DeckRun",
    "Following",
    "Formulation",
    "Group",
    "Increment",
    "Kind",
    "Linear",
    "NamedMesh",
    "Nodal",
    "Pair",
    "Remark",
    "Results",
    "Section",
    "Step",
    "Tie",
    "read_mesh",
    "read_results",
]
