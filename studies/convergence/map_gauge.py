"""Reading a contact between solids."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from ...fem import PressureMap, Solution
from ...fem.bodies import MIXED_ABOVE
from ...fem.coupling import project
from ...fem.stresses import Margin, Measure, StressPeak
from ...meshes.arrays import Array, grid_of
from ...meshes.mesh import SweptSurface
from .._quantities import Reading
from ..kinds import Station
from .cut import cut_doubt
from .exact_gauge import ExactGauge
from .gauge import Level
from .rolling import Track
from .solid_grading import paced
from .stick_zone import LOCKED, missed_cusp, shear_of, stick_readings
from .tables import solid_tables

_PLACING, _DEPTH_PLACING = 0.11, 0.04  # the fraction of an element to within which an edge is placed, and a depth
_LAYERED_PLACING = 0.2  # the same for an edge on a layered body
_TIP, _BEARING = 0.3, 0.02  # the same for the tip of a line whose load falls steeply, and for an end that bears a load
_STEEP = (0.38, 0.5)  # the load one element from a tip, over that three from it: about a parabola's, and a steep one's
_STIFFNESS = 1.3  # the relative error in pressure with layers or shear, over the cube of an element in half-widths
_RIPPLE = 0.8  # that of any other, over the energy of its ripple
# Every mesh is a little too stiff. Over the fourth power of the fineness away from the contact: the relative error in
# pressure, times 1 − 2ν, and that in a displacement.
_COARSE_FIELD, _COARSE_TRAVEL = 0.0013, 0.025
_SHALLOW = 0.018  # the relative error of a peak of shear that lies one element deep; it falls as that depth squared
_BENEATH = 2  # the least relative error in the largest shear, over that in pressure
_SPREAD = 0.6  # the relative error in how a line shares out its load, over that in pressure
_PLACE = ("peak_across", "peak_along")
_AROUND = np.stack(np.meshgrid(*[np.linspace(-1, 1, 9)] * 2), axis=-1).reshape(-1, 2)


class MapGauge(ExactGauge):
    _rivalled = False  # whether a cusp on the surface could pass the largest shear
    doubt_takes_a_solve = True

    def level(self, index: int) -> Level:
        assembly, pressure = self.assembly, self.solution.maps[index]
        extent, ends = pressure.extent, self._searched(index)
        place, peak = pressure.peak([-np.inf, ends[0]], [np.inf, ends[1]])
        halves = np.ptp(extent, axis=1) / 2
        contact = assembly.contacts[index]
        layered = any(self.solution.problem.bodies[name].layered for name, _ in (contact.first, contact.second))
        placing = [
            (_LAYERED_PLACING if layered else _PLACING) * pressure.element_size(axis, extent[axis, 1])
            for axis in (0, 1)
        ]
        stiffness = _STIFFNESS * (pressure.element_size(0, place[0]) / halves[0]) ** 3
        shared = 0 if assembly.rough_half_length else _SPREAD * stiffness / 2  # a line's pressure goes as √load
        least = _RIPPLE * pressure.ripple + self._too_stiff + shared if assembly.plain else stiffness
        centre_pressure = float(pressure([0, 0]))
        readings: dict[str, Reading] = {
            "peak_pressure": (peak, max(least * peak, pressure.flattening(place))),
            "centre_pressure": (centre_pressure, max(least * centre_pressure, pressure.flattening([0, 0]))),
        }
        readings |= _place_of_peak(pressure, place, peak - readings["peak_pressure"][1] / 2, ends)
        if assembly.rough_half_length:
            minor, major = np.argsort(halves)
            # The axes of the ellipse that has these extents, and leans as the pressure does.
            axes = np.sqrt(np.linalg.eigvalsh(np.outer(halves, halves) * np.where(np.eye(2), 1, pressure.lean)))
            readings |= {"semi_major": (axes[1], placing[major]), "semi_minor": (axes[0], placing[minor])}
        else:
            # The contact is widest where it is most heavily loaded, unless that is a sharp end.
            line_load, half_width = pressure.section(0)[0], pressure.section(extent[1].mean())[2]
            if pressure.edge_pressure < peak / 2:
                half_width = max(pressure.section(t)[2] for t in [place[1], *np.linspace(ends[0], ends[1], 21)])
            readings |= {
                "half_width": (half_width, placing[0]),
                "half_length": (halves[1], (_tip_doubt(pressure, 0) + _tip_doubt(pressure, -1)) / 2),
                "centre_line_load": (line_load, _SPREAD * stiffness * line_load),
            }
        if not index and (shear := shear_of(self.solution)):
            readings |= stick_readings(self.solution, shear, patch=bool(assembly.rough_half_length))
            # One more mesh would hardly help an edge that is placed to a good part of an element.
            self._cusped |= {"stick_half_width"} if shear.locked > LOCKED or not shear.outline else set()
        probes = {}
        for key, centre in (("peak_pressure", place), ("centre_pressure", np.zeros(2))):
            reach = [
                min(pressure.element_size(axis, centre[axis]), np.abs(extent[axis] - centre[axis]).min() / 2)
                for axis in (0, 1)
            ]
            probes[key] = centre + _AROUND * reach
        return Level.of(pressure, readings, probes=probes)

    def levels(self) -> list[Level]:
        first, *others = super().levels()
        travels = [own.name for own in self.assembly.quantities if own.order == 3 and own.name in first.values]
        least = {name: _COARSE_TRAVEL * self._far**4 * abs(first.values[name] or 0) for name in travels}
        if shear := first.values.get("max_shear"):
            least["max_shear"] = (
                _BENEATH * shear * first.unevenness["peak_pressure"] / (first.values["peak_pressure"] or 1)
            )
        more = {name: max(own, first.unevenness[name]) for name, own in least.items()} if self.assembly.plain else {}
        return [replace(first, unevenness=first.unevenness | more), *others]

    @property
    def _far(self) -> float:
        return paced(self.assembly, self.fineness, [])[0]

    @property
    def _too_stiff(self) -> float:
        """What two meshes could hide by agreeing. A body that takes the mixed form does not lock."""
        ratios = [own.nu for own in self.assembly.materials.values() if not own.rigid]
        return _COARSE_FIELD * self._far**4 / (1 - 2 * max(nu if nu <= MIXED_ABOVE else 0.3 for nu in ratios))

    def details(self, station: Station) -> dict[str, Any]:
        return solid_tables(station, self.assembly, self.solution.maps[0], shear_of(self.solution))

    def doubt(self, level: Level, tolerance: float) -> tuple[float, str]:
        def read(held: Solution) -> Level:
            return MapGauge(self.assembly, held).level(0)

        doubt = cut_doubt(self.assembly, self.solution, level, read, tolerance / 10)
        return doubt, (
            "the answer depends on how the bodies are cut out. The contact is large beside the pieces that are "
            f"meshed, and holding their free cut faces changes it by {100 * doubt:.2g} %. The error bars are wider by "
            'as much. To do better, give the real parts as kind = "parts" or "mesh"'
        )

    def _searched(self, index: int) -> Array:
        """The positions along a contact between which its peaks count."""
        pressure, cut = self.solution.maps[index], self.assembly.contacts[index].cut_ends
        return np.clip(pressure.extent[1], pressure.breaks[1][0] + cut, pressure.breaks[1][-1] - cut)

    def footprint(self, index: int, body: str) -> tuple[Array, float]:
        pressure, ends = self.solution.maps[index], self._searched(index)
        reach = np.ptp(pressure.extent, axis=1).min() / 2
        across = np.linspace(max(pressure.extent[0, 0], pressure.breaks[0][0]), pressure.extent[0, 1], 17)
        along = np.linspace(ends[0], ends[1], int(np.clip(4 * np.ptp(ends) / reach, 17, 2000)))
        positions = np.stack(np.meshgrid(across, along), axis=-1).reshape(-1, 2)
        return pressure.point(positions[pressure(positions) > 0], body), float(reach)

    def edges(self, index: int, body: str) -> Array:
        pressure, peak = self.solution.maps[index], self._peak(index)
        found, first = [], np.array([breaks[0] for breaks in pressure.breaks])
        for axis, side in product(range(1 + bool(self.assembly.rough_half_length)), (0, -1)):
            ray = np.tile(peak, (400, 1))
            ray[:, axis] = np.linspace(peak[axis], pressure.extent[axis, side], len(ray))
            found.append(ray[np.flatnonzero(pressure(ray) > 0)[-1]] if not self.assembly.rough_half_length else ray[-1])
        return pressure.point([place for place in found if np.all(place >= first)], body)

    def track(self, index: int, body: str) -> Track:
        """Across the contact, through its peak."""
        pressure, surface = self.solution.maps[index], self._surface(body, index)
        middle = pressure.coordinates([pressure.extent[0].mean(), self._peak(index)[1]], body)

        def frame(distances: Array) -> tuple[Array, Array]:
            points, tangents, normals = surface.frame(middle + distances[:, None] * [1, 0])
            along = tangents[:, 0] / np.linalg.norm(tangents[:, 0], axis=1, keepdims=True)
            return points, np.stack([along, -normals, np.cross(normals, along)], axis=1)

        return Track(frame, (-middle[0], surface.curve.length - middle[0]), pressure.ends[0][0] == "mirror")

    @property
    def coarseness(self) -> float:
        start, end = (pressure := self.solution.maps[0]).extent[0]
        return float(2 * pressure.element_size(0, (start + end) / 2) / (end - start))

    def cusp(self, body: str, point: Array) -> float:
        """Where the contact can stick, any place on its surface may lie on one. That of a stress is twice a shear's."""
        if not (shear := shear_of(self.solution)) or body not in self.assembly.touching:
            return 0.0
        surface, element = self._surface(body), self.solution.maps[0].element_size(0, shear.extent[0, 1])
        near = np.linalg.norm(surface.point(project(surface, point)) - point) < element / 2
        return 2 * missed_cusp(self.solution, shear) * bool(near)

    def _peak(self, index: int) -> Array:
        first, last = self._searched(index)
        return self.solution.maps[index].peak([-np.inf, first], [np.inf, last])[0]

    def _surface(self, body: str, index: int = 0) -> SweptSurface:
        side = dict([self.assembly.contacts[index].first, self.assembly.contacts[index].second])[body]
        surface = self.solution.problem.bodies[body].mesh.boundary(side).surface
        assert surface is not None
        return surface

    def _zone(self, body: str) -> Margin:
        """Within one minor half-width of the patch."""
        points, reach = self.footprint(0, body)
        patch, clear = KDTree(points), self.assembly.singular_margin(body, points).min() > 2 * reach

        def margin(points: Array) -> Array:
            inside = reach - patch.query(points, distance_upper_bound=2 * reach)[0].clip(max=2 * reach)
            if not clear:
                near = inside > 0
                inside[near] = np.minimum(inside[near], self.assembly.singular_margin(body, points[near]))
            return np.asarray(inside)

        return margin

    def _depth(self, body: str, peak: StressPeak) -> Reading:
        surface = self._surface(body)
        depth = float(np.linalg.norm(surface.point(project(surface, peak.point)) - peak.point))
        placing = _DEPTH_PLACING * peak.element_size
        # A cusp on the surface and a hump beneath it may yet change places.
        swap = self._rivalled and (depth if depth > placing else self.footprint(0, body)[1] / 2)
        return depth * (depth > placing), max(placing, swap)

    def _unseen(self, name: str, measure: Measure, peaks: dict[str, StressPeak], holder: str) -> float:
        peak = peaks[holder]
        depth = self._depth(self._body_of(holder), peak)[0]
        shallow = _SHALLOW * peak.value / max(depth / peak.element_size, 1) ** 2 if depth else 0.0
        hidden = self._at_cusps(measure, list(peaks)) - peak.value
        self._rivalled = hidden > max(shallow, peak.spread)
        self._cusped |= {name} if self._rivalled else set()
        return max(shallow, hidden)

    def _at_cusps(self, measure: Measure, parts: list[str]) -> float:
        """The most that a stress could reach on the surface of some fields, if the contact can stick."""
        if not (shear := shear_of(self.solution)):
            return 0.0
        found = [0.0]
        for part in parts:
            field, body = self.solution.fields[part], self._body_of(part)
            nodes = self.solution.problem.bodies[body].mesh.boundary("contact").nodes
            surface = self.solution.problem.bodies[body].mesh.points[nodes]
            apart, own = KDTree(field.points).query(surface[self._zone(body)(surface) > 0])
            found.append(measure(field.nodal_stress)[own[apart == 0]].max(initial=0))
        return float(max(found)) + missed_cusp(self.solution, shear)

    def _end(self, index: int) -> tuple[str, str]:
        if self.assembly.rough_half_length or not any(axis for axis, _ in self.solution.maps[index].reaches("edge")):
            return super()._end(index)
        return "the sharp end of the shorter body", "Make both as long, or crown the roller or butt more deeply"

    def _run_off_edges(self, index: int, body: str) -> Iterator[tuple[Array, float]]:
        pressure = self.solution.maps[index]
        for axis, side in pressure.reaches("edge"):
            edge = np.linspace(pressure.extent[:, 0], pressure.extent[:, 1], 201)
            edge[:, axis] = pressure.breaks[axis][side]
            modelled = np.maximum(edge, [breaks[0] for breaks in pressure.breaks])
            yield pressure.point(modelled, body), np.ptp(pressure.extent, axis=1).min() / 4


def _place_of_peak(pressure: PressureMap, place: Array, rival: float, ends: Array) -> dict[str, Reading]:
    """The true peak may lie wherever the pressure passes that of a `rival`. Of two mirror images, one is given."""
    limits = np.array([pressure.extent[0], ends])
    lines = [np.linspace(breaks[:-1], breaks[1:], 13).T.ravel() for breaks in pressure.breaks]
    lines = [np.append(np.clip(line, *limits[axis]), place[axis]) for axis, line in enumerate(lines)]
    grid = grid_of(lines)
    reach = np.abs(grid[pressure(grid) >= rival] - place).max(axis=0, initial=0)
    return {
        name: (place[axis], max(reach[axis], _PLACING * pressure.element_size(axis, place[axis])))
        for axis, name in enumerate(_PLACE)
    }


def _tip_doubt(pressure: PressureMap, side: int) -> float:
    """How far from where it was found one end of a line of contact may lie."""
    tip = pressure.extent[1, side]
    size = pressure.element_size(1, tip)
    at_tip, near, far = (pressure.section(tip + steps * size * (-1 if side else 1))[0] for steps in (0, 1, 3))
    if at_tip > 0.7 * near:
        return _BEARING * size
    return size * float(np.interp(near / (far or np.inf), _STEEP, (_PLACING, _TIP)))
