"""Reading the solution of a plane drawing."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from ...fem import Solution
from ...fem.stresses import Margin
from ...meshes.arrays import Array
from ...meshes.curves import cross
from ...meshes.drawings.loops import at
from ...meshes.layers.coats import depth_below
from .._result import Estimate
from ..kinds import Station
from ..kinds.assembly import Drawn, Part
from ..models.line import Model
from .curve_gauge import CurveGauge
from .drawn_models import closed_forms
from .gauge import Level
from .moves import Move
from .piercing import piercings
from .survey import Survey
from .tables import contact_rows

_POINTED = np.radians(0.1)  # the angle between two sides on the axis, from which they meet in a point


class DrawingGauge(CurveGauge):
    assembly: Drawn

    def __init__(self, assembly: Drawn, solution: Solution) -> None:
        super().__init__(assembly, solution)
        self.accept = assembly.accept
        corners = {
            own: [np.array(spot.centre) for spot in part.outline.singular] * (own == name)
            if not part.own
            else self._corners_in(part, own)
            for name, part in assembly.parts.items()
            for own in (name, *part.bonded)
        }
        self._survey = Survey(
            solution,
            [(self._holding(name, point), point) for name, point in assembly.probes],
            corners,
            lambda name: self.clear(self._body_of(name)),
            lambda name, point: self.cusp(self._body_of(name), point),
        )

    def _corners_in(self, part: Part, name: str) -> list[Array]:
        """Those of a bonded body that lie in one of its fields."""
        points = self.solution.fields[name].points
        apart = [(own, np.linalg.norm(points - own.centre, axis=1).min()) for own in part.outline.singular]
        return [np.array(own.centre) for own, distance in apart if distance < 1e-4 * own.radius]

    def _holding(self, body: str, point: list[float]) -> str:
        """The field that a point lies in. On an interface it is the upper one."""
        skin = self.assembly.parts[body].skin if body in self.assembly.parts else None
        if not (skin and skin.strata):
            return body
        depth = depth_below(skin.coats, np.array([point]))[0]
        found = [name for name, own in skin.strata.items() if depth <= own.depths[1] * (1 + 1e-9)]
        inside = (name for name in found if np.isfinite(self.solution.fields[name].displacement_at(point)).all())
        beside = np.isfinite(self.solution.fields[body].displacement_at(point)).all()  # beyond a square end
        return next(inside, body if beside or not found else found[0])

    def level(self, index: int) -> Level:
        level = super().level(index)
        return replace(level, at_edge=("centre_pressure",)) if self._on_a_tip(index) else level

    def _run_off_edges(self, index: int, body: str) -> Iterator[tuple[Array, float]]:
        yield from super()._run_off_edges(index, body)
        if self._on_a_tip(index):
            points = self.footprint(index, body)[0]
            yield points[[np.abs(points[:, 0]).argmin()]], float(np.ptp(points[:, 0])) / 20

    def _on_a_tip(self, index: int) -> bool:
        """Whether a contact bears on the point of a cone, where the pressure grows as a logarithm."""
        contact, pressure, problem = (
            self.assembly.contacts[index],
            self.solution.pressures[index],
            self.solution.problem,
        )
        for end in pressure.breaks[[0, -1]] if problem.axisymmetric else ():
            if pressure(end) > 0 and abs(pressure.point(end, contact.first[0])[0]) < 1e-9 * problem.size:
                tangents = [
                    self._surface(name, index).curve.tangent(pressure.arc_length(end, name))
                    for name, _ in (contact.first, contact.second)
                ]
                return bool(abs(cross(*tangents)) > _POINTED)
        return False

    def levels(self) -> list[Level]:
        first, *others = super().levels()
        first = first.with_readings(self._survey.readings())
        # Where the shear goes on rising beyond its zone, the body's own largest stress is the one that matters.
        loose = {*self._survey.cusped, *["max_shear", "max_in_plane_shear"] * self.shear_on_limit}
        levels = [replace(first, cusped=first.cusped | loose), *others]
        return [own.unbounded() if self._on_a_tip(index) else own for index, own in enumerate(levels)]

    @property
    def groups(self) -> Sequence[tuple[Sequence[str], Sequence[int]]]:
        """Each stretch that touches, and one for any listed contact that touches nowhere."""
        touching = [bool(self.solution.pressures[index].patches) for _, index, _ in self.assembly.groups]
        seen = {listed for (*_, listed), touches in zip(self.assembly.groups, touching, strict=True) if touches}
        found = []
        for (names, index, listed), touches in zip(self.assembly.groups, touching, strict=True):
            if touches or (listed not in seen and (listed is not None or not any(touching))):
                found.append((names, [index]))
                seen.add(listed)
        return found

    def details(self, station: Station) -> dict[str, Any]:
        tables = [contact_rows(self.assembly, self.solution, index, self.models(index)) for _, (index,) in self.groups]
        tables = [
            table | {"contact": np.full(len(table["fem_MPa"]), float(group))} for group, table in enumerate(tables)
        ]
        names = dict.fromkeys(name for table in tables for name in table)
        return {
            "pressure": {name: np.concatenate([own.get(name, 0 * own["contact"]) for own in tables]) for name in names}
        }

    def surveyed(self, estimates: Mapping[str, Estimate]) -> dict[str, Any]:
        for index, contact in enumerate(self.assembly.contacts) if estimates["peak_pressure"].singular else ():
            for name, _ in (contact.first, contact.second):
                edges = [edge[0] for edge, _ in self._run_off_edges(index, name)]
                self._survey.corners = {**self._survey.corners, name: [*self._survey.corners[name], *edges]}
        return super().surveyed(estimates) | self._survey.details(estimates)

    def edge_warnings(self, levels: Sequence[Level]) -> Iterator[str]:
        yield from super().edge_warnings(levels)
        for names, index, _ in self.assembly.groups:
            if self._on_a_tip(index):
                yield (
                    f"On the axis, {' and '.join(names)} touch at the point of a cone. The pressure is singular there, "
                    "so no peak pressure or maximum shear is given. Round the point."
                )
        yield from self._survey.warnings()
        yield from (line for move in self._moves for line in move.warnings())
        for names, index, listed in self.assembly.groups:
            contact = self.solution.contacts[index]
            if listed is None and self.assembly.lists and contact.peak.value:
                where = f"{names[0]} and {names[1]} also touch at {at(contact.peak.point)}"
                yield f"{where}, which no [[contact]] lists. That is solved too."

    def shortfalls(self) -> list[str]:
        return piercings(self.assembly, self.solution)

    def doubt(self, level: Level, tolerance: float) -> tuple[float, str]:
        doubt, cause = max(((own, cause) for move in self._moves for own, cause in move.doubts()), default=(0.0, ""))
        return (
            doubt,
            f"the answer is in doubt by {100 * doubt:.2g} %, and the error bars are wider by as much, because {cause}",
        )

    @cached_property
    def _moves(self) -> list[Move]:
        return [
            Move(self.assembly, self.solution, index)
            for index, own in enumerate(self.solution.contacts)
            if own.peak.value
        ]

    def models(self, index: int) -> dict[str, Model]:
        return self._models[index][0]

    def judged(self, station: Station) -> Station:
        models, radius = self._models[0]
        return replace(station, models=models, radius=radius)

    @cached_property
    def _models(self) -> list[tuple[dict[str, Model], float | None]]:
        return [
            closed_forms(self.assembly, self.solution, index) if own.peak.value else ({}, None)
            for index, own in enumerate(self.solution.contacts)
        ]

    def _end(self, index: int) -> tuple[str, str]:
        pressure, contact = self.solution.pressures[index], self.assembly.contacts[index]
        places = " and ".join(at(pressure.point(end, contact.first[0])) for end in pressure.run_off_ends)
        return f"the corner at {places}, between {contact.first[0]} and {contact.second[0]}", "Round that corner"

    def clear(self, body: str) -> Margin:
        edges = [
            (edge[0], reach)
            for index, own in enumerate(self.assembly.contacts)
            if body in (own.first[0], own.second[0])
            for edge, reach in self._run_off_edges(index, body)
        ]
        own = partial(self.assembly.singular_margin, body)
        return lambda points: np.min(
            [own(points), *(np.linalg.norm(points - edge, axis=1) - reach for edge, reach in edges)], axis=0
        )
