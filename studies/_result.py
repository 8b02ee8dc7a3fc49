"""The one result type, which is also the layout of result.json."""

import json
from collections.abc import Mapping
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, SkipValidation
from pydantic import Field as Key

from ..fem import Field
from ..meshes.arrays import Array

FORMAT = 1

Verdict = Literal["holds", "fails", "undecided"]


def _optional(default: Any = None) -> Any:
    """A key that result.json leaves out where it does not apply."""
    return Key(default=default, exclude_if=lambda value: value is default)


def _listed() -> Any:
    """The same for a list."""
    return Key(default=[], exclude_if=lambda value: not value)


class _Record(BaseModel):
    model_config = ConfigDict(frozen=True, defer_build=True, arbitrary_types_allowed=True)


class Estimate(_Record):
    """A finite-element value, and the absolute error bar of its mesh.

    Both are None where the quantity is `singular`. `error` alone is None if too few meshes were solved.
    On one fixed mesh there may be an `indicator` in its place, which is a sign of the error and no bound on it.
    """

    value: float | None
    error: float | None
    singular: bool = _optional(False)
    indicator: float | None = _optional()


class FemResult(_Record):
    """The finite-element answer. `patches` counts the separate stretches of one whole contact.

    `max_shear_on_limit` tells that the shear was still rising where the zone searched for it ends. `solver` names
    the sparse factorisation. `converged` is None on one fixed mesh, where it cannot be known, and `basis` says so.
    It speaks of the pressure and the contact's size: other quantities that missed their targets are `unsettled`.
    `strain` is the largest at the contact, and about the relative size of what linear elasticity leaves open.
    `no_verdict` gives the reason, where this answer is no fair test of a model.
    """

    peak_pressure: Estimate
    peak_angle: Estimate | None = _optional()
    peak_along: Estimate | None = _optional()
    peak_across: Estimate | None = _optional()
    centre_pressure: Estimate | None = _optional()
    half_width: Estimate | None = _optional()
    half_angle: Estimate | None = _optional()
    half_length: Estimate | None = _optional()
    centre_line_load: Estimate | None = _optional()
    semi_major: Estimate | None = _optional()
    semi_minor: Estimate | None = _optional()
    contact_offset: Estimate | None = _optional()
    stick_half_width: Estimate | None = _optional()
    stick_half_angle: Estimate | None = _optional()
    peak_traction: Estimate | None = _optional()
    friction_work: Estimate | None = _optional()
    max_shear: Estimate | None = _optional()
    max_shear_depth: Estimate | None = _optional()
    max_in_plane_shear: Estimate | None = _optional()
    cam_shear: Estimate | None = _optional()
    bend_shear: Estimate | None = _optional()
    bore_stress: Estimate | None = _optional()
    bore_shear: Estimate | None = _optional()
    approach: Estimate | None = _optional()
    tooth_force: Estimate | None = _optional()
    load_share: Estimate | None = _optional()
    carried_torque: Estimate | None = _optional()
    transmission_error: Estimate | None = _optional()
    pinion_root_stress: Estimate | None = _optional()
    wheel_root_stress: Estimate | None = _optional()
    max_shear_body: str | None = _optional()
    max_shear_on_limit: bool = _optional(False)
    patches: int | None = _optional()
    dofs: int
    solver: str | None = _optional()
    converged: bool | None
    unsettled: list[str] = _listed()
    strain: float | None = _optional()
    no_verdict: str | None = _optional()
    basis: str | None = _optional()


class ModelResult(_Record):
    """A model's answer. `deviation` holds model / finite elements − 1, for the quantities it is judged on."""

    peak_pressure: float | None = None
    peak_angle: float | None = _optional()
    peak_along: float | None = _optional()
    centre_pressure: float | None = None
    half_width: float | None = _optional()
    half_angle: float | None = _optional()
    half_length: float | None = _optional()
    centre_line_load: float | None = _optional()
    stick_half_width: float | None = _optional()
    stick_half_angle: float | None = _optional()
    peak_traction: float | None = _optional()
    semi_major: float | None = _optional()
    semi_minor: float | None = _optional()
    major_axis_angle: float | None = _optional()
    max_shear: float | None = _optional()
    max_shear_depth: float | None = _optional()
    max_in_plane_shear: float | None = _optional()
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


class ContactResult(_Record):
    """One contact of a user's mesh. In the plane, `force` and `area` are for a unit thickness.

    The `force` acts on the second surface, and the `normal` at the peak leaves the first. `elements` counts those in
    contact, on the side that has fewer, and `rows` its rows in pressure.csv.
    """

    between: list[str]
    peak_pressure: Estimate
    peak_at: list[float]
    normal: list[float]
    force: list[float]
    area: float
    stick_share: float | None = _optional()
    elements: int
    rows: int


class BodyResult(_Record):
    """One body of a user's mesh. `strain_scatter` is the relative difference of its strain from the smoothed one."""

    region: str
    elements: dict[str, int]
    max_displacement: float
    strain_scatter: float | None


class ProbeResult(_Record):
    region: str
    at: list[float]
    displacement: list[float]
    stress: dict[str, float]


class CurveResult(_Record):
    """A pressure curve from elsewhere. `difference` is its root mean square from ours, over our peak."""

    name: str
    peak_pressure: float
    deviation: dict[str, float]
    difference: float | None
    verdict: Verdict
    position: list[float] = Key(repr=False)
    pressure: list[float] = Key(repr=False)


class Finding(_Record):
    """What a study found. `table` holds the evidence as text, with its header first."""

    question: str
    answer: str
    table: list[list[str]] = []


class Result(_Record):
    """Everything that a run found. `fem` is None if only the closed forms were asked for.

    A kind that is solved at several `points` has its worst one, at `position`, at the top level.
    `refinement` has a row for each mesh. `pressure` holds the columns of pressure.csv, and `fields` the
    displacement and stress of each body; those two are not part of the JSON. Nor are a solid's `pressure_map`
    and `line`, the columns of pressure_map.csv and line.csv. Gears have `frames`, which are not stored: the fields
    at each position, with the pitch point at the origin.
    """

    format: int = FORMAT
    kind: str
    case: dict[str, Any]
    versions: dict[str, str]
    position: float | None = _optional()
    fem: FemResult | None
    models: dict[str, ModelResult]
    rating: dict[str, Any] = {}
    points: list[dict[str, Any]] = []
    refinement: list[dict[str, int | float | None]] = []
    contacts: list[ContactResult] = _listed()
    bodies: list[BodyResult] = _listed()
    probes: list[ProbeResult] = _listed()
    curves: list[CurveResult] = _listed()
    warnings: list[str] = []
    pressure: SkipValidation[Mapping[str, Array]] = Key(default={}, exclude=True, repr=False)
    pressure_map: SkipValidation[Mapping[str, Array]] = Key(default={}, exclude=True, repr=False)
    line: SkipValidation[Mapping[str, Array]] = Key(default={}, exclude=True, repr=False)
    fields: SkipValidation[Mapping[str, Field]] = Key(default={}, exclude=True, repr=False)
    frames: SkipValidation[Mapping[float, Mapping[str, Field]]] = Key(default={}, exclude=True, repr=False)

    def to_json(self) -> str:
        """The text of result.json."""
        return json.dumps(self.model_dump(), indent=2, allow_nan=False) + "\n"


NO_SOLUTION = FemResult(peak_pressure=Estimate(value=None, error=None), dofs=0, converged=False)


def fell_short(result: Result) -> bool:
    """Whether finite elements were asked for, and did not reach the tolerance."""
    return result.fem is not None and result.fem.converged is False
