"""The one result type, which is also the layout of result.json."""

import json
from collections.abc import Mapping
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, ConfigDict, SkipValidation
from pydantic import Field as Key

from ..fem import Field

FORMAT = 1

Verdict = Literal["holds", "fails", "undecided"]

#: The label and unit of each quantity, in the order in which they are shown.
QUANTITIES = {
    "peak_pressure": ("Peak pressure", "MPa"),
    "peak_angle": ("Angle of the peak", "deg"),
    "centre_pressure": ("Centre pressure", "MPa"),
    "half_width": ("Half-width", "mm"),
    "half_angle": ("Half-angle", "deg"),
    "semi_major": ("Major semi-axis", "mm"),
    "semi_minor": ("Minor semi-axis", "mm"),
    "major_axis_angle": ("Angle of the major axis", "deg"),
    "max_shear": ("Maximum shear near the contact", "MPa"),
    "max_shear_depth": ("Depth of that shear", "mm"),
    "max_von_mises": ("Maximum von Mises stress", "MPa"),
    "max_von_mises_depth": ("Depth of that stress", "mm"),
    "orthogonal_shear": ("Orthogonal shear", "MPa"),
    "orthogonal_shear_depth": ("Depth of orthogonal shear", "mm"),
    "surface_tensile_stress": ("Tension at the surface", "MPa"),
    "bore_stress": ("Largest hoop tension at the bore", "MPa"),
    "bore_shear": ("Largest shear at the bore", "MPa"),
    "approach": ("Approach", "mm"),
    "stiffness": ("Stiffness", "N/mm"),
    "yield_load": ("Load at first yield", "N"),
}


def _optional(default: Any = None) -> Any:
    """A key that result.json leaves out where it does not apply."""
    return Key(default=default, exclude_if=lambda value: value is default)


class _Record(BaseModel):
    model_config = ConfigDict(frozen=True, defer_build=True, arbitrary_types_allowed=True)


class Estimate(_Record):
    """A finite-element value, and the absolute error bar of its mesh.

    Both are None where the quantity is `singular`. `error` alone is None if too few meshes were solved.
    """

    value: float | None
    error: float | None
    singular: bool = _optional(False)


class FemResult(_Record):
    """The finite-element answer. `patches` counts the separate stretches of one whole contact.

    `max_shear_on_limit` tells that the shear was still rising where the zone searched for it ends.
    """

    peak_pressure: Estimate
    peak_angle: Estimate | None = _optional()
    centre_pressure: Estimate | None = _optional()
    half_width: Estimate | None = _optional()
    half_angle: Estimate | None = _optional()
    max_shear: Estimate | None = _optional()
    max_shear_depth: Estimate | None = _optional()
    bore_stress: Estimate | None = _optional()
    bore_shear: Estimate | None = _optional()
    approach: Estimate | None = _optional()
    max_shear_body: str | None = _optional()
    max_shear_on_limit: bool = _optional(False)
    patches: int | None = _optional()
    dofs: int
    converged: bool


class ModelResult(_Record):
    """A model's answer. `deviation` holds model / finite elements − 1, for the quantities it is judged on."""

    peak_pressure: float | None = None
    peak_angle: float | None = _optional()
    centre_pressure: float | None = None
    half_width: float | None = _optional()
    half_angle: float | None = _optional()
    semi_major: float | None = _optional()
    semi_minor: float | None = _optional()
    major_axis_angle: float | None = _optional()
    max_shear: float | None = _optional()
    max_shear_depth: float | None = _optional()
    max_von_mises: float | None = _optional()
    max_von_mises_depth: float | None = _optional()
    orthogonal_shear: float | None = _optional()
    orthogonal_shear_depth: float | None = _optional()
    surface_tensile_stress: float | None = _optional()
    approach: float | None = _optional()
    stiffness: float | None = _optional()
    yield_load: float | None = _optional()
    deviation: dict[str, float]
    verdict: Verdict
    broken_assumptions: list[str]


class Finding(_Record):
    """What a study found. `table` holds the evidence as text, with its header first."""

    question: str
    answer: str
    table: list[list[str]] = []


class Result(_Record):
    """Everything that a run found. `fem` is None if only the closed forms were asked for.

    `refinement` has a row for each mesh. `pressure` holds the columns of pressure.csv, and `fields` the
    displacement and stress of each body; those two are not part of the JSON.
    """

    format: int = FORMAT
    kind: str
    case: dict[str, Any]
    versions: dict[str, str]
    fem: FemResult | None
    models: dict[str, ModelResult]
    rating: dict[str, Any] = {}
    points: list[dict[str, Any]] = []
    refinement: list[dict[str, int | float | None]] = []
    warnings: list[str] = []
    pressure: SkipValidation[Mapping[str, NDArray[np.float64]]] = Key(default={}, exclude=True, repr=False)
    fields: SkipValidation[Mapping[str, Field]] = Key(default={}, exclude=True, repr=False)

    def to_json(self) -> str:
        """The text of result.json."""
        return json.dumps(self.model_dump(), indent=2, allow_nan=False) + "\n"


def fell_short(result: Result) -> bool:
    """Whether finite elements were asked for, and did not reach the tolerance."""
    return result.fem is not None and not result.fem.converged
