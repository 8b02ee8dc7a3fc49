"""The contact itself: complementarity, friction and free motions."""

from ._complementarity import Complementarity
from ._system import CondensedProblem

__all__ = ["Complementarity", "CondensedProblem"]
