"""CalculiX's result for a case's deck: read, checked against that deck, and put in mm and MPa before any solve."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...meshes.arrays import Array, Indices, Mask
from ...meshes.readers import DeckRun, Increment, Nodal, Results, read_results
from ...meshes.text import FileError
from .._errors import CaseError
from ..inputs import units
from ..kinds import Case
from ..kinds.assembly import FixedMesh
from ..kinds.own_mesh.keys import OwnMesh
from .frd_nodes import Match, deck_nodes, hidden_rows, matched

_ADD_DISPLACEMENTS = "*NODE FILE with the line U"
_ADD_CONTACT = "*CONTACT FILE with the line CDIS, CSTR"
_STRESS_UNITS = ("MPa", "Pa", "GPa", "kPa", "psi", "ksi")


@dataclass(frozen=True, eq=False)
class Theirs:
    """`points`, `displacement`, `pressure` and `overlap` have a row for each of the deck's nodes, which is NaN if the
    file has none. `contact` has the highest pressure and overlap anywhere, even at nodes that could not be placed.

    `nodes` has the deck's node at each point of each of the `fixed` mesh's bodies, or −1.
    """

    fixed: FixedMesh
    path: Path
    increment: Increment
    large_displacements: bool
    nodes: dict[str, Indices]
    points: Array
    displacement: Array
    pressure: Array
    overlap: Array
    contact: tuple[float, float] | None
    warnings: list[str]


def read_theirs(path: Path, case: Case) -> Theirs:
    if not isinstance(case, OwnMesh) or Path(case.file).suffix.lower() != ".inp":
        raise CaseError(
            '--compare: it needs the deck that CalculiX solved. Run that .inp file, or a case of kind "mesh" whose '
            "file it is. For a pressure from elsewhere, use --curve"
        )
    run = case.mesh.run
    if run.fault:
        raise CaseError(f"--compare: {run.fault}")
    step = case.step or len(run.steps) or None
    try:
        results = read_results(path, step)
    except FileError as error:
        raise CaseError(f"--compare: {error}") from None
    try:
        return _Reading(case, path, run, results).theirs(step)
    except FileError as error:
        raise CaseError(f"--compare: cannot use {path.name}: {error}") from None


class _Reading:
    def __init__(self, case: OwnMesh, path: Path, run: DeckRun, results: Results) -> None:
        self._case, self._path, self._run, self._results = case, path, run, results
        self._fixed = fixed = case._model.assembly
        self._length, self._dimension = units.LENGTH(f"1 {case.length_unit}"), fixed.problem.dimension
        self._points = self._length * case.mesh.points[:, : self._dimension]
        self._nodes, self._warnings = deck_nodes(case.mesh, self._points, fixed.problem), list[str]()
        # One more place, for the −1 of the points that are none of the deck's.
        used, touching, bound = np.zeros((3, len(self._points) + 1), dtype=bool)
        for name, body in fixed.problem.bodies.items():
            used[self._nodes[name]] = True
            for own in body.equations:
                bound[self._nodes[name][own.matrix.indices // self._dimension]] = True
        for name, side in (side for own in fixed.problem.contacts for side in (own.first, own.second)):
            touching[self._nodes[name][fixed.problem.bodies[name].mesh.boundary(side).nodes]] = True
        self._used, self._touching = used[:-1], touching[:-1]
        self._movable: Mask = (touching | bound)[:-1] & run.adjusts

    def theirs(self, step: int | None) -> Theirs:
        match = matched(self._case.mesh, self._results, self._used, self._movable, self._dimension)
        increment = self._last(step)
        displacement = self._displacement(match, increment.blocks.get("DISP"))
        contact, highest = self._contact(match, increment.blocks.get("CONTACT"))
        return Theirs(
            fixed=self._fixed,
            path=self._path,
            increment=increment,
            large_displacements=any(own.large_displacements for own in self._run.steps[:step]),
            nodes=self._nodes,
            points=self._points,
            displacement=displacement,
            pressure=contact[:, 0],
            overlap=contact[:, 1],
            contact=highest,
            warnings=self._warnings,
        )

    def _last(self, step: int | None) -> Increment:
        """The one that ends the step. Any other is under other loads than our answer."""
        if (increment := self._results.increment) is None:
            raise FileError(
                f"it holds no displacements and no contact{f' up to step {step}' * (len(self._run.steps) > 1)}. Add "
                f"{_ADD_DISPLACEMENTS}, and {_ADD_CONTACT}, to the deck's step, and run CalculiX again"
            )
        if not all(np.isfinite(block.values).all() for block in increment.blocks.values()):
            raise FileError("some of its values are not finite, so CalculiX found no solution")
        end = np.nan_to_num(self._run.steps[step - 1].end) if step and step <= len(self._run.steps) else None
        if step and (increment.step < step or (end and increment.time < end * (1 - 1e-5))):
            raise FileError(
                f"its results end in step {increment.step} at the time {increment.time:g}, and our answer is that of "
                f"the end of step {step}{f', at the time {end:g}' if end else ''}. CalculiX may not have converged, "
                "or the deck may have changed since"
            )
        return increment

    def _lacks(self, what: str, remedy: str) -> None:
        self._warnings.append(
            f"{self._path.name} has no {what}. Add {remedy} to the deck's step, and run CalculiX again."
        )

    def _displacement(self, match: Match, block: Nodal | None) -> Array:
        dimension = self._dimension
        if block is None or self._run.in_local_frames:
            if block is None:
                self._lacks("displacements, which also tell how far its bodies cut in", _ADD_DISPLACEMENTS)
            else:
                self._lacks("displacements along x, y and z, but only in local frames", "GLOBAL=YES on *NODE FILE")
            return np.full((match.count, dimension), np.nan)
        rows = match.rows(block.numbers)
        found = self._length * match.mean(rows, match.in_section(rows, block.values[:, :3]))[:, :dimension]
        if (count := int(np.isfinite(found[:, 0]).sum())) < self._used.sum():
            self._warnings.append(
                f"{self._path.name} has the displacements of only {count:,} of the {self._used.sum():,} nodes, and "
                "only those are compared. For all, remove NSET from the deck's *NODE FILE."
            )
        return found

    def _contact(self, match: Match, block: Nodal | None) -> tuple[Array, tuple[float, float] | None]:
        """The pressure and the overlap at each node, and the highest of each."""
        if block is None or not {"CPRESS", "COPEN"} <= set(block.names):
            self._lacks("contact pressure", _ADD_CONTACT)
            return np.full((match.count, 2), np.nan), None
        columns = [block.names.index("CPRESS"), block.names.index("COPEN")]
        values = block.values[:, columns] * [self._stress_unit(), -self._length] + 0.0
        rows = match.rows(block.numbers)
        if len(rows) and not np.isin(block.numbers, self._results.nodes.numbers).all():
            rows = hidden_rows(match, self._results, block.numbers)
            if rows.min() < 0 or not self._touching[match.nodes[rows]].all():
                rows = np.full(len(rows), -1)
                self._warnings.append(
                    f"{self._path.name} gives its pressure at nodes that it does not list, so only its highest is "
                    "compared. Add OUTPUT=3D to the *NODE FILE of the deck's first step, and run CalculiX again."
                )
        pressure, overlap = values.max(axis=0, initial=0)
        return match.mean(rows, values), (float(pressure), float(overlap))

    def _stress_unit(self) -> float:
        """In MPa. A deck names no unit, but its moduli tell it, beside the case's."""
        force = self._case.force_unit or "N"
        stated = units.FORCE(f"1 {force}") / self._length**2
        materials = [own for body in self._fixed.problem.bodies.values() for _, own in body.parts]
        moduli = [own for own in self._run.moduli if own > 0]
        ratios = np.array([own.E / given for own in materials if not own.rigid for given in moduli])
        named = [units.STRESS(f"1 {name}") for name in _STRESS_UNITS]
        for unit, slack in ((stated, 2.0), *((own, 1.2) for own in named)):
            if np.any(np.abs(np.log(ratios / unit)) < np.log(slack)):
                return unit
        self._warnings.append(
            f"No modulus in the deck is near one of the case's, so the pressure in {self._path.name} was taken to be "
            f"in {force}/{self._case.length_unit}²."
        )
        return stated
