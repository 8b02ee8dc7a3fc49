"""The keys that make a line of contact solid: the dimension, and the profile along a body's length."""

import math
from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import model_validator

from ...meshes.shapes import solids
from ..inputs.schema import Count, Length, Table, WrongKeyError, must, optional

Dimension = Annotated[Count, must(lambda value: value in (2, 3), "2 or 3")]

# Times Lundberg's drop, which would load a solid roller evenly right up to its ends.
_DEFAULT_DROP = {"straight": 0.0, "circular": 3.0, "logarithmic": 2.0}


class Dimensioned(Table):
    dimension: Dimension = 2

    @model_validator(mode="before")
    @classmethod
    def _default_tolerance(cls, table: Any) -> Any:
        solid = isinstance(table, Mapping) and table.get("dimension") in (3, "3")
        return {"tolerance": 1e-2, **table} if solid else table

    @model_validator(mode="after")
    def _keep_to_plane_strain(self) -> "Dimensioned":
        if self.dimension == 3 and getattr(self, "plane", "strain") != "strain":
            raise WrongKeyError("plane", "solids are not in plane stress. Remove it, or dimension")
        return self

    def solid_only(self, keys: Mapping[str, Any]) -> None:
        """Refuse keys that would do nothing in the plane."""
        for key, value in keys.items():
            if value and self.dimension == 2:
                raise WrongKeyError(key, "the plane problem has no use for it. Add dimension = 3, or remove it")


class Crowned(Table):
    crown: solids.Crown | None = optional()
    crown_drop: Length | None = optional()

    @model_validator(mode="after")
    def _have_a_crown(self) -> "Crowned":
        if self.crown_drop and self.crown in (None, "straight"):
            raise WrongKeyError("crown_drop", 'a straight body has none. Give crown = "circular" or "logarithmic"')
        return self

    def drop(self, line_load: float, modulus: float) -> float:
        """At each end."""
        lundberg = -line_load / (math.pi * modulus) * math.log1p(-solids.LOGARITHMIC)
        return self.crown_drop or _DEFAULT_DROP[self.crown or "straight"] * lundberg

    def profile(self, length: float, line_load: float, modulus: float) -> solids.Drop:
        return solids.crown(self.crown or "straight", self.drop(line_load, modulus), length)
