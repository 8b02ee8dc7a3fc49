"""The parts of a result that come from one solution on a user's mesh."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from ...fem import NoSolutionError
from ...fem.coupling import obstacle
from ...fem.errors import DeformedError, TooLargeError, UnsupportedError
from ...meshes.arrays import Array, Mask
from ...meshes.mesh import cell_type
from .._errors import CaseError
from .._result import NO_SOLUTION, BodyResult, ContactResult, Estimate, FemResult, ProbeResult
from ..kinds import OwnMesh
from ..kinds.base import Progress
from ..kinds.own_mesh.problem import Model
from ..kinds.own_mesh.regions import place
from .cautions import field_cautions
from .facet_edges import borders
from .facet_measure import Reading, scatter
from .locking import Solved, solve_unlocked

BASIS = (
    "One fixed mesh gives no error bar. An indicator is a sign of error that the mesh itself shows, and the true error "
    "may be larger. Solve a finer mesh to know."
)

_UNBOUNDED = Estimate(value=None, error=None, singular=True)
_KINK = 15  # degrees; beyond it, a press fit can be 7 % out with a small indicator
_ENOUGH = {True: 7, False: 12}  # quadratic and linear elements, from an edge of the contact to its middle


def answer(case: OwnMesh, *, analytic_only: bool, progress: Progress) -> dict[str, Any]:
    """Keys of a `Result`."""
    model = Model(case)
    progress(f"read {len(model.regions.bodies)} bodies")
    found: dict[str, Any] = {"fem": None, "warnings": []}
    try:
        found = found if analytic_only else _solved(case, model)
    except (NoSolutionError, MemoryError) as error:
        reason = str(error) or "the machine ran out of memory"
        found = {"fem": NO_SOLUTION, "warnings": [f"No solution was found: {reason}."]}
    return found | {"warnings": [*model.regions.warnings, *case.material_warnings(), *found["warnings"]]}


def _solved(case: OwnMesh, model: Model) -> dict[str, Any]:
    try:
        solved = solve_unlocked(model.problem, model.couplings)
    except UnsupportedError as error:
        raise CaseError(f"support: a body is unsupported: {error}. Add a [[support]]") from None
    except TooLargeError as error:
        raise CaseError(f"contact: {error}. Use symmetry, or coarsen the surface") from None
    except DeformedError as error:
        raise CaseError(f"support: {error}. Give each part that moves by itself a [[body]]") from None
    solution = solved.solution
    for index, pressure in zip(model.serves, solution.facets, strict=True):
        if between := obstacle(solution.problem, pressure):
            raise CaseError(
                f"contact.{index}.between: the surfaces could touch only through {between[0]!r}, which lies between "
                f"them at {place(between[1])}. Name the faces that touch"
            )
    found = _Answer(case, model, solved)
    return {
        "fem": (fem := found.fem()),
        "contacts": found.contacts,
        "bodies": list(found.bodies()),
        "probes": [found.probe(name, probe.at) for name, probe in zip(model.probed, case.probe, strict=True)],
        "refinement": [{"dofs": fem.dofs} | {name: own.value for name, own in fem if isinstance(own, Estimate)}],
        "warnings": list(found.warnings()),
        "fields": {body.region: solution.fields[body.region] for body in case.body},
        "pressure": found.table(),
    }


class _Answer:
    def __init__(self, case: OwnMesh, model: Model, solved: Solved) -> None:
        self._case, self._model, self._solved = case, model, solved
        self._solution = solution = solved.solution
        self._readings = [Reading(solution, *each) for each in zip(solved.couplings, solution.facets, strict=True)]
        self._borders = [borders(solution, index) for index in range(len(self._readings))]
        self._of = [[i for i, own in enumerate(model.serves) if own == index] for index in range(len(case.contact))]
        self.contacts = [self._contact(index) for index in range(len(case.contact))]
        self._worst = max(range(len(self._readings)), key=lambda i: (len(self._borders[i].sharp) > 0, self._peak(i)))

    def fem(self) -> FemResult:
        contact, reading = self.contacts[self._model.serves[self._worst]], self._readings[self._worst]
        short = any(len(own.sharp) + len(own.cut) for own in self._borders)
        return FemResult(
            peak_pressure=contact.peak_pressure,
            **reading.sizes(),
            **({"max_shear": _UNBOUNDED} if contact.peak_pressure.singular else self._shear(reading)),
            dofs=self._solution.dofs,
            solver=self._solution.solver,
            converged=False if short else None,
            basis=BASIS,
        )

    def table(self) -> dict[str, Array]:
        tables = [
            {**self._readings[i].table, "contact": np.full(len(self._readings[i].table["fem_MPa"]), float(index))}
            for index, own in enumerate(self._of)
            for i in own
        ]
        return {name: np.concatenate([table[name] for table in tables]) for name in tables[0]}

    def bodies(self) -> Iterator[BodyResult]:
        for body in self._case.body:
            field = self._solution.fields[body.region]
            yield BodyResult(
                region=body.region,
                elements={cell_type(cells.shape[1], field.points.shape[1]).name: len(cells) for cells in field.blocks},
                max_displacement=float(np.linalg.norm(field.displacement, axis=1).max()),
                strain_scatter=None if field.material.rigid else scatter(field, field.blocks),
            )

    def probe(self, name: str, at: list[float]) -> ProbeResult:
        field = self._solution.fields[name]
        stress = {} if field.material.rigid else {key: float(own) for key, own in vars(field.stress(at)).items()}
        return ProbeResult(region=name, at=at, displacement=field.displacement_at(at).tolist(), stress=stress)

    def warnings(self) -> Iterator[str]:
        """Shortfalls come last, as in every result."""
        yield from self._solved.warnings
        yield from self._between(self._doubts)
        for body in self._case.body:
            if body.material:
                field, regular = self._solution.fields[body.region], self._regular(body.region)
                highest = float(field.nodal_stress.von_mises[regular].max(initial=0))
                yield from field_cautions(body.region, field, field.gradient[regular], highest)
        yield from self._between(self._shortfalls)

    def _between(self, lines: Callable[[int], Iterator[str]]) -> Iterator[str]:
        for index, own in enumerate(self._model.serves):
            yield from (f"Between {' and '.join(self._case.contact[own].between)}, {line}." for line in lines(index))

    def _shortfalls(self, index: int) -> Iterator[str]:
        if len(cut := self._borders[index].cut):
            yield f"the contact runs off a named surface at {place(cut[0])}, and is wrong there. Name more of it"
        if len(sharp := self._borders[index].sharp):
            yield (
                f"a sharp edge bears on the other body at {place(sharp[0])}. The pressure is singular there, "
                "so no peak pressure or maximum shear is given. Round the edge"
            )

    def _peak(self, index: int) -> float:
        return float(self._readings[index].pressure.values.max())

    def _peak_estimate(self, index: int) -> Estimate:
        """Its indicator is at least its difference from the peak on quadratic elements."""
        reading = self._readings[index]
        own = reading.estimate(int(reading.pressure.values.argmax()))
        if not self._solved.rivals:
            return own
        difference = abs(self._solved.rivals[index] - self._peak(index))
        return own.model_copy(update={"indicator": max(own.indicator or 0, difference)})

    def _contact(self, index: int) -> ContactResult:
        own = [self._readings[i] for i in self._of[index]]
        highest = max(self._of[index], key=self._peak)
        top = self._readings[highest]
        node, sharp = int(top.pressure.values.argmax()), any(len(self._borders[i].sharp) for i in self._of[index])
        area = sum(each.pressure.areas[each.pressure.values > 0].sum() for each in own)
        stuck = sum(each.pressure.areas[each.pressure.sticks].sum() for each in own)
        return ContactResult(
            between=self._case.contact[index].between,
            peak_pressure=_UNBOUNDED if sharp else self._peak_estimate(highest),
            peak_at=[own[top.table["fem_MPa"].argmax()] for name, own in top.table.items() if name[1:] == "_mm"],
            normal=(top.normals[node] * top.coupling.interface.sense + 0.0).tolist(),
            force=np.sum([each.pressure.force for each in own], axis=0).tolist(),
            area=area,
            stick_share=stuck / area if area and top.coupling.contact.friction else None,
            elements=sum(each.resolution()[0] for each in own),
            rows=sum(len(each.table["fem_MPa"]) for each in own),
        )

    def _doubts(self, index: int) -> Iterator[str]:
        reading = self._readings[index]
        values, face = reading.pressure.values, reading.coupling.interface
        coarse = [f"flat sides meet at {reading.kink():.0f}°, too coarse for a curve. Refine the mesh there"]
        coarse *= reading.kink() > _KINK
        if not values.any():
            if not any(self._peak(i) for i in self._of[self._model.serves[index]]):
                yield "nothing touches"
                yield from coarse
            return
        yield from coarse
        count, deep, quadratic = reading.resolution()
        if deep < _ENOUGH[quadratic] and np.ptp(values) > 1e-3 * values.max():
            yield (
                f"too few elements lie in contact: {count} in all, and {deep} from its edge to its middle, where "
                f"{_ENOUGH[quadratic]} or more are needed. Refine the mesh there"
            )
        peak, wanted = self._peak_estimate(index), self._case.tolerance or self._case.accept
        if reading.roughness() > wanted * values.max():
            yield "the nodes have too few digits, which makes the surface rough. Save the mesh with 12 or more"
        if not len(self._borders[index].sharp) and (doubt := (peak.indicator or 0) / values.max()) > wanted:
            yield f"the peak pressure is in doubt: its indicator is {100 * doubt:.1f} % of it. Refine the mesh there"
        sizes = face.sides[0].facets.sizes[face.sides[0].facet][face.shapes @ values > 0]
        if (slip := reading.pressure.slip[values > 0].max()) > sizes.max():
            yield f"the surfaces slide by {slip:.3g} mm, over an element, but points stay paired as at the start"
        if (chords := reading.chords()) > wanted * values.max() and not coarse:
            yield (
                f"flat sides stand for a curve that their nodes do not tell, which may change the pressure by "
                f"{100 * chords / values.max():.0f} %. Use quadratic elements with their mid-side nodes on the curve"
            )
        for quadratic in sorted({s.facets.element.type.quadratic for s in face.sides if s.facets.bowed[s.facet].any()}):
            sides = "elements with straight sides" if quadratic else "linear elements"
            yield f"{sides} stand for a curve. The gap is that of the smooth surface through their nodes"

    def _regular(self, name: str) -> Mask:
        """A body's nodes, but for those within two cells of a point load, a clamp or a sharp edge in contact."""
        field, solid = self._solution.fields[name], self._solution.problem.bodies[self._model.solid_of[name]]
        boundaries, dimension = solid.mesh.boundaries, field.points.shape[1]
        named = [load.boundary for load in solid.loads if boundaries[load.boundary].facets.shape[1] == 1]
        named += [
            s.boundary
            for s in solid.supports
            if None not in s.displacement or len(boundaries[s.boundary].facets) <= dimension
        ]
        spots = np.vstack(
            [*(solid.mesh.points[boundaries[own].nodes] for own in named), *(own.sharp for own in self._borders)]
        )
        near = np.isin(np.arange(len(field.points)), KDTree(field.points).query(spots)[1])
        for cells in 2 * field.blocks:
            near[cells[near[cells].any(axis=1)]] = True
        return ~near

    def _shear(self, reading: Reading) -> dict[str, Any]:
        """The largest at any node that is as near to the contact as that is wide."""
        face, closed = reading.coupling.interface, reading.pressure.values > 0
        if not closed.any():
            return {}
        reach, found = np.linalg.norm(np.ptp(reading.points[closed], axis=0)), []
        reach /= 1 if reading.mirrored[:, closed].any() else 2
        for solid, side in zip(face.bodies, face.sides, strict=True):
            loaded = KDTree(side.points[face.shapes @ reading.pressure.values > 0])
            for name in (solid, *self._solution.problem.bodies[solid].inserts):
                field = self._solution.fields[name]
                near = (loaded.query(field.points)[0] <= reach) & self._regular(name)
                if near.any() and not field.material.rigid:
                    found.append((float(field.nodal_stress.max_shear[near].max()), name))
        return (
            {"max_shear": Estimate(value=max(found)[0], error=None), "max_shear_body": max(found)[1]} if found else {}
        )
