"""What the kinds with round bodies share: one contact, a line load, and a tangential load that may follow it."""

from abc import abstractmethod

from ...fem import Shaft
from ..inputs.schema import LineLoad, optional
from ..models.line import Model
from .assembly import Assembly
from .base import Station
from .tangential_keys import Dragged, TangentialLineLoad


class RoundCase(Dragged):
    line_load: LineLoad
    tangential_load: TangentialLineLoad = optional()

    @abstractmethod
    def assembly(self) -> Assembly: ...

    @abstractmethod
    def models(self) -> dict[str, Model]: ...

    def stations(self) -> list[Station]:
        assembly = self.assembly()
        return [Station(lambda: assembly, self.models(), assembly.radius if assembly.angles else None)]

    def shaft(self, arm: float) -> Shaft | None:
        """The torque that a tangential load at the length `arm` stands for."""
        if not self.sideways:
            return None
        return Shaft() if self.sliding else Shaft(arm, (0.0, *self.tangential_loads))
