"""What the kinds with round bodies share: one contact, a line load, and a tangential load that may follow it."""

import math
from abc import abstractmethod
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, model_validator

from ...fem import Shaft
from ..inputs import units
from ..inputs.schema import LineLoad, WrongKeyError, optional
from ..models.line import Model
from .assembly import Assembly
from .base import Case, Station

SLIDING = "sliding"
_MOST_STAGES = 100


def _read_tangential(value: Any) -> Any:
    if isinstance(value, str) and value.strip().lower() == SLIDING:
        return SLIDING
    listed = isinstance(value, list | tuple)
    try:
        loads = [units.LINE_LOAD(item) for item in (value if listed else [value])]
    except ValueError as error:
        raise ValueError(f'{error}, a list of such loads, or "{SLIDING}"') from None
    if not 0 < len(loads) <= _MOST_STAGES or not all(map(math.isfinite, loads)):
        raise ValueError(f"must be from 1 to {_MOST_STAGES} finite loads")
    return loads if listed else loads[0]


class RoundCase(Case):
    line_load: LineLoad
    tangential_load: Annotated[float | list[float] | str | None, BeforeValidator(_read_tangential)] = optional()

    @abstractmethod
    def assembly(self) -> Assembly: ...

    @abstractmethod
    def models(self) -> dict[str, Model]: ...

    def stations(self) -> list[Station]:
        assembly = self.assembly()
        return [Station(lambda: assembly, self.models(), assembly.radius if assembly.angles else None)]

    @property
    def tangential_loads(self) -> list[float]:
        """The values that the tangential load goes through, or none if it is never other than zero."""
        given = self.tangential_load
        loads = given if isinstance(given, list) else [given] if isinstance(given, float) else []
        return loads if any(loads) else []

    @property
    def sliding(self) -> Literal[-1, 0, 1]:
        return 1 if self.tangential_load == SLIDING and self.friction else 0

    def sliding_under(self, line_load: float) -> Literal[-1, 0, 1]:
        """Where nothing else holds a body, a last load that just reaches the limit slides too."""
        for last in self.tangential_loads[-1:]:
            if self.friction and math.isclose(abs(last), self.friction * line_load, rel_tol=1e-9):
                return 1 if last > 0 else -1
        return 1 if self.tangential_load == SLIDING and self.friction else 0

    def require_grip(self, line_load: float) -> None:
        limit = self.friction * line_load
        held = self.tangential_loads[:-1] if self.sliding else self.tangential_loads
        if limit and any(abs(load) >= limit for load in held):
            raise WrongKeyError(
                "tangential_load",
                f"friction holds only loads under {limit:.12g} N/mm. Lower it, or for gross slip write "
                f'tangential_load = "{SLIDING}"',
            )

    @property
    def sideways(self) -> bool:
        """Whether the load has lost its symmetry."""
        return bool(self.sliding or self.tangential_loads)

    def shaft(self, arm: float) -> Shaft | None:
        """The torque that a tangential load at the length `arm` stands for."""
        if not self.sideways:
            return None
        return Shaft() if self.sliding else Shaft(arm, (0.0, *self.tangential_loads))

    @model_validator(mode="after")
    def _friction_holds_it(self) -> "RoundCase":
        if self.tangential_loads and not self.friction:
            raise WrongKeyError("tangential_load", "nothing holds it without friction. Give friction, or remove it")
        return self
