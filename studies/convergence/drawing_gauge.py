"""Reading the solution of a plane drawing."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from ...fem import Solution
from ...fem.stresses import Margin
from ...meshes.arrays import Array
from ...meshes.curves import curvature
from ...meshes.drawings.loops import at
from ...meshes.drawings.sections import crossings
from .._result import Estimate
from ..kinds import Station
from ..kinds.assembly import Drawn
from ..models.drawn import line_models, pole_models
from ..models.line import Model, RoundPair
from .curve_gauge import CurveGauge
from .gauge import Level
from .survey import Survey
from .tables import contact_rows
from .traction import cusp_height

_EVEN = 0.02  # how far the curvature of a gap may vary under a contact, for Hertz to take it as one


class DrawingGauge(CurveGauge):
    assembly: Drawn

    def __init__(self, assembly: Drawn, solution: Solution) -> None:
        super().__init__(assembly, solution)
        self.accept = assembly.accept
        corners = {
            name: [np.array(spot.centre) for spot in part.outline.singular] for name, part in assembly.parts.items()
        }
        self._survey = Survey(solution, assembly.probes, corners, self._clear, self._cusp)

    def levels(self) -> list[Level]:
        first, *others = super().levels()
        first = first.with_readings(self._survey.readings())
        # Where the shear goes on rising beyond its zone, the body's own largest stress is the one that matters.
        loose = {*self._survey.cusped, *["max_shear", "max_in_plane_shear"] * self.shear_on_limit}
        return [replace(first, cusped=first.cusped | loose), *others]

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
        return self._survey.details(estimates)

    def edge_warnings(self, levels: Sequence[Level]) -> Iterator[str]:
        yield from super().edge_warnings(levels)
        yield from self._survey.warnings()
        for names, index, listed in self.assembly.groups:
            contact = self.solution.contacts[index]
            if listed is None and self.assembly.lists and contact.peak.value:
                where = f"{names[0]} and {names[1]} also touch at {at(contact.peak.point)}"
                yield f"{where}, which no [[contact]] lists. That is solved too."

    def shortfalls(self) -> list[str]:
        """Sides that were not paired must not pass through each other under the load."""
        chords, owners, paired = [], [], []
        for number, (name, body) in enumerate(self.solution.problem.bodies.items()):
            facets, field = body.mesh.boundary("side").facets, self.solution.fields[name]
            halves = np.vstack([facets[:, [0, 2]], facets[:, [2, 1]]])
            chords.append((field.points + field.displacement)[halves])
            owners.append(np.column_stack([np.full(len(halves), number), halves]))
            paired.append(
                np.column_stack(
                    [
                        np.isin(halves, self._paired(index, name)).any(axis=1)
                        for index in range(len(self.solution.contacts))
                    ]
                )
            )
        first, second, places = crossings(np.vstack(chords), 0.0)
        owner, coupled = np.vstack(owners), np.vstack(paired)
        apart = ~(coupled[first] & coupled[second]).any(axis=1) | (owner[first, 0] == owner[second, 0])
        joined = (owner[first, 0] == owner[second, 0]) & (owner[first, 1:, None] == owner[second, None, 1:]).any(
            axis=(1, 2)
        )
        names = list(self.solution.problem.bodies)
        return [
            f"Under the load, {names[owner[first[i], 0]]} passes through {names[owner[second[i], 0]]} at "
            f"{at(places[i])}, where no two sides face each other. Round the corner that touches there. "
            "A body cannot touch itself."
            for i in np.flatnonzero(apart & ~joined)[:1]
        ]

    def _paired(self, index: int, name: str) -> Array:
        """A body's nodes in the facets that one contact couples, and in the next ones round any corner."""
        contact, pressure = self.assembly.contacts[index], self.solution.pressures[index]
        if name not in (sides := dict([contact.first, contact.second])):
            return np.zeros(0)
        mesh = self.solution.problem.bodies[name].mesh
        boundary, all_round = mesh.boundary(sides[name]), mesh.boundary("side").facets
        assert boundary.breaks is not None
        start, end = np.sort(pressure.arc_length(pressure.breaks[[0, -1]], name))
        own = boundary.facets[(boundary.breaks[1:] > start) & (boundary.breaks[:-1] < end)]
        return np.unique(all_round[np.isin(all_round, own).any(axis=1)]).astype(float)

    def doubt(self, level: Level) -> tuple[float, str]:
        """Points are paired as they were drawn, so a gap that has to close first, or a long slide, bends the answer."""
        found = [(0.0, "")]
        for index, solved in enumerate(self.solution.contacts):
            if solved.peak.value:
                pressure, names = self.solution.pressures[index], (solved.contact.first[0], solved.contact.second[0])
                position = max(pressure.patches, key=lambda patch: patch.peak_pressure).peak_position
                points, bends = (
                    [pressure.point(position, name) for name in names],
                    self._bends(index, np.array(position)),
                )
                first, second = (_moved(self.solution, name, point) for name, point in zip(names, points, strict=True))
                gap, slip = math.dist(*points), abs(float((first - second) @ (solved.peak.normal[::-1] * [1, -1])))
                where = f"at {at(solved.peak.point)}, {names[0]} and {names[1]}"
                found.append((gap * abs(bends.sum()) / 2, f"{where} are drawn {gap:.3g} mm apart. Draw them touching"))
                slides = f"{where} slide by {slip:.3g} mm. Draw them where they come to rest, or add a support"
                given, bends = solved.contact, np.abs(bends)
                turning = (
                    bends[names.index(given.track)] if given.track else bends.min() if given.flatter else bends.max()
                )
                found.append((float(slip * turning) ** 2, slides))
        doubt, cause = max(found)
        return (
            doubt,
            f"the answer is in doubt by {100 * doubt:.2g} %, and the error bars are wider by as much, because {cause}",
        )

    def _bends(self, index: int, positions: Array) -> Array:
        """The curvatures of a contact's two bodies, positive where they are convex."""
        contact, pressure, found = self.assembly.contacts[index], self.solution.pressures[index], []
        for name, side in (contact.first, contact.second):
            boundary = self.solution.problem.bodies[name].mesh.boundary(side)
            assert boundary.curve is not None
            s = np.clip(
                pressure.arc_length(positions, name), 1e-9 * boundary.curve.length, (1 - 1e-9) * boundary.curve.length
            )
            found.append(curvature(boundary.curve, s) * (1 if boundary.body_on_left else -1))
        return np.array(found)

    def models(self, index: int) -> dict[str, Model]:
        return self._models[index][0]

    def judged(self, station: Station) -> Station:
        models, radius = self._models[0]
        return replace(station, models=models, radius=radius)

    @cached_property
    def _models(self) -> list[tuple[dict[str, Model], float | None]]:
        """Of each contact, with the radius of its hole if it lies in one."""
        return [
            self._closed_forms(index) if own.peak.value else ({}, None)
            for index, own in enumerate(self.solution.contacts)
        ]

    def _closed_forms(self, index: int) -> tuple[dict[str, Model], float | None]:
        contact, pressure, problem = (
            self.assembly.contacts[index],
            self.solution.pressures[index],
            self.solution.problem,
        )
        solved, halved = self.solution.contacts[index], self.assembly.halved(index)
        bends = self._bends(index, np.linspace(pressure.patches[0].start, pressure.patches[-1].end, 41))
        middle, round_ = self._bends(index, np.zeros(())), np.ptp(bends, axis=1).max() <= 1e-6 * np.abs(bends).max()
        order, names = np.argsort(-middle), [contact.first[0], contact.second[0]]
        first, second = (1 / float(bend) if abs(bend) > 1e-12 / problem.size else math.inf for bend in middle[order])
        inner, outer = (self.assembly.parts[names[own]].material for own in order)
        in_a_hole = bool(round_ and 0 < first < math.inf and -1.5 * first < second < 0)
        centre = pressure.point(0.0, names[0])
        if problem.axisymmetric and halved and abs(centre[0]) < 1e-6 * problem.size:
            models = pole_models(
                abs(solved.force[1]), (first, second), (inner, outer), contact.friction, in_a_hole=in_a_hole
            )
        else:
            in_a_hole &= not problem.axisymmetric
            if in_a_hole:  # Persson takes the clearance, which an interference closes
                first += contact.interference
            pair = RoundPair(
                self._line_load(index),
                (first, second),
                (inner, outer),
                problem.plane,
                -second if in_a_hole else None,
                0,
                contact.friction,
            )
            if pair.line_load <= 1e-6 * solved.peak.value * (pressure.patches[-1].end - pressure.patches[0].start):
                pair = replace(pair, line_load=1e-9 * solved.peak.value * min(first, problem.size))  # a press fit
            broken = ["a solid pin is loaded at its centre, in a whole hole in an endless plate"]
            models = line_models(pair, in_a_hole=in_a_hole, broken=broken)
        if np.ptp(bends.sum(axis=0)) > _EVEN * abs(middle.sum()) and models["hertz"].quantities:
            varies = [*models["hertz"].broken_assumptions, "the curvatures are the same all over the contact"]
            models["hertz"] = replace(models["hertz"], broken_assumptions=varies)
        return models, -second if in_a_hole else None

    def _line_load(self, index: int) -> float:
        """The part of a contact's force that lies along the normal at its middle."""
        contact, pressure = self.assembly.contacts[index], self.solution.pressures[index]
        name, side = contact.first
        curve = self.solution.problem.bodies[name].mesh.boundary(side).curve
        assert curve is not None
        normal, whole = curve.tangent(pressure.arc_length(0.0, name))[::-1] * [1, -1], 1 + self.assembly.halved(index)
        if not self.solution.problem.axisymmetric:
            return whole * abs(float(self.solution.contacts[index].force @ normal))
        positions = np.append(
            np.linspace(pressure.breaks[:-1], pressure.breaks[1:], 8, endpoint=False).T, pressure.breaks[-1]
        )
        normals = curve.tangent(pressure.arc_length(positions, name))[:, ::-1] * [1, -1]
        return whole * float(np.trapezoid(pressure(positions) * (normals @ normal), positions))

    def _end(self, index: int) -> tuple[str, str]:
        pressure, contact = self.solution.pressures[index], self.assembly.contacts[index]
        places = " and ".join(at(pressure.point(end, contact.first[0])) for end in pressure.run_off_ends)
        return f"the corner at {places}, between {contact.first[0]} and {contact.second[0]}", "Round that corner"

    def _clear(self, name: str) -> Margin:
        edges = [
            (edge[0], reach)
            for index, own in enumerate(self.assembly.contacts)
            if name in (own.first[0], own.second[0])
            for edge, reach in self._run_off_edges(index, name)
        ]
        own = partial(self.assembly.singular_margin, name)
        return lambda points: np.min(
            [own(points), *(np.linalg.norm(points - edge, axis=1) - reach for edge, reach in edges)], axis=0
        )

    def _cusp(self, name: str, point: Array) -> float:
        """With friction the surface stress has one at each edge of contact or of sticking."""
        found = [0.0]
        for index, (contact, pressure) in enumerate(zip(self.assembly.contacts, self.solution.pressures, strict=True)):
            if contact.friction and name in (contact.first[0], contact.second[0]):
                distances = np.linalg.norm(pressure.point(pressure.breaks, name) - point, axis=1)
                position = pressure.breaks[distances.argmin()]
                if distances.min() < 2 * pressure.element_size(position):
                    found.append(float(cusp_height(self.assembly.halved(index), pressure, [position])[0]))
        return max(found)


def _moved(solution: Solution, name: str, point: Array) -> Array:
    field = solution.fields[name]
    return np.asarray(field.displacement[np.linalg.norm(field.points - point, axis=1).argmin()])
