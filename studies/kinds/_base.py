"""What every kind of case provides."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, ClassVar

from pydantic import model_validator

from ...analytic.materials import Material, Plane
from ...fem import Load, Mirror, Support
from ...meshes import Outline
from .._models import Model
from .._schema import BodyTable, Fraction, Ratio, Table, WrongKeyError, must

_STIFFEST = 5e8  # MPa; the modulus of any structural material passes this if it is given in Pa

AXIS = Mirror("axis", 0)
CLAMPED = (Support("back", (0.0, 0.0)),)


@dataclass(frozen=True)
class Part:
    """A body before it is meshed. It touches the other part along its first side, named "contact"."""

    outline: Outline
    material: Material
    supports: Sequence[Support] = ()
    loads: Sequence[Load] = ()


@dataclass(frozen=True)
class Assembly:
    """The finite-element side of a case, symmetric about the line of load x = 0.

    `radius` turns arc lengths into angles. `rough_half_width` only sizes the first mesh.
    `surface_end` completes the sentence "The contact runs off ...".
    `approach` names a part whose back moves by half the approach, and `bore` one whose bore is watched.
    """

    parts: Mapping[str, Part]
    radius: float
    rough_half_width: float
    mirrors: Sequence[Mirror] = (AXIS,)
    surface_end: str = "the end of the surfaces that face each other"
    run_off_remedy: str = "Lower the load"
    approach: str | None = None
    bore: str | None = None

    @property
    def elastic(self) -> list[str]:
        return [name for name, part in self.parts.items() if not part.material.rigid]


class Case(Table):
    #: False for a kind that has closed forms only.
    meshed: ClassVar[bool] = True

    kind: str
    tolerance: Fraction = 1e-3
    accept: Fraction = 0.02
    plane: Plane = "strain"
    friction: Annotated[Ratio, must(lambda value: value == 0, "0 (only frictionless contact is solved)")] = 0.0

    @abstractmethod
    def assembly(self) -> Assembly: ...

    @abstractmethod
    def models(self) -> dict[str, Model]: ...

    def own_warnings(self, approach: float | None) -> list[str]:
        """What the kind itself has to warn of, given the finite-element approach."""
        return []

    def material_warnings(self) -> list[str]:
        return [
            f"{name}.material.E is {table.material.E:g} MPa, far stiffer than diamond. Was it meant in Pa?"
            for name, table in self
            if isinstance(table, BodyTable) and table.material and table.material.E > _STIFFEST
        ]

    @model_validator(mode="after")
    def _one_is_elastic(self) -> "Case":
        bodies = {name: table for name, table in self if isinstance(table, BodyTable)}
        if all(table.material is None for table in bodies.values()):
            raise WrongKeyError(
                " and ".join(f"{name}.material" for name in bodies),
                'two rigid bodies have no contact pressure. Make one elastic, such as "steel"',
            )
        return self
