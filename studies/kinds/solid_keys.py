"""The keys that make a line of contact solid: the dimension, and the profile along a body's length."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, Any, get_args

import numpy as np
from pydantic import BeforeValidator, model_validator

from ...meshes import Sweep
from ...meshes.shapes import solids
from ..inputs.schema import Count, Length, LengthOrNone, Table, WrongKeyError, must, optional, own_table
from ..inputs.trace_keys import Points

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


class FlatCrown(Table):
    """A `flat` length in the middle, then an arc of this `radius`, and at each end a `corner_radius`."""

    flat: LengthOrNone = 0.0
    radius: Length | None = optional()
    corner_radius: Length | None = optional()

    @model_validator(mode="after")
    def _bend_somewhere(self) -> "FlatCrown":
        if not (self.radius or self.corner_radius):
            raise WrongKeyError("radius", "give this, corner_radius or both, or a file")
        if (self.corner_radius or 0) >= (self.radius or math.inf):
            raise WrongKeyError("corner_radius", "it must be smaller than the crown's radius")
        return self


def _read_crown(value: Any) -> Any:
    if isinstance(value, Mapping):
        return own_table(Points if value.keys() & {"file", "x", "height"} else FlatCrown, value)
    word, known = str(value).strip().lower(), get_args(solids.Crown)
    if word not in known:
        raise ValueError(
            f"must be one of {', '.join(map(repr, known))}, or a table with a file or a radius, not {value!r:.80}"
        )
    return word


class Crowned(Table):
    crown: Annotated[Any, BeforeValidator(lambda value: value and _read_crown(value))] = optional()
    crown_drop: Length | None = optional()

    @model_validator(mode="after")
    def _have_a_crown(self) -> "Crowned":
        if self.crown_drop and self.crown in (None, "straight"):
            raise WrongKeyError("crown_drop", 'a straight body has none. Give crown = "circular" or "logarithmic"')
        if self.crown_drop and isinstance(self.crown, Table):
            raise WrongKeyError("crown_drop", "the crown's own table decides it. Remove it")
        length, crown = getattr(self, "length", None) or math.inf, self.crown
        if isinstance(crown, FlatCrown) and crown.flat + 2 * (crown.corner_radius or 0) > length * (1 + 1e-12):
            raise WrongKeyError("crown.flat", f"it and the two corners are longer than the body, {length:.12g}")
        if isinstance(crown, FlatCrown) and (crown.radius or math.inf) < length - crown.flat < math.inf:
            raise WrongKeyError(
                "crown.radius", f"it is too small for this length. Make it {length - crown.flat:.6g} or more"
            )
        if isinstance(crown, Points) and (reach := max(map(abs, crown.x))) > 0.505 * length:
            raise WrongKeyError(
                "crown", f"its points reach z = {reach:.6g}, beyond the end. Measure z from the middle of the length"
            )
        return self

    @property
    def even(self) -> bool:
        return not isinstance(self.crown, Points) or self.crown.mirrored

    def drop(self, line_load: float, modulus: float, length: float) -> float:
        """At each end, or at the lower of two."""
        if isinstance(self.crown, Table):
            return float(self.profile(length, line_load, modulus)(np.array([-0.5, 0.5]) * length).max())
        lundberg = -line_load / (math.pi * modulus) * math.log1p(-solids.LOGARITHMIC)
        return self.crown_drop or _DEFAULT_DROP[self.crown or "straight"] * lundberg

    def profile(self, length: float, line_load: float, modulus: float) -> solids.Drop:
        crown: Any = self.crown or "straight"
        if isinstance(crown, Points):
            least = crown.trace(length * np.linspace(-0.5, 0.5, 4001)).min()
            return lambda z: crown.trace(z) - least
        if isinstance(crown, FlatCrown):
            return solids.flat_crown(crown.flat, crown.radius or math.inf, crown.corner_radius or 0, length)
        return solids.crown(crown, self.drop(line_load, modulus, length), length)

    def along(self, sweep: Sweep, length: float, line_load: float, modulus: float, half_width: float) -> Sweep:
        """With layers that follow a crown's own hills and kinks, as far as this `half_width` feels them."""
        if not isinstance(self.crown, Table):
            return sweep
        drop, sunk = self.profile(length, line_load, modulus), line_load / modulus
        return replace(sweep, foci=solids.crown_foci(drop, sweep.start, sweep.end, sunk, half_width))

    def crown_notes(self, name: str) -> list[str]:
        if not isinstance(crown := self.crown, Points):
            return []
        short = np.abs(crown.trace.x[[0, -1]]).min() < 0.49 * getattr(self, "length", 0)
        return [crown.sentence(f"{name}.crown") + " Beyond them, its last slope is carried on." * bool(short)]
