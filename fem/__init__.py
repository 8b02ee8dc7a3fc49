"""Small-strain elastic contact on unmatched quadratic meshes, by the mortar method.

Describe a `Problem`, and `solve` it. Any consistent units will do. Tension is positive.
"""

from .errors import NoSolutionError
from .facet_pressure import FacetPressure
from .field import Field, Stress
from .pressure import Patch, Pressure
from .pressure_map import PressureMap
from .problem import Body, Contact, Hub, Load, Mirror, Problem, Shaft, Support
from .solved_contact import SolvedContact
from .solver import Solution, solve, solve_scaled

__all__ = [
    "Body",
    "Contact",
    "FacetPressure",
    "Field",
    "Hub",
    "Load",
    "Mirror",
    "NoSolutionError",
    "Patch",
    "Pressure",
    "PressureMap",
    "Problem",
    "Shaft",
    "Solution",
    "SolvedContact",
    "Stress",
    "Support",
    "solve",
    "solve_scaled",
]
