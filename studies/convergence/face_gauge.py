"""Reading gear teeth: what each pair carries across the face, and whether it bears on a sharp tip."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from ...fem import Solution
from ...fem.solved_contact import SurfaceContact
from ...meshes.arrays import Array, grid_of
from .._quantities import Reading
from ..kinds import Station
from ..kinds.assembly import Toothed
from .gauge import Level
from .map_gauge import MapGauge
from .squeezed_map import true_to_size, within_core
from .tables import solid_tables

_PLANES = 801  # across the face, in which the load is read
_ROWS = 8  # of those planes, to a row of the table
# A pair plainly bears on a tip, or may do so, where its load passes both a multiple of that which would spread as far,
# and a share of its highest. The second allows for a load that the layers smear.
_BEARS, _MAY_BEAR = (2.0, 0.12), (0.6, 0.01)
_SPREAD = 0.8  # the relative error in how the lines share out their load, over the cube of an element in half-widths
_COARSE = 0.25  # the relative error in the peak of a pair that only shares the load
# The error in the followed pair's share of the load, from the others' coarse meshes. It is this times the square of the
# fineness, times the two fractions of the loaded length that are its own and theirs.
_SHARING = 0.1
#: The power of that share as which each quantity grows. With None, only all the pairs together decide it.
_FEEL_THE_SHARE: dict[str, float | None] = {
    **dict.fromkeys(["peak_pressure", "centre_pressure", "half_width", "max_shear"], 0.5),
    **dict.fromkeys(["tooth_force", "load_share", "centre_line_load", "peak_line_load"], 1.0),
    **dict.fromkeys(["pinion_root_stress", "wheel_root_stress"], 1.0),
    **dict.fromkeys(["transmission_error", "face_load_factor"]),
}
_MASS = np.array([[4, 2, -1], [2, 16, 2], [-1, 2, 4]]) / 30  # of a quadratic line


class FaceGauge(MapGauge):
    """The pinion is the first body of each contact. Its t is z, from the origin of the pair that is followed."""

    assembly: Toothed

    def __init__(self, assembly: Toothed, solution: Solution, fineness: float = 1.0) -> None:
        maps = within_core(solution.maps[0], assembly.core), *solution.maps[1:]
        super().__init__(assembly, replace(solution, maps=maps), fineness)
        self._solved = solution.maps[0]

    def level(self, index: int) -> Level:
        pressure = self.solution.maps[index]
        peak = pressure.peak()[1] if pressure.loaded else 0.0
        level = Level.of(pressure, {"peak_pressure": (peak, _COARSE * peak)})
        if peak and not index:
            level = super().level(index)
            # Those of the middle mean nothing for a line that is measured from elsewhere.
            lost = ("centre_pressure", "centre_line_load") if sum(self.assembly.face) else ()
            level = replace(level, values={name: own for name, own in level.values.items() if name not in lost})
        return replace(level, cornered=self._on_tip(index, _BEARS))

    def levels(self) -> list[Level]:
        first, *others = super().levels()
        lengths, forces = np.count_nonzero(self._loads, axis=1), self._loads.sum(axis=1)
        if not lengths[0]:
            return [first, *others]
        doubt = _SHARING * self.fineness**2 * lengths[0] * lengths[1:].sum() / lengths.sum() ** 2
        unevenness = dict(first.unevenness)
        for name in _FEEL_THE_SHARE.keys() & first.values.keys():
            share = doubt * (power * forces.sum() / forces[0] if (power := _FEEL_THE_SHARE[name]) else 1)
            unevenness[name] = float(np.hypot(unevenness[name], share * (first.values[name] or 0)))
        return [replace(first, unevenness=unevenness), *others]

    def normal_force(self, index: int) -> float:
        force = self._normal_forces(index).sum(axis=0)
        return float(2 * np.linalg.norm(force[:2]) if self.assembly.mirrors else np.linalg.norm(force))

    def torque(self, index: int) -> float:
        """That of one pair's tractions, about the pinion's axis."""
        hub = self.solution.problem.bodies["pinion"].hub
        assert hub is not None
        return -float(self._contact(index).moment([*hub.centre, 0])[2]) * (1 + bool(self.assembly.mirrors))

    def highest_load(self, indices: Iterable[int]) -> Reading:
        """On a unit of face, of some pairs together. One that runs onto a tip is trusted only over whole layers."""
        loads, maps = {index: self._loads[index] for index in indices}, self.solution.maps
        layers = self._surface("wheel").breaks[1]
        layer = np.searchsorted(layers[1:-1], np.abs(self._planes) if self.assembly.mirrors else self._planes)
        means = {index: np.bincount(layer, own)[layer] / np.bincount(layer)[layer] for index, own in loads.items()}
        highest = float(np.sum(list(loads.values()), axis=0).max())
        trusted = np.sum(
            [means[index] if self._on_tip(index, _MAY_BEAR) else own for index, own in loads.items()], axis=0
        ).max()
        spread = _SPREAD * min(self.coarseness, 0.5) ** 3 if maps[0].loaded else 0.0
        return highest, max(spread * highest, abs(highest - float(trusted)))

    @property
    def mean_load(self) -> float:
        forces = sum(self._normal_forces(index)[:, 1].sum() for index in range(len(self.solution.maps)))
        return float(abs(forces) / np.ptp(self.assembly.face)) * (1 + bool(self.assembly.mirrors))

    def details(self, station: Station) -> dict[str, Any]:
        pressure, t, loads = (
            true_to_size(self._solved, self.assembly.core),
            self._planes[::_ROWS],
            self._loads[:, ::_ROWS],
        )
        if not pressure.loaded:
            return {"pressure": {"position_mm": np.array([-1.0, 1.0]), "fem_MPa": np.zeros(2)}}
        tables = solid_tables(replace(station, local_peak=None), self.assembly, pressure)
        ends = pressure.breaks[1][[0, -1]]
        along = t * np.ptp(ends) / np.ptp(pressure.coordinates(np.column_stack([[0, 0], ends]), pressure.body)[:, 1])
        _, peak, half_width = np.array([pressure.section(place) for place in along]).T * (loads[0] > 0)
        line = {"along_mm": along, "line_load_N_per_mm": loads[0], "half_width_mm": half_width, "fem_MPa": peak}
        if station.local_peak:
            line["local_hertz_MPa"] = station.local_peak(along, loads[0])
        line["face_mm"] = t - np.mean(self.assembly.face)
        for index in np.argsort(self.assembly.numbers):
            if loads[index].any():
                line[f"pair_{self.assembly.numbers[index]}_N_per_mm"] = loads[index]
        return tables | {"line": line | {"all_pairs_N_per_mm": loads.sum(axis=0)}}

    def edge_warnings(self, levels: Sequence[Level]) -> Iterator[str]:
        yield from super().edge_warnings(levels)
        peak = levels[0].values["peak_pressure"]
        if peak and self._on_tip(0, _MAY_BEAR) and not self.solution.contacts[0].edge_pressure:
            yield (
                "The contact comes very near the tip of a tooth, and may bear a little on that sharp "
                f"edge, where the pressure is singular. {self.assembly.run_off_remedy}."
            )
        for number, level in zip(self.assembly.numbers, levels, strict=True):
            if number and peak and (level.singular or (level.values["peak_pressure"] or 0) > peak):
                found = "bears on a sharp edge" if level.singular else "seems to bear a higher pressure"
                yield (
                    f"Pair {number:+d} {found}, but its mesh is only fine enough to share the load. To follow it, "
                    f"add {number:+d} base pitch{'es' * (abs(number) > 1)} to the position."
                )

    def footprint(self, index: int, body: str) -> tuple[Array, float]:
        """A pair that only shares the load may lie within one element, and so have no extent of its own."""
        if not index:
            return super().footprint(index, body)
        pressure = self.solution.maps[index]
        steps = (np.linspace(own[:-1], own[1:], n).ravel() for own, n in zip(pressure.breaks, (5, 25), strict=True))
        positions = grid_of(list(steps)).reshape(-1, 2)
        values = pressure(positions)
        return pressure.point(positions[values >= values.max() / 100], body), self.assembly.rough_half_width

    def _end(self, index: int) -> tuple[str, str]:
        if any(axis for axis, _ in self.solution.maps[index].reaches("edge")):
            return "an end of the face", "Give lead_crown enough to unload it"
        return self.assembly.surface_end, self.assembly.run_off_remedy

    def _on_tip(self, index: int, limits: tuple[float, float]) -> bool:
        """A line crosses a tip within a layer or two, too fast for the pressure to show it. The load there does."""
        loads, (factor, share) = self._loads[index], limits
        reaching = self.assembly.tip_loads[index](self._planes)
        return bool(np.any(loads > np.maximum(factor * reaching, share * loads.max())))

    def _contact(self, index: int) -> SurfaceContact:
        contact = self.solution.contacts[index]
        assert isinstance(contact, SurfaceContact)
        return contact

    def _normal_forces(self, index: int) -> Array:
        return self._contact(index).pressing(self.solution.maps[index].body)

    @cached_property
    def _planes(self) -> Array:
        return np.linspace(*self.assembly.face, _PLANES)

    @cached_property
    def _loads(self) -> Array:
        """Of each pair in each plane: the force along the line of action on a unit of face.

        That is also the normal force on a unit of its line of contact.
        """
        return np.array([self._spread(index) for index in range(len(self.solution.maps))])

    def _spread(self, index: int) -> Array:
        """The load that gives the forces on the nodes. The pressure is quadratic in each layer, and so is this."""
        body = self.solution.maps[index].body
        layers = self._surface(body, index).breaks[1]
        z = self.solution.problem.bodies[body].mesh.points[:, 2]
        planes = np.rint(np.interp(z, layers, 2 * np.arange(len(layers)))).astype(int)
        forces = np.abs(np.bincount(planes, self._normal_forces(index)[:, 1]))
        mass = np.zeros((len(forces),) * 2)
        for first, size in zip(range(0, len(forces), 2), np.diff(layers), strict=False):
            mass[first : first + 3, first : first + 3] += size * _MASS
        nodal, t = np.linalg.solve(mass, forces), np.abs(self._planes) if self.assembly.mirrors else self._planes
        layer = np.clip(np.searchsorted(layers, t) - 1, 0, len(layers) - 2)
        share = (t - layers[layer]) / np.diff(layers)[layer]
        shapes = (1 - share) * (1 - 2 * share), 4 * share * (1 - share), share * (2 * share - 1)
        loads = sum(shape * nodal[2 * layer + node] for node, shape in enumerate(shapes))
        return np.asarray(np.maximum(loads, 0) * (forces[2 * layer + 1] > 0))
